"""Which of a log's channels have to be steady, when nobody says."""

from daq.errors import InputError
from daq.tables.table import Table

# Suction pressure is often next to zero, and temperature never stops rising, so neither is judged unasked.
USUAL = ("speed", "velocity", "discharge_pressure", "pressure_drop", "torque")


def channels_to_judge(table: Table, named: list[str] | None = None) -> list[str]:
    if named or table.watched:
        return list(dict.fromkeys(named or table.watched))
    flows = (
        ["flow"] if table.has("flow") else [name for name in table.numeric_names if "flow" in name.lower()]
    )
    names = flows[:1] + [name for name in USUAL if table.has(name)]
    if table.has("pressure") and not flows:
        names.append("pressure")
    if not names and not table.numeric_names:
        raise InputError(f"{table.origin}: there is no column of readings beside the time.")
    return names or table.numeric_names
