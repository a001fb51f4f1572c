"""What is asked of a channel, and what is answered."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError

MIN_DURATION = 8.0  # s
LONGEST_GAP = 5.0  # s without a good reading that a steady stretch may bridge
TOO_SHORT = "steady for too short a time"


@dataclass(frozen=True)
class Criterion:
    """When one channel counts as steady."""

    name: str
    label: str
    tolerance: float = 0.01  # drift over a stretch, as a fraction of the level
    floor: float = 0.0  # drift in SI that is always allowed, for levels near zero
    fluctuation: float = 0.03  # standard deviation about the trend, as a fraction of the level
    pulsating: bool = False

    def __post_init__(self) -> None:
        limits = (self.tolerance, self.floor, self.fluctuation)
        if not all(0 <= limit < math.inf for limit in limits) or not (self.tolerance or self.floor):
            raise AnalysisError(
                f"{self.label}: give a tolerance or a floor above zero, and no limit below zero."
            )

    def drift_limit(self, level: Floats | float, floor: Floats | float) -> Floats:
        """`floor` is what the signal itself adds, such as its quantisation step."""
        return np.maximum(self.tolerance * np.abs(level), np.maximum(floor, self.floor))

    def scatter_limit(self, level: Floats | float, floor: Floats | float) -> Floats:
        return np.maximum(self.fluctuation * np.abs(level), np.maximum(floor, 3 * self.floor))


@dataclass(frozen=True)
class Stretch:
    """A steady stretch includes the readings at both of its ends, and has an empty reason."""

    start: float
    end: float
    steady: bool
    reason: str = ""

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Verdict:
    steady: bool
    reason: str = ""  # why not yet


@dataclass(frozen=True)
class Timing:
    min_duration: float
    longest_gap: float

    @classmethod
    def at_interval(cls, interval: float, min_duration: float | None = None) -> "Timing":
        """The defaults, lengthened for readings that come slowly."""
        shortest = max(MIN_DURATION, 6 * interval) if min_duration is None else min_duration
        return cls(shortest, max(LONGEST_GAP, 3.5 * interval))

    @property
    def memory(self) -> float:
        """How far back, in s, any decision looks."""
        return max(60 * self.min_duration, 8 * self.longest_gap)
