"""Tables that do not give each quantity a column with its unit above, made into ones that do."""

from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np

from daq.errors import InputError
from daq.model import units
from daq.tables.column import Column, matches
from daq.tables.grid import Cells, Grid, Indices, Packed
from daq.tables.headers import split_header
from daq.tables.heading import TOP_ROWS, values_in
from daq.tables.names import is_known, key
from daq.tables.time_columns import milliseconds_column

_TAGS, _VALUES = {"varname", "tag", "tagname"}, {"varvalue", "value", "tagvalue"}
_NUMBERED_TAGS = {"tagindex", "channel", "sensor"}
_MOST_TAGS = 200


def on_its_side(grid: Grid) -> Grid | None:
    """A test sheet may have a row for each quantity and a column for each point."""
    rows = [grid.row(at) for at in range(len(grid))] if len(grid) < TOP_ROWS else []
    upright = any(len(values_in(row)) == 2 and min(values_in(row)) == 0 for row in rows)
    rows = [row for row in rows if len(values_in(row)) > 2]
    margin = min((row.index(next(filter(None, row))) for row in rows), default=0)
    names = [split_header(row[margin])[0] for row in rows]
    if len(set(filter(is_known, names))) < 2 or len(set(names)) * 3 <= len(names) * 2:
        return None
    if upright or any(margin in values_in(row) for row in rows):
        return None
    width = max(map(len, rows))
    return Grid.of_rows(zip(*((row + [""] * width)[margin:width] for row in rows), strict=True))


def _cells(column: Column) -> Packed:
    assert isinstance(column.content, Cells)
    return np.concatenate(list(column.content.blocks()))


def _holds_units(column: Column) -> bool:
    return key(column.name).endswith(("unit", "units")) and not column.is_numeric


def _the_unit(cells: Packed, name: str) -> str | None:
    stated = [each.decode(errors="replace") for each in np.unique(cells) if each]
    if len({units.lookup(each) for each in stated if units.is_listed(each)}) > 1:
        raise InputError(
            f"the unit of '{name}' changes from row to row ({', '.join(stated[:5])}). "
            "Give all its readings in one unit, or split the file."
        )
    return next(filter(units.is_listed, stated), None)


def take_units_beside(columns: list[Column]) -> None:
    """Hand-held meters write each reading's unit in the next column."""
    for column, beside in pairwise(columns):
        if column.unit is None and _holds_units(beside) and column.is_numeric:
            column.set_unit(_the_unit(_cells(beside), column.title))


def one_for_each_tag(columns: list[Column], notes: list[str]) -> list[Column]:
    """An operator panel logs a row for each reading: its tag, its time and its value."""

    def called(names: set[str]) -> Column | None:
        return next((each for each in columns if key(each.name) in names), None)

    if not (value := called(_VALUES)):
        return []
    tag = called(_TAGS) or next(filter(_takes_turns, columns), None)
    times = [each for each in columns if each.is_dates] or matches(columns, "time")[:1]
    if not (tag and times):
        return []
    tags, values = _cells(tag), value.read()
    if validity := called({"validity"}):
        values = np.where(validity.read() == 1, values, np.nan)
    rows = np.flatnonzero(~np.strings.startswith(tags, b"$RT_"))  # WinCC's own marks for start and stop
    tags, values = tags[rows], values[rows]
    names, first = np.unique(tags, return_index=True)
    moment, begins = _moments(tags, len(names), [_cells(each)[rows] for each in times], notes)
    if not 0 < len(names) <= _MOST_TAGS or len(names) * len(begins) > 20 * len(tags):
        raise InputError(
            "it has a row for each reading, of too many tags or of none. Export only those needed."
        )
    times += filter(None, [milliseconds_column(columns)])
    found: list[Column] = []
    for each in times:
        cells = each.content
        assert isinstance(cells, Cells)
        found.append(
            replace(each, content=replace(cells, rows=cells.rows[rows[begins]]), position=len(found) + 1)
        )
    stated = next((_cells(each)[rows] for each in columns if _holds_units(each)), None)
    for name in names[np.argsort(first)]:
        own, header = tags == name, name.decode(errors="replace")
        if len(np.unique(moment[own])) < own.sum():
            raise InputError(f"'{header}' has several readings at one time. Export times with milliseconds.")
        spread = np.full(len(found[0].content), np.nan)
        spread[moment[own]] = values[own]
        title, unit = split_header(header)
        found.append(Column(header, title, None, spread, position=len(found) + 1))
        found[-1].set_unit(unit or value.unit if stated is None else _the_unit(stated[own], header) or unit)
    notes.append("The file has a row for each reading, so each tag was made a column.")
    return found


def _moments(tags: Packed, count: int, stamps: list[Packed], notes: list[str]) -> tuple[Indices, Indices]:
    """The new row of each reading, and the first reading of each new row."""
    joined = reduce(lambda left, right: left + b" " + right, stamps)
    if count > 1 and len(tags) > count and (tags[count:] == tags[:-count]).all():  # scanned in turn
        moment, begins = np.arange(len(tags)) // count, np.arange(0, len(tags), count)
        if (joined != joined[begins][moment]).any():
            notes.append("Each round of the tags was given the time of its first reading.")
        return moment, begins
    _, first, inverse = np.unique(joined, return_index=True, return_inverse=True)
    return first.argsort().argsort()[inverse], np.sort(first)


def _takes_turns(column: Column) -> bool:
    """A few names or channel numbers, which change at nearly every row."""
    first = column.texts(100)
    numbered = key(column.name) in _NUMBERED_TAGS and not column.unit and all(map(str.isdigit, first))
    if not (numbered or not (column.is_numeric or column.is_dates or _holds_units(column))):
        return False
    changes = sum(one != other for one, other in pairwise(first))
    return all(first) and len(set(first)) <= len(first) / 3 and changes > 0.6 * len(first)
