"""A test that goes on from an earlier archive. That archive stays as it is; the new one holds it all."""

from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import zip_longest
from pathlib import Path

from daq.archive import copies
from daq.archive.gaps import gap_mark
from daq.archive.journal import Commit, JournalWriter
from daq.engine.acquisition import Acquisition
from daq.errors import InputError
from daq.model.clock import Clock
from daq.model.events import Event
from daq.model.samples import NO_SAMPLES, Samples
from daq.record import ChannelInfo
from daq.rig.model import Rig

_SHORTEST_GAP = 1.0  # s


class Earlier:
    def __init__(self, path: Path) -> None:
        from daq.archive.reading import Archive

        self.path = path
        self._archive = archive = Archive(path)
        self.header, self.rig, self.logbook = archive.header, archive.rig, archive.logbook
        self._last_sample = archive.now()

    def check(self, rig: Rig, channels: dict[str, ChannelInfo]) -> None:
        """Ports, alarms and ranges may have changed. What points are worked out from may not."""
        if rig.rig.kind == "log":
            raise InputError(f"{self.path.name} is a replayed log, which cannot go on. Replay it again.")
        old, new = _fixed(self.rig, self.header.channels), _fixed(rig, channels)
        if changed := [part for part in old if old[part] != new[part]]:
            raise InputError(
                f"The test in {self.path.name} cannot go on, because {rig.path.name} now has other "
                f"{' and '.join(changed)}. Put them back as they were, or begin a new test."
            )

    def clock(self, speed: float) -> Clock:
        """Time stays true to the calendar, unless the computer's clock has gone back."""
        elapsed = (datetime.now(UTC) - self.header.started).total_seconds() * speed
        end = max([self._last_sample, *(event.time for event in self.logbook.events)])
        return Clock(speed, max(elapsed, end + _SHORTEST_GAP))

    def mark(self, rig: Rig, now: float) -> None:
        data = {"earlier": self.path.name, "gap": [self._last_sample, now]}
        words = f"Going on from {self.path.name}. Nothing was recorded for {now - self._last_sample:.0f} s"
        self.logbook.write(Event(now, "session", words, data))
        if rig.text != self.rig.text:
            words = "The rig file has been changed since this test began"
            self.logbook.write(Event(now, "warning", words, {"rig_file": rig.text}))

    def restore(self, journal: JournalWriter, acquisition: Acquisition) -> None:
        """The earlier samples go to the journal and the rings a piece at a time, and then a gap's mark."""

        def put(batch: Sequence[Samples]) -> None:
            journal.commit(Commit.of([], batch))
            for name, samples in zip(self.header.channels, batch, strict=True):
                if len(samples.time):
                    acquisition.append(name, samples)

        journal.commit(copies.mark(self.path, len(self.logbook.entries)))  # the recorder saves those next
        names, mark = self.header.channels, gap_mark(self._last_sample)
        for batch in zip_longest(*map(self._archive.blocks, names), fillvalue=NO_SAMPLES):
            put(batch)
        put([mark] * len(names))
        acquisition.silent.update(self.header.channels)


def _fixed(rig: Rig, channels: dict[str, ChannelInfo]) -> dict[str, object]:
    general = rig.rig
    return {
        "channels": [(name, info.unit, info.raw_unit) for name, info in channels.items()],
        "dimensions": (rig.pump, rig.tubes, rig.vessels),
        "[rig] settings": (general.kind, general.simulated, general.gravity, general.atmosphere),
    }
