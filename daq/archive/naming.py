"""Names and places for new archives. An existing one is never overwritten."""

import itertools
import re
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from daq.archive.journal import journal_path
from daq.errors import InputError
from daq.rig.model import Rig
from daq.system import folders
from daq.system.files import reachable


def free_names(path: Path) -> Iterator[Path]:
    path = reachable(path)
    others = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return (each for each in itertools.chain([path], others) if not _taken(each))


def unused(path: Path) -> Path:
    return next(free_names(path))


def _taken(path: Path) -> bool:
    return path.exists() or journal_path(path).exists()


def folder_of(rig: Rig) -> Path:
    return rig.beside(rig.rig.archives) if rig.rig.archives else folders.home() / "archives"


def new_archive(rig: Rig) -> Path:
    """A name made of the date, time and rig, in the rig's folder of archives."""
    name = re.sub(r"\W+", "-", rig.rig.name.lower()).strip("-")[:60]
    return unused(folder_of(rig) / f"{datetime.now():%Y-%m-%d-%H%M}-{name}.h5")


def continued(earlier: Path) -> Path:
    stem = re.sub(r"-continued(-\d+)?$", "", earlier.stem)
    return unused(earlier.with_stem(f"{stem}-continued"))


def for_damaged(journal: Path) -> Path:
    return unused(journal.with_name(journal.name + ".damaged"))


def refuges() -> list[Path]:
    """Where a recording goes when its own disk fails and nobody names another."""
    return [folders.home() / "archives", Path(tempfile.gettempdir()) / "slurrydaq-rescued"]


def require_unused(path: Path) -> None:
    path = reachable(path)
    if journal_path(path).exists():
        raise InputError(
            f"{path} is being recorded, or its recording was interrupted. Choose another name, "
            f'or seal it with: slurrydaq recover "{path}"'
        )
    if path.exists():
        raise InputError(f"{path} already exists, and is never overwritten. Choose another name.")
