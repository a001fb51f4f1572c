"""A file's grid of cells as named columns with units."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from daq.errors import InputError
from daq.model import units
from daq.tables.column import Column, content_of, matches
from daq.tables.grid import Grid
from daq.tables.headers import benchlink_names, is_listed_unit, split_header
from daq.tables.layout import Layout, find_layout
from daq.tables.numbers import decimal_marks, is_either, split_unit
from daq.tables.packets import packet_times
from daq.tables.reshaping import on_its_side, one_for_each_tag, take_units_beside
from daq.tables.time_columns import join_clock

PREVIEWED = 30  # rows of values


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
    doubt: str = ""  # about the interval


def contents_of(grid: Grid, notes: list[str], header_row: int | None) -> Contents:
    if turned := header_row is None and on_its_side(grid):
        grid = turned
        notes.append("Each quantity has a row, so the table was turned: its columns are called rows here.")
    layout = find_layout(grid, notes, 1 if turned else header_row)
    columns = _columns(grid, layout, notes)
    marks = _decimal_marks([text for column in columns for text in column.sample], grid.separator, notes)
    for column in columns:
        column.marks = marks
    tell_apart(columns)
    join_clock(columns, notes)
    if tagged := one_for_each_tag(columns, notes):
        return Contents(tagged, Preview.of_columns(tagged))
    take_units_beside(columns)
    if turned:
        return Contents(columns, Preview.of_columns(columns))
    if (packets := packet_times(grid, layout)) is not None:
        columns.insert(0, Column("time", "time", "s", packets))
        notes.append("The rows were timed from the start of each packet, as there are pauses between them.")
    if len(layout.labels) > 1 and not matches(columns, "series"):
        names = np.array(["", *layout.labels.values()], object)[
            np.searchsorted([*layout.labels], layout.rows)
        ]
        columns += [Column("series", "series", None, content_of(names))] if len(names) <= 10_000 else []
    shown = layout.rows[:PREVIEWED]
    end = int(shown[-1]) + 1 + PREVIEWED * (len(shown) == len(layout.rows))  # with any foot
    rows = {at + 1: grid.row(at) for at in range(min(end, len(grid), 1000))}
    preview = Preview(rows, [at + 1 for at in layout.header_rows], set((shown + 1).tolist()))
    return Contents(columns, preview, layout.heading.interval, doubt=layout.heading.doubt)


def _columns(grid: Grid, layout: Layout, notes: list[str]) -> list[Column]:
    columns, heading = [], layout.heading
    for place, (header, unit_below) in enumerate(zip(heading.headers, heading.units, strict=True)):
        header = " ".join((header if place else header.lstrip("#") or header).split())
        name, unit = split_header(header)
        if unit != unit_below and is_listed_unit(unit_below or "?") and not re.search(r"[\[(]", header):
            name, unit = header, None  # the row of units shows that 'Level_m' only ends in a letter
        name, *aliases = benchlink_names(name or f"#{place + 1}")
        column = Column(
            header, name, None, grid.column(place, layout.rows), tuple(aliases), position=place + 1
        )
        if place in heading.dropped or not (header or column.sample):
            continue
        column.labels = tuple(split_header(each)[0] for each in heading.labels[place])
        column.spare = not (header or unit_below) and any(heading.headers)
        unit = _unit(column, unit, unit_below, notes)
        if unit and (times := units.MULTIPLIER.search(" ".join((name, *column.labels)))):
            unit = f"{times[0]} {unit}"  # which is then asked for
        column.set_unit(unit)
        columns.append(column)
    if not columns:
        raise InputError("it has headers but no rows of values.")
    return columns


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
