"""Where a table begins among a file's first rows, and what its rows of headers say."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from daq.model.units import MULTIPLIER
from daq.tables.dates import is_date
from daq.tables.grid import LONGEST_VALUE
from daq.tables.headers import bare_unit, is_listed_unit, looks_like_unit, split_header
from daq.tables.limits import MOST_TITLE_ROWS
from daq.tables.names import is_known
from daq.tables.numbers import is_missing, is_number, is_overload, split_unit

Row = list[str]

TOP_ROWS = MOST_TITLE_ROWS + 10
# How a row begins that describes the channels, though it has a number for each.
SETTING = re.compile(
    r"(?i)[#\s]*((sampl\w+|scan|[hv]) ?)?(rate|interval|resolution|range|gain|offset|scale|ratio|span|"
    r"uncertainty|accuracy|tolerance)\b.{0,12}"
)
UNITS_LABEL = re.compile(r"(?i)((y|v|vertical|eng\w*)[ _.]*)?(units?|einheit)(_label)?:?")
_OF_ONE_GAUGE = re.compile(r"(?i).*\bvac(uum)?\b.*|\W*abs(olute)?\W*")
_MOST_HEADER_ROWS = 6


@dataclass
class Heading:
    headers: Row  # empty for a column that has none
    units: Row
    labels: list[tuple[str, ...]]  # what the other rows of headers call each column
    rows: list[int]  # of the headers and units, the names' first; none in a file without headers
    start: int  # the first row after them
    interval: float | None = None  # s between rows, if the file states it
    doubt: str = ""  # about the interval
    dropped: set[int] = field(default_factory=set)  # columns that hold no readings
    strict: bool = False  # any row that begins with a word is a remark


class Likeness(NamedTuple):
    """How much some rows look like a table."""

    score: int = 0
    columns: int = 0
    header: int | None = None
    start: int = 0  # the first row of values


@lru_cache(maxsize=8192)
def _sort_of(cell: str) -> str:
    if len(cell) <= LONGEST_VALUE and (is_number(cell) or is_date(cell)):
        return "value"
    return "nothing" if is_missing(cell) or is_overload(cell) or not cell.strip("-–=_: ") else "word"


def values_in(row: Row) -> set[int]:
    return {place for place, cell in enumerate(row) if _sort_of(cell) == "value"}


def words_in(row: Row) -> set[int]:
    return {place for place, cell in enumerate(row) if _sort_of(cell) == "word"}


def says_something(row: Row) -> bool:
    """Not blank, a ruled line or a row of missing values."""
    return any(cell.strip("-–=_: ") and not is_missing(cell) for cell in row)


def names_in(row: Row) -> list[str]:
    return [split_header(cell)[0] for cell in row]


def unit_share(row: Row) -> float:
    """A row of units may hold '1', for a pure number, but only among units that show what it is."""
    words = [cell for cell in row if cell and _sort_of(cell) != "value" and not UNITS_LABEL.fullmatch(cell)]
    values = {cell for cell in row if _sort_of(cell) == "value"}
    units = [cell for cell in words if looks_like_unit(cell)]
    if values and (values != {"1"} or sum(not is_missing(cell) for cell in units) < 2):
        return 0.0
    return len(units) / max(len(words), 1)


def likeness(rows: list[Row]) -> Likeness:
    """The header is the row whose words have the most values beneath them, before another header comes."""
    cut_short = len(rows) >= TOP_ROWS
    rows = list(filter(says_something, rows))
    values, words = [values_in(row) for row in rows], [words_in(row) for row in rows]
    filled = [at for at, row in enumerate(rows) if values[at] and not (words[at] and unit_share(row) >= 0.5)]
    if max(map(len, values), default=0) > 1:  # '1450 rpm' on its own is a label
        filled = [at for at in filled if len(rows[at]) > 1 or not split_unit(rows[at][0])[1]]
    covers, headers = {}, []
    for at, row in enumerate(rows):
        if not words[at] or (values[at] and SETTING.fullmatch(row[0])):
            continue
        before = set().union(*(values[each] for each in [each for each in filled if each < at][-3:]))
        beneath = set().union(*(values[each] for each in [each for each in filled if each > at][:3]))
        covered = words[at] & beneath
        is_title = len(row) == 1 and len(beneath) > 1
        is_mistyped = bool(values[at]) and covered | values[at] <= before
        if covered and not (is_title or is_mistyped):
            covers[at] = words[at]
            if len(beneath - covered - values[at]) <= 1 and (len(covered) > 1 or beneath != before):
                headers.append(at)
    best = Likeness()
    for at, covered in covers.items():
        own = [each for each in filled if each > at]
        later = (each for each in headers if each > own[0] and not _repeats(rows[each], rows[at : own[0]]))
        end = next(later, len(rows))
        found = [values[each] & covered for each in own if each < end]
        score = 3 * sum(map(len, found)) * (100 if cut_short and end == len(rows) else 1)
        if score and score >= best.score:
            best = Likeness(score, len(set().union(*found)), at, own[0])
    bare = [at for at in filled if len(values[at]) > len(words[at])]
    bare = [at for at in bare if len(values[at]) * 2 > len(values[bare[len(bare) // 2]])]
    score = sum(len(values[at]) for at in bare) * (100 if cut_short else 1)
    if score > best.score and (best.header is None or bare[len(bare) // 2] < best.header):
        return Likeness(score, len(values[bare[0]]), None, bare[0])
    return best


def _repeats(row: Row, heading: list[Row]) -> bool:
    return any(names_in(row) == names_in(each) for each in heading) or unit_share(row) >= 0.5


def without_headers(rows: list[Row], start: int) -> Heading:
    width = max(map(len, rows[start : start + 50]), default=0)
    return Heading([""] * width, [""] * width, [()] * width, [], start)


def heading_over(rows: list[Row], found: Likeness) -> Heading:
    """The rows of headers stand together, just above the values."""
    width, block = max(values_in(rows[found.start])) + 1, list[int]()
    for at in range(found.start - 1, -1, -1):
        row = rows[at]
        is_label = len(row) == 1 and width > 1 and not MULTIPLIER.fullmatch(row[0])
        if is_label and not block:
            continue
        over_units = len(block) == 1 and unit_share(rows[block[0]]) >= 0.5 and len(row) >= len(rows[block[0]])
        if len(block) and UNITS_LABEL.fullmatch(row[0]) and at != found.header and " " in row[0]:
            break  # an oscilloscope's settings
        plain = not values_in(row) or unit_share(row) >= 0.5
        if at != found.header and not over_units and (is_label or not plain or width == 1) and block:
            break
        block.insert(0, at)
        if len(block) == _MOST_HEADER_ROWS:
            break
    return _read(rows, block or [found.header or 0], None)


def heading_at(rows: list[Row], header: int) -> Heading:
    """The names are in this row, and any units or symbols follow it."""
    block = [header]
    for at in range(header + 1, min(header + _MOST_HEADER_ROWS, len(rows) - 1)):
        if values_in(rows[at]) and unit_share(rows[at]) < 0.5:
            break
        block += [at] if len(rows[at]) > 1 or len(rows[header]) == 1 else []
    return _read(rows, block, header)


def _read(rows: list[Row], block: list[int], names: int | None) -> Heading:
    units = _row_of_units(rows, block, may_be_first=names is None)
    others = [at for at in block if at != units]
    if names is None:
        names = max(reversed(others), key=lambda at: _as_names(rows[at], len(rows[block[-1]])))
    width = max(len(rows[at]) for at in block if at >= names)
    cells = {at: (rows[at] + [""] * width)[:width] for at in block}
    above, below = [cells[at] for at in others if at < names], [cells[at] for at in others if at > names]
    stated, named = cells[units] if units is not None else [""] * width, cells[names]
    if not below and (parts := _parts_among(stated, named)):
        below, stated = [parts], ["" if part else unit for part, unit in zip(parts, stated, strict=True)]
    beneath = below[0] if below else [""] * width
    for place in range(1, width):  # a merged cell, over 'Inlet' and 'Outlet'
        if not named[place] and beneath[place] and beneath[place - 1]:
            named[place] = named[place - 1]
    heading = Heading([], [], [], [names, *(at for at in block if at != names)], block[-1] + 1)
    for place, group in enumerate(_groups(above[-1]) if above else [""] * width):
        name, under, unit = named[place], beneath[place], stated[place]
        own = [row[place] for row in (*below, *reversed(above)) if row[place]]
        elsewhere = [row[place] for row in below]
        elsewhere += [group] * bool(name and not split_header(name)[1] and group.endswith(("]", ")")))
        if name and named.count(name) > 1 and (group or under):
            own, name = [name, *own], f"{split_header(group)[0] or under} {name}"
        unit = "" if UNITS_LABEL.fullmatch(unit) else bare_unit(unit)
        heading.headers.append(name or next(iter(own), ""))
        heading.units.append(unit or next(filter(None, (split_header(each)[1] for each in elsewhere)), ""))
        heading.labels.append((*own, *[f"{group} {name}"] * bool(group), *[f"{name} {under}"] * bool(under)))
    return heading


def _row_of_units(rows: list[Row], block: list[int], may_be_first: bool) -> int | None:
    """Symbols such as N and L look like units too, so longer ones decide."""

    def listed(at: int) -> int:
        return sum(len(cell) > 1 and is_listed_unit(bare_unit(cell)) for cell in rows[at])

    found = [at for at in block[1:] if unit_share(rows[at]) >= 0.5]
    if not found and may_be_first and len(block) > 1 and listed(block[0]) > len(rows[block[0]]) / 2:
        return block[0]
    return max(reversed(found), key=lambda at: (listed(at), unit_share(rows[at])), default=None)


def _parts_among(stated: Row, named: Row) -> Row:
    """'Inlet' and 'Outlet' may stand in the row of units, under a merged 'Pressure (kPa)'."""
    parts = [
        cell if len(cell) > 2 and is_known(cell) and not looks_like_unit(cell) else "" for cell in stated
    ]
    return parts if any(part and not name for part, name in zip(parts, named, strict=True)) else []


def _groups(row: Row) -> Row:
    """A merged cell spans its group. 'Vacuum' or 'abs' alone is said of one gauge."""
    found = row[:1]
    for cell in row[1:]:
        found.append(cell or ("" if _OF_ONE_GAUGE.fullmatch(found[-1]) else found[-1]))
    return found


def _as_names(row: Row, width: int) -> tuple[bool, int, bool]:
    """Of several rows of headers, names fill theirs, are known here, and differ from each other."""
    cells = [cell for cell in row if cell]
    known = sum(len(name) > 2 and is_known(name) for name in names_in(cells))
    known += sum(split_header(cell)[1] is not None for cell in cells)
    return len(cells) >= width - 1, known if known > 1 else 0, len(set(cells)) == len(cells)
