"""Changing a rig file without losing its comments, or the file itself."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomlkit

from daq.errors import InputError
from daq.model.settings import read_text
from daq.rig.model import Rig, parse_rig
from daq.system.files import replace_text


def write_new(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} already exists, and is never overwritten. Choose another name.") from None


def change_rig_file(rig: Rig, change: Callable[[Any], None]) -> Rig:
    """`change` edits the file's tomlkit document. Nothing is written unless the result is a valid rig."""
    document = tomlkit.parse(read_text(rig.path) if rig.path.exists() else rig.text)
    change(document)
    changed = parse_rig(tomlkit.dumps(document), rig.path)
    replace_text(rig.path, changed.text)
    return changed
