"""What a list of archives shows of each, read without its samples or its logbook."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from daq.archive import layout, naming
from daq.archive.opening import opened, require_format
from daq.archive.saving import identity
from daq.errors import InputError
from daq.model.job_card import GUARANTEE, JobCard, job_card
from daq.model.settings import read_text
from daq.rig.model import parse_rig


@dataclass(frozen=True)
class Listed:
    path: Path
    started: datetime  # the file's own date, if it cannot be read
    problem: str = ""
    rig: str = ""
    simulated: bool = False
    fluids: tuple[str, ...] = ()
    operators: tuple[str, ...] = ()
    notes: str = ""
    points: int = 0
    duration: float = 0.0
    tests: tuple[str, ...] = ()  # the kinds' names
    card: JobCard = field(default_factory=JobCard)
    guarantee: dict[str, Any] | None = None  # as it is stored


def folders_of(rig_files: Iterable[Path]) -> Iterator[Path]:
    for path in rig_files:
        with suppress(InputError, OSError):  # it is reported when someone connects to that rig
            yield naming.folder_of(parse_rig(read_text(path), path))


def list_archives(places: Iterable[Path]) -> Iterator[Listed]:
    """A place is an archive, or a folder; the folders directly within it are searched too."""
    seen: set[Path] = set()
    for place in places:
        with suppress(OSError):  # such as a memory stick that has been taken out
            inside = [*place.glob("*.[hH]5"), *place.glob("*/*.[hH]5")] if place.is_dir() else [place]
            for path in sorted(inside, reverse=True):
                if path.is_file() and (real := path.resolve()) not in seen:
                    seen.add(real)
                    yield _describe(path)


def _describe(path: Path) -> Listed:
    try:
        return _summary(path, identity(path))
    except InputError as error:
        changed = datetime.fromtimestamp(path.stat().st_mtime, UTC)
        return Listed(path, changed, str(error).replace(str(path), "It"))


@lru_cache(20_000)
def _summary(path: Path, version: tuple[int, ...]) -> Listed:
    with opened(path) as file:
        require_format(file, path)
        found = layout.stored(file, "summary")
        return Listed(
            path, datetime.fromisoformat(layout.stored(file, "header")["started"]), "", found["rig"],
            found["simulated"], tuple(found["fluids"]), tuple(found["operators"]), found["notes"],
            found["points"], found["duration"], tuple(found.get("tests", ())), job_card(found),
            found.get(GUARANTEE),
        )  # fmt: skip
