"""Copies the rings and the logbook to the journal, and knows how much is safely on the disk."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from daq.archive.gaps import behind_gap
from daq.archive.journal import Commit, Damage, JournalWriter, contents
from daq.buffers.ring import Reader
from daq.engine.acquisition import Acquisition
from daq.model.events import Log
from daq.model.logbook import Entry, Logbook
from daq.model.samples import NO_SAMPLES, Samples
from daq.system.files import cause

COMMIT_INTERVAL = 0.25  # real seconds
MOST_HELD = 256_000_000  # bytes that wait for a bad disk; after that, only the rings hold new samples
SLOWEST_DISK = 5.0  # real seconds for one commit


class _Reach(NamedTuple):
    """How much of the test there is in the journal once a commit is."""

    time: float
    entries: int
    rows: list[int]  # of each ring


class Recorder:
    """What the disk refuses waits in memory, in order, until it or another disk takes it."""

    def __init__(self, journal: JournalWriter, acquisition: Acquisition, logbook: Logbook, log: Log) -> None:
        self.journal = journal
        self.complete_through = 0.0  # of the rings; the engine sets it after each step
        self.saved_through = 0.0  # every reading up to this time is on the disk, and no more are to come
        self._acquisition, self._logbook, self._log = acquisition, logbook, log
        self._readers = {
            name: Reader(each.ring, each.ring.written) for name, each in acquisition.traces.items()
        }
        self._taken = {name: max(acquisition.read(name).time, 0.0) for name in self._readers}
        self._entries_taken = 0
        self._waiting: deque[tuple[Commit, _Reach]] = deque()
        self.held = 0  # bytes
        self._saved = self._reach(0.0)  # what the journal holds, even while its disk is away
        self._refusal = ""
        self.fault = ""  # of the program's own
        self._stepped = math.inf
        self._asked_at = math.inf
        self._handing_over = threading.Lock()

    @property
    def trouble(self) -> str:
        """Why readings are not reaching the disk."""
        stalled = time.monotonic() - self._asked_at > SLOWEST_DISK
        stopped = time.monotonic() - self._stepped > 2 * SLOWEST_DISK and not self.all_saved
        silent = "the disk does not answer" if stalled else "the recorder has stopped" if stopped else ""
        return self._refusal or self.fault or silent

    @property
    def all_saved(self) -> bool:
        untaken = self._entries_taken < len(self._logbook.entries)
        return not (untaken or self._waiting or any(each.waiting for each in self._readers.values()))

    def step(self) -> None:
        self._asked_at = time.monotonic()
        try:
            if self.held < MOST_HELD:
                self._take()
            self._save()
            self._refusal = self.fault = ""
        except OSError as error:
            self._refusal = cause(error)
        except Exception as error:
            if not self.fault:
                logging.getLogger(__name__).exception("Unexpected error in the recorder")
            self.fault = f"the recorder has failed ({error!r})"
        self.saved_through = self._saved.time if not self._refusal or self.journal.present() else 0.0
        self._asked_at, self._stepped = math.inf, time.monotonic()

    def _take(self) -> None:
        entries = self._logbook.entries[self._entries_taken :]
        through = self.complete_through  # before the rings are read, which then hold at least that much
        new, lost = [], 0
        converters = map(self._acquisition.converters.get, self._readers)
        lines = {number: each.line for number, each in enumerate(converters) if each}
        # No other thread holds two of the rings' locks, and none is held over the disk.
        before = {name: (reader.position, self._taken[name]) for name, reader in self._readers.items()}
        with ExitStack() as undo, ExitStack() as locks:
            undo.callback(self._put_back, before)
            for name, reader in self._readers.items():
                locks.enter_context(reader.ring.lock)
                pieces, missed = reader.pieces()
                first, *rest = (Samples(*each) for each in pieces)
                new.append([behind_gap(first, self._taken[name]) if missed else first, *rest])
                lost += missed
                if len(times := pieces[-1][0]):
                    self._taken[name] = float(times[-1])
            commit = Commit.of(entries, *zip_longest(*new, fillvalue=NO_SAMPLES), lines=lines)
            undo.pop_all()
        self._entries_taken += len(entries)
        if commit.data or not self._waiting:
            self._waiting.append((commit, self._reach(through)))
            self.held += len(commit.data)
        if lost:
            self._log(
                "warning", f"{lost} samples were lost, as the disk did not take them in time", lost=lost
            )

    def _put_back(self, places: dict[str, tuple[int, float]]) -> None:
        """What could not be packed stays in the rings, for the next try."""
        for name, place in places.items():
            self._readers[name].position, self._taken[name] = place

    def _reach(self, time: float) -> _Reach:
        return _Reach(time, self._entries_taken, [reader.position for reader in self._readers.values()])

    def _save(self) -> None:
        while self._waiting:
            # One at a time while the disk refuses, and then many to a sync.
            count = 1 if self._refusal else min(len(self._waiting), 500)
            commits, reaches = zip(*(self._waiting[index] for index in range(count)), strict=True)
            data, starts, ends = zip(*commits, strict=True)
            self._asked_at = time.monotonic()
            with self._handing_over:
                self.journal.commit(Commit(b"".join(data), min(starts), max(ends)))
                for _ in range(count):
                    self.held -= len(self._waiting.popleft()[0].data)
            self._saved = reaches[-1]._replace(time=max(self._saved.time, reaches[-1].time))
            self._refusal = ""

    def in_ring(self, channel: str, start: float, end: float) -> tuple[Samples, bool]:
        """What the ring holds of the window, and whether that is all of it."""
        trace = self._acquisition.traces[channel]
        with trace.ring.lock:
            return trace.window(start, end), trace.ring.reaches_back_to(start)

    def samples(self, channel: str, start: float, end: float) -> Samples:
        """From the ring, and from the journal and what waits for it where the ring does not reach."""
        held, whole = self.in_ring(channel, start, end)
        if whole:
            return held
        before = held.time[0] if len(held.time) else np.nextafter(end, np.inf)
        index, older = list(self._readers).index(channel), []
        for item in self._read_back(start, end):
            if isinstance(item, list):
                wanted = (item[index].time >= start) & (item[index].time < before)
                older.append(item[index].part(wanted))
        return Samples(*map(np.concatenate, zip(*older, held, strict=True)))

    def _read_back(self, start: float, end: float) -> Iterator[object]:
        with self._handing_over:
            journal, spans = self.journal, self.journal.spans(start, end)
            waiting = [each for each, _ in list(self._waiting) if each.start <= end and each.end >= start]
        yield from journal.contents(spans)
        data = b"".join(each.data for each in waiting)
        yield from contents(lambda at, count: data[at : at + count], 0, len(data), len(self._readers))

    def move_to(self, new: JournalWriter) -> bool:
        """Puts the whole test in a new journal, and goes on there. Raises OSError, with nothing changed.

        False if part of the old journal could be neither read nor made good from the rings.
        """
        new.commit(Commit.of(self._logbook.entries[: self._saved.entries], []))
        last, copied = [-math.inf] * len(self._readers), False
        for batch in self._readable():
            if batch is None:
                break
            new.commit(Commit.of([], batch))
            last = [each.time[-1] if len(each.time) else old for each, old in zip(batch, last, strict=True)]
        else:
            copied = True
        whole = copied or self._make_good(new, last)
        with self._handing_over:
            self.journal = new
        self._refusal = ""
        return whole

    def _readable(self) -> Iterator[list[Samples] | None]:
        """The journal's samples, with None where it cannot be read. An open file outlives its name."""
        try:
            for item in self.journal.contents([self.journal.extent]):
                if not isinstance(item, Entry):
                    yield None if isinstance(item, Damage) else item
        except OSError:
            yield None

    def _make_good(self, new: JournalWriter, last: list[float]) -> bool:
        """Writes the samples after `last` that had been saved, as far as the rings still hold them."""
        whole, rest = True, []
        for reader, stop, after in zip(self._readers.values(), self._saved.rows, last, strict=True):
            with reader.ring.lock:
                samples = Samples(*reader.ring.rows(reader.ring.span(after, after)[1], stop))
                reaches = reader.ring.reaches_back_to(after)
            whole &= reaches
            rest.append(samples if reaches else behind_gap(samples, after))
        new.commit(Commit.of([], rest))
        return whole
