"""A card for each recording in progress, so that an interrupted one is found wherever it was written."""

import hashlib
import json
import logging
import platform
from contextlib import suppress
from pathlib import Path

from daq.errors import InputError
from daq.system import folders
from daq.system.files import replace_text

FORMAT_VERSION = 1
_FOLDER = "recordings-in-progress"


def _card(archive: Path) -> Path:
    name = hashlib.sha256(ascii(str(archive.resolve())).encode()).hexdigest()[:24]
    return folders.home() / _FOLDER / f"{name}.json"


def enter(archive: Path) -> None:
    """A card that cannot be written is no reason not to record."""
    try:
        folders.folder(_FOLDER)
        card = {
            "format_version": FORMAT_VERSION,
            "archive": str(archive.resolve()),
            "computer": platform.node(),
        }
        replace_text(_card(archive), json.dumps(card))
    except (OSError, InputError) as error:
        logging.getLogger(__name__).warning("%s could not be registered: %s", archive, error)


def strike_off(archive: Path) -> None:
    with suppress(OSError):
        _card(archive).unlink()


def begun_here(archive: Path) -> bool:
    """On this computer, under this very name."""
    with suppress(OSError, ValueError, AttributeError):
        return json.loads(_card(archive).read_text(encoding="utf-8")).get("computer") == platform.node()
    return False


def entered() -> list[Path]:
    """Cards that are unreadable, or from a newer slurrydaq, are left alone."""
    archives = []
    for path in sorted((folders.home() / _FOLDER).glob("*.json")):
        with suppress(OSError, ValueError, KeyError, TypeError):
            card = json.loads(path.read_text(encoding="utf-8"))
            if card["format_version"] <= FORMAT_VERSION:
                archives.append(Path(card["archive"]))
    return archives
