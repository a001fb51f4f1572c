"""The level of a pulsating channel, for a readout that would otherwise jump about."""

import math
from collections.abc import Iterable

import numpy as np

from analysis.steadiness.cycles import SPAN, WINDOW
from daq.model.derived import Derived
from daq.record import Record
from daq.rig.model import Rig


def pulsates(rig: Rig, derived: Iterable[Derived], channel: str) -> bool:
    """It is marked so in the rig file, or is worked out from one that is."""
    inputs = next((each.channels for each in derived if each.name == channel), (channel,))
    return any(rig.channels[name].pulsating for name in inputs)


def level(record: Record, channel: str) -> float:
    """The mean of the last few seconds, through the window that gives steadiness its cycle means."""
    time, value = record.samples(channel, record.now() - SPAN, math.inf)[:2]
    first = int(np.flatnonzero(np.isnan(value)).max(initial=-1)) + 1
    time, value = time[first:], value[first:]
    if len(time) < 3 or time[-1] == time[0]:
        return math.nan
    weights = np.interp(time, np.linspace(time[0], time[-1], len(WINDOW)), WINDOW)
    return float(np.average(value, weights=weights))
