"""How long a stretch must last, and how long a gap it may bridge, at the pace that the readings come."""

import numpy as np

from analysis.steadiness.terms import MIN_DURATION, Timing
from daq.model.samples import Samples
from daq.rig.model import General

STEPS = 8  # between a channel's first readings, which give its pace
MOST_KEPT = 5000  # blocks; a channel that has not spoken by then is dead, not slow
# Real seconds for which a busy computer may leave a simulated rig unread. More would bridge fast mode too.
STALL = 0.5


class Pace:
    """Learns it from the first readings, and keeps those so that they can be judged again."""

    def __init__(self, channels: list[str], rig: General) -> None:
        self._rig = rig
        self._stamps = dict.fromkeys(channels, np.empty(0))  # of those still being learnt
        self._intervals = dict.fromkeys(channels, 0.0)
        self.kept: list[tuple[str, Samples]] = []

    @property
    def timing(self) -> Timing:
        rig, interval = self._rig, max(self._intervals.values(), default=0.0)
        timing = Timing.at_interval(interval, rig.min_duration)
        if rig.kind == "log" or rig.clock_speed <= 1:  # a log's stamps do not depend on the computer
            return timing
        return Timing(rig.min_duration or MIN_DURATION, max(timing.longest_gap, STALL * rig.clock_speed))

    def note(self, channel: str, samples: Samples) -> None:
        if not self._stamps or len(self.kept) > MOST_KEPT:
            self._stamps, self.kept = {}, []
            return
        self.kept.append((channel, samples))
        if channel in self._stamps:
            stamps = np.union1d(self._stamps.pop(channel), samples.time[np.isfinite(samples.value)])
            if len(stamps) > 1:
                self._intervals[channel] = float(np.median(np.diff(stamps)))
            if len(stamps) <= STEPS:
                self._stamps[channel] = stamps
