"""Herschel-Bulkley and Casson fluids, and their laminar flow in a tube."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.errors import AnalysisError
from analysis.tube.friction import TRANSITION_REYNOLDS, pseudo_shear_rate
from analysis.tube.roots import solve_rising


@dataclass(frozen=True)
class Rheology:
    """τ = τy + K·γⁿ. Newtonian, power-law and Bingham fluids are its special cases.

    A fit tries many fluids at once, by giving a column of values for each parameter.
    """

    yield_stress: float
    consistency: float
    flow_index: float

    def __post_init__(self) -> None:
        signs = (self.yield_stress >= 0) & (self.consistency > 0) & (self.flow_index > 0)
        if not np.all(signs & np.isfinite(self.yield_stress + self.consistency + self.flow_index)):
            raise AnalysisError(
                "A fluid needs a yield stress of zero or more, and a consistency and flow index above zero, "
                f"not {self.yield_stress:g}, {self.consistency:g} and {self.flow_index:g}."
            )

    @property
    def newtonian(self) -> bool:
        return self.yield_stress == 0 and self.flow_index == 1

    def stress(self, shear_rate: ArrayLike) -> Floats:
        return self.yield_stress + self.consistency * np.asarray(shear_rate, dtype=float) ** self.flow_index

    def shear_rate(self, stress: ArrayLike) -> Floats:
        """The true shear rate; zero below the yield stress."""
        excess = np.maximum(np.subtract(stress, self.yield_stress), 0.0)
        return (excess / self.consistency) ** (1 / self.flow_index)

    def apparent_viscosity(self, shear_rate: ArrayLike) -> Floats:
        return self.stress(shear_rate) / np.asarray(shear_rate)

    def pseudo_shear_rate(self, wall_stress: ArrayLike) -> Floats:
        """8V/D of laminar flow at this wall stress."""
        plug = self.yield_stress / np.maximum(wall_stress, np.maximum(self.yield_stress, 1e-300))
        return self.shear_rate(wall_stress) * self._rate_ratio(1 - plug)

    def wall_stress(self, pseudo_shear_rate: ArrayLike) -> Floats:
        """The wall stress of laminar flow at this 8V/D; the yield stress at rest."""
        rate = np.asarray(pseudo_shear_rate, dtype=float)
        target = np.log(np.where(rate == 0, 1.0, rate))
        n, log_consistency = self.flow_index, np.log(self.consistency)
        # Newton's method on ln(τ₀ - τy). Its slope stays between 1/n and 1 + 1/n, so a few steps do.
        log_excess = log_consistency + n * target
        for _ in range(40):
            excess = np.exp(log_excess)
            sheared = excess / (excess + self.yield_stress)
            ratio = self._rate_ratio(sheared)
            step = ((log_excess - log_consistency) / n + np.log(ratio) - target) / (sheared * (4 / ratio - 3))
            log_excess = log_excess - step
            if not (np.abs(step) > 1e-7).any():
                break
        return self.yield_stress + np.exp(log_excess) * (rate != 0)

    def wall_shear_rate(self, velocity: ArrayLike, diameter: ArrayLike) -> Floats:
        """The true shear rate at the wall in laminar flow."""
        return self.shear_rate(self.wall_stress(pseudo_shear_rate(velocity, diameter)))

    def reynolds(self, density: float, velocity: ArrayLike, diameter: ArrayLike) -> Floats:
        """Re₂ = 8ρV²/(τy + K(8V/D)ⁿ)."""
        return 8 * density * np.square(velocity) / self.stress(pseudo_shear_rate(velocity, diameter))

    def transition_velocity(
        self, density: float, diameter: float, reynolds: float = TRANSITION_REYNOLDS
    ) -> float:
        """Where Re₂ reaches `reynolds`; NaN if it never does."""
        return float(solve_rising(lambda v: self.reynolds(density, v, diameter), reynolds, 1e-6, 1e4))

    def _rate_ratio(self, sheared: Floats) -> Floats:
        """8V/D over the true wall shear rate, given the share of the radius outside the plug."""
        n, plug = self.flow_index, 1 - sheared
        profile = sheared**2 / (1 + 3 * n) + 2 * sheared * plug / (1 + 2 * n) + plug**2 / (1 + n)
        return 4 * n * sheared * profile


@dataclass(frozen=True)
class Casson(Rheology):
    """√τ = √τy + √(η·γ). K and n are those of a stand-in, for formulas that know only Herschel-Bulkley."""

    viscosity: float

    @classmethod
    def of(cls, yield_stress: Any, viscosity: Any, rates: tuple[float, float] = (30.0, 1000.0)) -> "Casson":
        """The stand-in has the same yield stress, and the same stress at the two shear `rates`."""
        low, high = (2 * np.sqrt(yield_stress * viscosity * rate) + viscosity * rate for rate in rates)
        index = np.log(high / low) / math.log(rates[1] / rates[0])
        return cls(yield_stress, low / rates[0] ** index, index, viscosity)

    def stress(self, shear_rate: ArrayLike) -> Floats:
        return (np.sqrt(self.yield_stress) + np.sqrt(np.multiply(self.viscosity, shear_rate))) ** 2

    def shear_rate(self, stress: ArrayLike) -> Floats:
        return np.maximum(np.sqrt(stress) - np.sqrt(self.yield_stress), 0.0) ** 2 / self.viscosity

    def wall_stress(self, pseudo_shear_rate: ArrayLike) -> Floats:
        rate = np.asarray(pseudo_shear_rate, dtype=float)
        target, root = np.log(self.viscosity * np.where(rate == 0, 1.0, rate)), np.sqrt(self.yield_stress)
        log_excess = target / 2  # Newton's method on ln(√τ₀ - √τy)
        for _ in range(40):
            excess = np.exp(log_excess)
            ratio = self._ratio(root / (root + excess))
            slope = 2 * excess / (root + excess) * (4 / ratio - 3)
            step = (2 * log_excess + np.log(ratio) - target) / slope
            log_excess = log_excess - step
            if not (np.abs(step) > 1e-7).any():
                break
        return (root + np.exp(log_excess) * (rate != 0)) ** 2

    def _rate_ratio(self, sheared: Floats) -> Floats:
        return self._ratio(np.sqrt(1 - sheared))

    @staticmethod
    def _ratio(root: Floats) -> Floats:
        """(1 - 16√ξ/7 + 4ξ/3 - ξ⁴/21)/(1 - √ξ)², factored so that nothing cancels near the yield stress."""
        return (1 - root) * (21 + root * (15 + root * (10 + root * (6 + root * (3 + root))))) / 21


@dataclass(frozen=True)
class PseudoBingham:
    """The slurry trade's straight line through τ₀ against 8V/D. Its intercept is no true yield stress."""

    intercept: float
    slope: float

    def transition_velocity(self, density: float, diameter: float, reynolds: float = 2000.0) -> float:
        viscous = self.slope * reynolds / (2 * density * diameter)
        return viscous + math.sqrt(viscous**2 + self.intercept * reynolds / (8 * density))
