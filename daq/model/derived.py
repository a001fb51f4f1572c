"""Quantities worked out from channels and constants, live on blocks and again on a point's means."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple


class Constant(NamedTuple):
    value: float
    uncertainty: float = 0.0  # at 95 %


Constants = Mapping[str, Constant]


@dataclass(frozen=True)
class Derived:
    """`formula` takes the channels and then the constants, as numbers or arrays. The channels are ones
    that the rig file names, never other derived ones, so that a shared input counts once."""

    name: str
    label: str
    unit: str
    formula: Callable[..., Any]
    channels: tuple[str, ...]
    constants: tuple[str, ...] = ()
