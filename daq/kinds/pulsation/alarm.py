"""The alarm on a pulsation's amplitude, as a row of the alarm table."""

from collections.abc import Iterable, Mapping

from daq.errors import InputError
from daq.rig.control import AlarmSettings, written

SWING_OVER = 4.0  # s, which is a whole cycle at 15 rpm
GRACE = 10.0  # s after a start, when the pressure's own rise would pass for a swing


def amplitude_row(table: Iterable[AlarmSettings], channel: str) -> AlarmSettings | None:
    return next(
        (row for row in table if row.channel == channel and row.swing_over and row.when == "above"), None
    )


def warning_half_range(row: AlarmSettings | None, channel_units: Mapping[str, str]) -> float | None:
    swing = row.levels(channel_units).warn if row and row.enabled else None
    return None if swing is None else swing / 2


def with_half_range(
    old: AlarmSettings | None, channel: str, unit: str, half_range: float | None, *, has_pump: bool
) -> AlarmSettings | None:
    """None takes the warning away. A trip level is the alarm table's business, and stays as it is."""
    if half_range is None:
        return old.model_copy(update={"warn": None}) if old and old.trip is not None else None
    if not half_range > 0:
        raise InputError("The half range has to be above zero. Empty the field to remove the alarm.")
    warn = written(2 * half_range, unit)
    if old and old.trip is not None:
        return old.model_copy(update={"warn": warn})
    table = (
        old.to_table()
        if old
        else {"name": f"Pulsation of {channel}", "channel": channel, "swing_over": f"{SWING_OVER} s"}
    )
    if has_pump and not old:
        table |= {"while_running": True, "grace": f"{GRACE} s"}
    return AlarmSettings.model_validate(
        table | {"warn": warn, "hysteresis": written(0.1 * half_range, unit), "enabled": True}
    )
