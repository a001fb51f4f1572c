"""A rest too short for the smoothed mass to show, between two runs in the same direction."""

from itertools import pairwise

import numpy as np

from analysis.bbtv.readings import LOAD_CELL_STEP, Readings
from analysis.bbtv.runs import Transfer
from analysis.bbtv.trends import Trend, noise, stretches

SHUT = 0.05  # of the flowing pressure drop; air in the tube leaves more than this
FLANK = 6.0  # s of flow on either side
FEWEST_BESIDE = 3  # readings


def split_at_pauses(readings: Readings, transfer: Transfer) -> list[Transfer]:
    """The valve was shut where the pressure drop vanished and the mass fell behind."""
    during = readings.between(transfer.start, transfer.end)
    time, size = during.pressure_drop.time, np.abs(during.pressure_drop.value)
    if len(time) <= 2 * FEWEST_BESIDE:
        return [transfer]
    edges = [transfer.start]
    for first, last in stretches(size < SHUT * np.median(size)):
        if first >= FEWEST_BESIDE and last + FEWEST_BESIDE < len(time):
            shut, opened = float(time[first - 1]), float(time[last + 1])
            if shut > edges[-1] + FLANK and opened < transfer.end - FLANK and _paused(during, shut, opened):
                edges += [shut, opened]
    edges.append(transfer.end)
    return [Transfer(start, end, transfer.direction) for start, end in list(pairwise(edges))[::2]]


def _paused(readings: Readings, shut: float, opened: float) -> bool:
    mass, pressure = readings.imbalance, readings.pressure_drop
    flanks = readings.between(shut - FLANK, shut), readings.between(opened, opened + FLANK)
    if min(len(each.imbalance) for each in flanks) < FEWEST_BESIDE:
        return False
    if min(np.median(np.abs(each.pressure_drop.value)) for each in flanks) < 10 * noise(pressure):
        return False
    # The valve may have been slow to move, so the flow is that of the transfer as a whole.
    expected = abs(Trend.fit(mass, 1).slope) * (opened - shut)
    moved = float(np.ptp(np.interp([shut, opened], mass.time, mass.value)))
    return expected - moved > max(0.3 * expected, LOAD_CELL_STEP, 2 * noise(mass))
