"""Fewer readings of a fast, evenly sampled signal, with nothing folded into them from higher frequencies."""

from itertools import pairwise

import numpy as np

from analysis.arrays import Floats

MOST_READINGS = 40_000
PASSED = 0.35  # of the new rate; amplitudes are true to 0.2 % below this, and cut 500-fold above one half
_TAPS = 26  # of the filter, for each reading that is kept


def thinned(time: Floats, value: Floats, most: int = MOST_READINGS) -> tuple[Floats, Floats]:
    """The good readings. NaN marks a break, which the filter never reaches across."""
    good = np.isfinite(value)
    factor = -(-len(time) // most)
    if factor <= 1:
        return time[good], value[good]
    length = factor * _TAPS
    taps = np.sinc((np.arange(length) - (length - 1) / 2) * 0.85 / factor) * np.kaiser(length, 6.0)
    phases = (taps / taps.sum()).reshape(_TAPS, factor)
    times, values = [time[:0]], [value[:0]]
    for before, stop in pairwise([-1, *np.flatnonzero(~good).tolist(), len(time)]):
        first = before + 1
        if (count := (stop - first) // factor - _TAPS + 1) > 0:
            rows = value[first : first + (count + _TAPS - 1) * factor].reshape(-1, factor)
            parts = (np.einsum("nf,f->n", rows[at : at + count], phases[at]) for at in range(_TAPS))
            values.append(sum(parts, np.zeros(count)))
            starts = first + factor * np.arange(count)
            times.append((time[starts] + time[starts + length - 1]) / 2)
    return np.concatenate(times), np.concatenate(values)
