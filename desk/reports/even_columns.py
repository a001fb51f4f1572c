"""A table from rows that were worded one value at a time."""

import math
import re
from collections.abc import Sequence

from desk.reports.document import Table
from desk.reports.point_tables import figures, of_columns

_QUANTITY = re.compile(r"([-−]?\d+(?:\.(\d+))?)(?: (\S+))?")
_BLANK = ("", "–")


def even_table(headers: Sequence[str], rows: Sequence[Sequence[str]], caption: str = "") -> Table:
    """A column's unit goes to its header, and its numbers get the same decimals. An empty one is left out."""
    columns = [_even(header, cells) for header, *cells in zip(headers, *rows, strict=True) if any(cells)]
    return of_columns([header for header, _ in columns], [cells for _, cells in columns], caption)


def _even(header: str, cells: list[str]) -> tuple[str, list[str]]:
    found = {cell: match for cell in cells if (match := _QUANTITY.fullmatch(cell))}
    if len(units := {each[3] for each in found.values()}) != 1 or set(cells) - {*found, *_BLANK}:
        return header, cells
    values = {cell: float(each[1].replace("−", "-")) for cell, each in found.items()}
    given = {cell: len(each[2] or "") for cell, each in found.items()}
    sizes = sorted(values, key=lambda cell: abs(values[cell]))
    smallest = next((abs(values[cell]) for cell in sizes if values[cell]), 1.0)
    # All the digits of the largest, and two of the smallest. No zero is added: it would claim a precision.
    decimals = max(given[sizes[-1]], 1 - math.floor(math.log10(smallest)))
    worded = {
        cell: figures([value], min(decimals, given[cell]) if value else min(decimals, given[sizes[-1]]))[0]
        for cell, value in values.items()
    }
    (unit,) = units
    if not (unit or any(given.values())):  # names, such as a tube's "05"
        return header, cells
    return f"{header} [{unit}]" if unit else header, [worded.get(cell, cell) for cell in cells]
