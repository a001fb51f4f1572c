"""New archives. Each is written under another name and read back before it takes its own."""

import os
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import h5py
import numpy as np

from daq.archive import layout
from daq.archive.naming import require_unused
from daq.errors import InputError
from daq.model.logbook import Logbook
from daq.model.samples import Samples
from daq.record import Header
from daq.system.files import flush, patiently

Pieces = Iterable[tuple[str, Samples]]  # a channel's name and its next samples; the channels in any order
Progress = Callable[[float], object]  # the share done; it may raise, to cancel
_STEP = 8 * layout.CHUNK


def write_archive(path: Path, header: Header, logbook: Logbook, pieces: Pieces) -> None:
    """Never overwrites, and leaves nothing behind if it fails. The logbook is read after the last piece."""
    require_unused(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        write_verified(partial, header, logbook, pieces)
        require_unused(path)
        patiently(lambda: partial.rename(path))
    finally:
        partial.unlink(missing_ok=True)


def write_verified(
    path: Path, header: Header, logbook: Logbook, pieces: Pieces, verified: Progress = lambda share: None
) -> None:
    """Writes `path` in place, flushes it to the disk and reads it all back."""
    checksums: dict[str, int] = defaultdict(int)
    with layout.create(path) as file:
        layout.begin(file, header)
        for name, samples in _whole_chunks(pieces):
            layout.append(file, name, samples)
            for column, values in samples.columns.items():
                key = f"channels/{name}/{column}"
                checksums[key] = zlib.crc32(values.data, checksums[key])
        layout.write_logbook(file, logbook, header)
    flush(path)
    with h5py.File(path, "r") as file:
        same = holds(file, logbook)
        for done, (key, expected) in enumerate(checksums.items(), start=1):
            dataset, found = file[key], 0
            for at in range(0, len(dataset), _STEP):
                found = zlib.crc32(dataset[at : at + _STEP].data, found)
            same &= found == expected
            verified(done / len(checksums))
    if not same:
        raise InputError(f"{path} did not read back as it was written. Check the disk.")


def holds(file: h5py.File, logbook: Logbook) -> bool:
    return layout.stored(file, "logbook") == [list(entry) for entry in logbook.entries]


def _whole_chunks(pieces: Pieces) -> Iterator[tuple[str, Samples]]:
    """A chunk that is written in parts is compressed again for each, and leaves holes in the file."""
    waiting: dict[str, Samples] = {}
    for name, piece in pieces:
        parts = [waiting[name], piece] if name in waiting else [piece]
        time, value, raw, quality = (np.concatenate(column) for column in zip(*parts, strict=True))
        joined = (*(each.astype("<f8", copy=False) for each in (time, value, raw)), quality.astype("u1"))
        whole = len(time) - len(time) % layout.CHUNK
        if whole:
            yield name, Samples(*(column[:whole] for column in joined))
        waiting[name] = Samples(*(column[whole:].copy() for column in joined))
    yield from waiting.items()
