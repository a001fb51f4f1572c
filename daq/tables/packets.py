"""Times for a LabVIEW file that has no X column, but a header over each packet of readings."""

import numpy as np

from analysis.arrays import Floats
from daq.tables.grid import Grid
from daq.tables.layout import Layout
from daq.tables.numbers import parse_numbers
from daq.tables.timeline import read_timeline


def packet_times(grid: Grid, layout: Layout) -> Floats | None:
    """None if the packets follow each other with no pause, or if it is another kind of file."""
    heading, interval = layout.heading, layout.heading.interval
    if not (heading.strict and 0 in heading.dropped and interval):
        return None
    firsts = np.flatnonzero(np.r_[True, np.diff(layout.rows) > 1])
    every = np.arange(len(grid), dtype=np.int32)
    worded = every[grid.column(0, every).initials() >= ord("A")]
    labels = np.concatenate(list(grid.column(0, worded).blocks()))
    for label in (b"Time", b"X0"):
        stated = worded[labels == label]
        above = stated.searchsorted(layout.rows[firsts]) - 1
        if len(firsts) < 2 or above[0] < 0 or not np.diff(above).all():
            continue
        cells = grid.column(1, stated[above])
        if label == b"X0":
            starts = parse_numbers(cells, set(), None)
        else:
            starts = read_timeline(cells, None, "Time", "", []).seconds
        paused = np.maximum.accumulate(starts - starts[0] - firsts * interval)
        if paused[-1] > interval / 2:
            return np.arange(len(layout.rows)) * interval + np.repeat(
                paused, np.diff(firsts, append=len(layout.rows))
            )
    return None
