"""One watched channel: its queue of samples, its gaps, and the trackers that judge it."""

import math

import numpy as np

from analysis.arrays import Floats
from analysis.steadiness import reasons
from analysis.steadiness.cycles import CycleMeans
from analysis.steadiness.readings import Batches
from analysis.steadiness.terms import Criterion, Timing
from analysis.steadiness.tracker import Change, Tracker

NOTHING = np.empty(0)
BLOCK = 1 << 16  # samples reduced at once, to stay within the processor's cache


class Watch:
    def __init__(self, criterion: Criterion, timing: Timing) -> None:
        self.criterion = criterion
        self._timing = timing
        self._reducer = (
            CycleMeans(criterion) if criterion.pulsating else Batches(criterion, timing.min_duration / 32)
        )
        self.trackers = [Tracker(each, timing) for each in self._reducer.criteria]
        self._queue: list[tuple[Floats, Floats]] = []
        self._newest = -math.inf
        self._running = False  # there has been a good sample since the last gap or cut
        self._last_good = -math.inf  # or the last cut, if that is later and the channel was alive
        self.judged_through = -math.inf  # no change will be noticed before this
        self._gaps: list[tuple[float, float]] = []  # those that have ended

    def feed(self, time: Floats, value: Floats) -> None:
        """The times are finite."""
        if not (good := np.isfinite(value)).all():
            time, value = time[good], value[good]
        if len(time) and (time[0] < self._newest or (time[1:] < time[:-1]).any()):
            in_order = time >= np.maximum(np.maximum.accumulate(time), self._newest)
            time, value = time[in_order], value[in_order]
        if len(time):
            self._queue.append((time.copy(), value.copy()))
            self._newest = float(time[-1])

    def begin(self, time: float) -> None:
        self._last_good = time
        self.cut(time)

    def silent(self, now: float) -> bool:
        return now - self._last_good > self._timing.longest_gap

    def advance(self, now: float) -> None:
        time, value = self._take(now)
        if len(time):
            resumptions = np.flatnonzero(np.diff(time) > self._timing.longest_gap) + 1
            for run in zip(np.split(time, resumptions), np.split(value, resumptions), strict=True):
                self._add_run(*run)
        if self.silent(now):
            self._break_off()
            self.judged_through = now

    def cut(self, time: float) -> None:
        """Judges the samples that were held back. What follows is judged afresh."""
        if self._running:
            self._reduce(NOTHING, NOTHING, last=True)
        if not self.silent(time):
            self._last_good = time
        self._running, self.judged_through = False, time
        for tracker in self.trackers:
            tracker.restart(time)

    def complaint_over(self, start: float, end: float, now: float) -> reasons.Complaint:
        gaps = self._gaps + ([(self._last_good, now)] if self.silent(now) else [])
        if sum(max(min(stop, end) - max(begin, start), 0) for begin, stop in gaps) > (end - start) / 4:
            return reasons.no_readings(self.criterion)
        end = min(end + self._timing.min_duration / 8, now)  # far enough to see where a step led
        return max(
            reasons.complaint_over(tracker.criterion, tracker.readings.between(start, end), self._timing)
            for tracker in self.trackers
        )

    def forget(self, before: float) -> None:
        self._gaps = [gap for gap in self._gaps if gap[1] > before]
        for tracker in self.trackers:
            tracker.forget(before)

    def _take(self, now: float) -> tuple[Floats, Floats]:
        if not self._queue or self._queue[0][0][0] > now:
            return NOTHING, NOTHING
        time, value = (
            self._queue[0] if len(self._queue) == 1 else map(np.concatenate, zip(*self._queue, strict=True))
        )
        due = int(time.searchsorted(now, "right"))
        self._queue = [(time[due:], value[due:])] if due < len(time) else []
        stale = int(time.searchsorted(self._last_good))  # they came too late, after a cut
        return time[stale:due], value[stale:due]

    def _add_run(self, time: Floats, value: Floats) -> None:
        if self.silent(time[0]):
            self._break_off()
            self._gaps.append((self._last_good, float(time[0])))
        if not self._running and (self.silent(time[0]) or self.judged_through > self._last_good):
            for tracker in self.trackers:
                tracker.restart(float(time[0]))
        self._running, self._last_good = True, float(time[-1])
        for first in range(0, len(time), BLOCK):
            self._reduce(time[first : first + BLOCK], value[first : first + BLOCK], last=False)

    def _break_off(self) -> None:
        if self._running:
            self._reduce(NOTHING, NOTHING, last=True)
            self._running = False
            for tracker in self.trackers:
                tracker.changes.append(
                    Change(self._last_good + self._timing.longest_gap, False, self._last_good)
                )
                tracker.restart(self._last_good)

    def _reduce(self, time: Floats, value: Floats, last: bool) -> None:
        for tracker, readings in zip(self.trackers, self._reducer.add(time, value, last), strict=True):
            tracker.add(readings)
            if len(readings.time):
                self.judged_through = float(readings.time[-1])
