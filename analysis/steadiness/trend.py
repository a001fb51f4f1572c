"""Straight-line fits to many windows at once, from running sums."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.steadiness.readings import Readings

TINY = 1e-300


def terms(readings: Readings, time_zero: float, level: float, previous: float) -> Floats:
    """The rows to be summed. Centring them near the data keeps the sums accurate."""
    rows = np.empty((8, len(readings.time)))
    rows[0] = 1
    rows[1] = readings.time - time_zero
    rows[2] = readings.value - level
    rows[3:5] = rows[1:3] ** 2
    rows[5] = rows[1] * rows[2]
    rows[6] = readings.variance
    rows[7, 0] = (readings.value[0] - previous) ** 2
    rows[7, 1:] = (readings.value[1:] - readings.value[:-1]) ** 2
    return rows


class Trend(NamedTuple):
    size: Floats  # in readings
    mean: Floats  # from the level that the terms were centred on
    span: Floats  # s
    drift: Floats  # of the fitted line, from end to end
    variance: Floats  # of readings about the line
    scatter: Floats  # standard deviation of samples about the line
    inflation: Floats  # readings that it takes to make one independent reading

    @property
    def drift_error(self) -> Floats:
        return np.sqrt(12 * self.variance * np.minimum(self.inflation / self.size, 0.25))


def fit(sums: Floats) -> Trend:
    """`sums` holds the terms summed over each window, along its first axis."""
    count = np.maximum(sums[0], 3)
    time, mean, time_squared, squared, product, within, jumps = sums[1:] / count
    spread = np.maximum(time_squared - time**2, 1e-12)
    covariance = product - time * mean
    slope = covariance / spread
    variance = np.maximum(squared - mean**2 - slope * covariance, 0) * (count / (count - 2))
    # Lag-one correlation from the jumps (von Neumann), less its bias in a short, detrended window.
    correlation = 1 - np.minimum(jumps, 2 * variance) / (2 * variance + TINY)
    correlation = np.minimum(correlation * (1 + 6 / count), 0.95)
    span = np.sqrt(12 * spread)
    inflation = (1 + correlation) / (1 - correlation)
    return Trend(count, mean, span, slope * span, variance, np.sqrt(variance + within), inflation)
