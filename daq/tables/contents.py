"""A file's grid of cells as named columns with units."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from daq.errors import InputError
from daq.model import units
from daq.tables.column import Column, content_of, matches
from daq.tables.grid import Cells, Grid
from daq.tables.headers import benchlink_names, split_header
from daq.tables.layout import Layout, find_layout
from daq.tables.names import key
from daq.tables.numbers import decimal_marks, is_either, split_unit
from daq.tables.pressures import datum_named, split_datum

PREVIEWED = 30  # rows of values
_TAGS, _VALUES = {"varname", "tag", "tagname"}, {"varvalue", "value", "tagvalue"}
_MOST_TAGS = 200


@dataclass
class Preview:
    """The top of a file as it stands, for a window to show beside the guesses."""

    rows: dict[int, list[str]] = field(default_factory=dict)  # by their numbers, from 1
    headers: list[int] = field(default_factory=list)  # the rows that head the table, the names' first
    values: set[int] = field(default_factory=set)  # the rows that were read
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    as_written: bool = True  # False if the columns were not found in rows of text

    @classmethod
    def of_columns(cls, columns: list[Column]) -> "Preview":
        rows = [[each.header for each in columns], [each.unit or "" for each in columns]]
        rows += map(list, zip(*(each.texts(PREVIEWED) for each in columns), strict=True))
        return cls(dict(enumerate(rows, start=1)), [1, 2], set(range(3, len(rows) + 1)), as_written=False)


@dataclass
class Contents:
    columns: list[Column]
    preview: Preview
    interval: float | None = None  # s between rows, if the file states it
    started: datetime | None = None


def contents_of(grid: Grid, notes: list[str], header_row: int | None) -> Contents:
    layout = find_layout(grid, notes, header_row)
    columns = _columns(grid, layout, notes)
    marks = _decimal_marks([text for column in columns for text in column.sample], grid.separator, notes)
    for column in columns:
        column.marks = marks
    tell_apart(columns)
    if tagged := _one_for_each_tag(columns, notes):
        return Contents(tagged, Preview.of_columns(tagged))
    if len(layout.labels) > 1 and not matches(columns, "series"):
        names = np.array(["", *layout.labels.values()], object)[
            np.searchsorted([*layout.labels], layout.rows)
        ]
        columns += [Column("series", "series", None, content_of(names))] if len(names) <= 10_000 else []
    shown = layout.rows[:PREVIEWED]
    rows = {at + 1: grid.row(at) for at in range(min(int(shown[-1]) + 1, 1000))}
    preview = Preview(rows, [at + 1 for at in layout.header_rows], set((shown + 1).tolist()))
    return Contents(columns, preview, layout.heading.interval)


def _columns(grid: Grid, layout: Layout, notes: list[str]) -> list[Column]:
    columns, heading = [], layout.heading
    for place, (header, unit_below) in enumerate(zip(heading.headers, heading.units, strict=True)):
        header = " ".join((header if place else header.lstrip("#") or header).split())
        name, unit = split_header(header)
        name, *aliases = benchlink_names(name or f"#{place + 1}")
        column = Column(
            header, name, None, grid.column(place, layout.rows), tuple(aliases), position=place + 1
        )
        if place in heading.dropped or not (header or column.sample):
            continue
        column.labels = tuple(split_header(each)[0] for each in heading.labels[place])
        column.spare = not (header or unit_below) and any(heading.headers)
        set_unit(column, _unit(column, unit, unit_below, notes))
        columns.append(column)
    if not columns:
        raise InputError("it has headers but no rows of values.")
    return columns


def set_unit(column: Column, stated: str | None) -> None:
    column.unit, datum = split_datum(stated) if stated else (None, "")
    column.datum = datum or next(filter(None, map(datum_named, (column.name, *column.labels))), "")


def _unit(column: Column, in_header: str | None, below: str, notes: list[str]) -> str | None:
    stated = {units.lookup(each) for each in (in_header, below.strip("-")) if each and units.is_listed(each)}
    if len(stated) > 1:
        notes.append(f"'{column.header}' has another unit, {below}, beneath it, so neither was used.")
        return None
    if below and not column.is_numeric and not column.is_dates and not units.is_listed(below):
        return in_header  # text has no unit, whatever stands in that row
    if stated_unit := in_header or below:
        return stated_unit
    in_cells = {split_unit(text)[1] for text in column.sample}
    return in_cells.pop() if len(in_cells) == 1 else None


def _decimal_marks(texts: list[str], separator: str, notes: list[str]) -> set[str]:
    """Semicolons go with decimal commas, which settles a file that has only numbers like 1,234."""
    marks = decimal_marks(set(texts))
    if not marks and separator == ";" and (doubtful := next(filter(is_either, texts), None)):
        notes.append(f"The mark in {doubtful} was taken as a decimal mark, not as a thousands separator.")
        return set(doubtful) & {".", ","}
    return marks


def tell_apart(columns: list[Column]) -> None:
    """Columns of one name become 'flow #1' and 'flow #2', so that 'flow' alone picks neither."""
    totals, seen = Counter(column.name for column in columns), Counter[str]()
    for column in columns:
        if totals[name := column.name] > 1:
            seen[name] += 1
            column.name, column.aliases = f"{name} #{seen[name]}", (name, *column.aliases)


def _one_for_each_tag(columns: list[Column], notes: list[str]) -> list[Column]:
    """An operator panel logs a row for each reading: its tag, its time and its value."""
    tag, value = (next((each for each in columns if key(each.name) in own), None) for own in (_TAGS, _VALUES))
    time = next((each for each in columns if each.is_dates), None)
    if not (tag and value and time and isinstance(tag.content, Cells) and isinstance(time.content, Cells)):
        return []
    tags, stamps = (np.concatenate(list(each.blocks())) for each in (tag.content, time.content))
    readings = ~np.strings.startswith(tags, b"$RT_")  # WinCC's own marks for start and stop
    values = value.read()
    if validity := next((each for each in columns if key(each.name) == "validity"), None):
        values = np.where(validity.read() == 1, values, np.nan)
    tags, stamps, values, rows = (
        tags[readings],
        stamps[readings],
        values[readings],
        time.content.rows[readings],
    )
    begins = np.r_[True, stamps[1:] != stamps[:-1]][: len(stamps)]
    moment, (names, first) = np.cumsum(begins) - 1, np.unique(tags, return_index=True)
    if not 0 < len(names) <= _MOST_TAGS or len(names) * int(begins.sum()) > 20 * len(tags):
        raise InputError(
            "it has a row for each reading, of too many tags or of none. Export only those needed."
        )
    time.content, time.position = Cells(time.content.grid, time.content.column, rows[begins]), 1
    found = [time]
    for name in names[np.argsort(first)]:
        own, header = tags == name, name.decode(errors="replace")
        if (np.diff(moment[own]) == 0).any():
            raise InputError(f"'{header}' has several readings at one time. Export times with milliseconds.")
        spread = np.full(len(time.content), np.nan)
        spread[moment[own]] = values[own]
        found.append(Column(header, split_header(header)[0], None, spread, position=len(found) + 1))
        set_unit(found[-1], split_header(header)[1])
    notes.append("The file has a row for each reading, so each tag was made a column.")
    return found
