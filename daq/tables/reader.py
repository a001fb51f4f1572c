"""From a file, and the user's --column mappings, to a table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from daq.archive.recognising import is_archive
from daq.errors import InputError
from daq.model import units
from daq.tables.column import Column
from daq.tables.delimited import read_delimited
from daq.tables.grid import Grid
from daq.tables.headers import benchlink_names, key, split_header
from daq.tables.layout import find_layout
from daq.tables.limits import MOST_BYTES, require_within
from daq.tables.numbers import decimal_marks, is_either, split_unit
from daq.tables.table import Table, matches
from daq.tables.workbook import read_workbook

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook. Save it as .xlsx or CSV.",
    b"\x1f\x8b": "compressed. Unpack it first.",
    b"%PDF": "a PDF document, not a table. Save the table itself as CSV or .xlsx.",
}
_BENCHLINK_EXTRAS = re.compile(r"Scan( Number)?|Alarm \d+")


def read_table(
    path: Path | str, columns: list[str] | None = None, *, tests: Sequence[str] = (), fluid: str | None = None
) -> Table:
    """`columns` are mappings such as 'flow=Flow RateRMS [L/min]', or 'flow=[L/min]' for a unit alone.

    An archive gives its accepted points: those of one of the kinds of test in `tests`, and of `fluid`.
    """
    if not is_archive(Path(path)):
        if fluid is not None:
            raise InputError(
                f"--fluid chooses among an archive's points, and {path} is a table. Leave it out."
            )
        return _read_file(Path(path), columns)
    from daq.archive.reading import Archive
    from daq.tables.archives import points_table

    return points_table(Archive(path), partial(_mapped, columns or []), tests, fluid)


def read_log(path: Path | str, columns: list[str] | None = None) -> Table:
    """The same, but an archive gives its samples."""
    if not is_archive(Path(path)):
        return _read_file(Path(path), columns)
    from daq.archive.reading import Archive
    from daq.tables.archives import ArchiveLog

    return ArchiveLog(Archive(path), partial(_mapped, columns or []))


def _read_file(path: Path, columns: list[str] | None) -> Table:
    notes: list[str] = []
    try:
        data = _read_bytes(path)
        grid = read_workbook(data, notes) if data.startswith(b"PK\x03\x04") else read_delimited(data, notes)
        return Table(_mapped(columns or [], _columns(grid, notes), notes), path.name, notes)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the name and folder; close it in Excel."
        ) from None


def _read_bytes(path: Path) -> bytes:
    require_within(path.stat().st_size, MOST_BYTES, "bytes")
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)  # a pipe states no size
    require_within(len(data), MOST_BYTES, "bytes")
    for signature, what in _FOREIGN.items():
        if data.startswith(signature):
            raise InputError(f"it is {what}")
    return data


def _columns(grid: Grid, notes: list[str]) -> list[Column]:
    layout = find_layout(grid, notes)
    columns = []
    for place, (header, unit_below) in enumerate(zip(layout.headers, layout.units, strict=True)):
        header = " ".join((header if place else header.lstrip("#")).split())
        if not header or (layout.benchlink and _BENCHLINK_EXTRAS.fullmatch(header)):
            continue
        name, unit = split_header(header)
        name, *aliases = benchlink_names(name)
        column = Column(header, name, None, grid.column(place, layout.rows), tuple(aliases))
        column.unit = _unit(column, unit, unit_below, notes)
        columns.append(column)
    marks = _decimal_marks([text for column in columns for text in column.sample], grid.separator, notes)
    for column in columns:
        column.marks = marks
    _tell_apart(columns)
    return columns


def _unit(column: Column, in_header: str | None, below: str, notes: list[str]) -> str | None:
    stated = {units.lookup(each) for each in (in_header, below.strip("-")) if each and units.is_listed(each)}
    if len(stated) > 1:
        notes.append(f"'{column.header}' has another unit, {below}, beneath it, so neither was used.")
        return None
    in_cells = {split_unit(text)[1] for text in column.sample}
    return in_header or below or (in_cells.pop() if len(in_cells) == 1 else None)


def _decimal_marks(texts: list[str], separator: str, notes: list[str]) -> set[str]:
    """Semicolons go with decimal commas, which settles a file that has only numbers like 1,234."""
    marks = decimal_marks(texts)
    if not marks and separator == ";" and (doubtful := next(filter(is_either, texts), None)):
        notes.append(f"The mark in {doubtful} was taken as a decimal mark, not as a thousands separator.")
        return set(doubtful) & {".", ","}
    return marks


def _tell_apart(columns: list[Column]) -> None:
    """Columns of one name become 'flow #1' and 'flow #2', so that 'flow' alone picks neither."""
    totals, seen = Counter(column.name for column in columns), Counter[str]()
    for column in columns:
        if totals[name := column.name] > 1:
            seen[name] += 1
            column.name, column.aliases = f"{name} #{seen[name]}", (name, *column.aliases)


def _mapped(mappings: list[str], columns: list[Column], notes: list[str]) -> list[Column]:
    chosen = dict(_resolve(columns, mapping, notes) for mapping in mappings)
    result = []
    for column in columns:
        renamed = [each for each in chosen.values() if each.content is column.content]
        if not renamed and key(column.name) in chosen:  # it gives way to the column that was chosen
            unused = f"{column.name} (unused)"
            column = replace(column, header=unused, name=unused, aliases=())
        result += renamed or [column]
    return result


def _resolve(columns: list[Column], mapping: str, notes: list[str]) -> tuple[str, Column]:
    name, equals, source = (part.strip().strip("\"'") for part in mapping.partition("="))
    if not (name and equals and source):
        raise InputError(f'--column {mapping} is not understood. Write it like --column flow="Q [L/s]".')
    with_unit = re.fullmatch(r"(.*?)\s*\[([^\[\]]+)\]", source)
    header, unit = (with_unit[1] or name, with_unit[2].strip()) if with_unit else (source, None)
    found = [each for each in columns if each.header == source] or matches(columns, header)
    if not found and not with_unit:
        header, unit = split_header(source)
        found = matches(columns, header)
    if len(found) != 1:
        listed = ", ".join(f"'{each.name if found else each.header}'" for each in found or columns)
        problem = "more than one column is" if found else "no column is"
        raise InputError(f"--column {name}: {problem} headed '{header}'. Use one of: {listed[:1500]}.")
    (column,) = found
    if unit and column.unit and unit != column.unit:
        notes.append(f"'{column.header}' was read in {unit}, as --column says, not in {column.unit}.")
    return key(name), replace(
        column, name=name, unit=unit or column.unit, aliases=(column.name, *column.aliases)
    )
