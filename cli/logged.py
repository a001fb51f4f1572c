"""One channel of a log, for the commands that work on any kind of channel."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.model import units
from daq.model.figures import Axis
from daq.tables import Table


@dataclass(frozen=True)
class Logged:
    name: str
    unit: str | None  # None if the log gives none that is known; the values then stand as they are
    time: Floats
    value: Floats

    @classmethod
    def read(cls, table: Table, name: str) -> "Logged":
        time, value, unit = table.times(name), table.numbers(name), table.unit(name)
        if not np.isfinite(value).any():
            raise InputError(f"{table.origin}: '{name}' has no readings. Choose another with --channel.")
        try:
            return cls(name, unit, time, units.to_si(value, unit) if unit else value)
        except InputError:
            table.notes.append(f"'{unit}' is not a known unit, so the numbers of '{name}' stand as they are.")
            return cls(name, None, time, value)

    def between(self, start: float, end: float) -> tuple[Floats, Floats]:
        rows = slice(self.time.searchsorted(start), self.time.searchsorted(end, "right"))
        return self.time[rows], self.value[rows]

    @property
    def label(self) -> str:
        return self.name[:1].upper() + self.name[1:].replace("_", " ")

    @property
    def axis(self) -> Axis:
        return Axis(self.label, self.unit or "1")

    @property
    def si_unit(self) -> str | None:
        return units.si_unit(self.unit) if self.unit else None

    def show(self, value: float, digits: int = 4, *, difference: bool = False) -> str:
        return units.show(value, self.axis.unit, digits, difference=difference)
