"""A row of the alarm table, from typed text."""

from collections.abc import Mapping
from typing import Any

from daq.errors import InputError
from daq.model import units
from daq.model.settings import validate
from daq.rig.control import TIMES, AlarmSettings

LEVELS = ("warn", "trip", "hysteresis")


def typed_row(fields: Mapping[str, Any], channel_units: Mapping[str, str]) -> AlarmSettings:
    """An empty field takes its default. A bare level is in the channel's unit, and a bare time in s."""
    table = {key: value for key, value in fields.items() if value != ""}
    bare = dict.fromkeys(LEVELS, channel_units.get(fields["channel"], "1")) | dict.fromkeys(TIMES, "s")
    for key in bare.keys() & table.keys():
        try:
            number, unit = units.split_quantity(table[key])
        except InputError:
            raise InputError(f"{key}: '{table[key]}' is not a number. Type one, in {bare[key]}.") from None
        unit = unit or bare[key]
        table[key] = number if unit == "1" else f"{number:.10g} {unit}"
    return validate(AlarmSettings, table, "This alarm")
