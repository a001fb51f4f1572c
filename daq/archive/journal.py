"""The live record: SQLite in WAL mode, which survives a crash where an open HDF5 file does not.

One table only grows. Its first row is the header; the others are logbook entries and blocks of samples.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from daq.errors import InputError
from daq.logbook import Entry
from daq.record import Header
from daq.samples import Samples

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"SLDQ")
_TYPES = ("<f8", "<f8", "<f8", "u1")
_BATCH_BYTES = 4_000_000
_BATCH_ROWS = 2000


def journal_path(archive: Path) -> Path:
    return archive.with_name(archive.name + ".journal")


def remove_journal(path: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)


class JournalWriter:
    """Use from one thread at a time."""

    def __init__(self, path: Path, header: Header) -> None:
        self.path = path
        path.touch(exist_ok=False)
        self._database = sqlite3.connect(path, check_same_thread=False)
        self._database.executescript(f"""
            PRAGMA page_size = 16384;
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = FULL;
            BEGIN;
            PRAGMA application_id = {APPLICATION_ID};
            PRAGMA user_version = {FORMAT_VERSION};
            CREATE TABLE rows (
                id INTEGER PRIMARY KEY, kind TEXT, start REAL, end REAL, crc INTEGER, body BLOB
            );
        """)
        self.commit([Entry("header", json.dumps(header.to_dict()))], [])

    def commit(self, entries: Sequence[Entry], channels: Sequence[Samples]) -> None:
        """All of it reaches the disk, or none. `channels` are in the header's order."""
        rows: list[tuple[str, float | None, float | None, bytes]] = [
            (entry.kind, None, None, entry.body.encode()) for entry in entries
        ]
        if times := [each.time for each in channels if len(each.time)]:
            rows.append(("samples", min(t[0] for t in times), max(t[-1] for t in times), _pack(channels)))
        with self._database:
            self._database.executemany(
                "INSERT INTO rows (kind, start, end, body, crc) VALUES (?, ?, ?, ?, ?)",
                [(*row, zlib.crc32(row[3])) for row in rows],
            )

    def close(self) -> None:
        self._database.close()


def _pack(channels: Sequence[Samples]) -> bytes:
    """Each channel's count, then all the times, all the values, all raw readings and all qualities."""
    counts = np.array([len(each.time) for each in channels], "<u4")
    columns = (
        each[index].astype(dtype, copy=False) for index, dtype in enumerate(_TYPES) for each in channels
    )
    return b"".join([counts.data, *(column.data for column in columns)])


def _unpack(bodies: Sequence[bytes], channel_count: int) -> list[Samples]:
    counts, parts = [], []
    for body in bodies:
        counts.append(np.frombuffer(body, "<u4", channel_count))
        total = (len(body) - 4 * channel_count) // 25
        parts.append(
            [np.frombuffer(body, t, total, 4 * channel_count + 8 * total * i) for i, t in enumerate(_TYPES)]
        )
    owner = np.repeat(np.tile(np.arange(channel_count, dtype=np.uint16), len(bodies)), np.concatenate(counts))
    order, edges = np.argsort(owner, kind="stable"), np.cumsum(np.sum(counts, axis=0, dtype=np.int64))[:-1]
    columns = [np.split(np.concatenate(column)[order], edges) for column in zip(*parts, strict=True)]
    return [Samples(*channel) for channel in zip(*columns, strict=True)]


class JournalReader:
    """Reads a journal, whether or not it is still being written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with closing(self._connect()) as database:
                if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                    raise InputError(f"{path} is not a slurrydaq journal.")
                if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
                    raise InputError(f"{path} was written by a newer slurrydaq. Update this one.")
            self.header = Header.from_dict(json.loads(next(self._rows("kind = 'header'"))[1]))
        except sqlite3.Error as error:
            raise InputError(f"{path} cannot be read as a journal: {error}.") from None

    def entries(self) -> Iterator[Entry]:
        return (Entry(kind, body.decode()) for kind, body in self._rows("kind NOT IN ('header', 'samples')"))

    def batches(self, start: float = -np.inf, end: float = np.inf) -> Iterator[list[Samples]]:
        """Every channel's samples, a few megabytes at a time. Some may lie outside the window."""
        bodies: list[bytes] = []
        size = 0
        for _, body in self._rows("kind = 'samples' AND end >= ? AND start <= ?", start, end):
            bodies.append(body)
            size += len(body)
            if size >= _BATCH_BYTES or len(bodies) >= _BATCH_ROWS:
                yield _unpack(bodies, len(self.header.channels))
                bodies, size = [], 0
        if bodies:
            yield _unpack(bodies, len(self.header.channels))

    def _connect(self) -> sqlite3.Connection:
        if not self.path.is_file():
            raise InputError(f"There is no journal {self.path}.")
        return sqlite3.connect(self.path)

    def _rows(self, where: str, *values: float) -> Iterator[tuple[str, bytes]]:
        with closing(self._connect()) as database:
            for kind, crc, body in database.execute(
                f"SELECT kind, crc, body FROM rows WHERE {where} ORDER BY id", values
            ):
                if zlib.crc32(body) != crc:
                    raise InputError(f"{self.path} is damaged.")
                yield kind, body
