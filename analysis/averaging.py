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
    if len(values) < 2:
        mean = float(values[0]) if len(values) else math.nan
        return Average(mean, math.nan, len(values), len(values), math.nan, math.nan)
    if spikes := _spikes(values, most=max(1, len(values) // (500 if pulsating else 20))):
        times, values = np.delete(times, spikes), np.delete(values, spikes)
    if pulsating and len(values) >= FEWEST_SAMPLES and times[-1] > times[0]:
        found = analyse_pulsation(times, values)
        if found.pulsating:
            cycles = _plain_average(found.cycle_means, len(spikes))
            return replace(cycles, mean=found.mean, scatter=found.standard_deviation, count=found.count)
    return _plain_average(values, len(spikes))


def _dot(one: Floats, other: Floats) -> float:
    """Not `@`, which for long arrays wakes BLAS threads that then spin on every core."""
    return float(np.einsum("i,i", one, other))


def _spikes(value: Floats, most: int) -> list[int]:
    """A few lone readings that lie far outside all the others."""
    count = len(value)
    if count < 8:
        return []
    ordered = np.sort(value)
    median = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
    ordered -= median
    inner, ends = ordered[most:-most], np.concatenate((ordered[:most], ordered[-most:])) ** 2
    ends.sort()
    ordinary = math.sqrt((_dot(inner, inner) + ends[:most].sum()) / (count - most))
    if math.sqrt(ends[-1]) <= 7 * ordinary:
        return []
    far = np.abs(value - median) > max(7 * ordinary, 1.5 * quantisation_step(value).max())
    return np.flatnonzero(far & ~np.append(far[1:], False) & ~np.append(False, far[:-1])).tolist()


def _plain_average(value: Floats, spikes: int) -> Average:
    """The error comes from the slowest cosines in the series.

    Their amplitudes scatter just as the mean does, whatever the shape of the autocorrelation, provided that
    they are slower than the noise. What the noise's lag-one correlation takes from them is put back.
    """
    count = len(value)
    mean = float(value.sum()) / count
    offset = value - mean
    variance = _dot(offset, offset) / (count - 1)
    if variance == 0:
        return Average(mean, 0.0, count, count, 0.0, _student(count - 1), spikes)
    lag_one = _dot(offset[1:], offset[:-1]) / (variance * (count - 1))
    lag_one = min(max(lag_one + (1 + 6 * lag_one) / count, 0.0), max(1 - 2 / count, 0.0))
    independent = count * (1 - lag_one) / (1 + lag_one)
    cosines = min(max(round(0.8 * independent ** (2 / 3)), 3), count - 1, MOST_COSINES)
    damping = 2 * lag_one / (1 - lag_one) ** 2
    powers = (
        2 * amplitude**2 / count * (1 + damping * (1 - math.cos(math.pi * turn / count)))
        for turn, amplitude in enumerate(_amplitudes(offset)[:cosines], start=1)
    )
    power = sum(powers) / cosines
    effective = min(max(count * variance / max(power, 1e-300), 1.0), count)
    error = math.sqrt(max(power, variance) / count)
    return Average(mean, math.sqrt(variance), count, effective, error, _student(cosines), spikes)


def _amplitudes(offset: Floats) -> list[float]:
    """The first terms of the cosine transform. The series is folded into a square, whose rows differ only
    in phase: for so few terms that is several times quicker than an FFT of awkward length."""
    along_row, row_phases = _waves(len(offset))
    square = np.zeros((len(row_phases), 1, 1, along_row.shape[-1]))
    square.ravel()[: len(offset)] = offset
    return (np.vecdot(square, along_row) * row_phases).sum(axis=(0, 1)).tolist()


@lru_cache(maxsize=32)
def _waves(count: int) -> tuple[Floats, Floats]:
    """The factors of cos(a + b) = cos a cos b - sin a sin b, with a along a row and b at each row's start."""
    width = max(math.isqrt(count), min(count, 128))
    angle = np.pi * np.arange(1, MOST_COSINES + 1) / count
    along, starts = np.outer(angle, np.arange(width) + 0.5), np.outer(np.arange(0, count, width), angle)
    return np.stack((np.cos(along), np.sin(along))), np.stack((np.cos(starts), -np.sin(starts)), axis=1)


@lru_cache(maxsize=MOST_COSINES)
def _student(freedom: float) -> float:
    return float(np.interp(-1 / freedom, -1 / _FREEDOM, _STUDENT))
