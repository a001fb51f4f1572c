"""Dates and clock times as fields. Cells of one shape, such as 00/00/0000 00:00, are read together."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from daq.errors import InputError
from daq.tables.grid import Cells, Packed

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{4}|\d\d)",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]+(?P<month>{_MONTH})[-/., ]+(?P<year>\d{{4}}|\d\d)",
    rf"(?P<month>{_MONTH})[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{{4}})",
)
_CLOCK = (
    r"(?P<hours>\d{1,4}):(?P<minutes>\d\d?)(?::(?P<seconds>\d\d?))?(?:(?P<mark>[.,:])(?P<fraction>\d{1,9})\d*)?"
    r" *(?:(?P<half>[ap])\.?m\.?)? *(?:(?P<zone>z|utc|gmt)|(?P<local>[a-z]{1,3}[sde]t))?"
    r"(?:(?P<sign>[+-])(?P<east>\d\d):?(?P<east_min>\d\d)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_FORMS = [re.compile(rf"'?{_WEEKDAY}{date}(?:(?:[t_, ]+| ?- ?){_CLOCK})?", re.ASCII) for date in _DATES]
_FORMS.append(re.compile(_CLOCK, re.ASCII))
_FORMS += [re.compile(rf"{_CLOCK}(?:[, ]+| - ){_WEEKDAY}{date}", re.ASCII) for date in _DATES]
_FORMS += [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_WEEKDAY}(?P<month>{_MONTH}) +(?P<day>\d\d?) {_CLOCK} (?P<year>\d{{4}})",  # as C writes it
        rf"{_DATES[1]} (?P<hours>\d\d?)\.(?P<minutes>\d\d)\.(?P<seconds>\d\d)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)[t_ -]"
        r"(?P<hours>\d\d):?(?P<minutes>\d\d):?(?P<seconds>\d\d)",
        rf"(?P<days>\d{{1,3}})(?: days?,? |d ?|\.(?=\d\d:\d\d:)){_CLOCK}",
    )
]
_FIELDS = ("year", "month", "day", "first", "second", "hours", "minutes", "seconds", "east", "east_min")
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")

Whole = NDArray[np.integer]


def _match(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text.lower()) for form in _FORMS)), None)


def is_date(text: str) -> bool:
    """A date, a clock time or both."""
    return _match(text) is not None


def is_clock(text: str) -> bool:
    """A clock time with no date."""
    return (match := _match(text)) is not None and "year" not in match.re.groupindex


class Stamps:
    """The fields of every cell. A field that a cell lacks is zero; `east` is the zone's offset in minutes."""

    def __init__(self, blocks: Iterable[Packed], cells: Cells) -> None:
        self.fields = {name: np.zeros(len(cells), np.int16) for name in _FIELDS}
        self.fraction = np.zeros(len(cells))
        self.forms: list[dict[str, str | None]] = []
        done = 0
        for packed in blocks:
            letters = packed.view(np.uint8).reshape(len(packed), -1)
            shapes = np.frombuffer(packed.tobytes().translate(_AS_ZEROS), packed.dtype)
            for shape in np.unique(shapes[np.flatnonzero(np.r_[True, shapes[1:] != shapes[:-1]])]):
                rows = np.flatnonzero(shapes == shape)
                match = _match(shape.decode("ascii", errors="replace"))
                if match is None or (self.forms and ("year" in match.re.groupindex) != self.dated):
                    raise InputError(
                        f"{cells.place(done + rows[0])} is not a date and time like the others. "
                        "Correct it, as in 2024-04-19 14:37:05, or delete the row."
                    )
                every = len(rows) == len(packed)
                self._read(match, letters[rows], slice(done, done + len(rows)) if every else rows + done)
                self.forms.append(defaultdict(lambda: None, match.groupdict()))
            done += len(packed)

    @property
    def dated(self) -> bool:
        return "year" in self.forms[0]

    def has(self, field: str) -> bool:
        return any(form.get(field) for form in self.forms)

    def _read(self, match: re.Match[str], letters: NDArray[np.uint8], rows: NDArray[np.intp] | slice) -> None:
        def digits(name: str) -> Whole:
            value = np.zeros(len(letters), np.int64)
            for place in range(*match.span(name)):
                value *= 10
                value += letters[:, place] & 15
            return value

        found = {name: text for name, text in match.groupdict().items() if text}
        for name in found.keys() & self.fields:
            self.fields[name][rows] = (
                digits(name) if found[name].isdigit() else _MONTHS.index(found[name][:3]) + 1
            )
        if "fraction" in found:  # after a colon, BenchLink counts milliseconds
            places = max(len(found["fraction"]), 3 if found["mark"] == ":" else 0)
            self.fraction[rows] = digits("fraction") / 10**places
        if "days" in found:
            self.fields["hours"][rows] = digits("hours") + 24 * digits("days")
        if "half" in found:
            self.fields["hours"][rows] = digits("hours") % 12 + (12 if found["half"] == "p" else 0)
        if "sign" in found:
            self.fields["east"][rows] = (digits("east") * 60 + digits("east_min")) * int(found["sign"] + "1")
