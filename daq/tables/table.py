"""Named columns with units, from a file or from arrays."""

from collections.abc import Iterator, Mapping, Sequence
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
from daq.tables.column import Column, content_of, matches, told_by_unit
from daq.tables.contents import Preview
from daq.tables.dates import is_clock
from daq.tables.grid import Cells
from daq.tables.names import ROLES, key, role_of
from daq.tables.numbers import no_reading_code
from daq.tables.pressures import ABSOLUTE, as_gauge
from daq.tables.time_columns import (
    days_column,
    has_clock,
    milliseconds_column,
    rival_clock,
    time_columns,
)
from daq.tables.timeline import Timeline, is_time_format, read_timeline

if TYPE_CHECKING:
    from analysis.steadiness import Criterion
    from daq.model.points import Point
    from daq.rig.model import Rig

_GAUGES = ("suction_pressure", "discharge_pressure")
_MOST_KEPT = 10_000_000  # values, so that a column of a large file is not held twice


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

    def __init__(
        self,
        columns: list[Column],
        origin: str,
        notes: list[str] | None = None,
        started: datetime | None = None,
    ) -> None:
        self._columns = columns
        self.stated_start = started
        self._kept: dict[Column, Floats] = {}
        self.preview = Preview()
        self.untimed = ""  # why a rate that the file states was not used
        self.origin = origin
        self.notes = [] if notes is None else notes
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
        table.stated_start, table.settings = started, dict(settings or {})
        return table

    def __len__(self) -> int:
        return len(self._columns[0].content) if self._columns else 0

    @property
    def names(self) -> list[str]:
        return [column.name for column in self._columns]

    @property
    def columns(self) -> list[Column]:
        return list(self._columns)

    @property
    def numeric_names(self) -> list[str]:
        """The columns of numbers, without time."""
        times = [*self._times, self._milliseconds]
        return [
            each.name for each in self._columns if each.is_numeric and not each.spare and each not in times
        ]

    def has(self, name: str) -> bool:
        return bool(self.candidates(name))

    def candidates(self, name: str) -> list[Column]:
        """The columns that could be `name`; for time, the one that is used."""
        if key(name) == "time":
            return self._times[:1]
        return matches(self._columns, name) or (
            [] if self.from_archive else told_by_unit(self._columns, name)
        )

    def require(self, *needs: str | tuple[str, ...], hint: str = "", with_units: bool = True) -> None:
        """Names all that are missing at once. Of a tuple of names, any one will do."""
        options = [(each,) if isinstance(each, str) else each for each in needs]
        if missing := [each for each in options if not any(map(self.has, each))]:
            wanted = "; ".join(" or ".join(f"'{name}'" for name in each) for each in missing)
            error = self._not_found(f"there is no column for {wanted}", missing[0][0], len(missing) > 1)
            raise InputError(f"{error} {hint}".strip())
        chosen = [next(filter(self.has, each)) for each in options if with_units]
        found = [(name, self._find(name)) for name in chosen if key(name) != "time"]
        if len(bare := [(name, each) for name, each in found if each.unit is None and not each.is_dates]) > 1:
            listed, (name, first) = ", ".join(f"'{each.title}'" for _, each in bare), bare[0]
            raise MissingUnitError(
                f"{self.origin}: each of the columns {listed} has no unit. Write them in the headers, or "
                f'give each like --column {_option(name)}="{first.title} [UNIT]".',
                first.title,
                name,
                next(iter(ROLES[name].kinds), "") if name in ROLES else "",
            )

    def name_of(self, name: str) -> str:
        """The column that `name` means, as `names` has it."""
        return self._find(name).name

    def unit(self, name: str) -> str | None:
        """As the table spells it."""
        return self._find(name).unit

    def text(self, name: str) -> list[str]:
        return self._find(name, any_label=False).texts()

    def numbers(self, name: str) -> Floats:
        """In the column's own unit, with NaN for a missing value or an overload.

        A suction or discharge pressure is a gauge pressure, however the file gives it.
        """
        column = self._find(name)
        values = self._values(column)
        values = np.where(np.isinf(values), np.nan, values)
        if column.unit and (assumed := units.assumption(column.unit)):
            self._note(f"'{column.unit}' was taken as {assumed}.")
        if role_of(name) in _GAUGES and column.unit:
            cure = f'--column {role_of(name)}="{column.name} [{column.unit}'
            air = self.settings.get("atmosphere")
            if column.datum == ABSOLUTE and air is None and self.has("atmosphere"):
                air = self.column("atmosphere", "Pa")  # type: ignore[assignment]
            if air is not None and not 50e3 < np.nanmean(air) < 120e3:
                raise InputError("An atmosphere is from 50 to 120 kPa. Check its unit.")
            with self._about(column):
                values, done = as_gauge(values, column.unit, column.datum, air, cure)
            if done:
                self._note(f"'{column.title}' {done}")
        return values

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
        dated = any(column.is_dates for column in self._times)
        return self._timeline.started if dated else self.stated_start

    def _find(self, name: str, any_label: bool = True) -> Column:
        found = matches(self._columns, name, any_label=any_label)
        if not found and (found := self.candidates(name)) and key(name) != "time":
            self._note(
                f"'{found[0].title}' was taken as the {role_of(name)}, being the only one in such a unit."
            )
        if len(found) == 1:
            return found[0]
        problem = "more than one column could be" if found else "there is no column for"
        raise self._not_found(f"{problem} '{name}'", name, among=found)

    def _not_found(
        self, problem: str, name: str, several: bool = False, among: Sequence[Column] = ()
    ) -> InputError:
        listed = ", ".join(f"'{column.name if among else column.title}'" for column in among or self._columns)
        header = "HEADER" if any(column.header for column in self._columns) else "#1"
        return InputError(
            f"{self.origin}: {problem}. Found: {listed[:1500]}. Say which "
            f'{"each is, like" if several else "it is with"} --column {_option(name)}="{header} [UNIT]".'
        )

    def _required_unit(self, column: Column, name: str, si_unit: str) -> str:
        if column.unit is None:
            usual = f" (usual units: {', '.join(units.choices(si_unit)[:5])})" if si_unit else ""
            raise MissingUnitError(
                f"{self.origin}: column '{column.title}' has no unit. Write it in the header, or give it "
                f'with --column {_option(name)}="{column.title} [UNIT]"{usual}.',
                column.title,
                name,
                si_unit,
            )
        try:
            units.require(column.unit, si_unit)
        except InputError as error:
            cure = f' To name another column or unit, use --column {_option(name)}="HEADER [UNIT]".'
            raise InputError(f"{self.origin}: column '{column.title}': {error}{cure}") from None
        return column.unit

    @contextmanager
    def _about(self, column: Column) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin}: column '{column.title}': {error}") from None

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _values(self, column: Column) -> Floats:
        if column in self._kept:
            return self._kept[column]
        if len(self._kept) * len(column.content) >= _MOST_KEPT or self.from_archive:
            self._kept.clear()
        with self._about(column):
            values = column.read()
        if not self.from_archive and (code := no_reading_code(values)):
            self._note(f"In '{column.name}', {code:g} was taken as a logger's code for no reading.")
            values = np.where(values == code, np.nan, values)
        self._kept[column] = values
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

    @cached_property
    def _times(self) -> list[Column]:
        return time_columns(self._columns)

    @cached_property
    def _milliseconds(self) -> Column | None:
        return milliseconds_column(self._columns)

    @property
    def time_parts(self) -> list[Column]:
        """The columns that complete the clock: its date, and its milliseconds."""
        parts = days_column(self._columns), self._milliseconds
        return [each for each in parts if each and each not in self._times[:1]]

    @cached_property
    def _timeline(self) -> Timeline:
        if not self._times:
            first = self._columns[0].name if self._columns and not self._columns[0].header else "HEADER"
            raise InputError(
                f"{self.origin}: there is no column of times. Found: {str(self.names)[1:-1][:1500]}."
                f'{self.untimed} Say which it is with --column time="{first} [s]". '
                'If the rows are evenly spaced, give their rate with --column time="10 Hz".'
            )
        column, *others = self._times
        if any(has_clock(each) == has_clock(column) for each in others) or (
            not column.is_dates and not matches([column], "time")
        ):
            self._note(f"Time was taken from '{column.title}'.")
        if not len(self):
            return Timeline(np.empty(0), None)
        timeline = self._from_dates(column) if column.is_dates else self._from_numbers(column)
        steps = np.diff(timeline.seconds)
        if (steps < 0).any():
            raise InputError(
                f"{self.origin}: time runs backwards at {column.place(int((steps < 0).argmax()) + 1)}. "
                "Sort the rows oldest first, or split the file there if the clock was changed."
            )
        if rival := rival_clock(self._times):
            raise InputError(
                f"{self.origin}: column {rival.position} holds other times than column {column.position}, "
                "and one has to serve for all the readings. Choose that of the channel you need, "
                f'as with --column time="#{rival.position}".'
            )
        if repeats := np.count_nonzero(steps == 0):
            self._note(f"The time is the same as in the row before in {counted(int(repeats), 'row')}.")
        return timeline

    def _from_numbers(self, column: Column) -> Timeline:
        if column.sample and not column.is_numeric:
            raise InputError(
                f"{self.origin}: column '{column.title}': '{column.sample[0][:40]}' is not a time that "
                "can be read. Write times like 2024-04-19 14:37:05. If the rows are evenly spaced, "
                'give their rate with --column time="10 Hz".'
            )
        unit, values = self._required_unit(column, "time", "s"), self._values(column)
        if not (known := np.isfinite(values)).all():
            place = column.place(int(known.argmin()))
            raise InputError(f"{self.origin}: {place} has no time. Fill it in, or delete the row.")
        return Timeline(units.to_si(values - values[0], unit), None)

    def _from_dates(self, column: Column) -> Timeline:
        assert isinstance(column.content, Cells)
        day = days_column(self._columns) if is_clock(column.sample[0]) else None
        form = next((each.unit for each in (day, column) if each and is_time_format(each.unit or "")), None)
        dates = day.content if day and isinstance(day.content, Cells) else None
        with self._about(column):
            timeline = read_timeline(column.content, dates, column.title, form or "", self.notes)
        if self._milliseconds:
            extra = np.nan_to_num(self.numbers(self._milliseconds.name)) / 1e3
            return Timeline(timeline.seconds + extra - extra[0], timeline.started)
        return timeline


def _option(name: str) -> str:
    return name if name.isidentifier() else key(name)
