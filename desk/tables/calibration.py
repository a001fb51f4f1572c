"""A calibration's points from a table."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.model import units
from daq.tables.table import Table


class Readings(NamedTuple):
    signal: Floats
    reference: Floats
    signal_unit: str | None  # as the table spells it
    unit: str | None


def read_readings(table: Table) -> Readings:
    """In SI. A line needs no unit, so a column that states none is taken as it stands, and a note says so."""
    table.require("signal", "reference", with_units=False)
    signal, reference = (_values(table, name) for name in ("signal", "reference"))
    complete = ~np.isnan(signal + reference)
    if not complete.all():
        table.notes.append("Rows that lack a signal or a reference were left out, and are not numbered.")
    return Readings(signal[complete], reference[complete], table.unit("signal"), table.unit("reference"))


def _values(table: Table, name: str) -> Floats:
    if (overloads := table.overloads(name)).any():
        raise InputError(
            f"{table.origin}: the {name} of point {overloads.argmax() + 1} is an overload: the input was out "
            "of range. Take the point again, or delete its row."
        )
    if unit := table.unit(name):
        return table.column(name, units.si_unit(unit))
    table.notes.append(
        f"'{name}' states no unit, so its numbers were fitted as they stand. "
        f'To get SI, give one with --column {name}="[UNIT]".'
    )
    return table.numbers(name)
