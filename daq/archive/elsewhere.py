"""Tells a journal that another computer is still writing: a synced folder copies files, not their locks."""

import json
import platform
import time
from contextlib import suppress
from pathlib import Path

from daq.archive import register
from daq.archive.journal import journal_path, open_journal
from daq.archive.lock import InUseError
from daq.errors import InputError
from daq.model.logbook import Entry

QUIET_FOR = 600.0  # s; a sync program can be minutes behind
WATCHED_FOR = 3.0  # s


def require_finished(archive: Path) -> None:
    """Raises InUseError. Sealing removes the journal, and the sync program would remove the original too."""
    path = journal_path(archive)
    if not path.is_file() or register.begun_here(archive):
        return
    size, age = path.stat().st_size, time.time() - path.stat().st_mtime
    if abs(age) > QUIET_FOR or not (computer := _recording_on(path)):
        return
    if computer == platform.node():  # two computers can have one name
        time.sleep(WATCHED_FOR)
        if path.stat().st_size == size:
            return
    raise InUseError(
        f"{archive.name} may still be being recorded on the computer '{computer}'. End or recover it there, "
        f"or try again once it has not changed for {QUIET_FOR / 60:g} minutes."
    )


def _recording_on(path: Path) -> str:
    """Empty if the recording has ended, or does not say."""
    computer = ""
    with suppress(InputError), open_journal(path) as journal:
        for item in journal:
            if isinstance(item, Entry) and item.kind == "event":
                with suppress(ValueError, AttributeError, TypeError):  # sealing reports a damaged entry
                    data = json.loads(item.body).get("data", {})
                    computer = data.get("computer", "") if "recording" in data else computer
    return computer
