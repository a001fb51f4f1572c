"""Which of a log's channels have to be steady, when nobody says."""

import numpy as np

from daq.errors import InputError
from daq.tables.column import Column, matches, told_by_unit
from daq.tables.names import is_beside_a_reading, kind_of, suits
from daq.tables.table import Table

# Suction pressure is often next to zero, and temperature never stops rising, so neither is judged unasked.
USUAL = ("speed", "velocity", "discharge_pressure", "pressure_drop", "torque")
_HYDRAULIC = ("m^3/s", "Pa", "rev/s", "N*m")


def channels_to_judge(table: Table, named: list[str] | None = None) -> list[str]:
    if named or table.watched:
        return list(dict.fromkeys(named or table.watched))
    numeric = set(table.numeric_names)
    columns = [each for each in table.columns if each.name in numeric]

    def called(name: str) -> list[str]:
        found = matches(columns, name)
        return [name] if len(found) == 1 else [each.name for each in found]

    readings = [each for each in columns if _could_be_steady(each)]
    likely = [each.name for each in readings if "flow" in each.name.lower() and suits("flow", each.unit)]
    flows = (
        called("flow") or likely[:1] or [each.name for each in readings if "flow" in each.name.lower()][:1]
    )
    names = flows + [each for name in USUAL for each in called(name)] + ([] if flows else called("pressure"))
    if not flows and names:
        names = [each.name for each in told_by_unit(columns, "flow")] + names
    if not names and told_by_unit(readings, "flow"):  # not the logger's battery too
        names = [each.name for each in readings if kind_of(each.unit) in _HYDRAULIC]
    names = names or [each.name for each in readings]
    names = names or [each.name for each in columns if not each.counts_rows and kind_of(each.unit) != "s"]
    if not names:
        raise InputError(f"{table.origin}: there is no column of readings beside the time and row numbers.")
    return names


def _could_be_steady(column: Column) -> bool:
    """Not a counter, a clock, a volume so far, or a serial number that stands in the first row alone."""
    if column.counts_rows or kind_of(column.unit) in ("s", "m^3") or is_beside_a_reading(column.name):
        return False
    values = column.first_values
    is_unix_time = (values > 1e9).all() and (np.diff(values) >= 0).all()
    return len(values) < 3 or (np.isfinite(values).sum() > 1 and not is_unix_time)
