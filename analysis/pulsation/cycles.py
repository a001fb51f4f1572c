"""The level and the size of a pulsation, over whole cycles."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.pulsation.fundamental import fundamental
from analysis.pulsation.harmonics import Wave, fit_wave, harmonic_count
from analysis.pulsation.samples import good_samples, integral, sample_rate

POINTS = 200  # in the mean cycle


class MeanCycle(NamedTuple):
    phase: Floats  # 0 to 1, from the trigger
    mean: Floats
    spread: Floats  # standard deviation of the readings about it


@dataclass(frozen=True)
class Pulsation:
    """With no pulsation the frequency is NaN, and the sizes are those of the readings themselves."""

    frequency: float
    mean: float
    rise: float  # of the mean cycle's top above the mean, which noise does not inflate
    drop: float
    standard_deviation: float
    lowest: float  # single readings
    highest: float
    count: int  # readings used
    sample_rate: float
    harmonics: Floats = field(default_factory=lambda: np.empty(0))  # amplitudes, the fundamental first
    cycle_means: Floats = field(default_factory=lambda: np.empty(0))
    triggers: Floats = field(default_factory=lambda: np.empty(0))  # when each cycle rises through the mean
    mean_cycle: MeanCycle | None = None
    irregular: bool = False  # the frequency or the shape changed during the record

    @property
    def pulsating(self) -> bool:
        return not math.isnan(self.frequency)

    @property
    def half_range(self) -> float:
        return (self.rise + self.drop) / 2

    @property
    def cycles(self) -> int:
        return len(self.cycle_means)


def analyse_pulsation(time: ArrayLike, value: ArrayLike) -> Pulsation:
    """NaN is left out. Time stamps may be uneven."""
    times, values = good_samples(time, value)
    rate, frequency = sample_rate(times), fundamental(times, values)
    lowest, highest = float(values.min()), float(values.max())
    if math.isnan(frequency):
        mean = float(np.clip(values.mean(), lowest, highest))
        sizes = highest - mean, mean - lowest, float(values.std())
        return Pulsation(frequency, mean, *sizes, lowest, highest, len(values), rate)

    count = harmonic_count(frequency, rate)
    phase = _followed_phase(frequency * (times - times[0]), values, count)
    wave = fit_wave(phase, values, count)
    # The fitted wave averages to zero over any cycle, so taking it out first spares the mean the error of
    # joining a few readings a cycle with straight lines.
    level = values - wave.at(phase)
    whole = max(math.floor(phase[-1] + frequency / rate + 0.03), 2)
    edges = np.interp(np.arange(whole + 1), phase, times)
    cycle_means = np.diff(integral(times, level, edges)) / np.diff(edges)
    mean = float(np.average(cycle_means, weights=np.diff(edges)))
    used = times <= edges[-1]
    variance = float(np.sum(np.abs(wave.harmonics) ** 2) / 2 + np.mean((level[used] - mean) ** 2))

    trigger, cycle = _mean_cycle(phase, wave.residual(phase, values), wave, mean)
    cycle = cycle._replace(mean=np.clip(cycle.mean, lowest, highest))
    periods = np.diff(edges)
    return Pulsation(
        frequency,
        mean,
        float(cycle.mean.max()) - mean,
        mean - float(cycle.mean.min()),
        math.sqrt(variance),
        lowest,
        highest,
        int(used.sum()),
        rate,
        np.abs(wave.harmonics),
        cycle_means,
        np.interp(np.arange(trigger, phase[-1]), phase, times),
        cycle,
        irregular=bool(periods[:-1].std() * frequency > 0.03 or np.var(cycle.mean) < variance / 2),
    )


def _followed_phase(phase: Floats, value: Floats, count: int) -> Floats:
    """Cycles since the first reading, following a speed that wanders by the strongest harmonic's phase."""
    wave = fit_wave(phase, value, count)
    order = int(np.abs(wave.harmonics).argmax()) + 1
    beat = 2 * wave.residual(phase, value) * np.exp(-2j * np.pi * order * phase)
    sums = np.append(0, beat.cumsum())
    knots = np.linspace(1.5, phase[-1] - 1.5, max(int(phase[-1]) - 2, 1))
    first, stop = phase.searchsorted(knots - 1.5), phase.searchsorted(knots + 1.5)
    local = wave.harmonics[order - 1] + (sums[stop] - sums[first]) / np.maximum(stop - first, 1)
    lead = np.interp(phase, knots, np.unwrap(np.angle(local))) / (2 * np.pi * order)
    return phase + lead - lead[0]


def _mean_cycle(phase: Floats, residual: Floats, wave: Wave, mean: float) -> tuple[float, MeanCycle]:
    """The phase of the trigger, and the cycle from there: the fitted wave plus what it leaves in each bin."""
    bins = int(np.clip(len(phase) // 24, 1, POINTS))
    index = (phase * bins).astype(int) % bins
    counts = np.bincount(index, minlength=bins)
    filled = counts > 0

    def by_bin(values: Floats) -> Floats:
        return np.bincount(index, values, bins)[filled] / counts[filled]

    rest = by_bin(residual)
    spread = np.sqrt(np.maximum(by_bin(residual**2) - rest**2, 0))
    rest[np.abs(rest) * np.sqrt(counts[filled]) < 3 * np.maximum(spread, np.median(spread))] = 0  # only noise
    centres, grid = by_bin(phase % 1), np.linspace(0, 1, POINTS + 1)

    # The last rise through the mean before the top: one place in a cycle, however many humps it has.
    smooth = wave.at(grid[:-1])
    top = int(smooth.argmax())
    before = int(np.argmax(smooth[top - np.arange(POINTS)] <= 0))
    trigger = float(grid[(top - before) % POINTS])
    shown = grid + trigger
    shape = mean + wave.at(shown) + np.interp(shown, centres, rest, period=1)
    return trigger, MeanCycle(grid, shape, np.interp(shown, centres, spread, period=1))
