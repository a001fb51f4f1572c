"""Finds a signal's quantisation step, and takes out its single spikes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Floats
from analysis.steadiness.terms import Criterion

HISTORY = 128  # samples over which the step is learnt
COARSEST = 0.05  # of the level; a larger flicker is a real swing
NEIGHBOURS = 16  # earlier jumps with which a spike is compared


def _trailing_sum(values: np.ndarray) -> np.ndarray:
    total = values.cumsum()
    total[HISTORY:] = total[HISTORY:] - total[:-HISTORY]
    return total


def quantisation_step(value: Floats) -> Floats:
    """At each sample, the step seen lately; zero for a signal that is not visibly quantised.

    A quantised signal repeats itself exactly, and flickers: it leaves a value and returns to just that value.
    """
    step = np.zeros(len(value))
    repeats = np.append(False, value[1:] == value[:-1])
    if len(value) < 4 or not repeats.any():
        return step
    now, one, two, three = value[3:], value[2:-1], value[1:-2], value[:-3]
    away = np.abs(one - now)
    size = np.where(now == two, away, np.where(now == three, np.maximum(away, np.abs(two - now)), 0.0))
    step[3:] = np.where((away > 0) & (size <= COARSEST * np.abs(now)), size, 0.0)
    seen = np.minimum(np.arange(1, len(value) + 1), HISTORY)
    known = (_trailing_sum(step > 0) >= 2) & (_trailing_sum(repeats) >= 0.15 * seen)
    # Weighting by the root plays down both the crumbs that a logger's resampling leaves and double steps.
    root = np.divide(_trailing_sum(step), _trailing_sum(np.sqrt(step)), out=np.zeros_like(step), where=known)
    return root**2


class Cleaner:
    """Passes samples on one late, since only the next sample tells a spike from a step."""

    def __init__(self, criterion: Criterion) -> None:
        self._criterion = criterion
        self._time = self._value = np.empty(0)
        self._held = 0

    def add(self, time: Floats, value: Floats, last: bool) -> tuple[Floats, Floats, Floats]:
        """Time, value and quantisation step of the samples that are cleared."""
        first = len(self._time) - self._held
        time, value = np.concatenate((self._time, time)), np.concatenate((self._value, value))
        self._time, self._value = time[-HISTORY - 4 :].copy(), value[-HISTORY - 4 :].copy()
        self._held = 0 if last else 1
        step = quantisation_step(value)
        keep: slice | np.ndarray = slice(first, len(value) - self._held)
        if len(spikes := self._spikes(value, step)):
            keep = np.setdiff1d(np.arange(len(value))[keep], spikes, assume_unique=True)
        return time[keep], value[keep], step[keep]

    def _spikes(self, value: Floats, step: Floats) -> np.ndarray:
        jump = value[1:] - value[:-1]
        size = np.abs(jump)
        height = np.minimum(size[:-1], size[1:])
        if not len(height) or height.max() <= self._criterion.drift_limit(np.abs(value).min(), 0.0):
            return np.empty(0, int)
        smallest = self._criterion.drift_limit(value[:-2], 1.5 * step[1:-1])
        (suspects,) = np.nonzero((height > smallest) & (height > 2 * np.abs(jump[:-1] + jump[1:])))
        if not len(suspects):
            return suspects
        earlier = sliding_window_view(np.append(np.zeros(NEIGHBOURS), size), NEIGHBOURS)[suspects]
        usual = np.sort(earlier, axis=1)[:, -4]  # the upper quartile: 1.7 σ of white noise
        return suspects[height[suspects] > 4 * usual] + 1
