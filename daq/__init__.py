"""The engine: rig file, acquisition, control, points and the archive."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

    from daq.archive.reading import Archive


def open_archive(path: "Path | str") -> "Archive":
    """A recorded test. docs/reference/archive.md describes what it offers."""
    from daq.archive.reading import Archive

    return Archive(path)
