"""The digital side of a transmitter: the universal commands and the common ones."""

import math
import struct
import zlib
from collections.abc import Callable
from typing import ClassVar

from simulators.transmitter import Transmitter
from simulators.wire import Part

NO_VALUE = bytes.fromhex("7FA00000")
_SIX_BIT = "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_ !\"#$%&'()*+,-./0123456789:;<=>?"
_BYTES_NEEDED = {18: 21, 34: 4, 35: 9, 40: 4, 44: 1, 45: 4, 46: 4}
_WRITES = {*_BYTES_NEEDED, 38, 43}


class _Refusal(Exception):
    """Carries the response code."""


def _floats(*values: float) -> bytes:
    return b"".join(struct.pack(">f", value) if abs(value) < 1e38 else NO_VALUE for value in values)


def _squeeze(text: str, length: int) -> bytes:
    bits = "".join(f"{_SIX_BIT.index(letter):06b}" for letter in text.ljust(length)[:length])
    return int(bits, 2).to_bytes(length * 3 // 4)


def _expand(data: bytes) -> str:
    bits = "".join(f"{byte:08b}" for byte in data)
    return "".join(_SIX_BIT[int(bits[at : at + 6], 2)] for at in range(0, len(bits), 6)).rstrip()


def _number(data: bytes, lowest: float, highest: float, codes: tuple[int, int] = (3, 4)) -> float:
    (value,) = struct.unpack_from(">f", data)
    if not lowest <= value <= highest:
        raise _Refusal(codes[value < lowest])
    return value


class HartDevice(Part):
    """Changing `tag`, `unit` or the transmitter's range or damping from outside stands for a hand-held."""

    FAULTS: ClassVar[dict[str, str]] = {
        "no_hart": "an analog-only model: the current works but nothing answers",
        "malfunction": "the device reports that it has failed",
        "write_protected": "every write is refused",
        "forgets_writes": "writes are acknowledged but not stored",
        "busy": "every command is answered with 'busy'",
        "refuses_reads": "readings are answered with an error and no data",
        "stale_value": "readings come with the warning that they were not updated",
        "no_value": "the primary variable is not a number",
        "vendor_unit": "the primary variable comes in a unit of the maker's own",
        "other_out_of_limits": "one of the further variables is outside its limits",
    }
    MANUFACTURER: ClassVar[int]
    DEVICE_TYPE: ClassVar[int]
    UNITS: ClassVar[dict[int, float]]  # code: size in SI; the first is the factory setting
    CLASS: ClassVar[int]  # of its primary variable

    def __init__(
        self,
        transmitter: Transmitter,
        *,
        tag: str = "",
        polling_address: int = 0,
        device_id: int | None = None,
        revision: int = 5,
        preambles: int = 5,
        burst: bool = False,
        parked: bool | None = None,
    ) -> None:
        super().__init__()
        self.transmitter = transmitter
        self.tag, self.descriptor = _expand(_squeeze(tag.upper(), 8)), ""
        self.polling_address = polling_address
        made_up = (0x0D9143 + zlib.crc32(tag.encode()) + polling_address) % 2**24
        self.device_id = made_up if device_id is None else device_id
        self.revision, self.preambles, self.burst = revision, preambles, burst
        # From HART 6 on, parking the current is a setting of its own.
        self.parked = bool(polling_address) if parked is None or revision == 5 else parked
        self.unit = next(iter(self.UNITS))
        self.long_address = bytes([self.MANUFACTURER % 64, self.DEVICE_TYPE]) + self.device_id.to_bytes(3)
        self._date = bytes([1, 1, 120])
        self._known = self._settings()
        self._changes = 0
        self._changed_for: set[bool] = set()  # each master has flags of its own
        self._commands: dict[int, Callable[[bytes], bytes]] = {
            0: self._identity,
            1: lambda _: self._variable(),
            2: self._current_and_percent,
            3: lambda _: _floats(self._milliamps()) + self._variable() + self._further(),
            13: lambda _: _squeeze(self.tag, 8) + _squeeze(self.descriptor, 16) + self._date,
            14: self._sensor,
            15: self._output,
            18: self._write_tag,
            34: self._write_damping,
            35: self._write_range,
            38: lambda _: self._changes.to_bytes(2) if self.revision >= 7 else b"",
            40: self._fix_current,
            43: self._zero,
            44: self._write_unit,
            45: lambda data: self._trim(data, 0),
            46: lambda data: self._trim(data, 1),
            48: lambda _: bytes(["malfunction" in self.faults, 0, 0, 0, 0, 0]),
        }
        if revision >= 6:
            self._commands[7] = lambda _: bytes([self.polling_address, not self.parked])
            self._commands[8] = lambda _: bytes([self.CLASS, 0, 0, 0])
        self.power_cycle()

    def further_variables(self) -> list[tuple[int, float]]:
        """The second to fourth, as far as it has them: each one's unit code, and its value in that unit."""
        return []

    def power_cycle(self) -> None:
        self._cold_for = {True, False}
        self.transmitter.fixed_current = 0.004 if self.parked else None

    @property
    def talks(self) -> bool:
        return "no_hart" not in self.faults and "open_loop" not in self.transmitter.faults

    def hears(self, preambles: int, address: bytes, command: int) -> bool:
        mine = self.long_address if len(address) == 5 else bytes([self.polling_address])
        addressed = bytes([address[0] % 128]) + address[1:] == mine and (len(address) == 5 or command == 0)
        return self.talks and addressed and preambles >= self.preambles

    def reply_address(self, address: bytes, primary: bool) -> bytes:
        return bytes([address[0] % 64 + 128 * primary + 64 * self.burst]) + address[1:]

    def answer(self, command: int, data: bytes, primary: bool) -> bytes:
        """The response code, the status and the data."""
        try:
            reply = self._run(command, data)
            code = 8 if command in (1, 2, 3) and "stale_value" in self.faults else 0
            if command == 35 and self._span < self.transmitter.limits[1] / 101:
                code = 14
        except _Refusal as refusal:
            code, reply = refusal.args[0], b""
        if self._settings() != self._known:
            self._known, self._changed_for = self._settings(), {True, False}
            self._changes = (self._changes + 1) % 65536
        if command == 38 and not code:
            self._changed_for.discard(primary)
        return bytes([code, self._status(primary)]) + reply

    def _run(self, command: int, data: bytes) -> bytes:
        for code, applies in (
            (64, command not in self._commands),
            (32, "busy" in self.faults),
            (5, len(data) < _BYTES_NEEDED.get(command, 0)),
            (7, command in _WRITES and "write_protected" in self.faults),
            (6, command in (1, 2, 3) and "refuses_reads" in self.faults),
            (11, command in (40, 45, 46) and self.parked),
        ):
            if applies:
                raise _Refusal(code)
        if command in _WRITES and "forgets_writes" in self.faults:
            return data
        return self._commands[command](data)

    def _settings(self) -> tuple[object, ...]:
        sensor = self.transmitter
        trims = sensor.zero_trim, sensor.current_trim
        return self.tag, self.descriptor, self.unit, sensor.lower, sensor.upper, sensor.damping, trims

    def _status(self, primary: bool) -> int:
        sensor, value = self.transmitter, self.transmitter.measure(self.now)
        fixed = sensor.fixed_current is not None
        margin = 0.05 * sensor.limits[1]
        bits = (
            not sensor.limits[0] - margin <= value <= sensor.limits[1] + margin,
            "other_out_of_limits" in self.faults,
            not fixed and not 3.8001 < self._milliamps() < 20.7999,
            fixed,
            "malfunction" in self.faults,
            primary in self._cold_for,
            primary in self._changed_for,
            "malfunction" in self.faults or bool({"burnout_high", "burnout_low"} & sensor.faults),
        )
        self._cold_for.discard(primary)
        return sum(int(bit) << place for place, bit in enumerate(bits))

    def _milliamps(self) -> float:
        return self.transmitter.intended_current(self.now) * 1000

    def _in_unit(self, *values: float) -> bytes:
        code = 240 if "vendor_unit" in self.faults else self.unit
        return bytes([code]) + _floats(*(value / self.UNITS[self.unit] for value in values))

    def _variable(self) -> bytes:
        return self._in_unit(math.nan if "no_value" in self.faults else self.transmitter.measure(self.now))

    def _further(self) -> bytes:
        return b"".join(bytes([code]) + _floats(value) for code, value in self.further_variables())

    @property
    def _span(self) -> float:
        return abs(self.transmitter.upper - self.transmitter.lower)

    def _current_and_percent(self, _: bytes) -> bytes:
        sensor = self.transmitter
        share = (sensor.measure(self.now) - sensor.lower) / (sensor.upper - sensor.lower)
        return _floats(self._milliamps(), 100 * share)

    def _identity(self, _: bytes) -> bytes:
        reply = bytes([254, self.MANUFACTURER, self.DEVICE_TYPE, self.preambles, self.revision, 3, 15, 16, 0])
        reply += self.device_id.to_bytes(3)
        if self.revision >= 6:
            reply += struct.pack(">BBHB", 5, 0, self._changes, 0)
        if self.revision >= 7:
            reply += struct.pack(">HHB", self.MANUFACTURER, self.MANUFACTURER, 1)
        return reply

    def _sensor(self, _: bytes) -> bytes:
        lowest, highest = self.transmitter.limits
        return self.device_id.to_bytes(3) + self._in_unit(highest, lowest, highest / 100)

    def _output(self, _: bytes) -> bytes:
        sensor = self.transmitter
        reply = b"\x01\x00" + self._in_unit(sensor.upper, sensor.lower) + _floats(sensor.damping)
        reply += bytes(["write_protected" in self.faults, 250 if self.revision >= 7 else self.MANUFACTURER])
        return reply + bytes(self.revision >= 6)

    def _write_tag(self, data: bytes) -> bytes:
        self.tag, self.descriptor, self._date = _expand(data[:6]), _expand(data[6:18]), data[18:21]
        return data[:21]

    def _write_damping(self, data: bytes) -> bytes:
        self.transmitter.damping = _number(data, 0, 32)
        return data[:4]

    def _write_range(self, data: bytes) -> bytes:
        if data[0] not in self.UNITS:
            raise _Refusal(18)
        size = self.UNITS[data[0]]
        lowest, highest = (limit / size * 1.000001 for limit in self.transmitter.limits)
        upper = _number(data[1:], lowest, highest, (11, 12))
        lower = _number(data[5:], lowest, highest, (9, 10))
        if abs(upper - lower) < highest / 202:  # down to half its minimum span, it only warns
            raise _Refusal(29)
        self.transmitter.lower, self.transmitter.upper = lower * size, upper * size
        return data[:9]

    def _write_unit(self, data: bytes) -> bytes:
        if data[0] not in self.UNITS:
            raise _Refusal(2)
        self.unit = data[0]
        return data[:1]

    def _fix_current(self, data: bytes) -> bytes:
        self.transmitter.fixed_current = _number(data, 3.19, 21.61) / 1000 if any(data[:4]) else None
        return data[:4]

    def _zero(self, _: bytes) -> bytes:
        sensor = self.transmitter
        reading = sum(sensor.measure(self.now) for _ in range(64)) / 64
        if abs(reading) > 0.1 * sensor.limits[1]:
            raise _Refusal(9 if reading > 0 else 10)
        sensor.zero_trim -= reading
        return b""

    def _trim(self, data: bytes, end: int) -> bytes:
        nominal = (4, 20)[end]
        if self.transmitter.fixed_current != nominal / 1000:
            raise _Refusal(9)
        trims = list(self.transmitter.current_trim)
        trims[end] -= (_number(data, nominal - 1, nominal + 1) - nominal) / 1000
        self.transmitter.current_trim = (trims[0], trims[1])
        return data[:4]
