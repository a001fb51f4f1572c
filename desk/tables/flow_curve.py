"""A rotational rheometer's flow curve, from a table."""

from pathlib import Path
from typing import Any

from analysis.arrays import Floats
from daq.errors import InputError
from daq.tables import Table, read_table

COLUMNS = {"shear_rate": "1/s", "shear_stress": "Pa"}
MOST_POINTS = 5000


def is_flow_curve(table: Table) -> bool:
    return all(map(table.has, COLUMNS))


def flow_curve_of(table: Table) -> tuple[Floats, Floats]:
    """Shear rate and stress, in the order measured. A rheometer run the other way may turn both signs."""
    if not 0 < len(table) <= MOST_POINTS:
        raise InputError(f"{table.origin} has {len(table)} rows. Give 1 to {MOST_POINTS} points, one a row.")
    rate, stress = (table.column(name, unit) for name, unit in COLUMNS.items())
    sign = 1 - 2 * ((rate < 0) & (stress < 0))
    return sign * rate, sign * stress


def stored_flow_curve(path: Path, fluid: str) -> dict[str, Any]:
    """As it is attached to a test set. It is kept with its fluid's name, so that no other inherits it."""
    rate, stress = flow_curve_of(read_table(path))
    return {"origin": path.name, "fluid": fluid, "rate": rate.tolist(), "stress": stress.tolist()}
