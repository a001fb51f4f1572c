"""The whole `segment` command on logs of flow at 2 Hz, by length and by how often the flow steps."""

import numpy as np

from benchmarks.speed.common import judge, python, seconds
from daq.system import folders

random = np.random.default_rng(0)


def segment(rows, dwell):
    time, path = np.arange(rows) / 2, folders.home() / "log.csv"
    flow = 30 - 2 * (time // dwell % 12) + random.normal(0, 0.05, rows)
    np.savetxt(path, np.column_stack((time, flow)), "%.3f", ",", header="time [s],flow [L/s]", comments="")
    return min(seconds(lambda: python("-m", "cli", "segment", path, "--json")) for _ in range(2))


for dwell in (600, 120, 30):
    empty, quarter, million = (segment(rows, dwell) for rows in (100, 250_000, 1_000_000))
    growth = (million - empty) / (quarter - empty)
    judge(
        f"A step every {dwell} s: four times the rows take {growth:.1f} times as long; a million",
        million,
        5,
        unit=" s",
    )
