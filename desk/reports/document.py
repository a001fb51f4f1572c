"""A report as plain data, so that PDF and HTML say the same."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from daq.errors import InputError
from daq.model.figures import Figure

Progress = Callable[[float], None]  # the share done
_NUMBER = re.compile(r"[-+−–—±*.:e\d\s]*")


@dataclass(frozen=True)
class Table:
    headers: list[str]
    rows: list[list[str]]
    caption: str = ""

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds only numbers, which are centred."""
        return [all(_NUMBER.fullmatch(row[at]) for row in self.rows) for at in range(len(self.headers))]


@dataclass(frozen=True)
class Section:
    """Its parts are shown in this order. All text is plain text."""

    title: str
    facts: list[tuple[str, str]] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    strips: bool = False  # its figures are low ones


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
    def sections(self) -> list[Section]:
        return [section for chapter in self.chapters for section in chapter.sections]

    @property
    def figures(self) -> list[Figure]:
        return [each for section in self.sections for each in section.figures]


def require_suffix(path: Path, what: str, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name of {what} must end in {' or '.join(suffixes)}.")
    return path.suffix.lower()
