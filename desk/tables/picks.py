"""What someone says a file's columns are, and the memory of that for files with the same headers."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from daq.errors import InputError
from daq.system import folders
from daq.system.files import drafting
from daq.tables import Table

FORMAT_VERSION = 1
MOST_REMEMBERED = 200
LOG = "log"
# The roles of a log's columns; a table of points has those of its kind.
UNUSED, READING, STEADY, TIME, TIME_PART = "", "reading", "steady", "time", "time_part"
PLAIN = "1"  # the unit of a plain number


class Pick(BaseModel, frozen=True):
    role: str = UNUSED
    unit: str = ""


class Picks(BaseModel, frozen=True):
    kind: str
    columns: dict[int, Pick]  # by position, from 1
    header_row: int | None = None
    interval: str = ""  # or a rate, as typed, for a log with no times


def _store() -> Path:
    return folders.home() / "table-columns.json"


def signature(table: Table) -> str:
    """The same for files with the same headers and units."""
    headers = [(each.position, each.header, each.unit, each.datum) for each in table.columns if each.position]
    return hashlib.sha256(json.dumps(headers).encode()).hexdigest()[:20]


def _stored() -> dict[str, Any] | None:
    """None for a later release's file, which is left alone."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        stored = json.loads(_store().read_text(encoding="utf-8"))
        return dict(stored["tables"]) if stored["format_version"] == FORMAT_VERSION else None
    return {}


def remembered(headers: str) -> Picks | None:
    with suppress(KeyError, ValidationError):
        return Picks.model_validate((_stored() or {})[headers])
    return None


def remember(headers: str, picks: Picks) -> None:
    """A folder that cannot be written costs only the memory."""
    if (tables := _stored()) is None or not headers:
        return
    tables.pop(headers, None)
    tables = dict([*tables.items(), (headers, picks.model_dump())][-MOST_REMEMBERED:])
    with suppress(InputError, OSError):
        _store().parent.mkdir(parents=True, exist_ok=True)
        with drafting(_store()) as draft:
            draft.write_text(
                json.dumps({"format_version": FORMAT_VERSION, "tables": tables}), encoding="utf-8"
            )
