"""An operator's change to the alarm table: from typed text, into force, and into the rig file."""

from collections.abc import Sequence
from typing import Any

import tomlkit

from daq.control.alarm_changes import differing
from daq.control.alarms import Alarms
from daq.errors import InputError
from daq.rig.control import AlarmSettings
from daq.rig.model import Rig
from daq.rig.saving import change_rig_file


class AlarmEditor:
    """It writes to the disk, so it is not for the window's thread. Use from one thread at a time."""

    def __init__(self, alarms: Alarms, rig: Rig) -> None:
        self._alarms, self._rig = alarms, rig
        self._saved = alarms.table

    def put(self, name: str | None, row: AlarmSettings | None) -> None:
        """Puts `row` in the place of the row called `name`. No name adds it, and no row removes that one."""
        old = self._alarms.table
        rows = [row if each.name == name else each for each in old]
        table = [each for each in (*rows, None if any(e.name == name for e in old) else row) if each]
        self._alarms.replace(table)
        try:
            change_rig_file(self._rig, lambda document: _write(document, self._saved, table))
        except (InputError, tomlkit.exceptions.TOMLKitError) as error:
            raise InputError(
                f"The change is in force for this test, but is NOT SAVED in {self._rig.path.name}: {error}"
            ) from None
        self._saved = tuple(table)


def _write(document: Any, old: Sequence[AlarmSettings], new: Sequence[AlarmSettings]) -> None:
    """Touches only the keys that differ, so comments stay, and so do edits made to the file meanwhile."""
    if not document.get("alarms"):
        document["alarms"] = tomlkit.aot()
    tables, before = document["alarms"], {row.name: row for row in old}
    gone = [row for row in old if all(row.name != each.name for each in new)]
    for row in new:
        was = before.get(row.name) or (gone.pop() if gone else None)  # a row that was renamed keeps its place
        table, wanted = _find(tables, (was or row).name), row.to_table()
        if table is None and was != row:
            tables.append(wanted)
        elif table is not None:
            for key in differing(was, row) if was else AlarmSettings.model_fields:
                if key in wanted:
                    table[key] = wanted[key]
                else:
                    table.pop(key, None)
    for row in gone:
        if (table := _find(tables, row.name)) is not None:
            _remove(tables, next(index for index, each in enumerate(tables) if each is table))


def _find(tables: Any, name: str) -> Any:
    return next((table for table in tables if table.get("name") == name), None)


def _remove(tables: Any, index: int) -> None:
    """tomlkit keeps the comments above a table at the foot of the one before, so these are handed on."""
    foot: list[Any] = []
    for key, item in reversed(tables[index].value.body if isinstance(tables, tomlkit.items.AoT) else []):
        if key is not None:
            break
        foot.insert(0, item)
    del tables[index]
    if index:
        for item in foot[1:] if foot and not foot[0].as_string().strip() else foot:
            tables[index - 1].append(None, item)
    elif tables and foot:
        tables[0].trivia.indent = "".join(item.as_string() for item in foot).lstrip("\n")
