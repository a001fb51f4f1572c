"""From journal to HDF5: write, verify, rename, and only then remove the journal."""

import os
import zlib
from collections import defaultdict
from pathlib import Path

import h5py

from daq.archive import layout
from daq.archive.journal import JournalReader, journal_path, remove_journal
from daq.archive.naming import unused
from daq.errors import InputError
from daq.logbook import Logbook
from daq.rig.model import parse_rig


def seal(archive: Path) -> Path:
    """Returns where the archive went: beside `archive`, if a file has taken that name meanwhile."""
    journal = JournalReader(journal_path(archive))
    header = journal.header
    partial = archive.with_name(archive.name + ".partial")
    logbook = Logbook()
    for entry in journal.entries():
        logbook.apply(entry)
    checksums: dict[str, int] = defaultdict(int)
    with h5py.File(partial, "w") as file:
        layout.begin(file, header, parse_rig(header.rig_text, Path(header.rig_path)))
        for batch in journal.batches():
            for name, samples in zip(header.channels, batch, strict=True):
                layout.append(file, name, samples)
                for column, values in samples.columns.items():
                    key = f"channels/{name}/{column}"
                    checksums[key] = zlib.crc32(values.data, checksums[key])
        layout.write_logbook(file, logbook, header)
    with partial.open("rb+") as written:
        os.fsync(written.fileno())
    _verify(partial, checksums, logbook)
    final = unused(archive) if archive.exists() else archive
    partial.rename(final)
    remove_journal(journal.path)
    return final


def _verify(path: Path, checksums: dict[str, int], logbook: Logbook) -> None:
    step = 16 * layout.CHUNK
    with h5py.File(path, "r") as file:
        same = list(file["logbook/body"].asstr()[:]) == [entry.body for entry in logbook.entries]
        for key, expected in checksums.items():
            dataset, found = file[key], 0
            for at in range(0, len(dataset), step):
                found = zlib.crc32(dataset[at : at + step].data, found)
            same &= found == expected
    if not same:
        raise InputError(f"{path} did not read back as it was written. The journal is kept; check the disk.")
