"""The level of a pulsating channel, for a readout that would otherwise jump about."""

from typing import TYPE_CHECKING

import numpy as np

from analysis.steadiness.cycles import SPAN, WINDOW

if TYPE_CHECKING:
    from daq.live.session import Session


def pulsates(session: "Session", channel: str) -> bool:
    """It is marked so in the rig file, or is worked out from one that is."""
    inputs = next((each.channels for each in session.acquisition.derived if each.name == channel), (channel,))
    return any(session.rig.channels[name].pulsating for name in inputs)


def level(session: "Session", channel: str) -> float:
    """The mean of the last few seconds, through the window that gives steadiness its cycle means."""
    time, value = session.recent(channel, SPAN)[:2]
    first = int(np.flatnonzero(np.isnan(value)).max(initial=-1)) + 1
    time, value = time[first:], value[first:]
    if len(time) < 3 or time[-1] == time[0]:
        return session.read(channel).value
    weights = np.interp(time, np.linspace(time[0], time[-1], len(WINDOW)), WINDOW)
    return float(np.average(value, weights=weights))
