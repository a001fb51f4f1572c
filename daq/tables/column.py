"""One column. Its cells become numbers only when asked for, so a spare column cannot get in the way."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analysis.arrays import Floats
from daq.tables.dates import is_date
from daq.tables.grid import Cells
from daq.tables.numbers import is_missing, is_number, parse_numbers

_SAMPLED = 200


@dataclass
class Column:
    header: str  # as it was written
    name: str
    unit: str | None
    content: Cells | Floats
    aliases: tuple[str, ...] = ()
    marks: set[str] = field(default_factory=set)  # the file's decimal marks

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all along the column."""
        if not isinstance(cells := self.content, Cells):
            return []
        filled = np.flatnonzero(cells.ends > cells.starts)
        texts = (cells.text(index) for index in filled[:: len(filled) // _SAMPLED + 1])
        return [text for text in texts if not is_missing(text)]

    @property
    def is_numeric(self) -> bool:
        """A column with a unit counts, so that a fault in it is reported rather than passed over."""
        if not isinstance(self.content, Cells) or (self.unit and self.sample and not self.is_dates):
            return True
        return sum(map(is_number, self.sample)) * 2 > len(self.sample)

    @property
    def is_dates(self) -> bool:
        return sum(map(is_date, self.sample)) * 2 > len(self.sample)

    @cached_property
    def values(self) -> Floats:
        """NaN where missing, and ±inf for an overload."""
        if isinstance(self.content, Cells):
            return parse_numbers(self.content, self.marks, self.unit)
        return self.content

    def texts(self) -> list[str]:
        if isinstance(self.content, Cells):
            return self.content.texts()
        return ["" if np.isnan(value) else f"{value:.15g}" for value in self.content]

    def place(self, index: int) -> str:
        return self.content.place(index) if isinstance(self.content, Cells) else f"row {index + 1}"
