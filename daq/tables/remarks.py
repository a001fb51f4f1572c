"""The rows among a table's values that are not readings: labels, comments, averages and the like."""

import re

import numpy as np

from analysis.arrays import Flags
from daq.errors import InputError
from daq.tables.grid import Grid, Indices
from daq.tables.headers import split_header
from daq.tables.heading import (
    SETTING,
    Heading,
    Row,
    names_in,
    says_something,
    unit_share,
    values_in,
    words_in,
)
from daq.tables.numbers import split_unit

_STATISTIC = re.compile(
    r"(?i)((grand |sub)?totals?|sum|means?|median|averages?|avg|mittelwert|sd|"
    r"(st[d.]*|standard) ?dev(iation)?)( values?)?\W*"
)
# These may also name a point or a valve's position, so they count only at the start of a row.
_SUMMARY = re.compile(_STATISTIC.pattern + r"|(min(imum)?|max(imum)?|std)( values?)?\W*")
_NUMERAL = np.isin(np.arange(256), list(b"0123456789+-.,("))
_DIGIT = np.isin(np.arange(256), list(b"0123456789"))
_MOST_PROBED = 3  # columns, when looking for rows that hold no values
_MOST_TYPED = 300  # rows; a longer table is a logger's
_LONGEST_FOOT = 20


def without_remarks(
    grid: Grid, body: Indices, heading: Heading, top: list[Row], labels: dict[int, str], notes: list[str]
) -> Indices:
    """Leaves out blank rows, comments, labels, repeated headers, totals, and any further table."""
    written = [top[at] for at in heading.rows]
    usual = [row for row in top[heading.start :][:30] if len(values_in(row)) >= len(words_in(row))]
    usual = usual or top[heading.start :][:30]
    places = sorted(set().union(*map(values_in, usual)) - heading.dropped)
    margin = 0 if heading.strict else min(map(_margin, written + usual), default=0)
    numbered = margin in places and sum(row[margin][:1].isalpha() for row in usual) * 2 < len(usual)
    several = len(heading.headers) > margin + 1
    keep, skipped = np.ones(len(body), bool), []
    for index in _suspects(grid, body, places, margin, numbered or heading.strict):
        row = grid.row(number := int(body[index]))
        words, values = words_in(row), values_in(row)
        alone = sum(map(bool, row)) == 1 and len(places) > 1
        if not says_something(row) or row in written or (heading.strict and 0 in words):
            skipped += [number] if row and not heading.strict else []
        elif alone and (words or split_unit(row[-1])[1]) and not row[0].startswith("#"):
            labels[number] = row[-1]
        elif numbered and margin in words and len(values) == 1 and len(row) - margin < len(places) > 3:
            labels[number] = " ".join(filter(None, row))  # 'Run', 2
        elif not values and len(words & set(places)) >= max(len(places) - 1, 2):
            if _begins_another(grid, body[index:], written, set(places)):
                notes.append(f"Another table begins in row {number + 1}; it was not read.")
                keep[index:] = False
                break
            skipped.append(number)
        elif _is_remark(row[min(margin, _margin(row)) :], numbered and several):
            skipped.append(number)
        else:
            continue
        keep[index] = False
    body = body if keep.all() else body[keep]
    last = body if len(body) <= _MOST_TYPED else body[-_LONGEST_FOOT:]
    rows = [(grid.row(number) + [""] * (margin + 1))[margin:] for number in last]
    other = _statistics(rows) | _foot(rows, last, several, len(places))
    if len(last) == len(body) > 2:
        other[0] |= _numbers_the_columns(rows[0], rows[1])
        if numbered and several:
            notes += _unnumbered([row for row, out in zip(rows, other, strict=True) if not out], last[~other])
    if left_out := sorted([*skipped, *labels, *last[other].tolist()]):
        notes.append(f"Left out as labels, remarks, totals or repeated headers: {listed_rows(left_out)}.")
    return np.r_[body[: -len(last)], last[~other]] if other.any() else body


def _margin(row: Row) -> int:
    """Sheets often begin in column B."""
    return next((place for place, cell in enumerate(row) if cell), 0)


def _suspects(grid: Grid, body: Indices, places: list[int], margin: int, leading_numeral: bool) -> Indices:
    """Quickly, the few rows that need a closer look. `places` are the columns that hold values."""
    leading = grid.column(margin, body).initials()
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


def _statistics(rows: list[Row]) -> Flags:
    """Rows marked 'Average' or the like before their values, or after them at the foot; unless most are."""
    marked = [any(map(_STATISTIC.fullmatch, row[: min(values_in(row), default=0)])) for row in rows]
    at_end = [bool(_STATISTIC.fullmatch(next(filter(None, reversed(row)), ""))) for row in rows]
    found = np.array(marked, bool) | np.logical_and.accumulate(np.array(at_end[::-1], bool))[::-1]
    return found if found.sum() * 2 < len(rows) else np.zeros_like(found)


def _foot(rows: list[Row], numbers: Indices, several: bool, width: int) -> Flags:
    """Totals and remarks at the end; after an empty row, also such as 'Density', 998."""
    found = np.zeros(len(rows), bool)
    apart = np.cumsum(np.diff(numbers, prepend=numbers[:1]) > 1) > 0
    for at in reversed(range(1, len(rows))):
        row, words = rows[at], words_in(rows[at])
        is_text = several and 0 in words and (sum(map(bool, row)) == 1 or (apart[at] and row[0][0].isalpha()))
        if not (_SUMMARY.fullmatch(row[0]) or (is_text and len(values_in(row)) <= min(width - 1, 1))):
            break
        found[at] = True
    return found


def _unnumbered(rows: list[Row], numbers: Indices) -> list[str]:
    """A row called 'Rated' among points 1, 2 and 3 may be a reading or only what was promised."""
    odd = np.array([not row[0][:1].isdigit() for row in rows], bool)
    counts = [int(row[0]) for row in rows if row[0].isdecimal()]
    if not odd.any() or len(counts) < 3 or counts != list(range(1, len(rows) - odd.sum() + 1)):
        return []
    return [f"Read as a point, though not numbered: {listed_rows(numbers[odd])}. Delete it if it is not one."]


def _numbers_the_columns(row: Row, following: Row) -> bool:
    """Printed forms put 1, 2, 3, 4 under the headers, and scanners their channels 101, 102, 103, 104."""
    cells = [cell.strip("()") for cell in row if cell]
    counting = any(cells == [str(first + n) for n in range(len(cells))] for first in (1, 101))
    whole = [int(cell) for cell in following if cell.isdecimal()]
    return counting and len(cells) > 3 and (len(whole) < 4 or len(set(np.diff(whole))) > 1)


def _is_remark(row: Row, numbered: bool) -> bool:
    """Not a row that begins with #N/A or a label such as #3. `numbered`: the first column holds values."""
    words, values = words_in(row), values_in(row)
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


def listed_rows(rows: list[int] | Indices) -> str:
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row + 1) for row in rows[:5])}{more}"
