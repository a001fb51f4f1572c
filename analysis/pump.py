"""Head, power and efficiency of a pump. Each function takes numbers or arrays; speed is in rev/s."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from analysis.arrays import Floats

GRAVITY = 9.81
SAME_SPEED = 0.03  # a motor's slip moves the speed by about 1 % between open and shut valve


def mean_velocity(flow: Any, bore: Any) -> Any:
    return flow / (math.pi / 4 * bore**2)


def total_head(
    flow: Any,
    suction_pressure: Any,
    discharge_pressure: Any,
    density: Any,
    suction_bore: Any,
    discharge_bore: Any,
    gauge_rise: Any,
    gravity: Any = GRAVITY,
) -> Any:
    """`gauge_rise` is the discharge gauge's height over the suction gauge's."""
    kinetic = (mean_velocity(flow, discharge_bore) ** 2 - mean_velocity(flow, suction_bore) ** 2) / 2
    return ((discharge_pressure - suction_pressure) / density + kinetic) / gravity + gauge_rise


def shaft_power(speed: Any, torque: Any) -> Any:
    return 2 * math.pi * speed * torque


def hydraulic_power(flow: Any, head: Any, density: Any, gravity: Any = GRAVITY) -> Any:
    return density * gravity * flow * head


def efficiency(useful_power: Any, power_taken: Any, least_power: float = 0.0) -> Any:
    """NaN where no more than `least_power` goes in: at rest, the ratio is noise over noise."""
    return useful_power / np.where(power_taken > least_power, power_taken, np.nan)


def npsh_available(
    flow: Any,
    suction_pressure: Any,
    vapour_pressure: Any,
    density: Any,
    suction_bore: Any,
    gauge_height: Any,
    atmosphere: Any,
    gravity: Any = GRAVITY,
) -> Any:
    """`gauge_height` is the suction gauge's height over the pump's axis."""
    static = (atmosphere + suction_pressure - vapour_pressure) / density
    return (static + mean_velocity(flow, suction_bore) ** 2 / 2) / gravity + gauge_height


def at_speed(value: Any, exponent: int, speed: Any, nominal_speed: Any) -> Any:
    """The affinity laws: the exponent is 1 for flow, 2 for head and 3 for power."""
    return value * (nominal_speed / speed) ** exponent


def nominal_speeds(speeds: Floats) -> Floats:
    """For each point, the round speed of the curve that it belongs to."""
    nominal = np.full(len(speeds), np.nan)
    waiting = np.flatnonzero(speeds > 0)
    while len(waiting):
        together = speeds[waiting] <= speeds[waiting].min() * (1 + SAME_SPEED)
        rpm = float(np.median(speeds[waiting[together]])) * 60
        round_speeds = (round(rpm / step) * step for step in (100, 50, 10, 1))
        nominal[waiting[together]] = next((n for n in round_speeds if abs(n - rpm) <= 0.012 * rpm), rpm) / 60
        waiting = waiting[~together]
    return nominal


@dataclass(frozen=True)
class BestEfficiency:
    flow: float
    head: float
    efficiency: float
    reached: bool  # False when the curve was still rising at the end of the measured range


@dataclass(frozen=True)
class PumpCurve:
    """Head and shaft power against flow at one speed. Efficiency follows from the two, so that the three
    curves agree and efficiency is zero at zero flow."""

    head: Polynomial
    power: Polynomial
    weight: float  # ρg
    least_flow: float
    most_flow: float

    def efficiency(self, flow: Any) -> Any:
        return self.weight * flow * self.head(flow) / self.power(flow)

    def flows(self, count: int = 200) -> Floats:
        return np.linspace(self.least_flow, self.most_flow, count)

    def best(self) -> BestEfficiency:
        flows = self.flows(1001)
        peak = int(np.argmax(self.efficiency(flows)))
        flow = float(flows[peak])
        return BestEfficiency(flow, float(self.head(flow)), float(self.efficiency(flow)), 0 < peak < 1000)


def fit_curve(
    flow: Floats, head: Floats, power: Floats, density: float, gravity: float = GRAVITY
) -> PumpCurve | None:
    """None until there are four clearly different flows."""
    known = np.isfinite(flow + head + power) & (power > 0)
    flow, head, power = flow[known], head[known], power[known]
    if len(flow) < 4 or flow.max() <= 0:
        return None
    distinct = 1 + np.count_nonzero(np.diff(np.sort(flow)) > 0.02 * flow.max())
    if distinct < 4:
        return None
    heads, powers = Polynomial.fit(flow, head, 3 if distinct >= 7 else 2), Polynomial.fit(flow, power, 2)
    return PumpCurve(heads, powers, density * gravity, max(float(flow.min()), 0.0), float(flow.max()))
