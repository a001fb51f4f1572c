"""The unit as its RS-232 cable sees it: an input buffer, replies that take time, and faults."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import ClassVar

from simulators.dau import scpi
from simulators.dau.commands import execute
from simulators.dau.mainframe import Mainframe
from simulators.dau.scanner import Scanner
from simulators.wire import Line

DEVICE_CLEAR = b"\x03"
COMMAND_TIME = 0.001
LONGEST_LINE = 4096
SMALL_BUFFER = 100
START_READING = "the start of READ?"
WAIT_FOR_SCAN = ("*OPC?", "FETC?", "FETCH?", "READ?")


class Dau34970A(Line):
    """`inputs[101](t)` gives volts, amperes, °C or Hz; `outputs` holds DAC volts and digital bytes.

    `cards` maps slot to model, `drift` is the fraction by which the unit's clock gains, and `stall` is the
    real seconds for which a late reply or a slow reset keeps the host waiting. A `baud` of 0 is not paced.
    A `model` other than the 34970A is on LAN, and has its own cards.
    """

    FAULTS: ClassVar[dict[str, str]] = Line.FAULTS | {
        "already_scanning": "another program has left a scan running (happens once)",
        "old_errors": "the error queue is full of old errors (happens once)",
        "card_error": "a card queues an error, as it may during a scan (happens once)",
        "lf_only": "replies end in LF, not CR LF",
        "slow_reset": "the unit resets now, slowly, and meanwhile overruns its 100-character buffer",
        "late_reply": "one reply with readings comes late (happens once)",
        "dropped_digit": "one reply with readings loses a digit (happens once)",
        "mute": "the unit says nothing until a device clear",
        "slow_sweep": "every channel takes a second longer",
        "slow_outputs": "a DAC or digital write waits for the end of the sweep",
        "memory_overflow": "the oldest readings are overwritten before they are fetched (happens once)",
        "power_dip": "the outputs are reset and the scan starts again with bare readings (happens once)",
        "power_cut": "the outputs are reset, and so is the unit unless set to recall (happens once)",
        "open_thermocouple": "every thermocouple has a broken wire",
        "closed_socket": "the connection is closed (happens once)",
    }

    def __init__(
        self,
        inputs: Mapping[int, Callable[[float], float]],
        *,
        model: str = "34970A",
        baud: int = 57600,
        seed: int = 0,
        cards: Mapping[int, str] | None = None,
        line_frequency: float = 50.0,
        drift: float = 20e-6,
        memory: int | None = None,
        stall: float = 3.0,
    ) -> None:
        on_lan = model != "34970A"
        super().__init__(10 / baud if baud and not on_lan else 0.0)
        cards = cards or ({1: "DAQM901A", 3: "DAQM907A"} if on_lan else {1: "34901A", 3: "34907A"})
        memory = memory or (100_000 if on_lan else 50_000)
        self.inputs = inputs
        self.scanner = Scanner(
            inputs, cards, line_frequency=line_frequency, drift=drift, memory=memory, seed=seed
        )
        self.mainframe = Mainframe(self.scanner, model)
        self.outputs = self.mainframe.outputs
        self.stall = stall
        self._busy_until = 0.0
        self._buffer: bytes
        self._clear_input()

    def step(self, now: float) -> None:
        self.now = now
        while self.scanner.due <= now:
            self.scanner.take_reading("open_thermocouple" in self.faults)
            if "slow_sweep" in self.faults:
                self.scanner.due += 1.0
        if self._waiting or self._buffer:
            self._work()

    def receive(self, data: bytes) -> None:
        if DEVICE_CLEAR in data and not self.mainframe.successor:
            data = data.rpartition(DEVICE_CLEAR)[2]
            self.faults.discard("mute")
            self.scanner.abort()
            self.discard_output()
            self._clear_input()
        if "mute" in self.faults:
            return
        self._buffer += data
        self._work()
        small = "slow_reset" in self.faults and self.now < self._busy_until
        if len(self._buffer) > (room := SMALL_BUFFER if small else LONGEST_LINE):
            self._buffer = self._buffer[:room] if small else b""
            self.mainframe.queue_error(521)

    def set_fault(self, name: str, on: bool = True) -> None:
        super().set_fault(name, on)
        if not on:
            return
        if name == "slow_reset":
            self.receive(b"*RST\n")
            return
        if name == "already_scanning":
            self.receive(b"ABOR;:CONF:VOLT:DC (@101:103);:FORM:READ:UNIT ON;:TRIG:COUN INF;:INIT\n")
        elif name == "old_errors":
            self.receive(b"NONSENSE\n" * 12)
        elif name == "card_error":
            self.mainframe.queue_error(913)
        elif name in ("power_dip", "power_cut"):
            self._restart(recall=name == "power_dip" or self.mainframe.recall_at_power_on)
        elif name == "closed_socket":
            self.hang_up()
        else:
            return
        self.faults.discard(name)

    def _restart(self, recall: bool) -> None:
        resume = recall and self.scanner.scanning
        self.discard_output()
        self._clear_input()
        self.mainframe.errors.clear()
        self.mainframe.drop_outputs()
        self.scanner.abort()
        self.scanner.forget_format()
        if resume:
            self.scanner.start(self.now)
        elif not recall:
            self.scanner.reset()

    def _clear_input(self) -> None:
        self._buffer = b""
        self._waiting: deque[tuple[str, list[str]]] = deque()  # what is left of the line under way
        self._replies: list[str] = []
        self._line_time = 0.0
        self._sweep_awaited = False

    def _work(self) -> None:
        while self.now >= self._busy_until and (self._waiting or self._next_line()):
            if self._waiting and self._must_wait(self._waiting[0][0]):
                return
            if self._waiting:
                self._execute(*self._waiting.popleft())
            if self._replies and not self._waiting:
                ending = b"\n" if "lf_only" in self.faults or self.mainframe.successor else b"\r\n"
                self.send(";".join(self._replies).encode("ascii") + ending, self._line_time)
                self._replies, self._line_time = [], 0.0

    def _next_line(self) -> bool:
        line, ended, rest = self._buffer.partition(b"\n")
        if not ended:
            self._line_time = 0.0
            return False
        self._buffer = rest
        self._line_time += (len(line) + 1) * self.character_time + COMMAND_TIME
        try:
            for command in scpi.commands(line.decode("ascii", "replace")):
                self._waiting.extend([(START_READING, []), command] if command[0] == "READ?" else [command])
        except scpi.ScpiError as error:
            self.mainframe.queue_error(error.code)
        return True

    def _must_wait(self, header: str) -> bool:
        writes_output = header.startswith("SOUR") and not header.endswith("?")
        self._sweep_awaited = writes_output and "slow_outputs" in self.faults and not self._sweep_awaited
        if self._sweep_awaited:
            self._busy_until = self.scanner.sweep_end(self.now)
        return self._sweep_awaited or (header in WAIT_FOR_SCAN and self.scanner.scanning)

    def _execute(self, header: str, parameters: list[str]) -> None:
        self.mainframe.now = self.now
        if header == START_READING:
            self._start_reading()
            return
        fetching = header == "R?" and bool(self.scanner.memory)
        if fetching and self._happens("memory_overflow"):
            self.scanner.memory.clear()
            self.scanner.overflowed = True
            fetching = False
        try:
            reply = execute(self.mainframe, header, parameters)
        except scpi.ScpiError as error:
            self.mainframe.queue_error(error.code)
            return
        if header == "*RST" and "slow_reset" in self.faults:
            self._busy_until = self.now + self.stall * self.speed
        if fetching and self._happens("late_reply"):
            self._line_time += self.stall * self.speed
        if reply and fetching and self._happens("dropped_digit"):
            point = reply.index(".")
            reply = reply[: point + 1] + reply[point + 2 :]
        if reply is not None:
            self._replies.append(reply)

    def _start_reading(self) -> None:
        try:
            if self.scanner.source == "BUS":
                raise scpi.ScpiError(-214)
            self.scanner.start(self.now)
        except scpi.ScpiError as error:
            self.mainframe.queue_error(error.code)
            self._waiting.popleft()
