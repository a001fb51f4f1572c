"""Signs that a sensor has stopped following its process, though its signal is in range."""

import math
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats

FEWEST = 6  # readings that can be called still
STILL_WITHIN = 10.0  # times the noise
STILL_AT_MOST = 0.003  # of span, however noisy
NEAR_ZERO = 0.01  # of span
FROZEN_FOR = 15  # readings, and as many before them to compare with


class Signal(NamedTuple):
    time: Floats
    value: Floats

    def between(self, start: float, end: float) -> Floats:
        return self.value[(self.time >= start) & (self.time <= end)]


class Still(NamedTuple):
    """The newest stretch in which a signal has kept within its own noise."""

    start: float
    end: float
    level: float
    band: float


def noise(values: Floats) -> float:
    """A standard deviation from second differences, so that a ramp does not count."""
    return float(np.median(np.abs(np.diff(values, 2)))) / (0.6745 * math.sqrt(6))


def stillness(signal: Signal, span: float) -> Still | None:
    time, value = signal
    if len(value) < FEWEST:
        return None
    band = min(STILL_WITHIN * noise(value[-2 * FROZEN_FOR :]), STILL_AT_MOST * (span or abs(value[-1])))
    back = value[::-1]
    count = int(np.count_nonzero(np.maximum.accumulate(back) - np.minimum.accumulate(back) <= band))
    return Still(time[-count], time[-1], float(back[:count].mean()), band) if count >= FEWEST else None


def square_change(values: Floats, full: float) -> float:
    """Pressures and torque go with the square of speed or flow. As a share of the square of `full`."""
    return float(np.ptp(values**2)) / full**2 if len(values) and full else 0.0


def is_level(values: Floats, share: float) -> bool:
    return len(values) > 1 and bool(np.ptp(values) <= share * np.abs(values).max())


def fell_to_zero(signal: Signal, still: Still, span: float, within: float) -> bool:
    """From a good reading, in so many seconds."""
    before = signal.between(still.start - within, np.nextafter(still.start, -np.inf))
    small = NEAR_ZERO * span
    return abs(still.level) < small and len(before) > 0 and bool(np.abs(before).max() > 2 * small)


def froze_at(signal: Signal, span: float) -> float | None:
    """When its noise vanished, at the level where it stood. Not at zero, where a meter may cut off; nor if it
    had only a few values before, as a coarse digital reading may well settle on one of them."""
    time, value = signal
    if len(value) < 2 * FROZEN_FOR or abs(value[-1]) < NEAR_ZERO * span:
        return None
    spread = float(np.ptp(value[-FROZEN_FOR:]))
    apart = np.flatnonzero(np.abs(value - value[-FROZEN_FOR:].mean()) > 2 * spread)
    if not len(apart) or (first := int(apart[-1]) + 1) < FROZEN_FOR:
        return None
    before = value[first - FROZEN_FOR : first]
    lively = len(np.unique(before)) > FROZEN_FOR // 2 and spread < 0.5 * noise(before)
    in_place = abs(value[-1] - before.mean()) < np.ptp(before) < STILL_WITHIN * noise(before)
    return float(time[first]) if lively and in_place and first < len(time) else None
