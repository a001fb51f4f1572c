"""Where the table is among a file's rows: its header, its units row and its rows of values."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from daq.errors import InputError
from daq.tables.dates import is_date
from daq.tables.grid import LONGEST_VALUE, Grid, Indices
from daq.tables.headers import bare_unit, looks_like_unit
from daq.tables.limits import MOST_TITLE_ROWS
from daq.tables.numbers import is_missing, is_number

_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|mean|average|avg|min(imum)?|max(imum)?|std\.? ?dev)\W*")


class Layout(NamedTuple):
    headers: list[str]
    units: list[str]  # empty where the units row has none
    rows: Indices
    benchlink: bool


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    return len(cell) <= LONGEST_VALUE and (is_number(cell) or is_date(cell))


def _says_something(row: list[str]) -> bool:
    """Not blank, a ruled line or a row of missing values."""
    return any(cell.strip("-–=_: ") and not is_missing(cell) for cell in row)


def _is_comment(row: list[str]) -> bool:
    """Not a row that begins with #N/A or a label such as #3."""
    return row[0].startswith("#") and not any(map(is_value, row[1:2]))


def _is_benchlink(row: list[str]) -> bool:
    return row[0].startswith("Scan") and any(re.match(r"\d{3,4}\b.*\(", cell) for cell in row)


def _best_header(rows: list[list[str]]) -> tuple[int, int]:
    """The row with the most words that have values beneath them, and how many it has."""
    values = [{place for place, cell in enumerate(row) if is_value(cell)} for row in rows]
    best = (0, 0)
    for index, row in enumerate(rows[:-1]):
        if _is_benchlink(row):
            return index, len(row)
        beneath = set().union(*values[index + 1 : index + 4]) - values[index] if values[index + 1] else set()
        score = sum(place < len(row) and not is_missing(row[place]) for place in beneath)
        best = max(best, (index, score), key=lambda each: each[1])
    return best


def header_score(rows: list[list[str]]) -> int:
    """How much these rows look like a table; 0 if not at all."""
    rows = list(filter(_says_something, rows))
    index, score = _best_header(rows)
    return max(score, _best_header([rows[index - 1], *rows[index + 1 : index + 4]])[1]) if index else score


def _is_units_row(row: list[str], above: list[str]) -> bool:
    """It may hold '1', for a pure number, but only among units that show it is not a row of values."""
    words = [cell for cell in row if cell and not is_value(cell)]
    values = {cell for cell in row if is_value(cell)}
    units = [cell for cell in words if looks_like_unit(cell)]
    if values and (values != {"1"} or sum(not is_missing(cell) for cell in units) < 2):
        return False
    return len(row) <= len(above) and len(units) * 2 >= len(words)


def find_layout(grid: Grid, notes: list[str]) -> Layout:
    filled = grid.filled_rows()
    top = {
        int(index): row for index in filled[: MOST_TITLE_ROWS + 10] if _says_something(row := grid.row(index))
    }
    if not top:
        raise InputError("it is empty.")
    places, rows = list(top), list(top.values())
    last, score = _best_header(rows)
    if not score:
        raise InputError(
            "no row of headers with rows of numbers beneath it was found. The table needs headers such as "
            f"'flow [L/s]' within its first {MOST_TITLE_ROWS} rows, and at least one row of values."
        )
    first = last - 1 if last and _is_units_row(rows[last], rows[last - 1]) else last
    if first == last and last + 2 < len(rows) and _is_units_row(rows[last + 1], rows[last]):
        last += 1  # a '1' among the units made them look like values
    headers, benchlink = rows[first], _is_benchlink(rows[first])
    units = [bare_unit(cell) for cell in rows[last]] if first < last else []
    if not benchlink and any(sum(map(is_value, row)) > 1 for row in rows[:first]):
        notes.append(
            f"The headers were found in row {places[first] + 1}; the numbers above it were not read."
        )
    body = _without_remarks(grid, filled[filled > places[last]], rows[first : last + 1], notes)
    if not len(body):
        raise InputError("it has headers but no rows of values.")
    _check_long_rows(grid, body, len(headers), int(grid.widths[places[first]]), notes)
    body = _without_cut_row(grid, body, len(headers), notes)
    return Layout(headers, units + [""] * (len(headers) - len(units)), body, benchlink)


def _without_remarks(grid: Grid, body: Indices, heading: list[list[str]], notes: list[str]) -> Indices:
    """Leaves out blank rows, comments, repeated headers, and totals or remarks under the table."""
    leading = grid.column(0, body).packed()
    suspects = np.isin(leading.astype("S1"), [b"#", b"="]) | np.isin(leading.astype("S2"), [b"--", b"__"])
    suspects |= np.isin(leading, [b"", b"-", b"too long", *(row[0].encode() for row in heading)])
    keep, skipped = np.ones(len(body), bool), []
    for index in np.flatnonzero(suspects):
        row = grid.row(body[index])
        if not _says_something(row) or row in heading or _is_comment(row):
            keep[index] = False
            skipped += [body[index]] if row else []
    for index in np.flatnonzero(keep)[:-21:-1]:
        row = grid.row(body[index]) or [""]
        remark = len(heading[0]) > 1 and not any(is_value(cell) or is_missing(cell) for cell in row[:1])
        if not (_SUMMARY.fullmatch(row[0]) or (remark and len(row) == 1)):
            break
        keep[index] = False
        skipped.append(body[index])
    if skipped:
        notes.append(f"Left out as remarks, totals or repeated headers: {_listed(sorted(skipped))}.")
    return body[keep]


def _check_long_rows(grid: Grid, body: Indices, named: int, written: int, notes: list[str]) -> None:
    """`named` columns have a header; the header row has `written` cells, counting empty ones at its end."""
    spilling = (
        row for row in np.intersect1d(grid.filled_rows(named), body, True) if len(grid.row(row)) > named
    )
    for count, row in enumerate(spilling):
        if grid.separator and grid.widths[row] > written:  # a stray separator has shifted the cells
            raise InputError(
                f"row {row + 1} has more cells than the {named} headers. Give every column a header; if "
                "commas are both separators and decimal marks, save the table with semicolons or as .xlsx."
            )
        if not count:
            notes.append(f"Cells with no header above them were not read, the first in row {row + 1}.")


def _without_cut_row(grid: Grid, body: Indices, named: int, notes: list[str]) -> Indices:
    short = body[grid.widths[body] < named] if grid.separator else body[:0]
    if grid.unfinished and len(body) > 1 and list(short) == [len(grid) - 1]:
        notes.append(f"The file ends in the middle of row {len(grid)}, which was left out.")
        return body[:-1]
    if len(short):
        notes.append(f"Fewer cells than headers, so the last ones count as missing: {_listed(list(short))}.")
    return body


def _listed(rows: list[int]) -> str:
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row + 1) for row in rows[:5])}{more}"
