"""Copies the rings and the logbook to the journal, and knows how much is safely on the disk."""

import math
import sqlite3

import numpy as np

from daq.archive.journal import JournalWriter
from daq.buffers.ring import Reader
from daq.events import Log
from daq.live.acquisition import MARK_DELAY, Acquisition
from daq.logbook import Logbook
from daq.samples import Quality, Samples

COMMIT_INTERVAL = 0.25  # real seconds


class Recorder:
    """A commit that fails moves no cursor, so the rings hold the samples until the disk takes them."""

    def __init__(self, journal: JournalWriter, acquisition: Acquisition, logbook: Logbook, log: Log) -> None:
        self.journal = journal
        self.saved_through = 0.0  # session time up to which every channel that is being heard is on the disk
        self.trouble = ""  # why the last commit failed
        self._acquisition = acquisition
        self._logbook = logbook
        self._log = log
        self._readers = {name: Reader(trace.ring) for name, trace in acquisition.traces.items()}
        self._saved = dict.fromkeys(self._readers, 0.0)
        self._entries_saved = 0

    def step(self) -> None:
        positions = {name: reader.position for name, reader in self._readers.items()}
        entries = self._logbook.entries[self._entries_saved :]
        unsaved, lost = {}, 0
        for name, reader in self._readers.items():
            columns, missed = reader.read()
            unsaved[name] = self._after_gap(name, Samples(*columns)) if missed else Samples(*columns)
            lost += missed
        try:
            self.journal.commit(entries, list(unsaved.values()))
        except (sqlite3.Error, OSError) as error:
            self.trouble = str(error)
            for name, reader in self._readers.items():
                reader.position = positions[name]
            return
        self.trouble = ""
        self._entries_saved += len(entries)
        self._saved |= {
            name: float(samples.time[-1]) for name, samples in unsaved.items() if len(samples.time)
        }
        heard = [time for name, time in self._saved.items() if name not in self._acquisition.silent]
        self.saved_through = max(self.saved_through, min(heard, default=max(self._saved.values())))
        if lost:
            self._log("warning", f"{lost} samples were lost while the disk could not be written", lost=lost)

    def _after_gap(self, name: str, samples: Samples) -> Samples:
        mark = (min(self._saved[name] + MARK_DELAY, samples.time[0]), math.nan, math.nan, Quality.GAP)
        return Samples(
            *(
                np.insert(column, 0, first)
                for column, first in zip(samples.columns.values(), mark, strict=True)
            )
        )
