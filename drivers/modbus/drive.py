"""A variable-speed drive of any make, by way of its profile. It decides nothing: it reads and writes."""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Literal, NamedTuple

from drivers.errors import RefusedError
from drivers.modbus.profile import BitField, Flag, Profile, Quantity, Register
from drivers.modbus.registers import spans

if TYPE_CHECKING:
    from drivers.modbus.bus import Device

UNITS = {"speed": "rev/s", "frequency": "Hz", "current": "A", "voltage": "V", "torque": "N*m", "power": "W"}
AT_REST = 0.5  # Hz
MOST_DECIMALS = 3


@dataclass(frozen=True)
class Ratings:
    """Speeds and torque are the pump shaft's."""

    full_speed: float
    full_frequency: float = 50.0
    zero_speed: float = 0.0
    torque: float = math.nan
    power: float = math.nan


class DriveState(NamedTuple):
    ready: bool
    running: bool
    faulted: bool
    frequency: float
    speed: float
    remote: bool = False  # also where the profile cannot tell

    @property
    def turning(self) -> bool:
        return abs(self.frequency) >= AT_REST

    @property
    def contradiction(self) -> str:
        """Passing ones are normal, at the two ends of a ramp. One that lasts means a wrong profile."""
        if self.running and not self.frequency:
            return "its status bits say that it is running, but its speed is zero"
        if self.turning and not self.running:
            return f"its status bits say that it is stopped, but it puts out {abs(self.frequency):.1f} Hz"
        return ""


class Drive:
    def __init__(self, device: "Device", profile: Profile, ratings: Ratings) -> None:
        self.profile = profile
        self.ratings = ratings
        self._device = device

    def state(self) -> DriveState:
        status = self.profile.status
        places = {each.address for each in status.flags if each.address is not None}
        places |= set() if status.coils else {status.address}
        words = self._read([*(Register(address=each) for each in places), *self._registers_of("frequency")])
        word = self._status_coils() if status.coils else words[status.address]

        def shown(flag: Flag | None) -> bool:
            return bool(flag and flag.shown_by(word if flag.address is None else words[flag.address]))

        frequency = self._value("frequency", words)
        speed = frequency / self.ratings.full_frequency * self.ratings.full_speed
        flags = shown(status.ready), shown(status.running), shown(status.faulted)
        return DriveState(*flags, frequency, speed, shown(status.remote))

    def readings(self, wanted: Iterable[Quantity]) -> dict[str, float]:
        """In SI. One that the drive refuses to give is NaN, and does not cost the others."""
        registers = {name: self._registers_of(name) for name in wanted}
        try:
            words = self._read(chain(*registers.values()))
        except RefusedError:
            if len(registers) == 1:
                return dict.fromkeys(registers, math.nan)
            return {name: self.readings([name])[name] for name in registers}
        return {name: self._value(name, words) for name in registers}

    def fault(self) -> str:
        """The number only: the makers' tables of meanings differ between models."""
        if code := self.profile.fault_code:
            with contextlib.suppress(RefusedError):
                number = _bits(code, self._read([code]))
                return f"alarm word {number:0{4 * code.words}X} hex" if code.bits else f"fault code {number}"
        return "fault (see the drive's display)"

    def watchdog(self) -> Literal["on", "off", "unknown"]:
        """Whether the drive is set to stop the motor when the bus falls silent."""
        port = "tcp" if self._device.bus.is_tcp else "serial"
        settings = [each for each in self.profile.watchdog if each.over in (None, port)]
        try:
            found = [(self._device.read(each.address)[0], each.stops) for each in settings]
        except RefusedError:
            return "unknown"
        if not found:
            return "unknown"
        return "on" if all(value in stops if stops else value for value, stops in found) else "off"

    def reference_for(self, speed: float) -> int:
        """Raises ValueError for a speed that the drive cannot be asked for."""
        reference, ratings = self.profile.reference, self.ratings
        if not 0 <= speed <= ratings.full_speed * (1 + 1e-9):
            raise ValueError(
                f"{speed * 60:g} rpm is outside the drive's 0 to {ratings.full_speed * 60:g} rpm."
            )
        fraction = max(speed - ratings.zero_speed, 0) / (ratings.full_speed - ratings.zero_speed)
        full = ratings.full_frequency / reference.hertz if reference.hertz else reference.full or 0
        return round(fraction * full)

    def is_told_to_run(self) -> bool:
        """Its control word or coil is one that starts it, or it runs while only the bus can start it.
        False if it will not say."""
        control = self.profile.control
        with contextlib.suppress(RefusedError):
            (word,) = self._device.read(control.address, 1, "coil" if control.coil else "holding")
            if word in control.start and word != control.stop:
                return True
        return self.profile.status.remote is not None and (state := self.state()).remote and state.running

    def write_reference(self, count: int) -> None:
        self._write(self.profile.reference.address, count)

    def write_control(self, word: int) -> None:
        self._write(self.profile.control.address, word, self.profile.control.coil)

    def write_stop(self) -> None:
        control = self.profile.control
        self._write(control.address, control.stop, control.coil, urgent=True)

    def write_reset(self) -> None:
        """`release_reset` and `write_stop` end it."""
        if reset := self.profile.reset:
            self.release_reset()  # it acts on the rise
            self._write(reset.address, reset.value, reset.coil)
        elif (word := self.profile.control.reset) is not None:
            self.write_control(word)

    def release_reset(self) -> None:
        if reset := self.profile.reset:
            self._write(reset.address, 0, reset.coil)

    def _write(self, address: int, word: int, coil: bool = False, *, urgent: bool = False) -> None:
        self._device.write(address, word, 5 if coil else self.profile.write_function, urgent=urgent)

    def _status_coils(self) -> int:
        status = self.profile.status
        last = max((bit for flag in status.flags if flag.address is None for bit in flag.bits), default=0)
        return sum(on << bit for bit, on in enumerate(self._device.read(status.address, last + 1, "coil")))

    def _registers_of(self, name: Quantity) -> list[Register]:
        reading = self.profile.readings[name]
        return [reading, reading.decimals] if reading.decimals else [reading]

    def _read(self, registers: Iterable[Register]) -> dict[int, int]:
        words: dict[int, int] = {}
        wanted = [range(each.address, each.address + each.words) for each in registers]
        for span in spans(wanted, self.profile.widest_gap):
            words.update(zip(span, self._device.read(span.start, len(span)), strict=True))
        return words

    def _value(self, name: Quantity, words: dict[int, int]) -> float:
        reading, ratings = self.profile.readings[name], self.ratings
        value = _number(reading, words, reading.signed) * reading.scale
        if reading.decimals:
            decimals = _bits(reading.decimals, words)
            value = value / 10**decimals if decimals <= MOST_DECIMALS else math.nan
        if reading.of_rated:
            value *= {"frequency": ratings.full_frequency, "torque": ratings.torque}.get(name, ratings.power)
        return value


def _number(register: Register, words: dict[int, int], signed: bool = False) -> int:
    data = b"".join(words[register.address + offset].to_bytes(2) for offset in range(register.words))
    return int.from_bytes(data, signed=signed)


def _bits(field: BitField, words: dict[int, int]) -> int:
    return _number(field, words) >> field.shift & field.mask
