"""A sealed archive. docs/reference/archive.md says which parts are public, and so must not change."""

import getpass
import threading
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from daq.archive import layout, saving
from daq.archive.opening import opened, require_format
from daq.buffers.trace import Envelope, as_envelope, into_bins
from daq.errors import InputError
from daq.model.events import Event, EventKind
from daq.model.job_card import JobCard, job_card
from daq.model.logbook import Logbook
from daq.model.points import Point
from daq.model.samples import Samples
from daq.model.settings import suggestion
from daq.record import Header, Record
from daq.rig.model import Rig, parse_rig
from daq.system.files import reachable

_ROWS = layout.CHUNK // layout.FOLD  # of the overview, to a chunk
_CHUNKS_KEPT = 128  # 16 MB at most


class Archive(Record):
    """Any thread may read. The file is open only while it is being read, so it can be replaced or moved."""

    def __init__(self, path: Path | str) -> None:
        self.path = reachable(Path(path).absolute())
        with opened(self.path) as file:
            require_format(file, self.path)
        with opened(self.path, "its logbook") as file:
            self.header = Header.from_dict(layout.stored(file, "header"))
            self.logbook = Logbook.of(layout.stored(file, "logbook"))
            self.duration = float(layout.stored(file, "summary")["duration"])
        self.rig = _recorded_rig(self.path, self.header)
        self.reviewer = self.logbook.details.operator or _login()
        self._saved = len(self.logbook.entries)
        self._saving = threading.Lock()
        self._identity = saving.identity(self.path)
        self._kept = lru_cache(_CHUNKS_KEPT)(self._read)
        self._overviews: dict[str, np.ndarray] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees what is held in memory. Nothing is saved."""
        self._kept.cache_clear()
        self._overviews.clear()

    @property
    def job_card(self) -> JobCard:
        return job_card(self.logbook.attachments)

    @property
    def changes(self) -> list[Event]:
        """The audit trail: what has been done since the archive was sealed, in order."""
        return list(self.logbook.changes)

    def points(self, *, rejected: bool = False) -> list[Point]:
        """The accepted points, and the `rejected` ones too if they are asked for."""
        return [point for point in self.logbook.points if rejected or point.accepted]

    def now(self) -> float:
        return self.duration

    def samples(self, channel: str, start: float = -np.inf, end: float = np.inf) -> Samples:
        return Samples(*map(np.concatenate, zip(_NONE, *self.blocks(channel, start, end), strict=True)))

    def blocks(self, channel: str, start: float = -np.inf, end: float = np.inf) -> Iterator[Samples]:
        """The same samples a part at a time, in little memory."""
        rows = self._overview(channel)
        first, stop = rows["end"].searchsorted(start), rows["time"].searchsorted(end, "right")
        chunks = range(first // _ROWS, -(-stop // _ROWS)) if first < stop else range(0)
        read = self._kept if len(chunks) <= 2 else self._read
        for chunk in chunks:
            columns = [read(f"channels/{channel}/{column}", chunk) for column in Samples._fields]
            inside = slice(columns[0].searchsorted(start), columns[0].searchsorted(end, "right"))
            if inside.start < inside.stop:
                yield Samples(*(column[inside].copy() for column in columns))

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        """The overview serves wherever its rows are narrower than a bin, and the samples elsewhere."""
        rows = self._overview(channel)
        first = max(int(rows["end"].searchsorted(start)) - 1, 0)
        stop = min(int(rows["time"].searchsorted(end, "right")) + 1, len(rows))
        pieces = [as_envelope(_NONE.time, _NONE.value)]
        for chunk in range(first // _ROWS, -(-stop // _ROWS)):
            own = rows[chunk * _ROWS : (chunk + 1) * _ROWS]
            if (own["end"] - own["time"]).max() <= (end - start) / bins:
                piece = layout.as_overview(own)
            else:
                piece = as_envelope(
                    *(self._kept(f"channels/{channel}/{c}", chunk) for c in ("time", "value"))
                )
            pieces.append(piece)
        whole = Envelope(*map(np.concatenate, zip(*pieces, strict=True)))
        shown = slice(max(whole.time.searchsorted(start) - 1, 0), whole.time.searchsorted(end, "right") + 1)
        return into_bins(Envelope._make(column[shown] for column in whole), start, end, bins)

    def log(self, kind: EventKind, text: str, **data: Any) -> None:
        self.mark(self.duration, kind, text, **data)

    def mark(self, time: float, kind: EventKind, text: str, **data: Any) -> None:
        """Whatever is added to a sealed archive says who added it, and when."""
        signed = {"reviewer": self.reviewer, "reviewed": datetime.now(UTC).isoformat(timespec="seconds")}
        self.logbook.write(Event(time, kind, text, data | signed))

    @property
    def unsaved(self) -> bool:
        return len(self.logbook.entries) > self._saved

    def save(self, copy: Path | None = None) -> None:
        """Stores the logbook's new entries; with `copy`, in that new file, which is used from then on."""
        with self._saving:
            logbook = self.logbook.snapshot()
            if copy:
                saving.save_copy(self.path, copy, self.header, logbook)
                self.path = copy.absolute()
            elif self.unsaved:
                saving.save_in_place(self.path, self.header, logbook)
            self._saved = len(logbook.entries)

    def _overview(self, channel: str) -> np.ndarray:
        if channel not in self.channels:
            choices = suggestion(channel, list(self.channels))
            raise InputError(f"{self.path.name} has no channel '{channel}'. {choices}")
        if (rows := self._overviews.get(channel)) is None:
            rows = self._overviews[channel] = self._read(f"overview/{channel}", None)
        return rows

    def _read(self, key: str, chunk: int | None) -> np.ndarray:
        part = slice(None) if chunk is None else slice(chunk * layout.CHUNK, (chunk + 1) * layout.CHUNK)
        with opened(self.path, f"some of the readings of {self.channels[key.split('/')[1]].label}") as file:
            if (identity := saving.identity(self.path)) != self._identity:
                if Header.from_dict(layout.stored(file, "header")) != self.header:
                    raise InputError(f"{self.path} has been replaced by another archive. Open it again.")
                self._identity = identity
            return file[key][part]


_NONE = Samples(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.uint8))


def _recorded_rig(path: Path, header: Header) -> Rig:
    """A setting that is not known here may change the results, so it is not passed over."""
    try:
        return parse_rig(header.rig_text, Path(header.rig_path))
    except InputError as error:
        raise InputError(
            f"{path} was recorded by slurrydaq {header.program_version}, with rig settings that this one "
            f"does not know. Update slurrydaq. The archive is unharmed, and h5py reads it. ({error})"
        ) from None


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
