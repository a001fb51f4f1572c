"""Turbulent flow of a Herschel-Bulkley fluid. `roughness` is the wall's, or d85 if that is larger."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.tube.friction import TRANSITION_REYNOLDS, colebrook_root, pseudo_shear_rate
from analysis.tube.rheology import Rheology
from analysis.tube.roots import solve_rising

# Mean velocity from (fluid, density, wall stress, diameter, roughness).
TurbulentModel = Callable[[Rheology, float, ArrayLike, float, float], Floats]


def torrance(fluid: Rheology, density: float, stress: ArrayLike, diameter: float, roughness: float) -> Floats:
    """Torrance's rough-wall law."""
    ratio = (2.5 * np.log(diameter / 2 / roughness) - 3.75) / fluid.flow_index + 8.5
    return _shear_velocity(stress, density) * ratio


def wilson_thomas(
    fluid: Rheology, density: float, stress: ArrayLike, diameter: float, roughness: float
) -> Floats:
    shear_velocity = _shear_velocity(stress, density)
    plug, n = np.divide(fluid.yield_stress, stress), fluid.flow_index
    viscosity = np.divide(stress, fluid.shear_rate(stress))
    friction_reynolds = np.sqrt(2) * density * shear_velocity * diameter / viscosity
    newtonian = np.sqrt(2) * colebrook_root(friction_reynolds, roughness / diameter)
    area = 2 * (1 + n * plug) / (1 + n)
    blunting = 2.5 * np.log(1 - plug) + 2.5 * plug * (1 + plug / 2)
    return shear_velocity * (newtonian + 11.6 * (area - 1) - 2.5 * np.log(area) + blunting)


def slatter(fluid: Rheology, density: float, stress: ArrayLike, diameter: float, roughness: float) -> Floats:
    b = slatter_roughness_function(roughness_reynolds(fluid, density, stress, roughness))
    return _shear_velocity(stress, density) * (_log_law(diameter, roughness) + b)


def roughness_reynolds(fluid: Rheology, density: float, stress: ArrayLike, roughness: ArrayLike) -> Floats:
    return fluid.reynolds(density, _shear_velocity(stress, density), roughness)


def slatter_roughness_function(reynolds: ArrayLike) -> Floats:
    """The smooth-wall line, which meets the fully rough value at a roughness Reynolds number of 3.32."""
    return np.minimum(2.5 * np.log(reynolds) + 5.5, 8.5)


def roughness_function(
    density: float, velocity: ArrayLike, stress: ArrayLike, diameter: ArrayLike, roughness: ArrayLike
) -> Floats:
    """B, as measured."""
    return np.divide(velocity, _shear_velocity(stress, density)) - _log_law(diameter, roughness)


def turbulent_wall_stress(
    fluid: Rheology,
    density: float,
    velocity: ArrayLike,
    diameter: float,
    roughness: float,
    model: TurbulentModel = wilson_thomas,
) -> Floats:
    """NaN where the model gives no stress above the yield stress, or needs a roughness and has none."""
    if roughness <= 0 and model is not wilson_thomas:
        return np.full(np.shape(velocity), np.nan)

    def velocity_at(excess: Floats) -> Floats:
        return model(fluid, density, fluid.yield_stress + excess, diameter, roughness)

    with np.errstate(all="ignore"):
        return fluid.yield_stress + solve_rising(velocity_at, velocity, 1e-7, 1e7)


def pressure_gradient(
    fluid: Rheology,
    density: float,
    velocity: ArrayLike,
    diameter: float,
    roughness: float = 0.0,
    model: TurbulentModel = wilson_thomas,
) -> Floats:
    """Pa/m at any velocity: laminar up to Re₂ = 2100, then turbulent, but never less than laminar."""
    laminar = fluid.wall_stress(pseudo_shear_rate(velocity, diameter))
    turbulent = turbulent_wall_stress(fluid, density, velocity, diameter, roughness, model)
    with np.errstate(invalid="ignore"):  # 0/0 at rest
        past_transition = fluid.reynolds(density, velocity, diameter) > TRANSITION_REYNOLDS
    return 4 / diameter * np.where(past_transition, np.maximum(laminar, turbulent), laminar)


def _shear_velocity(stress: ArrayLike, density: float) -> Floats:
    return np.sqrt(np.divide(stress, density))


def _log_law(diameter: ArrayLike, roughness: ArrayLike) -> Floats:
    return 2.5 * np.log(np.divide(diameter, roughness) / 2) - 3.75
