"""How far a pulsation result can be trusted, and how two compare."""

import math

import numpy as np

from analysis.arrays import Floats
from analysis.pulsation.cycles import Pulsation, analyse_pulsation

FEWEST_A_CYCLE = 10  # readings; the top of a sine is then missed by at most 5 %
LARGEST_LOSS = 0.05  # of a harmonic's amplitude, to damping


def attenuation(reference: Pulsation, result: Pulsation) -> float:
    """The fraction of the reference's half range that has gone; negative if the pulsation grew."""
    return 1 - result.half_range / reference.half_range if reference.pulsating else math.nan


def pulsates_throughout(time: Floats, value: Floats) -> bool:
    """Whether most of a log pulsates as quickly as a displacement pump does. Slower swings are surging."""
    good = np.isfinite(value)
    time, value = time[good], value[good]
    if not len(time):
        return False
    votes = 0
    for start in np.linspace(time[0], max(time[-1] - 12, time[0]), 7):
        rows = slice(*time.searchsorted([start, start + 12]))
        if (
            len(time[rows]) >= 40
            and np.ptp(time[rows])
            and value[rows].std() > 0.01 * abs(value[rows].mean())
        ):
            votes += analyse_pulsation(time[rows], value[rows]).frequency >= 0.35
    return votes >= 4


def pulsation_warnings(
    result: Pulsation, damping: float = 0.0, pump_frequency: float = math.nan
) -> list[str]:
    """`damping` is the transmitter's time constant in s; `pump_frequency` is its pulses a second, if known.

    Sampling that is much too slow shows a false frequency or none, which only the pump's own can reveal.
    """
    frequency = pump_frequency if pump_frequency > 0 else result.frequency
    if math.isnan(frequency):
        return []
    warnings = []
    if result.sample_rate < FEWEST_A_CYCLE * frequency:
        warnings.append(
            f"{result.sample_rate:.3g} readings a second are too few for a pulsation at {frequency:.3g} Hz, "
            f"so peaks are missed. Read at least {math.ceil(FEWEST_A_CYCLE * frequency)} a second."
        )
    # The highest harmonic that matters to the shape is the one that damping takes most from.
    strong = [
        order for order, size in enumerate(result.harmonics, 1) if size >= 0.25 * result.harmonics.max()
    ]
    fastest = frequency * max(strong, default=1)
    loss = 1 - 1 / math.hypot(1, 2 * math.pi * fastest * damping)
    if loss > LARGEST_LOSS:
        longest = math.sqrt((1 - LARGEST_LOSS) ** -2 - 1) / (2 * math.pi * fastest)
        warnings.append(
            f"The transmitter's damping of {damping:.3g} s hides {100 * loss:.0f} % of the swing at "
            f"{fastest:.3g} Hz. Set it to {longest:.2g} s or less, or use a faster transmitter."
        )
    if result.pulsating and result.cycles < 6:
        warnings.append(f"There are only {result.cycles} whole cycles. Record six or more.")
    if result.irregular:
        warnings.append(
            "The cycles differ too much for one mean cycle to describe them. "
            "Analyse a stretch at one steady speed."
        )
    return warnings
