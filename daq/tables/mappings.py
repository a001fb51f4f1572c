"""The user's --column mappings: which column is which, and the few things about a file that go with them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from daq.errors import InputError
from daq.model import units
from daq.tables.column import Column, matches
from daq.tables.headers import split_header
from daq.tables.names import ROLES, key, role_of
from daq.tables.pressures import split_datum
from daq.tables.rates import interval_of

UNUSED = "unused"


class Choices(NamedTuple):
    sheet: str | None  # or a TDMS file's group
    header_row: int | None  # from 1; 0 says that there is none
    columns: list[tuple[str, str]]  # a name, and the column that is to have it


def parse_choices(mappings: list[str] | None) -> Choices:
    sheet, header_row, columns = None, None, []
    for mapping in mappings or []:
        name, equals, source = (part.strip().strip("\"'") for part in mapping.partition("="))
        if not (name and equals and source):
            raise InputError(f'--column {mapping} is not understood. Write it like --column flow="Q [L/s]".')
        if name == "sheet":
            sheet = source
        elif name == "header_row":
            if not re.fullmatch(r"[0-9]{1,9}", source):
                raise InputError(
                    f"--column header_row takes the row's number, or 0 for none, not '{source}'."
                )
            header_row = int(source)
        else:
            columns.append((name, source))
    return Choices(sheet, header_row, columns)


def evenly_timed(rows: int, interval: float) -> Column:
    return Column("time", "time", "s", np.arange(rows, dtype=np.float64) * interval)


def mapped(choices: Choices, columns: list[Column], notes: list[str]) -> list[Column]:
    unused = [_named(columns, name, source)[0] for name, source in choices.columns if name == UNUSED]
    chosen, added = dict[str, Column](), list[Column]()
    for name, source in choices.columns:
        if key(name) == "time" and not matches(columns, source) and (interval := interval_of(source)):
            added.append(chosen.setdefault("time", evenly_timed(len(columns[0].content), interval)))
        elif not matches(columns, source, any_label=True) and (same := _constant(name, source, columns)):
            added.append(chosen.setdefault(same.name, same))
        elif name != UNUSED:
            chosen[role_of(name) or name] = _renamed(columns, name, source, notes)
    result = []
    for column in columns:
        renamed = [each for each in chosen.values() if each.content is column.content]
        if not renamed and column in unused:
            continue
        if not renamed and key(column.name) in map(key, chosen):  # it gives way to the column that was chosen
            name = f"{column.name} (unused)"
            column = replace(column, header=name, name=name, aliases=(), labels=())
        result += renamed or [column]
    return added + result


def _constant(name: str, source: str, columns: list[Column]) -> Column | None:
    """For what a test sheet states once, such as speed="1450 rpm"."""
    if (role := role_of(name)) in (None, "time") or not re.fullmatch(r"[-+]?[\d.,]+ ?[^\d.,].*", source):
        return None
    number, unit = units.split_quantity(source)
    if not units.is_listed(unit):
        return None
    return Column(name, role or name, unit, np.full(len(columns[0].content), number), assigned=True)


def _named(columns: list[Column], name: str, source: str) -> tuple[Column, str | None]:
    """The column that `source` means, and the unit that it gives."""
    with_unit = re.fullmatch(r"(.*?)\s*\[([^\[\]]+)\]", source)
    header, unit = (with_unit[1] or name, with_unit[2].strip()) if with_unit else (source, None)
    found = [each for each in columns if each.header == source] or matches(columns, header, any_label=True)
    if not found and not with_unit:
        header, unit = split_header(source)
        found = matches(columns, header, any_label=True)
    if len(found) != 1:
        listed = ", ".join(f"'{each.name if found else each.title}'" for each in found or columns)
        problem = "more than one column is" if found else "no column is"
        raise InputError(f"--column {name}: {problem} headed '{header}'. Use one of: {listed[:1500]}.")
    return found[0], unit


def _renamed(columns: list[Column], name: str, source: str, notes: list[str]) -> Column:
    column, given = _named(columns, name, source)
    unit, datum = split_datum(given) if given else (column.unit, "")
    if column.unit and unit != column.unit:
        notes.append(f"'{column.title}' was read in {unit}, as was asked, not in {column.unit}.")
    aliases = (column.name, *column.aliases)
    named = replace(column, name=name, unit=unit, datum=datum or column.datum, aliases=aliases, spare=False)
    named.assigned = name in ROLES and name != column.name
    return named
