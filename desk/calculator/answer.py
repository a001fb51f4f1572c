"""What a sum gives."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from daq.model.figures import Figure
from daq.model.units import show


class Value(NamedTuple):
    label: str
    value: float
    unit: str = "1"


@dataclass(frozen=True)
class Answer:
    values: dict[str, Value]
    statements: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=dict)  # for scripts; the statements say the same
    headline: str = ""  # the one sentence to act on, where the values are many

    def rows(self) -> list[tuple[str, str]]:
        return [(each.label, show(each.value, each.unit)) for each in self.values.values()]

    def lines(self) -> list[str]:
        rows = [f"{caption}: {value}" for caption, value in self.rows()]
        return [self.headline] * bool(self.headline) + rows + self.statements
