"""A report as plain data, so that PDF and HTML say the same."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from daq.errors import InputError
from daq.model.figures import Figure

Progress = Callable[[float], None]  # the share done
SIMULATED = "SIMULATED RIG. These readings come from a computer model, not from a real test."
DIGEST_MARK = "slurrydaq-digest"
# Perhaps with its unit: what stands before the decimal point, and the rest.
_NUMBER = re.compile(r"([-+−–—±]?[\d:]*)((?:(?<=\d)(?:\.\d+)?(?:e[-+]?\d+)?\*?(?: \S{1,8})?)?)")
_DIGIT, _POINT = "\u2007", "\u2008"  # spaces as wide as these


@dataclass(frozen=True)
class Table:
    headers: list[str]
    rows: list[list[str]]
    caption: str = ""

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds only numbers, which stand to the right."""
        return [all(_NUMBER.fullmatch(row[at]) for row in self.rows) for at in range(len(self.headers))]

    @property
    def aligned(self) -> list[list[str]]:
        """The rows, with numbers padded so that their decimal points stand under each other."""
        columns = zip(zip(*self.rows, strict=True), self.numeric, strict=False)
        return [
            list(row) for row in zip(*(_padded(c) if numeric else c for c, numeric in columns), strict=True)
        ]


def _padded(cells: Sequence[str]) -> list[str]:
    """With zeros left off, as they would claim a precision that was not there."""
    parts = [re.fullmatch(r"([^. *]*)([.\d]*)(\*?)(.*)", cell) for cell in cells]
    found = [each.groups() for each in parts if each]
    decimals, starred = max(len(each[1]) for each in found), any(each[2] for each in found)
    if len({each[3] for each in found if each[0][-1:].isdigit()}) > 1:  # they are in different units
        return list(cells)
    padded = []
    for whole, fraction, star, unit in found:
        if not (whole[-1:].isdigit() or fraction):  # a dash, or nothing
            padded.append(whole + _DIGIT * starred)
            continue
        gap = _POINT * bool(decimals and not fraction) + _DIGIT * (decimals - max(len(fraction), 1))
        padded.append(whole + fraction + star + gap + _DIGIT * (starred and not star) + unit)
    return padded


@dataclass(frozen=True)
class Section:
    """Its parts are shown in this order. All text is plain text."""

    title: str
    facts: list[tuple[str, str]] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    strips: bool = False  # its figures are drawn as one, over the same x axis


@dataclass(frozen=True)
class Chapter:
    title: str  # empty in a report of one chapter
    sections: list[Section]


@dataclass(frozen=True)
class Verdict:
    headline: str
    level: Literal["good", "bad", "warning"]
    reasons: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Front:
    """The first page, which has to stand alone."""

    number: str
    revision: int
    digests: list[str]  # one for each archive
    facts: list[tuple[str, str]]
    signers: list[tuple[str, str]]  # role and name
    verdict: Verdict | None = None
    sections: list[Section] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)  # what whoever signs must not miss

    @property
    def identity(self) -> str:
        return f"No. {self.number}, revision {self.revision}"

    @property
    def digest_words(self) -> str:
        if len(self.digests) > 1:
            return "Each test's digest is with its job card"
        return "Digest " + " ".join(re.findall("....", self.digests[0]))

    @property
    def keywords(self) -> str:
        """For the file's properties, where `slurrydaq verify` looks."""
        return " ".join([DIGEST_MARK, *self.digests])


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    chapters: list[Chapter]
    simulated: bool = False
    front: Front | None = None

    @property
    def sections(self) -> list[Section]:
        parts: list[Front | Chapter] = [*filter(None, [self.front]), *self.chapters]
        return [section for part in parts for section in part.sections]

    @property
    def figures(self) -> list[Figure]:
        return [each for section in self.sections for each in section.figures]


def require_suffix(path: Path, what: str, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name of {what} must end in {' or '.join(suffixes)}.")
    return path.suffix.lower()
