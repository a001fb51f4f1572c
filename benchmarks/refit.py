"""How long it takes to analyse a test set of 300 points again, as happens after every run.

Each of the viscometer's fluids, in all eight tubes, laminar and turbulent. The time is the median of seven
after one to warm up, and stands beside that of a single Herschel-Bulkley fit. Exits 1 if any is over 0.3 s.
Run it from the project's folder: python -m benchmarks.refit
"""

import statistics
import sys
import timeit
from functools import partial

from analysis.tube import analyse_set
from analysis.tube.fitting import curve_through
from tests.support.tube_sets import FLUIDS, made_set

LIMIT = 0.3


def main() -> int:
    slowest = 0.0
    for name, (density, *_) in FLUIDS.items():
        whole = partial(analyse_set, made_set(name, count=38)[:300], density)
        curve = whole()
        single = partial(curve_through, "herschel-bulkley", curve.points, curve.fitted)
        refit, fit = (statistics.median(timeit.repeat(each, number=1, repeat=7)) for each in (whole, single))
        print(f"{name:14}{refit * 1e3:5.0f} ms, {refit / fit:4.1f} times a single fit")
        slowest = max(slowest, refit)
    return int(slowest > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
