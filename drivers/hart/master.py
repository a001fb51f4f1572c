"""The primary master: waits its turn, asks, picks out its own reply, and tries again."""

import math
import time
from collections.abc import Callable

from drivers.errors import InstrumentError, RefusedError
from drivers.hart.frames import Damaged, Frame, Kind, Parser
from drivers.hart.modem import CHARACTER_TIME, Modem
from drivers.hart.replies import Reply
from drivers.hart.status import BUSY, DAMAGED_REQUEST, WARNINGS, Status, refusal
from drivers.traffic import Tap

HOLD_OFF = 0.075  # after our own exchange, so that a secondary master gets a turn
QUIET = 0.305  # a loop silent for this long is free
BYTE_GAP = 0.25  # adapters and networks deliver a reply in pieces
LONGEST_REPLY = 0.8
LONGEST_WAIT_FOR_TURN = 1.5
SILENCE = "no reply came"


class NoReplyError(InstrumentError):
    """Every try met silence."""


class Master:
    """`timeout` is in real seconds, from the end of a request. `speed` shortens the protocol's pauses
    on a wire that runs faster than real time. `notice` hears of trouble that was overcome, and
    `between` is called ahead of each exchange, so that a long job need not starve the readings."""

    def __init__(
        self,
        modem: Modem,
        *,
        timeout: float = 0.6,
        retries: int = 3,
        speed: float = 1.0,
        tap: Tap = lambda direction, data: None,
        notice: Callable[[bytes, str], None] = lambda address, trouble: None,
        between: Callable[[], None] = lambda: None,
    ) -> None:
        self.modem = modem
        self.timeout, self.retries, self.speed = timeout, retries, speed
        self.tap, self.notice, self.between = tap, notice, between
        self.give_up_at = math.inf  # on time.perf_counter()
        self.exchange_time = 0.0  # of the last try, in real seconds
        self.heard_junk = False  # around a reply that was sound
        self._finished = -math.inf
        self._bursting = False

    def ask(
        self, address: bytes, command: int, data: bytes = b"", *, preambles: int = 20, retry: bool = True
    ) -> Reply:
        request = Frame(Kind.REQUEST, address, command, data)
        troubles: list[str] = []
        for _ in range(1 + self.retries * retry):
            self.between()
            if time.perf_counter() > self.give_up_at:
                raise InstrumentError(
                    "Time ran out. Put the other devices on this loop right, then try again."
                )
            answer = self._exchange(request, preambles)
            if isinstance(answer, Damaged):
                troubles.append(answer.cause)
                continue
            code = answer.payload[0]
            if code & DAMAGED_REQUEST:
                troubles.append("the transmitter received a damaged request")
            elif code == BUSY:
                troubles.append(refusal(command, code))
            elif code and code not in WARNINGS:
                raise RefusedError(refusal(command, code))
            else:
                for trouble in troubles:
                    self.notice(address, f"{trouble.rstrip('.')}, so the request was sent again")
                return Reply(command, code, Status(answer.payload[1]), answer.payload[2:])
        if troubles[-1] == refusal(command, BUSY):
            # Not a firm refusal: an earlier try may have been carried out.
            raise InstrumentError(troubles[-1])
        if heard := [trouble for trouble in troubles if trouble != SILENCE]:
            raise InstrumentError(
                f"The HART signal is poor: {heard[-1].rstrip('.')}. Check the clips, the load resistor "
                "(230 to 1100 ohm) and rts_keying, and keep the cable away from the drive."
            )
        raise NoReplyError("The transmitter does not reply. Check the loop's power and the modem's clips.")

    def _exchange(self, request: Frame, preambles: int) -> Frame | Damaged:
        self._wait_for_turn()
        data = request.encode(preambles)
        self.tap("sent", data)
        began = time.perf_counter()
        self.modem.send(data)
        answer = self._listen(request, began + len(data) * CHARACTER_TIME / self.speed + self.timeout)
        self._finished = time.perf_counter()
        self.exchange_time = self._finished - began
        return answer

    def _wait_for_turn(self) -> None:
        """Also throws away all that came earlier, so that a late reply is not taken for the next."""
        time.sleep(max(0.0, self._finished + HOLD_OFF / self.speed - time.perf_counter()))
        heard = self.modem.receive(wait=False)
        if heard or self._bursting:
            parser, began = Parser(), time.perf_counter()
            last = began
            while (now := time.perf_counter()) < min(
                last + QUIET / self.speed, began + LONGEST_WAIT_FOR_TURN
            ):
                if data := self.modem.receive():
                    heard, last = heard + data, now
                    if any(_passes_the_turn(frame) for frame in parser.feed(data)):
                        break
        if heard:
            self.tap("received", heard)

    def _listen(self, request: Frame, deadline: float) -> Frame | Damaged:
        parser, heard, failure = Parser(), b"", Damaged(SILENCE)
        frames: list[Frame] = []
        latest = deadline + LONGEST_REPLY
        try:
            while True:
                # The clock is read first: if this thread is held up, what came meanwhile still counts.
                now = time.perf_counter()
                data = self.modem.receive()
                heard += data
                over = now > (latest if data else deadline)
                for frame in parser.feed(data) + (parser.silence() if over else []):
                    if isinstance(frame, Damaged):
                        failure = frame
                        continue
                    frames.append(frame)
                    if frame.answers(request):
                        self._bursting = frame.bursting
                        self.heard_junk |= not frame.bursting and _has_junk(heard, frames)
                        return frame
                    if frame.kind is not Kind.BURST and not frame.primary:
                        self.notice(request.address, "another master, such as a hand-held, is using the loop")
                if over:
                    return failure
                if data:
                    deadline = max(deadline, time.perf_counter() + BYTE_GAP / self.speed)
        finally:
            if heard:
                self.tap("received", heard)


def _has_junk(heard: bytes, frames: list[Frame]) -> bool:
    for frame in frames:
        heard = heard.replace(frame.encode(0), b"", 1)
    return bool(heard.strip(b"\xff"))


def _passes_the_turn(frame: Frame | Damaged) -> bool:
    """A reply or burst frame that carries the secondary master's bit leaves the loop to the primary."""
    return isinstance(frame, Frame) and frame.kind is not Kind.REQUEST and not frame.primary
