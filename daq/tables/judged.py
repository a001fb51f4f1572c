"""Which of a log's channels have to be steady, when nobody says."""

from daq.errors import InputError
from daq.tables.column import matches, told_by_unit
from daq.tables.names import kind_of
from daq.tables.table import Table

# Suction pressure is often next to zero, and temperature never stops rising, so neither is judged unasked.
USUAL = ("speed", "velocity", "discharge_pressure", "pressure_drop", "torque")


def channels_to_judge(table: Table, named: list[str] | None = None) -> list[str]:
    if named or table.watched:
        return list(dict.fromkeys(named or table.watched))
    numeric = set(table.numeric_names)
    columns = [each for each in table.columns if each.name in numeric]

    def called(name: str) -> list[str]:
        found = matches(columns, name)
        return [name] if len(found) == 1 else [each.name for each in found]

    flows = called("flow") or [each.name for each in columns if "flow" in each.name.lower()][:1]
    names = flows + [each for name in USUAL for each in called(name)] + ([] if flows else called("pressure"))
    if not flows and names:
        names = [each.name for each in told_by_unit(columns, "flow")] + names
    names = names or [each.name for each in columns if not each.counts_rows and kind_of(each.unit) != "s"]
    if not names:
        raise InputError(f"{table.origin}: there is no column of readings beside the time and row numbers.")
    return names
