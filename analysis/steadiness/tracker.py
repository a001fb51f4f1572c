"""Follows one series of readings on to plateaus and off them."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from analysis.steadiness import reasons
from analysis.steadiness.edges import departure, hidden_tail, settled_index
from analysis.steadiness.onset import LENGTHS, Windows, look_back
from analysis.steadiness.plateau import Plateau
from analysis.steadiness.readings import Readings
from analysis.steadiness.terms import Criterion, Timing

HARMLESS_CREEP = 40  # minimum durations; a ramp slower to use up the tolerance only splits a stretch
SMALLEST_BITE, LARGEST_BITE = 16, 2048  # readings judged at once; work past a change is wasted


class Change(NamedTuple):
    noticed: float
    steady: bool
    time: float  # when it really happened
    limit: float = 0.0  # the plateau's drift limit


class Tracker:
    def __init__(self, criterion: Criterion, timing: Timing) -> None:
        self.criterion = criterion
        self.changes: deque[Change] = deque()
        self.readings = Readings.none()
        self._timing = timing
        self._largest_level = 0.0  # of the plateaus so far
        self._at_zero = False
        self._plateau: Plateau | None = None
        self._bites = {False: 64, True: 256}  # off a plateau and on one
        self.restart(-math.inf)

    def restart(self, time: float) -> None:
        """Forgets the past. If the next reading begins a plateau, that counts from `time`."""
        self._leave_plateau()
        self._run_start: float | None = time
        self._first = len(self.readings.time)  # of the plateau, or of the readings that could begin one
        self._creep = 0.0  # rate of the slow ramp that ended the last plateau
        self._windows: Windows | None = None

    @property
    def complaint(self) -> reasons.Complaint | None:
        if self._plateau:
            return None
        if self._windows is None:
            return reasons.WAITING
        return reasons.complaint_now(self.criterion, self._windows, self._creep)

    def forget(self, before: float) -> None:
        count = self.readings.first_from(before)
        if count:
            self.readings = self.readings.part(count)
            self._first -= count

    def add(self, readings: Readings) -> None:
        if not len(readings.time):
            return
        new = len(self.readings.time)
        self.readings = self.readings.then(readings)
        while new < len(self.readings.time):
            new = self._until_change(new)

    def _until_change(self, first: int) -> int:
        """The first bite is a little more than it took last time, as the steps of a test are much alike."""
        plateau, new, total = self._plateau, first, len(self.readings.time)
        bite = self._bites[bool(plateau)]
        while new < total and self._plateau is plateau:
            stop = min(new + bite, total)
            new = self._follow(plateau, new, stop) if plateau else self._seek(new, stop)
            bite = min(2 * bite, LARGEST_BITE)
        if self._plateau is not plateau:
            self._bites[bool(plateau)] = min(max((new - first) * 5 // 4, SMALLEST_BITE), LARGEST_BITE)
        return new

    def _recalled(self, index: int, span: float) -> int:
        """The earliest reading that a decision at `index` may use."""
        return max(self._first, self.readings.first_from(self.readings.time[index] - span))

    def _seek(self, new: int, stop: int) -> int:
        timing = self._timing
        reach = max(LENGTHS.max() * timing.min_duration + 2 * timing.longest_gap, 7 * timing.longest_gap)
        base = self._recalled(new, reach)
        windows = look_back(
            self.readings.part(base, stop), new - base, self.criterion, timing, self._largest_level
        )
        steady = windows.steady()
        creeping = np.full(stop - new, bool(self._creep))
        if self._creep:
            creeping = ~np.logical_or.accumulate(windows.jolted(abs(self._creep)))
            steady &= ~creeping | windows.stopped_creeping(abs(self._creep))
        if not steady.any():
            self._windows, self._creep = windows, self._creep if creeping[-1] else 0.0
            return stop
        column = int(steady.any(axis=0).argmax())
        window = (int(steady[:, column].argmax()), column)
        first, last = base + int(windows.first[window]), new + column
        floor = float(windows.floor[window])
        if not creeping[column]:  # noise may have kept the plateau from being recognised at once
            earliest = self._recalled(last, reach)
            if earliest < first:
                least = max(floor, self.readings.resolution[last])
                limit = float(self.criterion.drift_limit(windows.level[window], least))
                values = self.readings.value[earliest : last + 1]
                first = earliest + settled_index(values, limit, first - earliest)
        self._enter_plateau(first, last, floor)
        return last + 1

    def _enter_plateau(self, first: int, last: int, floor: float) -> None:
        self._plateau = Plateau(self.criterion, self.readings.part(first, last + 1), floor)
        self._at_zero = floor > 0
        start = float(self.readings.start[first])
        if first == self._first and self._run_start is not None:
            start = self._run_start
        self._first, self._run_start, self._creep, self._windows = first, None, 0.0, None
        self.changes.append(Change(float(self.readings.time[last]), True, start, self._plateau.limit))

    def _leave_plateau(self) -> None:
        if self._plateau and not self._at_zero:
            self._largest_level = max(self._largest_level, abs(self._plateau.level))
        self._plateau = None

    def _follow(self, plateau: Plateau, new: int, stop: int) -> int:
        offered = self.readings.part(new, stop)
        taken = plateau.extend(offered)
        if taken == len(offered.time):
            return new + taken
        broken, time, duration = new + taken, self.readings.time, self._timing.min_duration
        base = self._recalled(broken, self._timing.memory)
        last, rate = departure(time[base : broken + 1], self.readings.value[base : broken + 1])
        last += base
        limit = plateau.limit
        end = float(time[last - hidden_tail(self.readings.value[base : last + 1], limit)])
        ramp_time = time[broken] - time[last]
        if self.criterion.pulsating:
            limit = float(self.criterion.drift_limit(plateau.level, 0))
        if ramp_time >= duration / 2 and 0 < abs(rate) * duration < 2 * limit:
            if abs(rate) * HARMLESS_CREEP * duration < limit:
                last, end = broken - 1, float(time[broken - 1])
            else:
                self._creep = rate
                if base == self._first and end - time[base] < ramp_time / 2:
                    end = -math.inf  # a ramp all along, but for noise
        self.changes.append(Change(float(time[broken]), False, end))
        self._leave_plateau()
        self._first = last + 1
        # A change that was noticed this late may have been followed by a whole plateau, so look again.
        return last + 1 if time[broken] - time[last] > duration else broken + 1
