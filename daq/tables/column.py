"""One column. Its cells become numbers only when asked for, so a spare column cannot get in the way."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from daq.errors import InputError
from daq.tables.dates import is_date
from daq.tables.grid import Cells, Grid
from daq.tables.names import (
    ROLES,
    is_beside_a_reading,
    key,
    kind_of,
    role_of,
    senses,
    senses_of,
    suits,
    synonyms,
)
from daq.tables.numbers import is_missing, is_number, parse_numbers
from daq.tables.pressures import datum_named, split_datum

_SAMPLED = 200
_COUNTER = re.compile(
    r"(sample|scan|record|rec|reading|row|point|line|seq|sequence)?(n[or]|num(ber)?|id|index)?"
)
_TOLD_BY_UNIT = ("flow", "speed", "torque")  # a bench has one of each


@dataclass(eq=False)
class Column:
    header: str  # as it was written; empty if it has none
    name: str
    unit: str | None
    content: Cells | Floats
    aliases: tuple[str, ...] = ()
    marks: set[str] = field(default_factory=set)  # the file's decimal marks
    labels: tuple[str, ...] = ()  # from other rows of headers, which several columns may share
    datum: str = ""  # what a pressure is measured from, if the file says
    position: int | None = None  # among the file's columns, from 1
    assigned: bool = False  # someone has said which quantity it is, so its old name suggests no other
    spare: bool = False  # it has no header among columns that have, so it is read only if it is named

    @property
    def title(self) -> str:
        return self.header or self.name

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all along the column."""
        if not isinstance(cells := self.content, Cells):
            return []
        return [text for text in cells.sample(_SAMPLED) if not is_missing(text)]

    @cached_property
    def _holds(self) -> str:
        for sort, test in (("numbers", is_number), ("dates", is_date)):
            if sum(map(test, self.sample)) * 2 > len(self.sample):
                return sort
        return "text"

    @property
    def is_numeric(self) -> bool:
        """A column with a unit counts, so that a fault in it is reported rather than passed over."""
        if not isinstance(self.content, Cells) or self._holds == "numbers":
            return True
        return bool(self.unit and self.sample and not self.is_dates)

    @property
    def is_dates(self) -> bool:
        return self._holds == "dates"

    @cached_property
    def first_values(self) -> Floats:
        """Enough to show what sort of column it is; none if they are not numbers."""
        if not isinstance(self.content, Cells):
            return self.content[:1000]
        try:
            return parse_numbers(self.content.part(slice(1000)), self.marks, self.unit)
        except InputError:
            return np.empty(0)

    @property
    def counts_rows(self) -> bool:
        """Whole numbers with no unit that go in equal steps, or that rise under a name such as 'Scan'."""
        values = self.first_values if kind_of(self.unit) in (None, "1") else np.empty(0)
        if len(values) < 3 or not np.isfinite(values).all() or (values % 1).any():
            return False
        steps = np.diff(values)
        if self.header and _COUNTER.fullmatch(key(self.name)) and np.mean(steps > 0) >= 0.9:
            return True
        usual = np.median(steps)
        return bool((usual > 0 or usual == -1) and np.mean(steps == usual) >= 0.8)

    def set_unit(self, stated: str | None) -> None:
        self.unit, datum = split_datum(stated) if stated else (None, "")
        self.datum = datum or next(filter(None, map(datum_named, (self.name, *self.labels))), "")

    def read(self) -> Floats:
        """NaN where missing, and ±inf for an overload."""
        if isinstance(self.content, Cells):
            return parse_numbers(self.content, self.marks, self.unit)
        return self.content

    def texts(self, most: int | None = None) -> list[str]:
        if isinstance(self.content, Cells):
            return self.content.part(slice(most)).texts()
        return ["" if np.isnan(value) else f"{value:.15g}" for value in self.content[:most]]

    def place(self, index: int) -> str:
        return self.content.place(index) if isinstance(self.content, Cells) else f"row {index + 1}"


def content_of(values: ArrayLike) -> Cells | Floats:
    array = np.asarray(values)
    if array.dtype.kind in "biuf":
        return array.astype(np.float64, copy=False)
    return Grid.of_rows([str(each), ""] for each in array).column(0, np.arange(len(array)))


def matches(columns: list[Column], name: str, *, any_label: bool = False) -> list[Column]:
    """The columns that `name` means. A closer match hides the looser ones.

    Other rows of headers name only quantities, unless `any_label`: 'Pump' may head a group of columns.
    """
    wanted, others, meant = key(name), synonyms(name), senses_of(name)
    found = (
        [each for each in columns if each.name == name]
        or [each for each in columns if each.header == name]
        or [each for each in columns if f"#{each.position}" == name]
        or [
            each for each in columns if wanted and wanted in map(key, (each.name, each.header, *each.aliases))
        ]
    )
    if found:
        return found
    able = [each for each in columns if suits(name, each.unit) and not each.assigned]
    labelled = able if any_label or role_of(name) else []
    symbols = ROLES[role].symbols if (role := role_of(name)) else ()
    for found in (
        [each for each in able if others & {key(each.name), *map(key, each.aliases)}],
        [each for each in able if meant & senses(each.name)],
        [each for each in labelled if any(key(own) == wanted or meant & senses(own) for own in each.labels)],
        [each for each in labelled if each.unit and others & set(map(key, each.labels))],
        [each for each in able if kind_of(each.unit) and key(each.name) in symbols],
    ):
        if len(found) > 1 or role == "speed":  # 'N' and 'Reading' often number the rows
            found = [each for each in found if not each.counts_rows] or found * (len(found) > 1)
        if found:
            return found
    return []


def told_by_unit(columns: list[Column], name: str) -> list[Column]:
    """The only column that has the unit of a flow, a speed or a torque is that, whatever it is called."""
    if (role := role_of(name)) not in _TOLD_BY_UNIT:
        return []
    found = [each for each in columns if kind_of(each.unit) == ROLES[role or ""].kinds[0]]
    found = [each for each in found if not (each.assigned or is_beside_a_reading(each.name))]
    return found if len(found) == 1 else []
