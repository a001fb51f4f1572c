"""Has a channel become steady? Asked of the latest readings, in a window that lengthens with their noise."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.steadiness.readings import Readings
from analysis.steadiness.terms import Criterion, Timing
from analysis.steadiness.trend import Trend, fit, terms

LENGTHS = np.array([[1.0], [2.0], [4.0], [8.0], [24.0]])  # of the windows, in minimum durations
FEWEST = 6  # readings in a window


class Windows(NamedTuple):
    """A row for each length of window, and a column for each reading at which the windows end."""

    first: np.ndarray
    trend: Trend
    level: Floats
    floor: Floats  # allowed because the level cannot be told from zero
    drift_limit: Floats
    scatter_limit: Floats
    long_enough: Flags

    def steady(self) -> Flags:
        trend = self.trend
        level = np.abs(trend.drift) + trend.drift_error <= self.drift_limit
        return self.long_enough & level & (trend.scatter <= self.scatter_limit)

    def stopped_creeping(self, rate: float) -> Flags:
        """After a slow ramp, being within tolerance is not enough: the slope must clearly have halved."""
        margin = 2 * self.trend.drift_error
        margin[-1] = 0  # or a very noisy channel would wait for ever
        full = self.trend.span >= 0.9 * self.trend.span[0] * LENGTHS
        return full & (np.abs(self.trend.drift) + margin <= rate * self.trend.span / 2)

    def jolted(self, rate: float) -> Flags:
        """Where something much quicker than a slow ramp happens."""
        drift, span = np.abs(self.trend.drift[0]), self.trend.span[0]
        return drift - 3 * self.trend.drift_error[0] > 2 * (self.drift_limit[0] + rate * span)


def look_back(
    readings: Readings, new: int, criterion: Criterion, timing: Timing, largest_level: float
) -> Windows:
    """The windows that end at each reading from index `new` on."""
    time, centre = readings.time, readings.value[-1]
    ends = np.arange(new, len(time))
    first = time.searchsorted(time[new:] - LENGTHS * timing.min_duration * (1 - 1e-9), "right") - 1
    first = np.maximum(np.minimum(first, ends - FEWEST + 1), 0)
    rows = terms(readings, time[-1], centre, readings.value[0])
    sums = np.zeros((len(rows), len(time) + 1))
    rows.cumsum(axis=1, out=sums[:, 1:])
    totals = sums[:, None, new + 1 :] - sums.take(first, axis=1)
    totals[-1] -= rows[-1].take(first)  # the jump into a window is not part of it
    trend = fit(totals)
    level = trend.mean + centre

    floor = _floor_near_zero(trend, level, criterion, largest_level)
    resolution = readings.resolution[new:]
    # Rounding in the sums must not keep an exactly constant reading, such as zero flow, from being steady.
    moves = np.cumsum((rows[-1] > 0) | (readings.variance > 0))
    allowed = np.where(moves[new:] == moves.take(first), np.inf, np.maximum(floor, resolution))
    # A coarse signal hides a ramp for longer.
    coarse = resolution > criterion.drift_limit(level, floor)
    needed = timing.min_duration * (1 - 1e-9) * (1 + coarse)
    long_enough = (time[new:] - time.take(first) >= needed) & (totals[0] >= FEWEST)
    limits = criterion.drift_limit(level, allowed), criterion.scatter_limit(level, allowed)
    return Windows(first, trend, level, floor, *limits, long_enough)


def _floor_near_zero(trend: Trend, level: Floats, criterion: Criterion, largest_level: float) -> Floats:
    """A fraction of nothing is no limit. With no floor given, small noise about zero sets its own."""
    if criterion.floor or 0 < 0.05 * largest_level <= np.abs(level).min():
        return np.zeros(level.shape)
    if largest_level:
        quiet = (np.abs(level) < 0.05 * largest_level) & (trend.scatter < 0.01 * largest_level)
    else:
        quiet = (np.abs(level) < trend.scatter / 2) & (trend.inflation < 4)
    return quiet * (2 * trend.scatter + 1e-4 * largest_level)
