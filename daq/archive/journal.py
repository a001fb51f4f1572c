"""The live record: one file that only grows, which survives a crash where an open HDF5 file does not.

A line names the format. Frames follow: the header, logbook entries and blocks of samples.
"""

import json
import math
import os
import re
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from daq.archive.frames import Kind, ReadAt, frame, frames
from daq.archive.packing import Batch, pack
from daq.errors import InputError
from daq.model.logbook import Entry
from daq.model.samples import Line, Samples
from daq.record import Header
from daq.system.files import sync_folder

FORMAT_VERSION = 1
SUFFIX = ".journal"
_NAME = b"slurrydaq journal, format_version "
_FIRST_LINE = _NAME + b"%d\n" % FORMAT_VERSION
_BATCH = 150_000  # samples
_STRETCH_BYTES = 1_000_000  # nothing can be read without the header, so each stretch repeats it


class EmptyJournalError(InputError):
    """The program ended before it had written anything."""


class Damage(NamedTuple):
    size: int  # bytes


def journal_path(archive: Path) -> Path:
    return archive.with_name(archive.name + SUFFIX)


class Commit(NamedTuple):
    """Entries and samples, ready for the disk."""

    data: bytes
    start: float
    end: float

    @classmethod
    def of(
        cls, entries: Sequence[Entry], *batches: Sequence[Samples], lines: Mapping[int, Line] | None = None
    ) -> "Commit":
        """A batch has the channels in the header's order. They go first, so no point outlives its samples."""
        times = [each.time for batch in batches for each in batch if len(each.time)]
        packed = (part for batch in batches for part in pack(batch, lines or {}))
        written = (frame(Kind.ENTRY, f"{entry.kind}\n{entry.body}".encode()) for entry in entries)
        return cls(
            b"".join([*packed, *written]),
            min((float(each[0]) for each in times), default=math.inf),
            max((float(each[-1]) for each in times), default=-math.inf),
        )


def contents(
    read_at: ReadAt, start: int, stop: int, channel_count: int
) -> Iterator[Entry | list[Samples] | Damage]:
    """Entries, damage, and every channel's samples a few megabytes at a time."""
    batch = Batch(channel_count)
    for kind, body, size in frames(read_at, start, stop):
        if kind == Kind.ROWS:
            batch.add_rows(body)
        elif kind == Kind.COLUMNS:
            batch.add_columns(body)
        elif kind == Kind.ENTRY:
            name, _, text = body.decode(errors="replace").partition("\n")
            yield Entry(name, text)
        if batch.count and (kind == Kind.UNREADABLE or batch.count >= _BATCH):
            samples, batch = batch.samples(), Batch(channel_count)
            yield samples
        if kind == Kind.UNREADABLE:
            yield Damage(size)
    if batch.count:
        yield batch.samples()


