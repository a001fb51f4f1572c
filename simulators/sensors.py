"""Sensors with hidden errors, damped noise, and a port for the calibration source."""

import math
import random
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from simulators.transmitter import Transmitter

NOISE_MEMORY = 0.3  # s


class Accuracy(NamedTuple):
    """What a data sheet states, taken as a 95 % bound: a share of the reading plus a fixed amount."""

    fixed: float
    of_reading: float = 0.0


def draw_errors(accuracy: Accuracy, lower: float, upper: float, dice: random.Random) -> tuple[float, float]:
    """A gain and an offset error that together keep within the accuracy over the whole range."""
    if accuracy.of_reading:
        gain_bound, offset_bound = accuracy.of_reading, accuracy.fixed
    else:  # the two share one allowance
        offset_bound = accuracy.fixed / math.sqrt(2)
        gain_bound = offset_bound / max(abs(lower), abs(upper))
    while True:
        gain, offset = dice.gauss(0.0, gain_bound / 1.96), dice.gauss(0.0, offset_bound / 1.96)
        if all(
            abs(offset + gain * x) <= accuracy.fixed + accuracy.of_reading * abs(x) for x in (lower, upper)
        ):
            return gain, offset


class Sensor(Transmitter):
    """`scatter` is the noise's standard deviation; half of its variance lingers, as after a filter."""

    def __init__(
        self,
        process: Callable[[float], float],
        lower: float,
        upper: float,
        *,
        scatter: float,
        damping: float = 0.0,
        errors: tuple[float, float] = (0.0, 0.0),
        seed: int = 0,
    ) -> None:
        super().__init__(
            lambda time: process(time) if self.applied is None else self.applied,
            lower,
            upper,
            noise=scatter / math.sqrt(2),
            damping=damping,
            gain_error=errors[0],
            offset_error=errors[1],
            seed=seed,
        )
        self.applied: float | None = None  # the calibration source, in place of the process
        self._lingering = self._last_read = 0.0

    def _sense(self, time: float) -> float:
        memory = math.exp(-abs(time - self._last_read) / NOISE_MEMORY)
        fresh = self._random.gauss(0.0, self.noise)
        self._lingering, self._last_read = memory * self._lingering + math.sqrt(1 - memory**2) * fresh, time
        return super()._sense(time) + self._lingering

    def shunt_volts(self, ohms: float = 250.0) -> Callable[[float], float]:
        return lambda time: ohms * self.current(time)


class DirectSensor(Sensor):
    """One with no current loop: the torque and speed unit, a load cell, a thermometer."""

    FAULTS: ClassVar[dict[str, str]] = {
        name: Transmitter.FAULTS[name] for name in ("out_of_calibration", "bent", "dead", "stuck")
    }

    def ten_volts(self, time: float) -> float:
        return 10.0 * self.measure(time) / self.upper
