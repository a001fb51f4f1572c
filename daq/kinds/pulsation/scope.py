"""All that the pulsation page draws, worked out in one go."""

import math
from typing import NamedTuple

import numpy as np

from analysis.pulsation import Spectrogram, Spectrum, attenuation, spectrogram, spectrum
from daq.kinds.pulsation.examining import Examined, examine, one_scan
from daq.kinds.pulsation.figures import (
    ORDERS_SHOWN,
    harmonics,
    mean_cycle_figure,
    scope_figure,
    spectrum_figure,
)
from daq.kinds.pulsation.runs import SavedRun, comparison
from daq.model.figures import Figure
from daq.record import Record

HISTORY = 60.0  # s in the spectrogram


class Scope(NamedTuple):
    seen: Examined
    figures: list[Figure]  # trace, mean cycle, spectrum
    history: Spectrogram
    attenuation: float
    comparison: str


def scope(record: Record, channel: str, start: float, end: float, whole_spectrum: bool = False) -> Scope:
    seen, overlay = examine(record, channel, start, end), SavedRun.overlaid(record.logbook.attachments)
    result, before = seen.result, overlay.result if overlay else None
    lines = spectrum(seen.time, seen.value)
    lines = Spectrum(*(each[lines.frequency <= seen.highest] for each in lines))
    # A surge, or a false frequency, may lie far below the pump's own.
    by_pump = seen.shaft_speed < lines.frequency[-1]
    first_order = seen.shaft_speed if by_pump else result.frequency
    marks = "pump orders 1, 2, ..." if by_pump else "harmonics 1, 2, ..."
    spectral = spectrum_figure(seen.axis, lines, math.nan if whole_spectrum else first_order, marks)
    cycles = {"these readings": result}
    if overlay and before:
        cycles[overlay.label] = before
        spectral.series.append(harmonics("", before, 1))
    highest = (ORDERS_SHOWN / 2 + 0.5) * first_order if first_order > 0 and not whole_spectrum else np.inf
    if record.channels[channel].stream_rate:  # a minute of it would be too much to go through each time
        frame = (seen.time[-1] - seen.time[0]) / (40 if highest == np.inf else 4)
        history = spectrogram(seen.time, seen.value, frame, min(highest, seen.highest))
    else:
        history = spectrogram(*one_scan(record, channel, min(start, end - HISTORY), end), highest=highest)
    return Scope(
        seen,
        [
            scope_figure(seen.axis, *seen.readings, result, before),
            mean_cycle_figure(seen.axis, cycles),
            spectral,
        ],
        history,
        attenuation(before, result) if before else math.nan,
        comparison(overlay, result) if overlay else "",
    )
