"""How two alarm tables differ."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from daq.rig.control import TIMES, AlarmSettings, written


class Change(NamedTuple):
    words: str
    before: dict[str, Any] | None
    after: dict[str, Any] | None


def _setting(row: AlarmSettings, key: str) -> str:
    value = getattr(row, key)
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    return written(value, "s") if key in TIMES else str(value)


def differing(old: AlarmSettings, new: AlarmSettings) -> list[str]:
    return [key for key in AlarmSettings.model_fields if getattr(old, key) != getattr(new, key)]


def changes(old: Sequence[AlarmSettings], new: Sequence[AlarmSettings]) -> list[Change]:
    before, after = ({row.name: row for row in table} for table in (old, new))
    found = [
        Change(f"Alarm '{name}' removed.", row.to_table(), None)
        for name, row in before.items()
        if name not in after
    ]
    for name, row in after.items():
        was = before.get(name)
        if was is None:
            levels = f"warn {_setting(row, 'warn')}, trip {_setting(row, 'trip')}"
            found.append(
                Change(f"Alarm '{name}' added: {row.channel} {row.when}, {levels}.", None, row.to_table())
            )
        elif was != row:
            what = ", ".join(
                f"{key.replace('_', ' ')} from {_setting(was, key)} to {_setting(row, key)}"
                for key in differing(was, row)
            )
            found.append(Change(f"Alarm '{name}' changed: {what}.", was.to_table(), row.to_table()))
    return found
