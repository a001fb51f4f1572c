"""What in a pump table's numbers suggests that it has been misunderstood."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.model import units
from daq.tables import Table
from daq.tables.pressures import ABSOLUTE, VACUUM

_CHECK_UNITS = "Check the units of the columns and options."


def pump_doubts(
    table: Table, columns: Mapping[str, Floats], density: float | Floats, from_gauges: bool
) -> Iterator[str]:
    best = np.nanmax(columns["efficiency"], initial=0)
    if best > 1:
        yield f"An efficiency is above 100 %. {_CHECK_UNITS}"
    if 0 < best < 0.02:
        yield f"No efficiency reaches 2 %. {_CHECK_UNITS}"
    if np.any((columns["shaft_power"] < 0) & (columns["hydraulic_power"] > 0)):
        yield "A shaft power is below zero. Check the signs of torque and speed."
    if np.nanmax(columns["head"], initial=-np.inf) < 0 and np.isfinite(columns["head"]).any():
        yield "Every head is below zero. Check which gauge is which."
    if not table.from_archive:
        yield from _about_density(table, density)
        if from_gauges:
            yield from _about_suction(table, columns["flow"])


def _about_density(table: Table, density: float | Floats) -> Iterator[str]:
    with suppress(InputError):
        if table.has("density") and (abs(table.column("density", "kg/m^3") / density - 1) > 0.01).any():
            yield f"The density that was given is used, though '{table.name_of('density')}' differs from it."


def _about_suction(table: Table, flow: Floats) -> Iterator[str]:
    """The numbers can suggest a vacuum or an absolute pressure where the header does not say so."""
    column, values = table.candidates("suction_pressure")[0], table.numbers("suction_pressure")
    known = np.isfinite(flow + values)
    flow, values = flow[known], values[known]
    if column.datum or len(values) < 3 or values.min() < 0 or not column.unit:
        return
    in_pascals = units.si_unit(column.unit) == "Pa"
    highest = units.to_si(values.max(), column.unit) * (1 if in_pascals else 1e4)
    varies = np.ptp(flow) and np.ptp(values) > values.max() / 10
    if highest < 1e5 and varies and np.corrcoef(flow, values)[0, 1] > 0.8:
        sign, datum = "it rises with the flow, as a vacuum does", VACUUM
    elif in_pascals and 85e3 < highest < 115e3:
        sign, datum = "it is near one atmosphere, as an absolute pressure is", ABSOLUTE
    else:
        return
    cure = f'--column suction_pressure="{column.name} [{column.unit} {datum}]"'
    if not any(cure in note for note in table.notes):
        yield f"'{column.title}' was taken as above atmosphere, but {sign}. If it is one, say so with {cure}."
