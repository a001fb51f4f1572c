"""A stream's scans on the session clock."""

import math

import numpy as np

from analysis.arrays import Floats
from drivers.t7.stream import StreamError

WINDOW, FEWEST_ARRIVALS = 5.0, 10  # s, and blocks, over which the least delay is found
SETTLING = 20.0  # s in which a difference between the clocks is taken up
LARGEST_TRIM = 2e-4  # several times what two crystals differ by


class Timeline:
    """Scans are timed by their number, so the computer's delays never enter. The least delay with which
    blocks arrive shows how the two clocks drift, and the interval is trimmed to follow."""

    def __init__(self, started: float, rate: float, tolerance: float = 1.0) -> None:
        """The stream had begun by `started`."""
        self._nominal = self._interval = 1 / rate
        self._tolerance = tolerance
        self._scan, self._time = 0, started  # the last change of interval
        self._since, self._arrivals, self._least = started, 0, math.inf
        self._begun = False

    def times(self, first: int, count: int) -> Floats:
        return self._time + np.arange(first - self._scan, first - self._scan + count) * self._interval

    def arriving(self, first: int, last: int, now: float) -> None:
        """These scans have just come. Those before them have their times already, and keep them."""
        delay = now - float(self.times(last, 1)[0])
        if not self._begun:
            self._time, self._begun = self._time + min(delay, 0.0), True
        self._arrivals, self._least = self._arrivals + 1, min(self._least, delay)
        if now < self._since + WINDOW or self._arrivals < FEWEST_ARRIVALS:
            return
        if abs(self._least) > self._tolerance:
            raise StreamError("its scans no longer fit this computer's clock, as after a sleep.")
        self._scan, self._time = first, float(self.times(first, 1)[0])
        self._interval = self._nominal * (1 + min(max(self._least / SETTLING, -LARGEST_TRIM), LARGEST_TRIM))
        self._since, self._arrivals, self._least = now, 0, math.inf
