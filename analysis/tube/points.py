"""What a tube test measures: points of velocity and pressure drop."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.errors import AnalysisError
from analysis.tube.friction import pseudo_shear_rate, wall_stress


@dataclass(frozen=True)
class Tube:
    name: str
    diameter: float
    length: float  # between the tappings
    roughness: float = 0.0
    smooth: bool = True  # only smooth tubes are used to fit rheology

    def __post_init__(self) -> None:
        if not (0 < self.diameter < math.inf and 0 < self.length < math.inf):
            raise AnalysisError(f"Tube {self.name} needs a bore and a tapping length greater than zero.")
        if not 0 <= self.roughness < self.diameter / 2:
            raise AnalysisError(f"The roughness of tube {self.name} does not fit its bore. Check the unit.")

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4


@dataclass(frozen=True)
class TubePoint:
    """Velocity and pressure drop are positive; their uncertainties are at 95 %."""

    tube: Tube
    velocity: float
    pressure_drop: float
    velocity_uncertainty: float = 0.0
    pressure_drop_uncertainty: float = 0.0
    direction: int = 0  # +1 or -1; 0 where flow has only one
    laminar: bool | None = None  # the operator's overrule
    name: str = ""  # in warnings; if empty, its place in the list


class PointArrays:
    """Points as columns, in their order. One with a missing, zero or negative value is NaN throughout."""

    def __init__(self, points: Sequence[TubePoint]) -> None:
        def column(values: list[float]) -> Floats:
            return np.array(values, dtype=float)

        measured = np.array([(p.velocity, p.pressure_drop) for p in points], dtype=float).reshape(-1, 2)
        self.usable: Flags = np.all(np.isfinite(measured) & (measured > 0), axis=1)
        self.velocity, pressure_drop = np.where(self.usable, measured.T, np.nan)
        self.diameter = column([p.tube.diameter for p in points])
        self.length = column([p.tube.length for p in points])
        self.roughness = column([p.tube.roughness for p in points])
        self.smooth = column([p.tube.smooth for p in points]) == 1
        self.direction = column([p.direction for p in points])
        self.said_laminar = column([p.laminar is not None and p.laminar for p in points]) == 1
        self.said_turbulent = column([p.laminar is not None and not p.laminar for p in points]) == 1
        self.rate = pseudo_shear_rate(self.velocity, self.diameter)
        self.stress = wall_stress(pressure_drop, self.diameter, self.length)
        # Relative, at 95 %.
        self.rate_error = np.nan_to_num(column([p.velocity_uncertainty for p in points]) / self.velocity)
        self.stress_error = np.nan_to_num(
            column([p.pressure_drop_uncertainty for p in points]) / pressure_drop
        )
        self._names = [p.name or str(place) for place, p in enumerate(points, start=1)]
        numbers: dict[Tube, int] = {}
        index = self.tube_number = column([numbers.setdefault(p.tube, len(numbers)) for p in points])
        self.tubes: dict[Tube, Flags] = {tube: (index == n) & self.usable for tube, n in numbers.items()}

    def without(self, left_out: Flags) -> "PointArrays":
        """Those points keep their places and values, but belong to no tube and are not `usable`."""
        rest = copy.copy(self)
        rest.usable = self.usable & ~left_out
        rest.tubes = {tube: members & ~left_out for tube, members in self.tubes.items()}
        return rest

    def notes(self) -> list[str]:
        if self.usable.all():
            return []
        return [f"Left out for want of a positive velocity and pressure drop: {self.name(~self.usable)}."]

    def name(self, chosen: Flags) -> str:
        return name_points([self._names[index] for index in np.flatnonzero(chosen)])


def name_points(names: Sequence[object]) -> str:
    """'points 2, 5'."""
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return f"point{'s' * (len(names) > 1)} {', '.join(map(str, names[:10]))}{more}"
