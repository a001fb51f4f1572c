"""Sums for a slurry pipeline: its losses, where a pump runs on it, and when solids settle."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError
from analysis.pump import GRAVITY, mean_velocity
from analysis.tube.rheology import Rheology
from analysis.tube.turbulent import pressure_gradient

SETTLING_MARGIN = 1.1
NPSH_MARGIN = 1.0  # m


@dataclass(frozen=True)
class Pipeline:
    fluid: Rheology
    density: float
    bore: float
    length: float
    roughness: float = 0.0
    fittings: float = 0.0  # Σζ

    def friction_loss(self, velocity: Any) -> Any:
        return self.length * pressure_gradient(self.fluid, self.density, velocity, self.bore, self.roughness)

    def minor_loss(self, velocity: Any) -> Any:
        return self.fittings * self.density * velocity**2 / 2

    def system_head(self, flow: Any, static_head: float) -> Any:
        velocity = mean_velocity(flow, self.bore)
        loss = self.friction_loss(velocity) + self.minor_loss(velocity)
        return static_head + loss / (self.density * GRAVITY)


class DutyPoint(NamedTuple):
    flow: float
    head: float
    stable: bool  # a little more flow would need more head than the pump gives


def duty_points(flows: Floats, pump_head: Floats, system_head: Floats) -> list[DutyPoint]:
    """Every crossing of two finely sampled curves. None is found where either is NaN."""
    spare = pump_head - system_head
    crossings = np.flatnonzero(((spare[:-1] > 0) != (spare[1:] > 0)) & np.isfinite(np.diff(spare)))
    found = []
    for at in crossings:
        flow = float(flows[at] + (flows[at + 1] - flows[at]) * spare[at] / (spare[at] - spare[at + 1]))
        head = float(np.interp(flow, flows[at : at + 2], pump_head[at : at + 2]))
        found.append(DutyPoint(flow, head, bool(spare[at] > 0)))
    return found


def carrier_with_fines(by_mass: float, fines: float, solids: float, liquid: float = 1.0) -> float:
    """The relative density of the liquid together with the share of the solids that is `fines`."""
    fine, wet = by_mass * fines, 1 - by_mass
    return (wet + fine) / (wet / liquid + fine / solids)


def durand_velocity(factor: float, bore: float, solids: float, carrier: float = 1.0) -> float:
    """`factor` is F_L, from Durand's chart; the other two are relative densities."""
    if solids <= carrier:
        raise AnalysisError(
            "Solids no denser than their carrier do not settle. Check the relative densities."
        )
    return factor * math.sqrt(2 * GRAVITY * bore * (solids / carrier - 1))


def npsh_from_tank(
    atmosphere: float, vapour_pressure: float, density: float, submergence: float, losses: float
) -> float:
    """The pressures are absolute; `submergence` and `losses` are heads of slurry."""
    return (atmosphere - vapour_pressure) / (density * GRAVITY) + submergence - losses
