"""Amplitude spectra. A sine of amplitude A shows as a peak of height A."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.pulsation.samples import evenly_spaced, good_samples

PADDING = 4  # points a bin, which keeps a peak between bins within 1 % of its height
MOST_FRAMES = 200


class Spectrum(NamedTuple):
    frequency: Floats
    amplitude: Floats


class Spectrogram(NamedTuple):
    time: Floats  # of each frame's middle
    frequency: Floats
    amplitude: Floats  # a row for each time


def amplitudes(frames: Floats, interval: float, taper: bool = True) -> Spectrum:
    """Along the last axis, less any straight-line drift, through a Hann window if tapered."""
    count = frames.shape[-1]
    ramp, window = np.linspace(-1, 1, count), np.hanning(count + 2)[1:-1] if taper else np.ones(count)
    frames = frames - frames.mean(axis=-1, keepdims=True)
    frames = frames - (frames @ ramp)[..., None] * ramp / (ramp @ ramp)
    spare_bits = max(count.bit_length() - 5, 0)
    length = PADDING * (-(-count >> spare_bits) << spare_bits)  # small factors keep the transform quick
    amplitude = np.abs(np.fft.rfft(frames * window, length)) * (2 / window.sum())
    return Spectrum(np.arange(amplitude.shape[-1]) / (length * interval), amplitude)


def spectrum(time: ArrayLike, value: ArrayLike) -> Spectrum:
    return amplitudes(*evenly_spaced(*good_samples(time, value)))


def spectrogram(
    time: ArrayLike, value: ArrayLike, frame: float = 6.0, highest: float = np.inf
) -> Spectrogram:
    """Spectra of overlapping frames of `frame` seconds, up to the frequency `highest`."""
    times, values = good_samples(time, value)
    even, interval = evenly_spaced(times, values)
    length = int(np.clip(round(frame / interval), 8, len(even)))
    hop = max(length // 8, -(-(len(even) - length + 1) // MOST_FRAMES))
    frequency, amplitude = amplitudes(sliding_window_view(even, length)[::hop], interval)
    middles = times[0] + (np.arange(len(amplitude)) * hop + (length - 1) / 2) * interval
    return Spectrogram(middles, frequency[frequency <= highest], amplitude[:, frequency <= highest])
