"""Wall stress and friction in a round tube. Every friction factor here is Fanning's, a quarter of Darcy's."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats

TRANSITION_REYNOLDS = 2100.0


def wall_stress(pressure_drop: ArrayLike, diameter: ArrayLike, length: ArrayLike) -> Floats:
    return np.multiply(diameter, pressure_drop) / np.multiply(4.0, length)


def pseudo_shear_rate(velocity: ArrayLike, diameter: ArrayLike) -> Floats:
    return np.multiply(8.0, velocity) / np.asarray(diameter)


def fanning(stress: ArrayLike, density: float, velocity: ArrayLike) -> Floats:
    return np.multiply(2.0, stress) / (density * np.square(velocity))


def colebrook_root(friction_reynolds: ArrayLike, relative_roughness: ArrayLike) -> Floats:
    """1/√f, from Re·√f and k/D."""
    return -4 * np.log10(np.divide(relative_roughness, 3.7) + np.divide(1.255, friction_reynolds))


def colebrook_white(reynolds: ArrayLike, relative_roughness: ArrayLike) -> Floats:
    """Turbulent friction factor of a Newtonian fluid, for whole arrays at once."""
    root = np.asarray(14.0)
    for _ in range(20):  # each pass gains most of a digit
        root = colebrook_root(np.divide(reynolds, root), relative_roughness)
    return root**-2


def nikuradse(relative_roughness: ArrayLike) -> Floats:
    """Friction factor of fully rough flow."""
    return colebrook_root(np.inf, relative_roughness) ** -2


def sand_roughened(roughness_reynolds: ArrayLike, relative_roughness: ArrayLike) -> Floats:
    """Nikuradse's measured friction for uniform sand, from ρV*k/μ. It dips before it becomes fully rough."""
    wall = np.log10(roughness_reynolds)
    # His five straight lines of B, less the fully rough 8.48.
    excess = np.where(
        wall < 0.55, 5.75 * wall - 2.98, np.interp(wall, [0.55, 0.85, 1.15, 1.83], [0.18, 1.1, 1.1, 0])
    )
    return (colebrook_root(np.inf, relative_roughness) + excess / np.sqrt(2)) ** -2
