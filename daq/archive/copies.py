"""A journal that begins as a copy of a test says so first, or part of a copy would pass for the whole."""

import json
from pathlib import Path

from daq.archive.journal import Commit, Damage, JournalReader
from daq.model.logbook import Entry

MARK = "copy"  # a kind of entry that only journals hold


def mark(source: Path, entries: int) -> Commit:
    """The copy is whole once so many logbook entries have followed."""
    return Commit.of([Entry(MARK, json.dumps({"of": str(source.resolve()), "entries": entries}))], [])


def cut_short(journal: JournalReader) -> Path | None:
    """What was being copied, if the journal ends before the copy does."""
    items = iter(journal)
    first = next(items, None)
    if not (isinstance(first, Entry) and first.kind == MARK):
        return None
    copy = json.loads(first.body)
    awaited, damaged = copy["entries"], False
    for item in items:
        awaited -= isinstance(item, Entry)
        if damaged or not awaited:  # damage may have taken the entries, and what follows it may be new
            return None
        damaged = isinstance(item, Damage)
    return Path(copy["of"])
