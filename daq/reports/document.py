"""A report as plain data, so that PDF and HTML say the same."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from daq.errors import InputError
from daq.figures import Figure

Progress = Callable[[float], None]  # the share done


@dataclass(frozen=True)
class Table:
    headers: list[str]
    rows: list[list[str]]
    caption: str = ""


@dataclass(frozen=True)
class Section:
    """Its parts are shown in this order. All text is plain text."""

    title: str
    facts: list[tuple[str, str]] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


@dataclass(frozen=True)
class Chapter:
    title: str  # empty in a report of one chapter
    sections: list[Section]


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    chapters: list[Chapter]
    simulated: bool = False

    @property
    def figures(self) -> list[Figure]:
        return [each for chapter in self.chapters for section in chapter.sections for each in section.figures]


def require_suffix(path: Path, what: str, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name of {what} must end in {' or '.join(suffixes)}.")
    return path.suffix.lower()
