"""A point: one steady stretch boiled down to means and their uncertainties."""

import math
import sys
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from analysis.arrays import Floats
from daq.model.compatibility import rebuilt


@dataclass(frozen=True)
class Estimate:
    mean: float = math.nan
    scatter: float = math.nan  # standard deviation of the samples
    uncertainty: float = math.nan  # of the mean, at 95 %
    count: int = 0
    budget: dict[str, float] = field(default_factory=dict)  # each input's part of the uncertainty
    spikes: int = 0  # lone wild samples that were left out
    amplitude: float = 0.0  # of the farthest other sample from the mean; 0 where it was not noted


@dataclass(frozen=True)
class Point:
    id: int
    kind: str
    start: float
    end: float
    values: dict[str, Estimate]
    tags: dict[str, Any]  # the fluid and set-up at the time, as plain JSON values in SI
    rejected: str = ""  # why; empty for a point that counts
    by_hand: bool = False

    @property
    def accepted(self) -> bool:
        return not self.rejected

    def __getitem__(self, name: str) -> Estimate:
        return self.values.get(name, Estimate())

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Point":
        values = {sys.intern(name): _estimate(each) for name, each in stored["values"].items()}
        return rebuilt(cls, stored | {"values": values})


def _estimate(stored: dict[str, Any]) -> Estimate:
    fields = {key: math.nan if each is None else each for key, each in stored.items()}
    # Every point names the same inputs, and a long test has thousands of points.
    budget = {sys.intern(name): size for name, size in stored.get("budget", {}).items()}
    return rebuilt(Estimate, fields | {"budget": budget})


def means(points: list[Point], name: str) -> Floats:
    return np.array([point[name].mean for point in points], dtype=np.float64)


def uncertainties(points: list[Point], name: str) -> Floats:
    return np.array([point[name].uncertainty for point in points], dtype=np.float64)
