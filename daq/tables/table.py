"""Named columns with units, from a file or from arrays."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Flags, Floats
from daq.errors import InputError
from daq.model import units
from daq.model.wording import counted
from daq.tables.column import Column
from daq.tables.grid import Cells, Grid
from daq.tables.headers import key, synonyms
from daq.tables.timeline import Timeline, is_time_format, read_timeline

if TYPE_CHECKING:
    from analysis.steadiness import Criterion
    from daq.model.points import Point
    from daq.rig.model import Rig


class MissingUnitError(InputError):
    """A column states no unit. Ask for one, and read again with the mapping `f"{name}={header} [{unit}]"`."""

    def __init__(self, message: str, header: str, name: str, si_unit: str) -> None:
        super().__init__(message)
        self.header, self.name, self.si_unit = header, name, si_unit


class Part(NamedTuple):
    """A length of a log with one geometry and fluid."""

    start: float
    end: float
    settings: dict[str, float]


class Table:
    """Columns are found by name, whatever its case, spaces or usual synonym.

    `notes` says what was assumed or left out. It grows as columns are read, so show it last.
    """

    def __init__(self, columns: list[Column], origin: str, notes: list[str] | None = None) -> None:
        self._columns = columns
        self._started: datetime | None = None
        self.origin = origin
        self.notes = notes or []
        self.settings: dict[str, float] = {}
        self.watched: list[str] = []  # the channels that an archive's own test judged
        self.criteria: dict[str, Criterion] = {}  # by which its rig file has each channel judged
        self.points: tuple[Rig, list[Point]] | None = None  # the rows, if they are an archive's points
        self.from_archive = self.simulated = False

    @classmethod
    def from_arrays(
        cls,
        columns: Mapping[str, tuple[ArrayLike, str | None]],
        *,
        origin: str = "the table",
        started: datetime | None = None,
        settings: Mapping[str, float] | None = None,
    ) -> "Table":
        """From `{"time": (seconds, "s"), "flow": (values, "m^3/s")}`.

        An array may hold text. NaN is a missing value, and ±inf an overload.
        """
        table = cls(
            [Column(name, name, unit, content_of(each)) for name, (each, unit) in columns.items()], origin
        )
        if len({len(column.content) for column in table._columns}) > 1:
            raise ValueError("the columns differ in length")
        table._started, table.settings = started, dict(settings or {})
        return table

    def __len__(self) -> int:
        return len(self._columns[0].content) if self._columns else 0

    @property
    def names(self) -> list[str]:
        return [column.name for column in self._columns]

    @property
    def numeric_names(self) -> list[str]:
        """The columns of numbers, without time."""
        times = self._time_columns()
        return [each.name for each in self._columns if each.is_numeric and all(each is not t for t in times)]

    def has(self, name: str) -> bool:
        return bool(self._time_columns() if key(name) == "time" else matches(self._columns, name))

    def name_of(self, name: str) -> str:
        """The column that `name` means, as `names` has it."""
        return self._find(name).name

    def unit(self, name: str) -> str | None:
        """As the table spells it."""
        return self._find(name).unit

    def text(self, name: str) -> list[str]:
        return self._find(name).texts()

    def numbers(self, name: str) -> Floats:
        """As they stand, with NaN for a missing value or an overload."""
        values = self._values(self._find(name))
        return np.where(np.isinf(values), np.nan, values)

    def overloads(self, name: str) -> Flags:
        return np.isinf(self._values(self._find(name)))

    def column(self, name: str, si_unit: str) -> Floats:
        """In SI, with NaN for a missing value or an overload."""
        unit = self._required_unit(self._find(name), name, si_unit)
        return units.to_si(self.numbers(name), unit)

    def times(self, name: str | None = None) -> Floats:
        """Seconds from the first row. Name the column, since in an archive each has its own times."""
        return self._timeline.seconds.copy()

    @property
    def parts(self) -> list[Part]:
        return [Part(-np.inf, np.inf, self.settings)]

    @property
    def started(self) -> datetime | None:
        """The first row's date and time, if the table has dates; with a time zone only if it states one."""
        dated = any(column.is_dates for column in self._time_columns())
        return self._timeline.started if dated else self._started

    def _find(self, name: str) -> Column:
        found = matches(self._columns, name)
        if len(found) == 1:
            return found[0]
        problem = "more than one column could be" if found else "there is no column for"
        listed = ", ".join(
            f"'{column.name if found else column.header}'" for column in found or self._columns
        )
        raise InputError(
            f"{self.origin}: {problem} '{name}'. Found: {listed[:1500]}. "
            f'Say which it is with --column {_option(name)}="HEADER [UNIT]".'
        )

    def _required_unit(self, column: Column, name: str, si_unit: str) -> str:
        if column.unit is None:
            usual = f" (usual units: {', '.join(units.choices(si_unit)[:5])})" if si_unit else ""
            raise MissingUnitError(
                f"{self.origin}: column '{column.header}' has no unit. Write it in the header, or give it "
                f'with --column {_option(name)}="{column.header} [UNIT]"{usual}.',
                column.header,
                name,
                si_unit,
            )
        with self._about(column):
            units.require(column.unit, si_unit)
        return column.unit

    @contextmanager
    def _about(self, column: Column) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin}: column '{column.header}': {error}") from None

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _values(self, column: Column) -> Floats:
        with self._about(column):
            values = column.values
        if (overloads := np.isinf(values)).any():
            self._note(
                f"'{column.name}' has {counted(overloads.sum(), 'overload reading')}, the first in "
                f"{column.place(int(overloads.argmax()))}; they count as missing."
            )
        if (missing := np.isnan(values)).any():
            self._note(
                f"'{column.name}' has no value in {counted(missing.sum(), 'row')}, the first being "
                f"{column.place(int(missing.argmax()))}."
            )
        return values

    def _time_columns(self) -> list[Column]:
        """The columns that may hold time, the likeliest first."""
        named = [
            each for each in matches(self._columns, "time") if key(each.name) != "t" or _may_be_time(each)
        ]
        return named or [column for column in self._columns if column.is_dates]

    @cached_property
    def _timeline(self) -> Timeline:
        candidates = self._time_columns()
        clocks = [each for each in candidates if each.is_dates and _has_clock(each)]
        if not candidates:
            raise InputError(
                f"{self.origin}: there is no column of times. Found: {str(self.names)[1:-1][:1500]}. "
                'Say which it is with --column time="HEADER [s]".'
            )
        column = (clocks or candidates)[0]
        if len(clocks or candidates) > 1:
            self._note(f"Time was taken from '{column.header}'.")
        if not len(self):
            return Timeline(np.empty(0), None)
        timeline = self._from_dates(column) if column.is_dates else self._from_numbers(column)
        steps = np.diff(timeline.seconds)
        if (steps < 0).any():
            raise InputError(
                f"{self.origin}: time runs backwards at {column.place(int((steps < 0).argmax()) + 1)}. "
                "Sort the rows oldest first, or split the file there if the clock was changed."
            )
        if repeats := np.count_nonzero(steps == 0):
            self._note(f"The time is the same as in the row before in {counted(int(repeats), 'row')}.")
        return timeline

    def _from_numbers(self, column: Column) -> Timeline:
        unit, values = self._required_unit(column, "time", "s"), self._values(column)
        if not (known := np.isfinite(values)).all():
            place = column.place(int(known.argmin()))
            raise InputError(f"{self.origin}: {place} has no time. Fill it in, or delete the row.")
        return Timeline(units.to_si(values - values[0], unit), None)

    def _from_dates(self, column: Column) -> Timeline:
        assert isinstance(column.content, Cells)
        days = [
            each for each in self._columns if each.is_dates and not _has_clock(each) and each is not column
        ]
        day = days[0] if days and ":" in column.sample[0][:3] else None
        form = next((each.unit for each in (day, column) if each and is_time_format(each.unit or "")), None)
        dates = day.content if day and isinstance(day.content, Cells) else None
        with self._about(column):
            return read_timeline(column.content, dates, column.header, form or "", self.notes)


def matches(columns: list[Column], name: str) -> list[Column]:
    """The columns that `name` means. A closer match hides the looser ones."""
    wanted, others = key(name), synonyms(name)
    return (
        [each for each in columns if each.name == name]
        or [each for each in columns if each.header == name]
        or [each for each in columns if wanted in map(key, (each.name, each.header, *each.aliases))]
        or [each for each in columns if others & {key(each.name), *map(key, each.aliases)}]
    )


def _may_be_time(column: Column) -> bool:
    """'T' is as often a temperature or a torque."""
    return column.is_dates or column.unit in units.choices("s") or (column.unit, column.name) == (None, "t")


def _has_clock(column: Column) -> bool:
    return any(":" in text and not text.endswith("T00:00:00.000") for text in column.sample)


def content_of(values: ArrayLike) -> Cells | Floats:
    array = np.asarray(values)
    if array.dtype.kind in "biuf":
        return array.astype(np.float64, copy=False)
    return Grid.of_rows([str(each), ""] for each in array).column(0, np.arange(len(array)))


def _option(name: str) -> str:
    return name if name.isidentifier() else key(name)
