"""Readings made ready for frequency analysis."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.errors import AnalysisError

FEWEST_SAMPLES = 12


def good_samples(time: ArrayLike, value: ArrayLike) -> tuple[Floats, Floats]:
    times, values = np.asarray(time, float), np.asarray(value, float)
    good = np.isfinite(times) & np.isfinite(values)
    times, values = times[good], values[good]
    if len(times) < FEWEST_SAMPLES:
        raise AnalysisError(
            f"Pulsation needs at least {FEWEST_SAMPLES} good readings, and there are {len(times)}. "
            "Record for longer."
        )
    if (np.diff(times) < 0).any() or times[-1] == times[0]:
        raise AnalysisError("The readings' times must increase. Check the time column, and sort by it.")
    return times, values


def sample_rate(time: Floats) -> float:
    """Readings a second, leaving out any long gaps."""
    steps = np.diff(time)
    return float(1 / steps[steps <= 10 * np.median(steps[steps > 0])].mean())


def evenly_spaced(time: Floats, value: Floats) -> tuple[Floats, float]:
    """The values on an even grid over the same span, and the grid's interval."""
    count = int(np.clip(round((time[-1] - time[0]) * sample_rate(time)) + 1, len(time), 4 * len(time)))
    grid, interval = np.linspace(time[0], time[-1], count, retstep=True)
    return np.interp(grid, time, value), float(interval)


def integral(time: Floats, value: Floats, at: Floats) -> Floats:
    """From the first sample to each time in `at`."""
    return np.interp(at, time, np.append(0, np.cumsum(np.diff(time) * (value[1:] + value[:-1]) / 2)))
