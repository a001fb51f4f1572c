"""A 4-20 mA transmitter: what both its current loop and its digital side report."""

import math
import random
from collections.abc import Callable
from typing import ClassVar

from simulators.wire import Part


class Transmitter(Part):
    """`process(t)` is the true quantity in SI, for any t within the present step."""

    FAULTS: ClassVar[dict[str, str]] = {
        "open_loop": "a broken wire: no current flows",
        "burnout_high": "the transmitter has failed and drives 21.6 mA",
        "burnout_low": "the transmitter has failed and drives 3.2 mA",
        "out_of_calibration": "the gain is 3 % high and the zero 1 % of span high",
        "bent": "the response bows by 1 % of span",
        "dead": "the output no longer follows the process",
        "stuck": "the output stays at its last value",
    }

    def __init__(
        self,
        process: Callable[[float], float],
        lower: float,
        upper: float,
        *,
        noise: float = 0.0,
        damping: float = 0.0,
        gain_error: float = 0.0,
        offset_error: float = 0.0,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self.process = process
        self.lower, self.upper = lower, upper  # the range that 4 and 20 mA stand for
        self.limits = (-max(abs(lower), abs(upper)), max(abs(lower), abs(upper)))  # of the sensor itself
        self.noise = noise
        self.damping = damping  # time constant, s
        self.gain_error, self.offset_error = gain_error, offset_error
        self.zero_trim = 0.0
        self.current_trim = (0.0, 0.0)  # added to the output at 4 and at 20 mA, in A
        self.fixed_current: float | None = None  # during a loop test, in A
        self._random = random.Random(seed)
        self._damped = math.nan
        self._last: float | None = None

    def step(self, now: float) -> None:
        if self.damping and not math.isnan(self._damped):
            self._damped += (self.process(now) - self._damped) * -math.expm1((self.now - now) / self.damping)
        else:
            self._damped = self.process(now) if self.damping else math.nan
        super().step(now)

    def measure(self, time: float) -> float:
        """The primary variable, in SI, with the sensor's errors."""
        if self._last is None or "stuck" not in self.faults:
            self._last = self._sense(time)
        return self._last

    def _sense(self, time: float) -> float:
        true = self.process(time) if math.isnan(self._damped) else self._damped
        size = self.limits[1]
        value = 0.0 if "dead" in self.faults else true * (1 + self.gain_error)
        if "out_of_calibration" in self.faults:
            value = value * 1.03 + 0.01 * size
        if "bent" in self.faults:
            value += 0.04 * true * (1 - true / size)
        return value + self.offset_error + self.zero_trim + self._random.gauss(0.0, self.noise)

    def intended_current(self, time: float) -> float:
        """The loop current as the transmitter believes it to be, in A."""
        if "burnout_high" in self.faults:
            return 0.0216
        if "burnout_low" in self.faults:
            return 0.0032
        if self.fixed_current is not None:
            return self.fixed_current
        share = (self.measure(time) - self.lower) / (self.upper - self.lower)
        return min(max(0.004 + 0.016 * share, 0.0038), 0.0208)

    def current(self, time: float) -> float:
        """The current that really flows, in A."""
        if "open_loop" in self.faults:
            return 0.0
        intended = self.intended_current(time)
        at_4, at_20 = self.current_trim
        return intended + at_4 + (at_20 - at_4) * (intended - 0.004) / 0.016
