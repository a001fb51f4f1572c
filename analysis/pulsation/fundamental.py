"""The frequency at which a signal repeats itself, if it does."""

import math

import numpy as np

from analysis.arrays import Floats
from analysis.pulsation.harmonics import fit_wave, harmonic_count, refine_frequency
from analysis.pulsation.samples import evenly_spaced, sample_rate
from analysis.pulsation.spectra import PADDING, Spectrum, amplitudes, spectrum

FEWEST_CYCLES = 2.7
PROMINENCE = 7.5  # of a line's amplitude over the noise beside it
PROMINENCE_OF_OTHERS = 4.0  # they are looked for at a few known frequencies, not everywhere
FAINTEST = 0.03  # of the strongest line, for a lower one to count as the fundamental


def fundamental(time: Floats, value: Floats) -> float:
    """NaN when no line stands clear of the noise."""
    time, value, rate = time - time[0], value - value.mean(), sample_rate(time)
    if value.min() == value.max():
        return math.nan
    lines = spectrum(time, value)
    for peak in _peaks(lines, FEWEST_CYCLES / time[-1]):
        strongest = refine_frequency(time, value, float(lines.frequency[peak]), 1)
        misfits = {}
        for order in range(1, 7):  # the strongest line may be a harmonic
            frequency = strongest / order
            own = [each for each in range(1, 2 * order) if math.gcd(each, order) == 1]
            if order > 1:
                own = [
                    each for each in own if not _aliased(lines, each * frequency, strongest, rate, time[-1])
                ]
            highest = np.interp(frequency * np.array(own), *lines, right=0).max(initial=0)
            if frequency * time[-1] >= FEWEST_CYCLES and highest >= FAINTEST * lines.amplitude[peak]:
                misfits[frequency] = _misfit(time, value, frequency, order, own, rate)
        if min(misfits.values(), default=math.inf) < math.inf:
            frequency = min(misfits, key=misfits.__getitem__)
            return refine_frequency(time, value, frequency, harmonic_count(frequency, rate))
    return math.nan


def _aliased(lines: Spectrum, frequency: float, strongest: float, rate: float, span: float) -> bool:
    """A harmonic of the strongest line, too quick for the sampling, would show here and could be as high."""
    shown = max(int(0.45 * rate / strongest), 1)
    orders = np.arange(shown + 1, 4 * shown + 1)
    folded = np.abs((orders * strongest + rate / 2) % rate - rate / 2)
    height, first, last = np.interp([frequency, strongest, shown * strongest], *lines)
    return bool(np.any((np.abs(folded - frequency) < 1 / span) & (height < np.minimum(first / orders, last))))


def _peaks(lines: Spectrum, lowest: float) -> list[int]:
    """The highest few, as a drift can raise a higher one than the pulsation's."""
    height = lines.amplitude
    summits = np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])) + 1
    summits = summits[lines.frequency[summits] >= lowest]
    return summits[np.argsort(-height[summits])[:3]].tolist()


def _misfit(time: Floats, value: Floats, frequency: float, order: int, own: list[int], rate: float) -> float:
    """What a wave of this frequency leaves unexplained.

    Infinite unless harmonic `order` is real, and so is one of its `own`, which no higher frequency explains.
    """
    wave = fit_wave(frequency * time, value, max(harmonic_count(frequency, rate), order))
    residual = wave.residual(frequency * time, value)
    noise = amplitudes(*evenly_spaced(time, residual), taper=False)  # a taper would hide a step near an end
    size = np.abs(wave.harmonics)
    faintest = max(FAINTEST * size[order - 1], 1e-6 * np.abs(value).max())
    # A quantised drift is a staircase, whose lines are a third of a step high.
    step = np.diff(np.unique(value)).min()
    if abs(wave.drift[1]) > step:
        faintest = max(faintest, step / 2)

    def clear(harmonic: int, prominence: float = PROMINENCE_OF_OTHERS) -> bool:
        return size[harmonic - 1] > max(faintest, prominence * _noise_beside(noise, harmonic * frequency))

    # A fit takes some noise with it, and most of it where there are few readings to spare.
    spare = len(time) > 2 * (2 * len(size) + 4) or (len(time) >= 20 and residual.std() < 0.03 * size.max())
    real = spare and clear(order, PROMINENCE) and any(clear(each) for each in own if each <= len(size))
    return float(residual.std()) if real else math.inf


def _noise_beside(noise: Spectrum, frequency: float) -> float:
    """On the worse side, since damped noise and drift rise steeply towards low frequencies."""
    centre = min(int(noise.frequency.searchsorted(frequency)), len(noise.frequency) - 2)
    width = max(12 * PADDING, centre // 2)
    sides = noise.amplitude[max(centre - width, 0) : centre], noise.amplitude[centre : centre + width]
    if centre < 24 * PADDING:
        return max(math.sqrt(side @ side / len(side)) for side in sides)
    # With room for a median, a line that is broadened by a wandering speed does not count against itself.
    return 1.2 * max(float(np.median(side)) for side in sides)
