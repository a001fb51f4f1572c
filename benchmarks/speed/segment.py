"""The whole `segment` command on a million rows of flow at 2 Hz, by how often the flow steps."""

import numpy as np

from benchmarks.speed.common import judge, python, seconds
from daq.system import folders

ROWS = 1_000_000
random = np.random.default_rng(0)


def segment(rows_a_step):
    row, path = np.arange(ROWS), folders.home() / "log.csv"
    flow = 30 - 2 * (row // rows_a_step % 12) + random.normal(0, 0.05, ROWS)
    np.savetxt(path, np.column_stack((row / 2, flow)), "%.3f", ",", header="time [s],flow [L/s]", comments="")
    return min(
        seconds(lambda: python("-m", "cli", "segment", path, "--json", "--channel", "flow")) for _ in "12"
    )


seldom, often = segment(1200), segment(60)
judge(f"A step every 60 rows, {often:.1f} s, over one every 1,200, {seldom:.1f} s", often / seldom, 2)
