"""The 34970A's time stamps on the session clock."""

import math

from analysis.arrays import Floats
from drivers.dau.replies import ScanLostError

LARGEST_SLEW = 0.0005  # the most by which an interval may differ from the unit's own
MARGIN = 0.03  # s; a clock that gains is reined in this soon, as slewing takes time
FURTHEST_AHEAD = 1.0  # s


class Timeline:
    """For one scan. The offset between the clocks moves only when an exchange proves it wrong.

    A reading was made before its reply arrived, and was not complete when the memory was last found
    empty. Both bounds hold however late the computer runs, so its jitter never enters the times.
    Rates are worked out from intervals, so the offset creeps; only an error past `tolerance` is a step.
    """

    def __init__(self, started: float, reading_time: float, tolerance: float = 0.25) -> None:
        self._offset = self._aim = started
        self._reading_time, self._tolerance = reading_time, tolerance
        self._empty_at = -math.inf
        self._stamp: float | None = None
        self.stepped = 0.0  # by how much, just before the readings placed last

    def emptied(self, asked: float) -> None:
        """A request made at session time `asked` took all that was in memory."""
        self._empty_at = asked

    def place(self, stamps: Floats, arrived: float) -> Floats:
        """Session times for rising stamps that had arrived by `arrived`."""
        first, last, before = float(stamps[0]), float(stamps[-1]), self._stamp
        least, most = self._empty_at - self._reading_time - first, arrived - last
        if (before is not None and first <= before) or self._offset > most + FURTHEST_AHEAD:
            raise ScanLostError("its time stamps have jumped: it was restarted, or this computer slept.")
        self._aim = min(max(min(self._aim, most - MARGIN), least), most)
        error, self._stamp = self._aim - self._offset, last
        self.stepped = error if before is not None and error > self._tolerance else 0.0
        if before is None or self.stepped:
            self._offset += max(error, 0.0)
            return stamps + self._offset
        slew = min(max(error / (last - before), -LARGEST_SLEW), LARGEST_SLEW)
        times = stamps + self._offset + slew * (stamps - before)
        self._offset += slew * (last - before)
        return times
