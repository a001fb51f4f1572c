"""A table's place in a file: its heading, and which of the rows beneath hold values."""

import re
from typing import NamedTuple

import numpy as np

from daq.errors import InputError
from daq.tables import loggers
from daq.tables.grid import Grid, Indices
from daq.tables.headers import split_header
from daq.tables.heading import (
    SETTING,
    TOP_ROWS,
    Heading,
    Row,
    heading_at,
    heading_over,
    likeness,
    names_in,
    says_something,
    unit_share,
    values_in,
    without_headers,
    words_in,
)
from daq.tables.limits import MOST_TITLE_ROWS
from daq.tables.numbers import split_unit

_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|mean|average|avg|min(imum)?|max(imum)?|std\.? ?dev)\W*")
_NUMERAL = np.isin(np.arange(256), list(b"0123456789+-.,("))
_DIGIT = np.isin(np.arange(256), list(b"0123456789"))
_MOST_PROBED = 3  # columns, when looking for rows that hold no values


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
    body = _without_remarks(grid, body, heading, rows, labels, notes)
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


def _suspects(grid: Grid, body: Indices, places: list[int], leading_numeral: bool) -> Indices:
    """Quickly, the few rows that need a closer look. `places` are the columns that hold values."""
    leading = grid.column(0, body).initials()
    suspects = (leading == ord("#")) | ((leading >= ord("A")) & leading_numeral)
    probed = places[:0:-1][:_MOST_PROBED]
    unsure = np.arange(len(body), dtype=np.int32)
    for place in probed:
        unsure = unsure[~_DIGIT[grid.column(place, body[unsure]).initials()]]
    for place in places[:_MOST_PROBED]:  # a number, but neither a ruled line nor '1450 rpm' on its own
        cells = grid.column(place, body[unsure])
        numbers = [_is_plain(block) for block in cells.blocks()]
        unsure = unsure[~np.concatenate([np.empty(0, bool), *numbers])]
    suspects[unsure] = True
    return np.flatnonzero(suspects)


def _is_plain(block: np.ndarray) -> np.ndarray:
    letters = block.view(np.uint8).reshape(len(block), -1)
    last = letters[np.arange(len(block)), np.strings.str_len(block) - 1]
    return _NUMERAL[letters[:, 0]] & (_DIGIT[last] | (letters == ord(":")).any(axis=1))


def _without_remarks(
    grid: Grid, body: Indices, heading: Heading, top: list[Row], labels: dict[int, str], notes: list[str]
) -> Indices:
    """Leaves out blank rows, comments, labels, repeated headers, totals, and any further table."""
    written = [top[at] for at in heading.rows]
    usual = [row for row in top[heading.start :][:30] if len(values_in(row)) >= len(words_in(row))]
    usual = usual or top[heading.start :][:30]
    places = sorted(set().union(*map(values_in, usual)) - heading.dropped)
    numbered = 0 in places and sum(row[0][:1].isalpha() for row in usual) * 2 < len(usual)
    keep, skipped = np.ones(len(body), bool), []
    for index in _suspects(grid, body, places, numbered or heading.strict):
        row = grid.row(number := int(body[index]))
        words, values = words_in(row), values_in(row)
        alone = sum(map(bool, row)) == 1 and len(places) > 1
        if not says_something(row) or row in written or (heading.strict and 0 in words):
            skipped += [number] if row and not heading.strict else []
        elif alone and (words or split_unit(row[-1])[1]) and not row[0].startswith("#"):
            labels[number] = row[-1]
        elif not values and len(words & set(places)) >= max(len(places) - 1, 2):
            if _begins_another(grid, body[index:], written, set(places)):
                notes.append(f"Another table begins in row {number + 1}; it was not read.")
                keep[index:] = False
                break
            skipped.append(number)
        elif _is_remark(row, numbered and len(heading.headers) > 1, words, values):
            skipped.append(number)
        else:
            continue
        keep[index] = False
    for index in np.flatnonzero(keep[-20:])[::-1] + max(len(keep) - 20, 0):
        row = grid.row(body[index]) or [""]
        if not (
            _SUMMARY.fullmatch(row[0])
            or (len(heading.headers) > 1 and words_in(row) == {0} == {len(row) - 1})
        ):
            break
        keep[index] = False
        skipped.append(int(body[index]))
    if left_out := sorted([*skipped, *labels]):
        notes.append(f"Left out as labels, remarks, totals or repeated headers: {_listed(left_out)}.")
    return body if keep.all() else body[keep]


def _is_remark(row: Row, numbered: bool, words: set[int], values: set[int]) -> bool:
    """Not a row that begins with #N/A or a label such as #3. `numbered`: the first column holds values."""
    if row[0].startswith("#") and 0 in words:
        return 1 not in values
    if not values:
        return len(words) == sum(map(bool, row)) and numbered
    return numbered and bool(_SUMMARY.fullmatch(row[0]) or SETTING.fullmatch(row[0]))


def _begins_another(grid: Grid, rest: Indices, written: list[Row], places: set[int]) -> bool:
    """`rest` begins with a row of words over the columns of values."""
    row = grid.row(rest[0])
    if unit_share(row) >= 0.5 or any(names_in(row) == names_in(each) for each in written):
        raise InputError(
            f"the units change in row {rest[0] + 1}. Give each column one unit, or split the file there."
        )
    beneath = set().union(*(values_in(grid.row(each)) for each in rest[1:4]))
    return bool(beneath) and (beneath != places or any(split_header(cell)[1] for cell in row))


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
        notes.append(f"Fewer cells than headers, so the last ones count as missing: {_listed(short)}.")
    return body


def _listed(rows: list[int] | Indices) -> str:
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row + 1) for row in rows[:5])}{more}"
