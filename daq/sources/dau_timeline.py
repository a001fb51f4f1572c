"""The 34970A's time stamps on the session clock."""

import math

import numpy as np

from analysis.arrays import Floats
from drivers.dau.replies import ScanLostError

LARGEST_DRIFT = 0.005
LEAST_STEP = 1e-6


class Timeline:
    """For one scan. The offset between the clocks moves only when an exchange proves it wrong.

    A reading was made before its reply arrived, and was not complete when the memory was last found
    empty. Both bounds hold however late the computer runs, so its jitter never enters the times.
    """

    def __init__(self, started: float, reading_time: float) -> None:
        self._started = self._offset = started
        self._reading_time = reading_time
        self._empty_at = -math.inf
        self._stamp, self._time = -LEAST_STEP, started

    def emptied(self, asked: float) -> None:
        """A request made at session time `asked` took all that was in memory."""
        self._empty_at = asked

    def place(self, stamps: Floats, arrived: float) -> Floats:
        """Session times for rising stamps that had arrived by `arrived`."""
        first, last = float(stamps[0]), float(stamps[-1])
        if first <= self._stamp or last > (arrived - self._started) * (1 + LARGEST_DRIFT) + 1:
            raise ScanLostError("its time stamps have jumped: it was restarted, or this computer slept.")
        self._offset = min(max(self._offset, self._empty_at - self._reading_time - first), arrived - last)
        end = max(last + self._offset, self._time + LEAST_STEP * len(stamps))
        times = np.interp(stamps, [self._stamp, last], [self._time, end])  # spreads any correction
        self._stamp, self._time = last, end
        return times
