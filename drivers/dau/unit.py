"""The conversation with the unit.

Every command is answered before the next is sent, so its small input buffer cannot overrun. Nothing here
sends *RST, SYST:PRES or SYST:CPON: each drives the DACs to 0 V, and a valve or a pump with them.
"""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from drivers.dau import replies
from drivers.dau.channels import DACS, PORTS, Measurement, channel_list, check_output, four_wire_sources
from drivers.dau.models import MODELS
from drivers.dau.replies import QueuedError, Readings
from drivers.errors import BadReplyError, InstrumentError, LineError, RefusedError
from drivers.visa import NoReplyError, VisaPort

SCANNING, MEMORY_OVERFLOW = 1 << 4, 1 << 12
LONGEST_ERROR_QUEUE = 20
QUEUE_OVERFLOW = -350  # which takes the place of the newest error
MOST_STRAY_LINES = 8
SILENT = (
    "it does not answer. Check that it is switched on and set to this interface, that its baud rate and "
    "flow control match the rig file, and that an RS-232 cable is a null-modem one."
)
SILENT_ON_A_BUS = "it does not answer. Check that it is switched on, and its address and cable."

T = TypeVar("T")


class Dau:
    """`notice` is told of whatever went wrong and was put right."""

    def __init__(self, port: VisaPort, notice: Callable[[str], None] = lambda text: None) -> None:
        self.port = port
        self._notice = notice
        self.model = MODELS["34970A"]  # until it has said
        self._cards: dict[int, str] = {}
        self._configured: dict[int, Measurement] = {}
        self._told: set[QueuedError] = set()

    def take_over(self) -> str:
        """Bring the unit to rest from whatever state it is in, and return its identity."""
        try:
            identity = self._find_identity([])
        except LineError as error:
            if not isinstance(error.__cause__, BadReplyError):
                raise
            identity = self._find_identity([])
            self._notice("answered only after a device clear")
        if identity[1] not in MODELS:
            raise InstrumentError(
                f"{self.port.name} leads to a {identity[1]}, which is not one of {', '.join(MODELS)}. "
                'Check the port; or, if that is the instrument meant, give it type = "text".'
            )
        self.model = MODELS[identity[1]]
        if errors := self._empty_error_queue():
            self._notice(f"had old errors queued: {'; '.join(dict.fromkeys(map(str, errors)))}")
        if self.on_rs232:
            self._command("SYST:REM")
        if self.scanning():
            self._notice("was already scanning; that scan has been stopped")
        self.abort()
        try:
            self._command("MEM:STAT:REC:AUTO OFF")  # or a pump could start by itself when the power returns
        except RefusedError:
            if not self.model.successor:
                raise
            self._notice(
                "may bring its outputs back after a power cut. On its panel, set Power On to Factory"
            )
        self._configured.clear()
        self._told.clear()
        return ",".join(identity)

    @property
    def on_rs232(self) -> bool:
        return self.port.is_byte_stream and self.model.has_rs232

    def release(self) -> None:
        """Give the front panel back."""
        if self.on_rs232:
            self.port.write(b"SYST:LOC\n")

    def cards(self) -> dict[int, str]:
        """The model in each slot (1 to 3) that holds a card."""
        models = {slot: self._ask(f"SYST:CTYP? {slot}00", replies.identity)[1] for slot in (1, 2, 3)}
        self._cards = {slot: model for slot, model in models.items() if model != "0"}
        return self._cards

    def has_meter(self) -> bool:
        if self.model.successor:  # it may not know the question; without a meter it refuses the set-up
            return True
        return bool(self._ask("INST:DMM:INST?", replies.number) and self._ask("INST:DMM?", replies.number))

    def relay_cycles(self, channels: Iterable[int]) -> dict[int, int]:
        listed = sorted(channels)
        counts = self._ask(f"DIAG:REL:CYCL? {channel_list(listed)}", replies.integers, extra_time=1.0)
        if len(counts) != len(listed):
            raise BadReplyError(f"it gave {len(counts)} relay counts for {len(listed)} channels.")
        return dict(zip(listed, counts, strict=True))

    def meter_relay_cycles(self) -> list[int]:
        return self._ask("DIAG:DMM:CYCL?", replies.integers)

    def configure(self, scan: Mapping[int, Measurement], period: float) -> None:
        """Make an endless, timed scan ready. This empties the reading memory."""
        changed = {n: wanted for n, wanted in scan.items() if self._configured.get(n) != wanted}
        # Whatever was left from before, a sense pair must be in no scan list, and no other input's.
        self._command("ROUT:SCAN (@)")
        if stale := four_wire_sources(changed, self._cards) - self._configured.keys():
            self._command(f"CONF:VOLT:DC {channel_list(stale)}")
        for measurement in dict.fromkeys(changed.values()):
            inputs = [n for n in changed if changed[n] == measurement]
            for command in measurement.commands(inputs, self.model.successor):
                self._set_up(command)
        self._configured |= changed
        # Each CONF has just replaced the scan list, the format and the trigger.
        self._command(f"ROUT:SCAN {channel_list(scan)}")
        self._command("FORM:READ:UNIT OFF;ALAR OFF;CHAN ON;TIME ON;TIME:TYPE REL")
        self._command(f"TRIG:SOUR TIM;TIM {period:.3f};COUN INF")

    def _set_up(self, command: str) -> None:
        try:
            self._command(command)
        except RefusedError:
            if ":ZERO:AUTO" not in command:
                raise
            self._command(command[command.index("ZERO:AUTO") :])  # as the 34970A spells it

    def start(self) -> None:
        self._command("INIT", repeatable=False)

    def report_errors(self) -> None:
        """Those that it has queued by itself, as it may during a scan."""
        self._tell(self._empty_error_queue())

    def _tell(self, errors: list[QueuedError]) -> None:
        """Each once, since a faulty card can queue the same one at every sweep."""
        if new := [each for each in dict.fromkeys(errors) if each not in self._told]:
            self._told.update(new)
            self._notice(f"reported an error: {'; '.join(map(str, new))}")

    def abort(self, reading_time: float = 0.0) -> None:
        """Stop the scan, perhaps after the reading under way. What is in memory can still be fetched."""
        self._command("ABOR", reading_time)

    def fetch(self, most: int, transfer_time: float = 0.0) -> Readings:
        """Take the oldest readings out of memory. After a BadReplyError they are gone for good."""
        return self._ask(f"R? {most}", replies.readings, transfer_time)

    def scanning(self) -> bool:
        return bool(int(self._ask("STAT:OPER:COND?", replies.number)) & SCANNING)

    def overflowed(self) -> bool:
        """Whether readings have been overwritten at any time since the scan began."""
        return bool(int(self._ask("STAT:QUES:COND?", replies.number)) & MEMORY_OVERFLOW)

    def set_output(self, channel: int, value: float, sweep_time: float = 0.0) -> None:
        """Volts to a DAC or a byte to a digital port. The unit may finish its sweep first."""
        dac = channel % 100 in DACS
        check_output(channel, value, DACS if dac else PORTS)
        setting = f"VOLT {value:.3f}" if dac else f"DIG:DATA:BYTE {value:.0f}"
        self._command(f"SOUR:{setting},(@{channel})", sweep_time)

    def output(self, channel: int, sweep_time: float = 0.0) -> float:
        header = "VOLT" if channel % 100 in DACS else "DIG:DATA:BYTE"
        return self._ask(f"SOUR:{header}? (@{channel})", replies.number, sweep_time)

    def _command(self, command: str, extra_time: float = 0.0, *, repeatable: bool = True) -> None:
        """An error may be older than the command, so it is sent again to an empty queue. Emptying the queue
        beforehand would keep a Stop waiting."""
        earlier = self._errors_after(command, extra_time)
        own = self._errors_after(command, extra_time) if earlier and repeatable else earlier[-1:]
        self._tell([each for each in (*earlier, *own) if (each in own) != (each in earlier)])
        if refusals := [each for each in own if each in earlier or earlier[-1].code == QUEUE_OVERFLOW]:
            raise RefusedError(
                f"it refused '{command}' with error {refusals[-1]}. Check the rig file against its cards."
            )

    def _errors_after(self, command: str, extra_time: float) -> list[QueuedError]:
        # On a line of its own, as a bad command may take the rest of its line with it.
        error = self._ask(f"{command}\nSYST:ERR?", replies.error, extra_time)
        return [error, *self._empty_error_queue()] if error.code else []

    def _ask(self, query: str, parse: Callable[[bytes], T], extra_time: float = 0.0) -> T:
        self._send(query, extra_time)
        try:
            return parse(self.port.read_line())
        except BadReplyError:
            # Whatever is still on its way would answer the next query, so read up to a known reply.
            strays: list[bytes] = []
            self._find_identity(strays, extra_time)
            self.report_errors()
            for stray in strays:
                with contextlib.suppress(BadReplyError):
                    late = parse(stray)
                    self._notice("sent a late reply; nothing was lost")
                    return late
            raise

    def _send(self, text: str, extra_time: float = 0.0) -> None:
        self.port.write(text.encode("ascii") + b"\n", extra_time)

    def _find_identity(self, strays: list[bytes], extra_time: float = 0.0) -> list[str]:
        try:
            self._send("*IDN?", extra_time)
            return self._read_until(replies.identity, strays)
        except BadReplyError as error:
            self.port.device_clear()
            raise self._silence() from error

    def _silence(self) -> LineError:
        return LineError(SILENT if self.on_rs232 else SILENT_ON_A_BUS)

    def _empty_error_queue(self) -> list[QueuedError]:
        errors = []
        for _ in range(LONGEST_ERROR_QUEUE + 1):
            self._send("SYST:ERR?")
            try:
                error = self._read_until(replies.error, [])
            except BadReplyError as silence:
                raise self._silence() from silence
            if not error.code:
                break
            errors.append(error)
        return errors

    def _read_until(self, parse: Callable[[bytes], T], strays: list[bytes]) -> T:
        while len(strays) < MOST_STRAY_LINES:
            line = self.port.read_line()
            try:
                return parse(line)
            except BadReplyError:
                strays.append(line)
        raise NoReplyError("only noise came")
