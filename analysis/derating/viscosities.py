"""Which one viscosity stands for a slurry inside a pump, and the curves that follow from it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.derating import viscous
from analysis.derating.terms import Prediction, Pump, Slurry
from analysis.pump import mean_velocity

# Dynamic viscosity from (pump, slurry, speed, flow, the choice's constant). All three numbers broadcast.
Choice = Callable[[Pump, Slurry, Floats, Floats, Any], Floats]


def walker_goulas(pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, low_flow: Any) -> Floats:
    """`low_flow` is the share of the best-efficiency flow below which the apparent viscosity is used."""
    apparent = slurry.rheology.apparent_viscosity(2 * (2 * math.pi * speed))
    return np.where(np.abs(flow) < low_flow * pump.best.flow * speed, apparent, slurry.high_shear_slope)


def sery(pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, k_s: Any) -> Floats:
    return slurry.rheology.apparent_viscosity(k_s * speed)


def pullum(pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, w: Any) -> Floats:
    rim = math.pi * pump.impeller_diameter
    bore = 2 * w * rim / (rim + w)
    rate = slurry.rheology.wall_shear_rate(mean_velocity(np.maximum(flow, 0), bore), bore)
    return slurry.rheology.apparent_viscosity(np.maximum(rate, 1e-12))


def derated(pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, viscosity: Floats) -> Prediction:
    """The Hydraulic Institute's correction, worked backwards from the flow of slurry to that of water."""
    best = pump.best
    # Carried to a high enough shear rate, a power law would make a slurry thinner than water.
    kinematic = np.maximum(viscosity / slurry.density, viscous.WATER_VISCOSITY)
    correction = viscous.hydraulic_institute(
        kinematic, best.flow * speed, best.head * speed**2, speed, best.efficiency
    )
    place, marks = pump.on_water(speed, flow / correction.flow)
    marks |= correction.beyond
    marks["the water test did not pass its best efficiency"] = np.full(place.shape, not best.reached)
    return Prediction(
        correction.head(place / best.flow) * pump.curve.head(place) * speed**2,
        correction.efficiency * pump.curve.efficiency(place),
        marks,
    )
