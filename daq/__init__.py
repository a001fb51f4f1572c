"""Running a rig and keeping its record."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

    from daq.archive.reading import Archive
    from daq.link.script import Script


def open_archive(path: "Path | str") -> "Archive":
    """A recorded test. docs/reference/archive.md describes what it offers."""
    from daq.archive.reading import Archive

    return Archive(path)


def connect(rig: "Path | str", *, allow_pump_start: bool = False) -> "Script":
    """The test in progress on a rig. docs/reference/scripts.md describes what it offers."""
    from daq.link.script import Script

    return Script(rig, allow_pump_start)
