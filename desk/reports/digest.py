"""What ties a report to its data: a number, a revision and a digest. All three follow from the archive
alone, so every computer gives the same ones, and making a report changes nothing."""

import hashlib
import json
import re
from collections.abc import Iterator
from datetime import UTC
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from daq.archive.reading import Archive
from daq.errors import InputError
from daq.model.events import Event
from daq.model.logbook import Logbook
from desk.reports.document import DIGEST_MARK

DIGITS = 32  # of SHA-256's 64
_COLUMNS = ("<f8", "<f8", "<f8", "u1")  # time, value, raw and quality
_MARKED = re.compile(
    rb'(?:/Keywords \(|<meta name="keywords" content=")%s ([0-9a-f ]+)' % DIGEST_MARK.encode()
)
_LARGEST_REPORT = 200_000_000  # bytes


class Match(NamedTuple):
    """`revision` is None if the digest was never this archive's."""

    current: bool
    revision: int | None
    since: list[Event]  # the changes made after it


def number_of(archive: Archive) -> str:
    """The start in UTC, and four digits that tell apart two rigs which began in the same minute."""
    own = hashlib.sha256(f"{archive.started.isoformat()} {archive.rig.rig.name} {archive.duration}".encode())
    return f"{archive.started.astimezone(UTC):%Y%m%d-%H%M}-{own.hexdigest()[:4].upper()}"


def revision_of(logbook: Logbook) -> int:
    return 1 + len(logbook.changes)


def digest_of(archive: Archive) -> str:
    *_, last = _digests(archive)
    return last


def of_text(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:DIGITS]


def match(archive: Archive, digests: list[str]) -> Match:
    """The logbook only grows, so the digest of an earlier revision is among those of its beginnings."""
    entries = archive.logbook.entries
    counts = [count for count, each in enumerate(_digests(archive)) if each in digests]
    if not counts:
        return Match(False, None, [])
    then = Logbook.of(entries[: counts[-1]])
    return Match(counts[-1] == len(entries), revision_of(then), archive.changes[len(then.changes) :])


def digests_named(text: str) -> list[str]:
    """`text` is a digest as it is printed, or the name of a report."""
    if re.fullmatch(f"[0-9a-f]{{{DIGITS}}}", typed := re.sub(r"[\s-]", "", text).lower()):
        return [typed]
    if not (path := Path(text)).is_file():
        raise InputError(f"'{text}' is neither a report nor a digest, which has {DIGITS} digits and letters.")
    with path.open("rb") as file:
        found = _MARKED.search(file.read(_LARGEST_REPORT))
    if not found:
        raise InputError(
            f"No digest was found in {path.name}. Type the one at the foot of its pages instead."
        )
    return found[1].decode().split()


def _digests(archive: Archive) -> Iterator[str]:
    """Of the header and every sample, then with each entry of the logbook added."""
    header = archive.header
    channels = [[name, info.label, info.unit] for name, info in header.channels.items()]
    running = hashlib.sha256(_line([header.started.isoformat(), header.rig_text, channels]))
    for name in archive.channels:
        columns = [hashlib.sha256() for _ in _COLUMNS]
        for block in archive.blocks(name):
            for column, values, kind in zip(columns, block, _COLUMNS, strict=True):
                column.update(np.ascontiguousarray(values, kind).data)
        running.update(b"".join(column.digest() for column in columns))
    yield running.hexdigest()[:DIGITS]
    for entry in archive.logbook.entries:
        running.update(_line(entry))
        yield running.hexdigest()[:DIGITS]


def _line(value: Any) -> bytes:
    return json.dumps(value).encode() + b"\n"
