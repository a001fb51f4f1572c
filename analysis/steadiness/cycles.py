"""The cycle means and the pace of a pulsating signal.

A pump's period changes on a ramp and is barely resolved at three samples a cycle, so cycles are not cut out
one by one. A Kaiser window gives their mean to 0.3 % of the swing for every period up to 2.7 s at once.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Floats
from analysis.steadiness.readings import Readings
from analysis.steadiness.terms import Criterion

CELL = 0.125  # s
HOP = 4  # cells from one reading to the next
WINDOW = np.kaiser(52, 6.8) / np.kaiser(52, 6.8).sum()
SPAN = CELL * len(WINDOW)
EFFECTIVE_SPAN = CELL / float(WINDOW @ WINDOW)


def _cell_means(time: Floats, value: Floats, edges: Floats) -> Floats:
    """Of the straight lines that join the samples."""
    area = np.append(0, np.cumsum(np.diff(time) * (value[1:] + value[:-1]) / 2))
    before = np.maximum(time.searchsorted(edges, "right") - 1, 0)
    rest = (edges - time[before]) * (value[before] + np.interp(edges, time, value)) / 2
    return np.diff(area[before] + rest) / CELL


def _smooth(cells: Floats, window: Floats = WINDOW) -> Floats:
    return sliding_window_view(cells, len(window))[::HOP] @ window


def _resolution(time: Floats, value: Floats, edges: Floats, swing: Floats) -> Floats:
    """How far the mean can wander through noise and aliasing alone."""

    def local_mean(squares: Floats) -> Floats:
        padded = np.append(np.zeros(len(time) - len(squares)), squares)
        return np.abs(_smooth(_cell_means(time, padded, edges)))

    # A fourth difference leaves little but the noise, with 70 times its variance.
    noise = local_mean(np.diff(value, 4) ** 2 / 70 * np.diff(time)[3:])
    wander = np.minimum(4 * np.sqrt(noise / EFFECTIVE_SPAN), 0.05 * swing)
    # The harmonic nearest the sample rate poses as a slow swing of the mean. This allows for 70 % of σ at
    # three samples a cycle, 15 % at five and 1 % at eleven.
    coarseness = np.minimum(local_mean(np.diff(value) ** 2) / (swing**2 + 1e-30), 3)
    return np.maximum(wander, 0.08 * swing * coarseness**2)


class CycleMeans:
    """Gives two series, as a change of speed may leave the mean pressure where it was."""

    def __init__(self, criterion: Criterion) -> None:
        pace = replace(criterion, label=f"{criterion.label} pulsation rate", tolerance=0.1, floor=0.04)
        self.criteria = [criterion, replace(pace, fluctuation=0.1)]
        self._time = self._value = np.empty(0)
        self._next_cell: int | None = None

    def add(self, time: Floats, value: Floats, last: bool) -> list[Readings]:
        time, value = np.concatenate((self._time, time)), np.concatenate((self._value, value))
        readings = [Readings.none()] * 2
        if self._next_cell is None:
            self._next_cell = math.ceil(time[0] / CELL)
        count = (math.ceil(time[-1] / CELL) - 1 - self._next_cell - len(WINDOW)) // HOP + 1
        if count > 0:
            edges = (self._next_cell + np.arange((count - 1) * HOP + len(WINDOW) + 1)) * CELL
            readings = self._readings(time, value, edges)
            self._next_cell += count * HOP
        keep = len(time) if last else max(int(time.searchsorted(self._next_cell * CELL)) - 6, 0)
        self._time, self._value = time[keep:].copy(), value[keep:].copy()
        if last:
            self._next_cell = None
        return readings

    def _readings(self, time: Floats, value: Floats, edges: Floats) -> list[Readings]:
        cells = _cell_means(time, value, edges)
        level = _smooth(cells)
        swing = np.sqrt(np.maximum(_smooth(cells**2) - level**2, 0))
        middle = edges[: len(level) * HOP : HOP] + SPAN / 2

        resolution = _resolution(time, value, edges, swing)

        # Rice's mean frequency. It fades to zero with the swing, so a smooth signal has a steady pace.
        slope = np.sqrt(_smooth(np.diff(cells) ** 2, (WINDOW[1:] + WINDOW[:-1]) / 2)) / CELL
        size = np.hypot(swing, 3 * self.criteria[0].scatter_limit(level, 1e-30))
        pace = slope / (2 * np.pi * size)
        none = np.zeros(len(level))
        return [
            Readings(middle, middle, level, none, resolution),
            Readings(middle, middle, pace, none, pace * resolution / size / 4),
        ]
