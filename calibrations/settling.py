"""Whether a signal has settled, and its average if so."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calibrations.fit import OVERLOAD, Floats

_LONGER_WINDOWS = (1, 2, 4, 8)  # a noisy signal is averaged for longer
_NOISY = "The signal is unsteady. Wait; if it goes on, look for swinging, a slow leak or a loose wire."


@dataclass(frozen=True)
class Settling:
    steady: bool
    reason: str
    mean: float = math.nan
    deviation: float = math.nan  # of single readings
    count: int = 0  # of the latest readings that were averaged


def settle(
    times: ArrayLike, signal: ArrayLike, within: float, duration: float = 3.0, fewest: int = 5
) -> Settling:
    """Judges the latest readings: at least `fewest`, over at least `duration`. NaN is a bad reading.

    They are steady when their drift, with twice its standard error, is no more than `within`.
    """
    t, values = np.asarray(times, np.float64), np.asarray(signal, np.float64)
    if not len(t):
        return Settling(False, "Waiting for readings.")
    bad = np.flatnonzero(~(np.abs(values) < 0.999 * OVERLOAD))
    if len(bad) and bad[-1] == len(t) - 1:
        fault = "The reading is bad (overload, loop fault or no reply)"
        cause = fault if np.isnan(values[-1]) else "The input is in overload"
        return Settling(False, f"{cause}. Check the wiring and the range.")
    first_good = bad[-1] + 1 if len(bad) else 0
    t, values = t[first_good:], values[first_good:]
    fewest = max(fewest, 3)
    result = Settling(False, f"Collecting readings: {len(t)} so far, over {t[-1] - t[0]:.0f} s.")
    for factor in _LONGER_WINDOWS:
        start = min(int(np.searchsorted(t, t[-1] - factor * duration, "right")) - 1, len(t) - factor * fewest)
        if start < 0:
            break
        result = _judge(t[start:], values[start:], within)
        if result.reason != _NOISY:
            break
    return result


def _judge(times: Floats, values: Floats, within: float) -> Settling:
    dt, dv = times - times.mean(), values - values.mean()
    slope = dt @ dv / (dt @ dt)
    scatter = math.sqrt(np.sum((dv - slope * dt) ** 2) / (len(dt) - 2))
    length = times[-1] - times[0]
    drift, doubt = abs(slope) * length, 2 * scatter / math.sqrt(dt @ dt) * length
    if drift - doubt > within:
        way = "rising" if slope > 0 else "falling"
        return Settling(False, f"The signal is still {way}. Wait; if it goes on, look for a leak.")
    if drift + doubt > within or scatter > 4 * within:
        return Settling(False, _NOISY)
    return Settling(True, "Steady.", float(values.mean()), float(values.std(ddof=1)), len(values))
