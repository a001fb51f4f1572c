"""The conversation with the unit.

Every command is answered before the next is sent, so its small input buffer cannot overrun. Nothing here
sends *RST, SYST:PRES or SYST:CPON: each drives the DACs to 0 V, and a valve or a pump with them.
"""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from drivers.dau import replies
from drivers.dau.channels import DACS, PORTS, Measurement, channel_list, check_output
from drivers.dau.port import NoReplyError, VisaPort
from drivers.dau.replies import BadReplyError, QueuedError, Readings
from drivers.errors import InstrumentError, LineError, RefusedError

MODELS = ("34970A", "34972A")
SCANNING, MEMORY_OVERFLOW = 1 << 4, 1 << 12
LONGEST_ERROR_QUEUE = 20
MOST_STRAY_LINES = 8
SILENT = (
    "it does not answer. Check that it is switched on and set to this interface, that its baud rate and "
    "flow control match the rig file, and that an RS-232 cable is a null-modem one."
)

T = TypeVar("T")


class Dau:
    """`notice` is told of whatever went wrong and was put right."""

    def __init__(self, port: VisaPort, notice: Callable[[str], None] = lambda text: None) -> None:
        self.port = port
        self._notice = notice
        self._configured: dict[int, Measurement] = {}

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
            raise InstrumentError(f"{self.port.name} leads to a {identity[1]}, not a 34970A. Check the port.")
        if errors := self._empty_error_queue():
            self._notice(f"had old errors queued: {'; '.join(dict.fromkeys(map(str, errors)))}")
        if self.port.is_byte_stream:
            self._command("SYST:REM")
        if self.scanning():
            self._notice("was already scanning; that scan has been stopped")
        self.abort()
        self._command("MEM:STAT:REC:AUTO OFF")  # or a pump could start by itself when the power returns
        self._configured.clear()
        return ",".join(identity)

    def release(self) -> None:
        """Give the front panel back."""
        if self.port.is_byte_stream:
            self.port.write(b"SYST:LOC\n")

    def cards(self) -> dict[int, str]:
        """The model in each slot (1 to 3) that holds a card."""
        models = {slot: self._ask(f"SYST:CTYP? {slot}00", replies.identity)[1] for slot in (1, 2, 3)}
        return {slot: model for slot, model in models.items() if model != "0"}

    def has_meter(self) -> bool:
        return bool(self._ask("INST:DMM:INST?", replies.number) and self._ask("INST:DMM?", replies.number))

    def relay_cycles(self, channels: Iterable[int]) -> dict[int, int]:
        listed = sorted(channels)
        counts = self._ask(f"DIAG:REL:CYCL? {channel_list(listed)}", replies.integers, extra_time=1.0)
        if len(counts) != len(listed):
            raise BadReplyError(f"it gave {len(counts)} relay counts for {len(listed)} channels.")
        return dict(zip(listed, counts, strict=True))

    def configure(self, scan: Mapping[int, Measurement], period: float) -> None:
        """Make an endless, timed scan ready. This empties the reading memory."""
        changed = {n: wanted for n, wanted in scan.items() if self._configured.get(n) != wanted}
        for measurement in dict.fromkeys(changed.values()):
            for command in measurement.commands(n for n in changed if changed[n] == measurement):
                self._command(command)
        self._configured |= changed
        # Each CONF has just replaced the scan list, the format and the trigger.
        self._command(f"ROUT:SCAN {channel_list(scan)}")
        self._command("FORM:READ:UNIT OFF;ALAR OFF;CHAN ON;TIME ON;TIME:TYPE REL")
        self._command(f"TRIG:SOUR TIM;TIM {period:.3f};COUN INF")

    def start(self) -> None:
        self._command("INIT")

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

    def _command(self, command: str, extra_time: float = 0.0) -> None:
        # On a line of its own, as a bad command may take the rest of its line with it.
        error = self._ask(f"{command}\nSYST:ERR?", replies.error, extra_time)
        if error.code:
            self._empty_error_queue()
            raise RefusedError(
                f"it refused '{command}' with error {error}. Check the rig file against its cards."
            )

    def _ask(self, query: str, parse: Callable[[bytes], T], extra_time: float = 0.0) -> T:
        self._send(query)
        try:
            return parse(self.port.read_line(extra_time))
        except BadReplyError:
            # Whatever is still on its way would answer the next query, so read up to a known reply.
            strays: list[bytes] = []
            self._find_identity(strays, extra_time)
            self._empty_error_queue()
            for stray in strays:
                with contextlib.suppress(BadReplyError):
                    late = parse(stray)
                    self._notice("sent a late reply; nothing was lost")
                    return late
            raise

    def _send(self, text: str) -> None:
        self.port.write(text.encode("ascii") + b"\n")

    def _find_identity(self, strays: list[bytes], extra_time: float = 0.0) -> list[str]:
        try:
            self._send("*IDN?")
            return self._read_until(replies.identity, strays, extra_time)
        except BadReplyError as error:
            self.port.device_clear()
            raise LineError(SILENT) from error

    def _empty_error_queue(self) -> list[QueuedError]:
        errors = []
        for _ in range(LONGEST_ERROR_QUEUE + 1):
            self._send("SYST:ERR?")
            try:
                error = self._read_until(replies.error, [])
            except BadReplyError as silence:
                raise LineError(SILENT) from silence
            if not error.code:
                break
            errors.append(error)
        return errors

    def _read_until(self, parse: Callable[[bytes], T], strays: list[bytes], extra_time: float = 0.0) -> T:
        while len(strays) < MOST_STRAY_LINES:
            line = self.port.read_line(extra_time)
            try:
                return parse(line)
            except BadReplyError:
                strays.append(line)
        raise NoReplyError("only noise came")
