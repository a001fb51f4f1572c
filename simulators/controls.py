"""One thing on the bench that an operator can turn or choose."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Control:
    """Shows and sets the attribute `name` of `owner`. Numbers are SI; `unit` is only for display."""

    owner: object
    name: str
    label: str
    group: str
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: Sequence[str] = ()
    then: Callable[[], None] | None = None  # what else follows from a change

    def describe(self) -> dict[str, Any]:
        shown = {key: getattr(self, key) for key in ("name", "label", "group", "unit", "minimum", "maximum")}
        return shown | {"choices": list(self.choices), "value": getattr(self.owner, self.name)}

    def set(self, value: object) -> None:
        if self.minimum is not None and self.maximum is not None:
            value = number(self.name, value, self.minimum, self.maximum)
        else:
            value = choice(self.name.replace("_", " "), str(value), self.choices)
        setattr(self.owner, self.name, value)
        if self.then:
            self.then()


def number(name: str, value: object, minimum: float, maximum: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not minimum <= value <= maximum:
        raise ValueError(
            f"'{name}' must be a number from {minimum:g} to {maximum:g} in SI, not {value!r:.40}."
        )
    return float(value)


def choice(what: str, name: object, choices: Any) -> str:
    """`name`, if it is among `choices`."""
    if not isinstance(name, str) or name not in choices:
        raise ValueError(f"There is no {what} {name!r:.40}. Choose from: {', '.join(choices)}.")
    return name
