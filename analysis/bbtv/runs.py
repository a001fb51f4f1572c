"""A run, and what it is judged by."""

import math
from dataclasses import dataclass
from enum import StrEnum

from analysis.errors import AnalysisError


class Fault(StrEnum):
    ACCELERATION = "acceleration"
    SWINGING = "swinging"
    DRAWN_AIR = "drawn air"
    BLOCKED_TAPPING = "blocked tapping"
    LEAK = "leak"
    TOO_FEW_READINGS = "too few readings"
    OUT_OF_RANGE = "DPT out of range"


@dataclass(frozen=True)
class Rejection:
    fault: Fault
    detail: str  # what was seen, and the cure


@dataclass(frozen=True)
class RunSetup:
    density: float
    diameter: float
    length: float  # between the tappings
    least_readings: int = 12  # of each signal, in the steady window
    pressure_drift: float = 0.02  # the most over the steady window
    velocity_drift: float = 0.04

    def __post_init__(self) -> None:
        if not all(0 < each < math.inf for each in (self.density, self.diameter, self.length)):
            raise AnalysisError("A run needs a density, a bore and a tapping length greater than zero.")
        if self.least_readings < 8:
            raise AnalysisError("A run cannot be judged on fewer than 8 readings. Ask for 8 or more.")

    def velocity(self, imbalance_rate: float) -> float:
        """Moving 1 kg changes the imbalance by 2 kg."""
        return abs(imbalance_rate) / (2 * self.density) / (math.pi * self.diameter**2 / 4)


@dataclass(frozen=True)
class Transfer:
    start: float
    end: float
    direction: int  # +1 from the left vessel to the right, -1 back, 0 if too little has moved to say


@dataclass(frozen=True)
class Run:
    """Velocity and pressure drop are positive, with their 95 % uncertainty from scatter alone.

    A rejected run keeps the values of its window, for display only; they are NaN if it has too few readings.
    """

    transfer: Transfer
    start: float  # of the window
    end: float
    readings: int
    velocity: float
    velocity_uncertainty: float
    pressure_drop: float
    pressure_drop_uncertainty: float
    rejection: Rejection | None = None

    @property
    def accepted(self) -> bool:
        return self.rejection is None

    @property
    def fault(self) -> Fault | None:
        return self.rejection.fault if self.rejection else None

    @property
    def reason(self) -> str:
        return f"{self.rejection.fault}: {self.rejection.detail}" if self.rejection else ""
