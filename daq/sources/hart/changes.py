"""The difference between two readings of a transmitter's configuration, for the log."""

import math
from typing import Any, NamedTuple

from drivers.hart import Configuration


class Change(NamedTuple):
    setting: str
    words: str
    old: Any
    new: Any


def plain(number: float) -> float | None:
    """Events hold JSON, which has no NaN."""
    return number if math.isfinite(number) else None


def settings_of(known: Configuration) -> dict[str, tuple[Any, str]]:
    """Each setting as a plain value in SI, and in words."""
    return {
        "range": (
            [plain(known.lower), plain(known.upper)],
            f"{known.show(known.lower)} to {known.show(known.upper)}",
        ),
        "unit": (known.unit, known.unit),
        "damping": (plain(known.damping), f"{known.damping:.4g} s"),
        "tag": (known.tag, f"'{known.tag}'"),
        "descriptor": (known.descriptor, f"'{known.descriptor}'"),
        "serial": (known.serial, known.serial),
        "output": (known.linear, "linear" if known.linear else "not linear"),
    }


def changes(old: Configuration, new: Configuration) -> list[Change]:
    before, after = settings_of(old), settings_of(new)
    # A new unit rounds the same range differently.
    shift = math.dist((old.lower, old.upper), (new.lower, new.upper))
    if old.si_unit == new.si_unit and shift <= 2e-5 * abs(old.upper - old.lower):
        del after["range"]
    return [
        Change(name, f"{name} changed: it was {before[name][1]} and is now {words}", before[name][0], value)
        for name, (value, words) in after.items()
        if value != before[name][0]
    ]
