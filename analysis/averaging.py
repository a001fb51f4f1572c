"""The mean of a steady stretch, and how well it is known."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Flags, Floats
from analysis.pulsation import FEWEST_SAMPLES, analyse_pulsation
from analysis.steadiness.cleaning import quantisation_step

# Student's t at 95 %, two-sided, for 1, 2, 3, ... degrees of freedom. It is nearly linear in their inverse.
_FREEDOM = np.array([1, 1.5, 2, 3, 4, 6, 10, 20, 60, np.inf])
_STUDENT = np.array([12.706, 6.017, 4.303, 3.182, 2.776, 2.447, 2.228, 2.086, 2.000, 1.960])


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
    times, values = times[good], values[good]
    if len(values) < 2:
        mean = float(values[0]) if len(values) else math.nan
        return Average(mean, math.nan, len(values), len(values), math.nan, math.nan)
    spikes = _spikes(values, most=max(1, len(values) // (500 if pulsating else 20)))
    times, values = times[~spikes], values[~spikes]
    if pulsating and len(values) >= FEWEST_SAMPLES and times[-1] > times[0]:
        found = analyse_pulsation(times, values)
        if found.pulsating:
            error = _error(found.cycle_means)
            return Average(found.mean, found.standard_deviation, found.count, *error, int(spikes.sum()))
    scatter = float(values.std(ddof=1))
    return Average(float(values.mean()), scatter, len(values), *_error(values), int(spikes.sum()))


def _spikes(value: Floats, most: int) -> Flags:
    """A few lone readings that lie far outside all the others."""
    none = np.zeros(len(value), bool)
    if len(value) < 8:
        return none
    distance = np.abs(value - np.median(value))
    ordinary = np.sort(distance)[:-most]
    far = distance > 7 * math.sqrt(ordinary @ ordinary / len(ordinary))
    if not far.any():
        return none
    far &= distance > 1.5 * quantisation_step(value).max()
    return far & ~np.append(far[1:], False) & ~np.append(False, far[:-1])


def _error(value: Floats) -> tuple[float, float, float]:
    """Effective count, standard error and coverage factor, from the slowest cosines in the series.

    Their amplitudes scatter just as the mean does, whatever the shape of the autocorrelation, provided that
    they are slower than the noise. What the noise's lag-one correlation takes from them is put back.
    """
    count = len(value)
    offset = value - value.mean()
    variance = float(offset @ offset) / (count - 1)
    if variance == 0:
        return count, 0.0, _student(count - 1)
    lag_one = float(offset[1:] @ offset[:-1]) / (variance * (count - 1))
    lag_one = min(max(lag_one + (1 + 6 * lag_one) / count, 0.0), max(1 - 2 / count, 0.0))
    independent = count * (1 - lag_one) / (1 + lag_one)
    cosines = min(max(round(0.8 * independent ** (2 / 3)), 3), count - 1, 16)
    angle = np.pi * np.arange(1, cosines + 1) / count
    transform = np.fft.rfft(offset, 2 * count)[1 : cosines + 1] * np.exp(-0.5j * angle)
    power = 2 * transform.real**2 / count * (1 + 2 * lag_one * (1 - np.cos(angle)) / (1 - lag_one) ** 2)
    effective = min(max(count * variance / max(float(power.mean()), 1e-300), 1.0), count)
    return effective, math.sqrt(max(float(power.mean()), variance) / count), _student(cosines)


def _student(freedom: float) -> float:
    return float(np.interp(-1 / freedom, -1 / _FREEDOM, _STUDENT))
