"""Marking what is missing, so that no reader joins the samples on either side of it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.archive.journal import Damage
from daq.model.events import Event
from daq.model.logbook import Entry, Logbook
from daq.model.points import Point
from daq.model.samples import Block, Quality, Samples

MARK_DELAY = 1e-4  # s from the last sample to a gap's mark


def gap_mark(after: float) -> Samples:
    time, nothing, quality = Block.of(after + MARK_DELAY, math.nan, Quality.GAP)
    return Samples(time, nothing, nothing, quality)


def behind_gap(samples: Samples, last: float) -> Samples:
    """`samples` with a mark before them. `last` is the time of the sample before the gap."""
    mark = gap_mark(max(last, 0.0))
    mark.time[0] = min([mark.time[0], *samples.time[:1]])
    return Samples(*(np.append(first, samples.columns[name]) for name, first in mark.columns.items()))


class Salvage:
    """Follows a journal as it is read, marks each stretch of damage and says what it cost."""

    def __init__(self, channel_count: int) -> None:
        self.logbook = Logbook()
        self.losses: list[str] = []
        self._last = [-math.inf] * channel_count
        self._broken: set[int] = set()  # channels that have had no sample since the damage
        self._unreadable = 0  # bytes since the last samples
        self._points_lost: set[int] = set()
        self._entries_lost = 0

    @property
    def reached(self) -> float:
        return max(0.0, *self._last)

    def damage(self, damage: Damage) -> None:
        self._unreadable += damage.size
        self._broken = {index for index, last in enumerate(self._last) if last > -math.inf}

    def samples(self, batch: Sequence[Samples]) -> list[Samples]:
        if self._unreadable:
            resumes = max(self.reached, min(float(each.time[0]) for each in batch if len(each.time)))
            self.lost(
                f"{self._unreadable:,} bytes of the journal could not be read. Any readings, points and "
                f"notes saved between {self.reached:.1f} s and {resumes:.1f} s are lost."
            )
        marked = list(batch)
        for index, samples in enumerate(batch):
            if len(samples.time):
                if index in self._broken:
                    self._broken.remove(index)
                    marked[index] = behind_gap(samples, self._last[index])
                self._last[index] = float(samples.time[-1])
        return marked

    def entry(self, entry: Entry) -> None:
        """One that makes no sense must not keep a day's readings from being sealed."""
        try:
            self._apply(entry)
        except (ValueError, TypeError, KeyError, AttributeError):
            self._entries_lost += 1

    def _apply(self, entry: Entry) -> None:
        if entry.kind == "point":
            scratch = Logbook()
            scratch.apply(entry)
            point = scratch.points[0]
            self._points_lost.discard(point.id)
            for number in range(len(self.logbook.points) + 1, point.id):
                self._stand_in(number, point)
        self.logbook.apply(entry)

    def _stand_in(self, number: int, later: Point) -> None:
        """Points are numbered by their place, so a lost one has to keep its own."""
        reason = "lost in a damaged part of the journal"
        self.logbook.write(replace(later, id=number, end=later.start, values={}, rejected=reason))
        self._points_lost.add(number)

    def finish(self) -> None:
        if self._unreadable:
            self.lost(
                f"The journal is cut off: its last {self._unreadable:,} bytes could not be read. "
                f"Anything recorded after {self.reached:.1f} s is lost."
            )
        if self._entries_lost:
            self.lost(f"Notes, points or other entries that could not be understood: {self._entries_lost}.")
        if self._points_lost:
            self.lost(f"Points lost: {', '.join(map(str, sorted(self._points_lost)))}.")

    def lost(self, words: str) -> None:
        self.losses.append(words)
        self.logbook.write(Event(self.reached, "warning", words))
        self._unreadable = 0
