"""The mean of a steady stretch, and how well it is known."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.pulsation import FEWEST_SAMPLES, analyse_pulsation
from analysis.steadiness.cleaning import quantisation_step

# Student's t at 95 %, two-sided, for 1, 2, 3, ... degrees of freedom. It is nearly linear in their inverse.
_FREEDOM = np.array([1, 1.5, 2, 3, 4, 6, 10, 20, 60, np.inf])
_STUDENT = np.array([12.706, 6.017, 4.303, 3.182, 2.776, 2.447, 2.228, 2.086, 2.000, 1.960])
MOST_COSINES = 16
BLOCKS = 256
SPIKE = 7  # times the ordinary distance from the median
ONE_SPIKE_IN = 20  # readings, at most
GLANCE = 1000  # readings that show whether a long stretch could have a spike


@dataclass(frozen=True)
class Average:
    """With no good reading the mean is NaN; with only one, its error is."""

    mean: float
    scatter: float  # standard deviation of the readings
    count: int
    effective_count: float  # of independent readings, or of independent cycles
    standard_error: float
    coverage_factor: float  # times the standard error gives 95 %
    spikes: int = 0  # readings left out

    @property
    def uncertainty(self) -> float:
        return self.coverage_factor * self.standard_error


def average(time: ArrayLike, value: ArrayLike, *, pulsating: bool = False) -> Average:
    """Leaves out NaN and lone spikes. A pulsating signal is averaged over whole cycles, if it shows any."""
    times, values = np.asarray(time, float), np.asarray(value, float)
    good = np.isfinite(times) & np.isfinite(values)
    if not good.all():
        times, values = times[good], values[good]
    if not pulsating:
        return level_average(values)
    if spikes := _spikes(values, one_in=500):
        times, values = np.delete(times, spikes), np.delete(values, spikes)
    if len(values) >= FEWEST_SAMPLES and times[-1] > times[0]:
        found = analyse_pulsation(times, values)
        if found.pulsating:
            cycles = _plain_average(found.cycle_means, len(spikes))
            return replace(cycles, mean=found.mean, scatter=found.standard_deviation, count=found.count)
    return _plain_average(values, len(spikes))


def level_average(value: Floats) -> Average:
    """The same of a signal that does not pulsate, which needs no times."""
    return _plain_average(*_usable(value))


def _usable(value: Floats) -> tuple[Floats, int]:
    """Without NaN and spikes, and how many spikes there were."""
    good = value if (finite := np.isfinite(value)).all() else value[finite]
    spikes = _spikes(good, ONE_SPIKE_IN)
    return np.delete(good, spikes) if spikes else good, len(spikes)


def scatter_and_count(value: Floats) -> tuple[float, int]:
    """As `level_average` gives them, without the cost of the mean's error."""
    good, _ = _usable(value)
    if len(good) < 2:
        return math.nan, len(good)
    offset = good - good.sum() / len(good)
    return math.sqrt(_dot(offset, offset) / (len(good) - 1)), len(good)


def _dot(one: Floats, other: Floats) -> float:
    """Not `@`, which for long arrays wakes BLAS threads that then spin on every core."""
    return float(np.einsum("i,i", one, other))


def _spikes(value: Floats, one_in: int) -> list[int]:
    """A few lone readings that lie far outside all the others."""
    if len(value) < 8:
        return []
    if len(value) > 2 * GLANCE:  # sorting them all is the dearest step, and most stretches have no spike
        median, ordinary, _ = _distances(value[:: len(value) // GLANCE], one_in)
        if max(value.max() - median, median - value.min()) <= (SPIKE - 1) * ordinary:
            return []
    median, ordinary, farthest = _distances(value, one_in)
    if farthest <= SPIKE * ordinary:
        return []
    far = np.abs(value - median) > max(SPIKE * ordinary, 1.5 * quantisation_step(value).max())
    return np.flatnonzero(far & ~np.append(far[1:], False) & ~np.append(False, far[:-1])).tolist()


def _distances(value: Floats, one_in: int) -> tuple[float, float, float]:
    """The median; the r.m.s. distance from it, without the farthest `one_in` so many; and the greatest."""
    count, ordered = len(value), np.sort(value)
    median, most = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2, max(1, count // one_in)
    ordered -= median
    inner, ends = ordered[most:-most], np.concatenate((ordered[:most], ordered[-most:])) ** 2
    ends.sort()
    return median, math.sqrt((_dot(inner, inner) + ends[:most].sum()) / (count - most)), math.sqrt(ends[-1])


def _plain_average(value: Floats, spikes: int) -> Average:
    """The error comes from the slowest cosines in the series.

    Their amplitudes scatter just as the mean does, whatever the shape of the autocorrelation, provided that
    they are slower than the noise. What the noise's lag-one correlation takes from them is put back.
    """
    count = len(value)
    if count < 2:
        return Average(float(value[0]) if count else math.nan, math.nan, count, count, math.nan, math.nan)
    mean = float(value.sum()) / count
    offset = value - mean
    variance = _dot(offset, offset) / (count - 1)
    if variance == 0:
        return Average(mean, 0.0, count, count, 0.0, _student(count - 1), spikes)
    lag_one = _dot(offset[1:], offset[:-1]) / (variance * (count - 1))
    unbiased = lag_one + (1 + 6 * lag_one) / count
    lag_one = min(max(unbiased, 0.0), max(1 - 2 / count, 0.0))
    independent = count * (1 - lag_one) / (1 + lag_one)
    cosines = min(max(round(0.8 * independent ** (2 / 3)), 3), count - 1, MOST_COSINES)
    plain = damped = 0.0
    for turn, amplitude in enumerate(_amplitudes(offset)[:cosines], start=1):
        plain += (share := 2 * amplitude**2 / count / cosines)
        damped += share * (1 - math.cos(math.pi * turn / count))
    # A short stretch may be damped far more than it looks, so its interval allows for that much.
    doubt = min(1.5, 6 / math.sqrt(count)) * math.sqrt((1 - lag_one**2) / count)
    power, utmost = (
        plain + damped * 2 * each / (1 - each) ** 2
        for each in (lag_one, min(max(unbiased + doubt, 0.0), 1 - 1 / count))
    )
    effective = min(max(count * variance / max(power, 1e-300), 1.0), count)
    error = math.sqrt(max(power, variance) / count)
    coverage = _student(cosines) * math.sqrt(max(utmost, variance) / max(power, variance))
    return Average(mean, math.sqrt(variance), count, effective, error, coverage, spikes)


def _amplitudes(offset: Floats) -> list[float]:
    """The first terms of the cosine transform. They are so slow that a long series can be summed in blocks
    first, which damps even the quickest by only about 0.2 %."""
    if len(offset) > BLOCKS:
        offset = np.add.reduceat(offset, np.arange(BLOCKS) * len(offset) // BLOCKS)
    return (_cosines(len(offset)) @ offset).tolist()


@lru_cache(maxsize=32)
def _cosines(count: int) -> Floats:
    return np.cos(np.outer(np.arange(1, MOST_COSINES + 1), np.arange(count) + 0.5) * (np.pi / count))


@lru_cache(maxsize=MOST_COSINES)
def _student(freedom: float) -> float:
    return float(np.interp(-1 / freedom, -1 / _FREEDOM, _STUDENT))
