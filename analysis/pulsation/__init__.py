"""Pulsation: its frequency, its size over whole cycles, and the views of it."""

from analysis.pulsation.checks import attenuation, pulsates_throughout, pulsation_warnings
from analysis.pulsation.cycles import MeanCycle, Pulsation, analyse_pulsation
from analysis.pulsation.samples import FEWEST_SAMPLES
from analysis.pulsation.spectra import Spectrogram, Spectrum, spectrogram, spectrum

__all__ = [
    "FEWEST_SAMPLES",
    "MeanCycle",
    "Pulsation",
    "Spectrogram",
    "Spectrum",
    "analyse_pulsation",
    "attenuation",
    "pulsates_throughout",
    "pulsation_warnings",
    "spectrogram",
    "spectrum",
]
