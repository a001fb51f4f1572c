"""Which of a table's columns hold its time."""

from contextlib import suppress
from functools import reduce
from itertools import pairwise

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.model import units
from daq.tables.column import Column, matches
from daq.tables.grid import Cells, Grid, Piece
from daq.tables.names import key, kind_of
from daq.tables.timeline import read_timeline

_MILLISECONDS = ("ms", "msec", "millitm", "milliseconds")
_CLOCK_PARTS = ("hour hours hr hh", "minute minutes min mm", "second seconds sec ss")
_DATE_PARTS = ("year yyyy", "month", "day dd")


def time_columns(columns: list[Column]) -> list[Column]:
    """The columns that may hold time, the likeliest first: a clock that moves comes before any other."""
    named = [each for each in matches(columns, "time") if key(each.name) != "t" or _may_be_time(each)]
    found = named or [each for each in columns if each.is_dates]
    if named and not any(each.unit or each.is_dates or each.assigned for each in named):
        found = named + [each for each in columns if has_clock(each) and len(set(each.sample)) > 1]
    moving = [each for each in found if len(set(each.sample)) != 1 and (named or has_clock(each))]
    if not moving:
        found = [each for each in columns if kind_of(each.unit) == "s" and _rises(each.first_values)] + found
    return sorted(found, key=_unlikeliness)


def _unlikeliness(column: Column) -> tuple[bool, bool, bool]:
    """A column that never moves comes last, and one that repeats itself after a finer one."""
    repeats = np.diff(column.first_values) == 0
    return len(set(column.sample)) == 1 < len(column.sample), not has_clock(column), bool(repeats.any())


def _rises(values: Floats) -> bool:
    return len(values) > 2 and bool((np.diff(values) > 0).all())


def _may_be_time(column: Column) -> bool:
    """'T' is as often a temperature or a torque."""
    return column.is_dates or kind_of(column.unit) == "s" or (column.unit, column.name) == (None, "t")


def has_clock(column: Column) -> bool:
    return column.is_dates and any(
        ":" in text and not text.endswith("T00:00:00.000") for text in column.sample
    )


def days_column(columns: list[Column]) -> Column | None:
    """Dates with no clock time."""
    return next((each for each in columns if each.is_dates and not has_clock(each)), None)


def milliseconds_column(columns: list[Column]) -> Column | None:
    """Some loggers give them a column of their own, after the clock."""
    pairs = pairwise(columns)
    return next((each for clock, each in pairs if key(each.name) in _MILLISECONDS and clock.is_dates), None)


def rival_clock(times: list[Column]) -> Column | None:
    """Some recorders put each channel's own times before it, and the channels may differ in rate."""
    for other in times[1:]:
        if abs((other.position or 0) - (times[0].position or 0)) < 2 or other.is_dates != times[0].is_dates:
            continue
        used, own = _first_seconds(times[0]), _first_seconds(other)
        if len(own) == len(used) > 2 and own[1] > own[0]:
            slack = 1.5 * min(np.diff(used).max(), np.nanmax(np.diff(own))) + np.ptp(used) / 100
            if (abs(own - own[0] - (used - used[0])) > slack).any():
                return other
    return None


def _first_seconds(column: Column) -> Floats:
    with suppress(InputError):
        if isinstance(column.content, Cells) and has_clock(column):
            return read_timeline(column.content.part(slice(1000)), None, "", "", []).seconds
        if column.unit:
            return units.to_si(column.first_values, column.unit)
    return np.empty(0)


def join_clock(columns: list[Column], notes: list[str]) -> None:
    """Adds a column of times for a file that gives hours, minutes and seconds a column each."""

    def parts(spellings: tuple[str, ...]) -> list[Column]:
        found = ([each for each in columns if key(each.name) in own.split()] for own in spellings)
        return [each[0] for each in found if len(each) == 1 and each[0].is_numeric]

    clock, date = parts(_CLOCK_PARTS), parts(_DATE_PARTS)
    if len(clock) < 3 or any(map(has_clock, columns)):
        return
    hours, minutes, seconds = (each.first_values for each in clock)
    if (hours % 1).any() or (minutes % 1).any() or (seconds > 60).any():  # one time, in three units
        return
    date = date if len(date) == 3 else []
    joints = [b"-", b"-", b" "] * bool(date) + [b":", b":", b"\n"]
    sources = [each.content for each in (*date, *clock) if isinstance(each.content, Cells)]
    texts = (
        b"".join(reduce(np.strings.add, map(np.strings.add, blocks, joints)).tolist())
        for blocks in zip(*(each.blocks() for each in sources), strict=True)
    )
    grid = Grid(Piece.of_text(text, "\t") for text in texts)
    stamps = grid.column(0, np.arange(len(grid), dtype=np.int32))
    for each in (*date, *clock):
        each.spare = True
    columns.append(Column("time", "time", None, stamps, position=(columns[-1].position or 0) + 1))
    notes.append(f"Time was put together from {', '.join(repr(each.title) for each in (*date, *clock))}.")
