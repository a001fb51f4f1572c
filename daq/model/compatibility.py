"""Reading back what another release stored."""

from collections.abc import Mapping
from typing import Any, TypeVar

T = TypeVar("T")


def rebuilt(model: type[T], stored: Mapping[str, Any]) -> T:
    """A dataclass or named tuple. Keys that a later release has added are passed over; a field that is
    added here needs a default, since earlier archives lack it."""
    return model(**{key: stored[key] for key in vars(model)["__match_args__"] if key in stored})
