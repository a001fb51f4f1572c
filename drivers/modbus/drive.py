"""A variable-speed drive of any make, by way of its profile. It decides nothing: it reads and writes."""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from drivers.errors import RefusedError
from drivers.modbus.profile import Profile, Quantity, Register

if TYPE_CHECKING:
    from drivers.modbus.bus import Device

UNITS = {"speed": "rev/s", "frequency": "Hz", "current": "A", "voltage": "V", "torque": "N*m", "power": "W"}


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


def spans(registers: Iterable[Register], widest_gap: int) -> list[range]:
    """The fewest reads that cover these registers."""
    found: list[range] = []
    for each in sorted(registers, key=lambda register: register.address):
        end = each.address + each.words
        if found and each.address - found[-1].stop <= widest_gap:
            found[-1] = range(found[-1].start, max(end, found[-1].stop))
        else:
            found.append(range(each.address, end))
    return found


class Drive:
    def __init__(self, device: "Device", profile: Profile, ratings: Ratings) -> None:
        self.profile = profile
        self.ratings = ratings
        self._device = device

    def state(self) -> DriveState:
        status = self.profile.status
        words = self._read([Register(address=status.address), self.profile.readings["frequency"]])
        word, frequency = words[status.address], self._value("frequency", words)
        speed = frequency / self.ratings.full_frequency * self.ratings.full_speed
        flags = (status.ready.shown_by(word), status.running.shown_by(word), status.faulted.shown_by(word))
        return DriveState(*flags, frequency, speed)

    def readings(self, wanted: Iterable[Quantity]) -> dict[str, float]:
        """In SI. One that the drive refuses to give is NaN, and does not cost the others."""
        registers = {name: self.profile.readings[name] for name in wanted}
        try:
            words = self._read(registers.values())
        except RefusedError:
            if len(registers) == 1:
                return dict.fromkeys(registers, math.nan)
            return {name: self.readings([name])[name] for name in registers}
        return {name: self._value(name, words) for name in registers}

    def fault(self) -> str:
        """The number only: the makers' tables of meanings differ between models."""
        if code := self.profile.fault_code:
            with contextlib.suppress(RefusedError):
                return f"fault code {_number(code, self._read([code])) >> code.shift}"
        return "fault (see the drive's display)"

    def watchdog(self) -> Literal["on", "off", "unknown"]:
        """Whether the drive is set to stop the motor when the bus falls silent."""
        try:
            found = [(self._device.read(each.address)[0], each.stops) for each in self.profile.watchdog]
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
        """Its control word is one that starts it. False if it will not say."""
        control = self.profile.control
        try:
            (word,) = self._device.read(control.address, 1)
        except RefusedError:
            return False
        return word in control.start and word != control.stop

    def write_reference(self, count: int) -> None:
        self._device.write(self.profile.reference.address, count)

    def write_control(self, word: int) -> None:
        self._device.write(self.profile.control.address, word)

    def write_stop(self) -> None:
        self._device.write(self.profile.control.address, self.profile.control.stop, urgent=True)

    def _read(self, registers: Iterable[Register]) -> dict[int, int]:
        words: dict[int, int] = {}
        for span in spans(registers, self.profile.widest_gap):
            words.update(zip(span, self._device.read(span.start, len(span)), strict=True))
        return words

    def _value(self, name: Quantity, words: dict[int, int]) -> float:
        reading = self.profile.readings[name]
        rating = self.ratings.torque if name == "torque" else self.ratings.power
        return _number(reading, words, reading.signed) * reading.scale * (rating if reading.of_rated else 1)


def _number(register: Register, words: dict[int, int], signed: bool = False) -> int:
    data = b"".join(words[register.address + offset].to_bytes(2) for offset in range(register.words))
    return int.from_bytes(data, signed=signed)
