"""A channel against time, with its steady stretches marked."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats
from analysis.steadiness import Stretch
from daq.model.figures import Axis, Figure, Series

TIME = Axis("Time", "s")
MOST_POINTS = 4000


def trace(label: str, time: Floats, value: Floats, group: int) -> Series:
    """A long record is thinned to the extremes of each short span, so that a spike stays visible."""
    if len(time) > MOST_POINTS:
        firsts = np.arange(0, len(time), 2 * len(time) // MOST_POINTS + 1)
        extremes = np.column_stack((np.fmin.reduceat(value, firsts), np.fmax.reduceat(value, firsts)))
        time, value = np.repeat(time[firsts], 2), extremes.ravel()
    return Series(label, time, value, "line", group)


def stretch_figure(axis: Axis, time: Floats, value: Floats, stretches: Sequence[Stretch]) -> Figure:
    series = [trace("readings", time, value, 7)]
    ends = np.array([(each.start, each.end, np.nan) for each in stretches if each.steady]).ravel()
    if len(ends) and np.isfinite(value).any():
        low, high = np.nanmin(value), np.nanmax(value)
        half = max((high - low) / 2, 0.01 * abs(high)) or 1.0
        middle = np.where(np.isnan(ends), np.nan, (low + high) / 2)  # NaN parts one band from the next
        series.append(Series("steady", ends, middle, "band", 2, y_error=np.full(len(ends), half)))
    return Figure(axis.label, TIME, axis, series)
