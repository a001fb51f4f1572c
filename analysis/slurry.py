"""Sums for a slurry pipeline: its losses, where a pump runs on it, and when solids settle."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError
from analysis.pump import GRAVITY, mean_velocity
from analysis.tube.friction import colebrook_white, pseudo_shear_rate
from analysis.tube.rheology import Rheology
from analysis.tube.roots import solve_rising
from analysis.tube.turbulent_choice import Turbulence

SETTLING_MARGIN = 1.1
BORE_MARGINS = (SETTLING_MARGIN, 1.15)  # of the flow, over that at which solids settle
NPSH_MARGIN = 1.0  # m
MOTOR_MARGIN = 0.15
WATER_KINEMATIC = 1.004e-6  # m²/s, at 20 °C
MOTORS = (  # kW; the usual IEC ratings
    0.18, 0.25, 0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90,
    110, 132, 160, 200, 250, 315, 355, 400, 450, 500, 560, 630, 710, 800, 900, 1000,
)  # fmt: skip


@dataclass(frozen=True)
class Pipeline:
    flow: Turbulence
    bore: float
    length: float
    roughness: float = 0.0
    fittings: float = 0.0  # Σζ
    plausible: Sequence[Rheology] = ()  # the fluids that its tests do not rule out

    @property
    def fluid(self) -> Rheology:
        return self.flow.fluid

    @property
    def density(self) -> float:
        return self.flow.density

    def stress(self, velocity: Any) -> Any:
        return self.flow.wall_stress(velocity, self.bore, self.roughness)

    def friction_loss(self, velocity: Any) -> Any:
        return 4 * self.length / self.bore * self.stress(velocity)

    def friction_range(self, velocity: Floats) -> tuple[Floats, Floats]:
        """Over the plausible fluids and, in turbulent flow, the methods' spread or their measured error."""
        fluids = [self.fluid]
        if self.plausible:
            rates = np.append(np.geomspace(0.01, 30, 8) * pseudo_shear_rate(velocity.max(), self.bore), 0)
            stress = np.array([each.stress(rates) for each in self.plausible])
            fluids += [self.plausible[at] for at in np.unique([stress.argmin(axis=0), stress.argmax(axis=0)])]
        ends = [
            replace(self.flow, fluid=each).stress_range(velocity, self.bore, self.roughness)
            for each in fluids
        ]
        losses = 4 * self.length / self.bore * np.reshape(ends, (-1, len(velocity)))
        return np.fmin.reduce(losses), np.fmax.reduce(losses)

    def minor_loss(self, velocity: Any) -> Any:
        return self.fittings * self.density * velocity**2 / 2

    def system_head(self, flow: Any, static_head: float) -> Any:
        velocity = mean_velocity(flow, self.bore)
        return static_head + self._head(self.friction_loss(velocity), velocity)

    def system_range(self, flow: Floats, static_head: float) -> tuple[Floats, Floats]:
        velocity = mean_velocity(flow, self.bore)
        low, high = (static_head + self._head(each, velocity) for each in self.friction_range(velocity))
        return low, high

    def _head(self, friction: Any, velocity: Any) -> Any:
        return (friction + self.minor_loss(velocity)) / (self.density * GRAVITY)


@dataclass(frozen=True)
class SettlingLine:
    """The Warman manual's system curve for a settling slurry, in metres of slurry."""

    settling_flow: float
    bore: float
    length: float
    roughness: float = 0.0
    fittings: float = 0.0

    def water_loss(self, flow: Any) -> Any:
        velocity = mean_velocity(flow, self.bore)
        reynolds = np.maximum(velocity * self.bore / WATER_KINEMATIC, 4000)
        darcy = 4 * colebrook_white(reynolds, self.roughness / self.bore)
        return (darcy * self.length / self.bore + self.fittings) * velocity**2 / (2 * GRAVITY)

    def system_head(self, flow: Floats, static_head: float) -> Floats:
        """Water's above 1.3 times the settling flow; below, a parabola with its foot at 0.7 times."""
        share = flow / self.settling_flow
        foot, joint = self.water_loss(self.settling_flow * np.array([1, 1.3]))
        parabola = foot + (joint - foot) * ((share - 0.7) / 0.6) ** 2
        return static_head + np.where(share < 1.3, parabola, self.water_loss(flow))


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
    return factor * math.sqrt(2 * GRAVITY * bore * _excess(solids, carrier) / carrier)


def wilson_velocity(d50: float, bore: float, solids: float, carrier: float = 1.0) -> float:
    """The highest deposition velocity at any concentration, from a fit to Wilson's chart."""
    size, pipe = 1e3 * d50, bore**0.7
    return 8.8 * (0.4 * _excess(solids, carrier) / 0.66) ** 0.55 * pipe * size**1.75 / (size**2 + 0.11 * pipe)


def _excess(solids: float, carrier: float) -> float:
    if solids <= carrier:
        raise AnalysisError(
            "Solids no denser than their carrier do not settle. Check the relative densities."
        )
    return solids - carrier


def bore_for(settling_flow: float, settling_velocity: Callable[[float], float]) -> float:
    """The bore in which solids settle at this flow; NaN if there is none."""

    def flow(bore: Any) -> Any:
        return np.float64(settling_velocity(float(bore)) / mean_velocity(1.0, bore))

    return float(solve_rising(flow, settling_flow, 0.005, 3.0))


def motor_size(power: float) -> float:
    """The smallest standard motor that gives this power; NaN if none does."""
    return next((1e3 * size for size in MOTORS if 1e3 * size >= power), math.nan)


def npsh_from_tank(
    atmosphere: float, vapour_pressure: float, density: float, submergence: float, losses: float
) -> float:
    """The pressures are absolute; `submergence` and `losses` are heads of slurry."""
    return (atmosphere - vapour_pressure) / (density * GRAVITY) + submergence - losses