class JournalWriter:
    """One thread commits; any may read back."""

    def __init__(self, path: Path, header: Header) -> None:
        self.path = path
        self.size = 0  # of what has been committed
        self._header = frame(Kind.HEADER, json.dumps(header.to_dict() | {"id": uuid.uuid4().hex}).encode())
        self._stretches = [(len(_FIRST_LINE), math.inf, -math.inf)]  # offset, first and last time
        self._channel_count = len(header.channels)
        self._position = threading.Lock()
        self._file = path.open("xb+", buffering=0)
        try:
            self._append(_FIRST_LINE + 2 * self._header)
        except OSError:
            self.discard()
            raise
        sync_folder(path.parent)

    def commit(self, commit: Commit) -> None:
        """When this returns, it is on a disk that is still there. Raises OSError."""
        if not self.present():
            self._reopen()
        if not commit.data:
            return
        at = self.size
        new_stretch = at - self._stretches[-1][0] >= _STRETCH_BYTES
        self._append(self._header if new_stretch else b"", commit.data)
        if new_stretch:
            self._uncache(self._stretches[-1][0])
            self._stretches.append((at, commit.start, commit.end))
        else:
            offset, start, end = self._stretches[-1]
            self._stretches[-1] = (offset, min(start, commit.start), max(end, commit.end))

    def _uncache(self, start: int) -> None:
        """What is synced is seldom read again, and the system writes faster to memory that it reuses."""
        if hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                os.posix_fadvise(self._file.fileno(), start, self.size - start, os.POSIX_FADV_DONTNEED)

    def present(self) -> bool:
        """Linux goes on accepting writes to a file that has been deleted or unmounted."""
        try:
            found = self.path.stat()
            held = os.fstat(self._file.fileno())
        except OSError:
            return False
        return os.path.samestat(found, held) and held.st_size >= self.size

    def _append(self, *parts: bytes) -> None:
        try:
            with self._position:
                self._file.seek(self.size)
                for part in parts:
                    rest = memoryview(part)
                    while rest:
                        rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        except OSError:
            with suppress(OSError):
                self._file.truncate(self.size)
            raise
        self.size += sum(map(len, parts))

    def _reopen(self) -> None:
        """The disk may have been plugged in again."""
        with suppress(OSError), self.path.open("rb") as found:
            same = found.read(len(_FIRST_LINE + self._header)) == _FIRST_LINE + self._header
            if same and os.fstat(found.fileno()).st_size >= self.size:
                again = self.path.open("rb+", buffering=0)
                with self._position:
                    self.close()
                    self._file = again
                return
        raise OSError("the folder or its disk has gone")

    def _read_at(self, offset: int, count: int) -> bytes:
        with self._position:
            self._file.seek(offset)
            return self._file.read(count)

    def contents(self, spans: Sequence[tuple[int, int]]) -> Iterator[Entry | list[Samples] | Damage]:
        for span in spans:
            yield from contents(self._read_at, *span, self._channel_count)

    @property
    def extent(self) -> tuple[int, int]:
        return len(_FIRST_LINE), self.size

    def spans(self, start: float = -math.inf, end: float = math.inf) -> list[tuple[int, int]]:
        """The parts of the file that hold the samples of this time."""
        stretches = list(self._stretches)
        stops = [*(offset for offset, _, _ in stretches[1:]), self.size]
        return [
            (offset, stop)
            for (offset, first, last), stop in zip(stretches, stops, strict=True)
            if first <= end and last >= start
        ]

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    def discard(self) -> None:
        ours = self.present()
        self.close()
        if ours:
            with suppress(OSError):
                self.path.unlink()


class JournalReader:
    """A journal that is no longer being written. `identity` tells it from every other."""

    def __init__(self, path: Path, read_at: ReadAt) -> None:
        self.size, self._read_at = path.stat().st_size, read_at
        beginning = read_at(0, 64)
        named = re.match(re.escape(_NAME) + rb"(\d+)\n", beginning)
        if named and int(named[1]) > FORMAT_VERSION:
            raise InputError(f"{path} was written by a newer slurrydaq. Update this one.")
        # After a power cut a new file can have its length but only zeros.
        if _FIRST_LINE.startswith(beginning) or (self.size < 200_000 and not any(read_at(0, self.size))):
            raise EmptyJournalError(f"{path} holds no readings.")
        self._start = named.end() if named else 0
        searched = frames(read_at, self._start, self.size if named else min(self.size, 4 * _STRETCH_BYTES))
        body = next((body for kind, body, _ in searched if kind == Kind.HEADER), None)
        if body is None and named:
            raise InputError(
                f"{path} is cut off or damaged at its very beginning, so nothing in it can be read. "
                "It has been left as it is. If there is a backup, recover that."
            )
        if body is None:
            raise InputError(f"{path} is not a slurrydaq journal. It has been left as it is.")
        if self.size == self._start + 2 * len(frame(Kind.HEADER, body)):
            raise EmptyJournalError(f"{path} holds no readings.")
        stored = json.loads(body)
        self.header, self.identity = Header.from_dict(stored), f"{stored['id']}:{self.size}"
        self.reached = 0  # bytes

    def __iter__(self) -> Iterator[Entry | list[Samples] | Damage]:
        def read_at(offset: int, count: int) -> bytes:
            self.reached = offset
            return self._read_at(offset, count)

        return contents(read_at, self._start, self.size, len(self.header.channels))


@contextmanager
def open_journal(path: Path) -> Iterator[JournalReader]:
    with path.open("rb") as file:

        def read_at(offset: int, count: int) -> bytes:
            file.seek(offset)
            return file.read(count)

        yield JournalReader(path, read_at)
