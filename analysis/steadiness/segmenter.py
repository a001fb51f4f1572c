"""Splits a run into stretches: steady where every watched channel is on a plateau, rejected elsewhere."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import AnalysisError
from analysis.steadiness import reasons
from analysis.steadiness.edges import hidden_tail, settled_index
from analysis.steadiness.terms import LONGEST_GAP, MIN_DURATION, Criterion, Stretch, Timing, Verdict
from analysis.steadiness.tracker import Change, Tracker
from analysis.steadiness.watch import Watch


class Segmenter:
    """Feed it samples, then advance it. Samples may arrive up to `longest_gap` seconds late.

    A rejected stretch is returned together with the steady one after it, since only then is its end certain.
    """

    def __init__(
        self,
        criteria: Sequence[Criterion],
        min_duration: float = MIN_DURATION,
        longest_gap: float = LONGEST_GAP,
    ) -> None:
        if not criteria or len({each.name for each in criteria}) < len(criteria):
            raise AnalysisError("Name at least one channel to judge steadiness by, and each only once.")
        if not (0 < min_duration < math.inf and 0 < longest_gap < math.inf):
            raise AnalysisError("The minimum duration and the longest gap must be greater than zero.")
        self._timing = Timing(min_duration, longest_gap)
        self._watches = {each.name: Watch(each, self._timing) for each in criteria}
        self._trackers = [tracker for watch in self._watches.values() for tracker in watch.trackers]
        self._plateaus: dict[Tracker, Change] = {}
        self._time_steady: dict[Tracker, float] = {}  # on plateaus left since `_closed_at`
        self._earliest, self._latest = math.inf, -math.inf  # of all the samples fed
        self._now = self._judged = -math.inf
        self._closed_at = math.inf  # everything before it has been returned; infinite until the first sample
        self._since: float | None = None  # start of the steady stretch in progress
        self._trimmed = False
        self._reason = ""  # for the rejection before it

    def feed(self, name: str, time: ArrayLike, value: ArrayLike) -> None:
        """A channel that is not watched is ignored, and so is a sample older than the one before it."""
        if name not in self._watches:
            return
        times, values = np.asarray(time, float).ravel(), np.asarray(value, float).ravel()
        if len(times) != len(values):
            raise AnalysisError(f"{name} has {len(times)} time stamps for {len(values)} readings.")
        if not (stamped := np.isfinite(times)).all():
            times, values = times[stamped], values[stamped]
        if len(times):
            self._earliest = min(self._earliest, float(times[0]))
            self._latest = max(self._latest, float(times.max()))
            self._watches[name].feed(times, values)

    def advance(self, now: float) -> list[Stretch]:
        """Judges the samples up to `now`, and returns the stretches that have closed."""
        if self._closed_at == math.inf:
            if now < self._earliest:
                return []
            self._closed_at = self._earliest
            for watch in self._watches.values():
                watch.begin(self._earliest)
        self._now = max(self._now, now)
        for watch in self._watches.values():
            watch.advance(self._now)
        return self._merge_changes()

    def cut(self, time: float) -> list[Stretch]:
        """Ends the present stretch at `time`, or at the last `advance` if that was later."""
        closed = self.advance(time)
        if self._closed_at == math.inf:
            return closed
        for watch in self._watches.values():
            watch.cut(self._now)
        closed += self._merge_changes()
        closed += self._close_steady(self._now)
        if self._now > self._closed_at:
            closed.append(Stretch(self._closed_at, self._now, False, self._explain(self._now, self._now)))
        self._closed_at = self._now
        self._plateaus.clear()
        self._time_steady.clear()
        return closed

    def finish(self) -> list[Stretch]:
        return self.cut(self._latest)

    @property
    def verdict(self) -> Verdict:
        complaints = [tracker.complaint for tracker in self._trackers]
        silent = [watch for watch in self._watches.values() if watch.silent(self._now)]
        complaints += [reasons.no_readings(watch.criterion) for watch in silent]
        if self._since is not None and not any(complaints):
            return Verdict(True)
        return Verdict(False, max(filter(None, complaints), default=reasons.WAITING)[1])

    @property
    def steady_since(self) -> float | None:
        if self._since is None or any(tracker.complaint for tracker in self._trackers):
            return None
        return self._settled(self._since, self._judged)[0]

    @property
    def open_stretch(self) -> Stretch | None:
        """The stretch in progress. Hindsight may still move its start, or reject it as a slow ramp."""
        if (since := self.steady_since) is not None:
            return Stretch(since, self._now, True)
        if self._now <= self._closed_at:
            return None
        return Stretch(self._closed_at, self._now, False, self.verdict.reason)

    def _merge_changes(self) -> list[Stretch]:
        """Takes all channels' changes in the order they were noticed, however the samples arrived."""
        judged = min(watch.judged_through for watch in self._watches.values())
        closed: list[Stretch] = []
        while due := [each for each in self._trackers if each.changes and each.changes[0].noticed <= judged]:
            tracker = min(due, key=lambda each: each.changes[0].noticed)
            change = tracker.changes.popleft()
            self._trim_if_old(change.noticed)
            if change.steady:
                self._plateaus[tracker] = change
                self._open_steady(change.noticed)
            else:
                closed += self._close_steady(change.time)
                self._time_steady[tracker] = self._steady_for(tracker, change.time)
                self._plateaus.pop(tracker, None)
        if judged > self._judged:
            self._judged = judged
            self._trim_if_old(judged)
            for watch in self._watches.values():
                watch.forget(judged - 1.1 * self._timing.memory)
        return closed

    def _open_steady(self, now: float) -> None:
        if len(self._plateaus) == len(self._trackers):
            self._since = max(self._closed_at, *(plateau.time for plateau in self._plateaus.values()))
            self._trimmed = False
            self._reason = self._explain(self._since, now) if self._since > self._closed_at else ""

    def _close_steady(self, end: float) -> list[Stretch]:
        since, self._since = self._since, None
        if since is None or end - since < self._timing.min_duration * (1 - 1e-9):
            return []
        start, reason = self._settled(since, end)
        closed = [Stretch(self._closed_at, start, False, reason)] if start > self._closed_at else []
        self._closed_at = end
        self._time_steady.clear()
        return [*closed, Stretch(start, end, True)]

    def _trim_if_old(self, now: float) -> None:
        """A long stretch has its start fixed while the readings there are still remembered."""
        if self._since is not None and not self._trimmed and now > self._since + self._timing.memory:
            self._since, self._reason = self._settled(self._since, self._since + self._timing.memory)
            self._trimmed = True

    def _settled(self, since: float, end: float) -> tuple[float, str]:
        """The start of the steady stretch without the last of the settling, and why it is no earlier."""
        start, reason = since, self._reason
        latest = min((since + end) / 2, end - self._timing.min_duration)
        for tracker, plateau in () if self._trimmed else self._plateaus.items():
            readings = tracker.readings.between(since, end)
            most = readings.first_from(latest) - 1
            dropped = settled_index(readings.value, plateau.limit, most)
            if self._reason and most > 0:
                dropped = min(dropped + hidden_tail(readings.value[dropped:], plateau.limit), most)
            if dropped and readings.start[dropped] > start:
                start = float(readings.start[dropped])
                reason = self._reason or f"{tracker.criterion.label} is still settling"
        return start, reason

    def _explain(self, end: float, now: float) -> str:
        """Why the time up to `end` is rejected. A channel that was steady for most of it is blamed last."""
        start = max(self._closed_at, now - self._timing.memory)
        most = max((end - self._closed_at) / 2, self._timing.min_duration)

        def blame(watch: Watch) -> tuple[bool, reasons.Complaint]:
            complaint = watch.complaint_over(start, end, now)
            unsteady = any(self._steady_for(tracker, end) < most for tracker in watch.trackers)
            return unsteady and complaint > reasons.WAITING, complaint

        return max(map(blame, self._watches.values()))[1][1]

    def _steady_for(self, tracker: Tracker, end: float) -> float:
        """Its time on plateaus, from the end of the last stretch to `end`."""
        plateau = self._plateaus.get(tracker)
        present = max(end - max(plateau.time, self._closed_at), 0) if plateau else 0
        return self._time_steady.get(tracker, 0) + present
