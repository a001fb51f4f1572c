"""A table's place in a file: its heading, and which of the rows beneath hold values."""

from typing import NamedTuple

import numpy as np

from daq.errors import InputError
from daq.tables import loggers
from daq.tables.grid import Grid, Indices
from daq.tables.heading import (
    TOP_ROWS,
    Heading,
    Row,
    heading_at,
    heading_over,
    likeness,
    says_something,
    values_in,
    without_headers,
    words_in,
)
from daq.tables.limits import MOST_TITLE_ROWS
from daq.tables.remarks import listed_rows, without_remarks


class Layout(NamedTuple):
    heading: Heading
    header_rows: list[int]  # in the file, the names' first
    rows: Indices
    labels: dict[int, str]  # the rows among the values that name what follows them


def find_layout(grid: Grid, notes: list[str], header_row: int | None = None) -> Layout:
    """`header_row` counts from 1, and 0 says that there is none."""
    filled = grid.filled(np.arange(len(grid), dtype=np.int32))
    every = {int(index): grid.row(index) for index in filled[:TOP_ROWS]}
    top = {index: row for index, row in every.items() if says_something(row)}
    if not top:
        raise InputError("it is empty.")
    places, rows = list(top), list(top.values())
    known = loggers.heading_of(rows) if header_row is None else None
    heading = known or _heading(rows, list(every.values()), places, header_row)
    loggers.complete(heading, rows)
    if not heading.rows and not known:
        notes.append("The file has no headers, so its columns go by position: #1, #2 and so on.")
    first = min(heading.rows, default=heading.start)
    if not known and any(len(values_in(row)) > 1 for row in rows[:first]):
        notes.append(f"The table begins in row {places[first] + 1}; the numbers above it were not read.")
    after = places[heading.start - 1] + 1 if heading.start else 0
    body, labels = filled[filled.searchsorted(np.int32(after)) :], dict[int, str]()
    body = without_remarks(grid, body, heading, rows, labels, notes)
    if not len(body):
        raise InputError("it has headers but no rows of values.")
    header_rows = [places[at] for at in heading.rows]
    _check_long_rows(grid, body, len(heading.headers), int(grid.widths[header_rows].max(initial=0)), notes)
    return Layout(heading, header_rows, _without_cut_row(grid, body, heading, notes), labels)


def _heading(rows: list[Row], with_blanks: list[Row], places: list[int], header_row: int | None) -> Heading:
    if header_row:
        if header_row - 1 not in places:
            raise InputError(f"row {header_row} is empty or too far down, so it cannot hold the headers.")
        return heading_at(rows, places.index(header_row - 1))
    found = likeness(with_blanks)
    if not found.score:
        raise InputError(
            "no rows of numbers were found. A table needs at least one row of values, and headers such as "
            f"'flow [L/s]' within its first {MOST_TITLE_ROWS} rows."
        )
    if found.header is None or header_row == 0:
        return without_headers(rows, found.start)
    return heading_over(rows, found)


def _check_long_rows(grid: Grid, body: Indices, named: int, written: int, notes: list[str]) -> None:
    """`named` columns have a header; the header row has `written` cells, counting empty ones at its end."""
    if grid.widths.max() <= named:
        return
    spilling = (row for row in grid.filled(body, named) if len(grid.row(row)) > named)
    for count, row in enumerate(spilling):
        if grid.separator and grid.widths[row] > written:  # a stray separator has shifted the cells
            raise InputError(
                f"row {row + 1} has more cells than the {named} headers. Give every column a header; if "
                "commas are both separators and decimal marks, save the table with semicolons or as .xlsx."
            )
        if not count:
            notes.append(f"Cells with no header above them were not read, the first in row {row + 1}.")
        if not grid.separator or count > 1000:
            break


def _without_cut_row(grid: Grid, body: Indices, heading: Heading, notes: list[str]) -> Indices:
    named = max(set(range(len(heading.headers))) - heading.dropped, default=0) + 1
    short = body[grid.widths[body] < named] if grid.separator else body[:0]
    if grid.unfinished and len(body) > 1 and short[:2].tolist() == [len(grid) - 1]:
        notes.append(f"The file ends in the middle of row {len(grid)}, which was left out.")
        return body[:-1]
    for row in short[:1000] if grid.separator == " " else ():
        if not words_in(grid.row(row)):  # with spaces as separators an empty cell cannot be seen
            raise InputError(
                f"row {row + 1} has {grid.widths[row]} values where {named} are expected, and spaces do not "
                "show which is missing. Save the table with commas, semicolons or tabs."
            )
    if len(short):
        notes.append(f"Fewer cells than headers, so the last ones count as missing: {listed_rows(short)}.")
    return body
