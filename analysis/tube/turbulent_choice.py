"""Which turbulent method to design on: the one closest to measured points, or else the most cautious."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Flags, Floats
from analysis.errors import AnalysisError
from analysis.tube.friction import TRANSITION_REYNOLDS, colebrook_white, pseudo_shear_rate
from analysis.tube.points import PointArrays
from analysis.tube.rheology import PseudoBingham, Rheology
from analysis.tube.turbulent import slatter, torrance, turbulent_wall_stress, wilson_thomas

PSEUDO_BINGHAM = "pseudo-bingham"
TURBULENT_METHODS = {
    "wilson-thomas": "Wilson and Thomas",
    "torrance": "Torrance",
    "slatter": "Slatter",
    PSEUDO_BINGHAM: "pseudo-Bingham",
}
_MODELS = {"wilson-thomas": wilson_thomas, "torrance": torrance, "slatter": slatter}


def require_method(name: str | None) -> str | None:
    if name and name.lower() not in TURBULENT_METHODS:
        raise AnalysisError(
            f"'{name}' is not a turbulent method. Choose one of {', '.join(TURBULENT_METHODS)}."
        )
    return name.lower() if name else None


@dataclass(frozen=True)
class Score:
    """Of predicted over measured stress, less one."""

    error: float  # root mean square
    bias: float
    count: int


@dataclass(frozen=True)
class Turbulence:
    """A fluid, and what is known of its turbulent flow."""

    fluid: Rheology
    density: float
    d85: float = 0.0
    pair: PseudoBingham | None = None  # as measured
    scores: Mapping[str, Score] = field(default_factory=dict)  # the best first
    asked: str | None = None

    def methods(self, roughness: float) -> list[str]:
        """Torrance and Slatter need a roughness or a particle size."""
        rough = max(roughness, self.d85) > 0
        return [name for name in TURBULENT_METHODS if rough or name not in ("torrance", "slatter")]

    def by(self, method: str, velocity: ArrayLike, diameter: float, roughness: float) -> Floats:
        """Wall stress, as that method gives it."""
        if method != PSEUDO_BINGHAM:
            size = max(roughness, self.d85)
            return turbulent_wall_stress(self.fluid, self.density, velocity, diameter, size, _MODELS[method])
        reynolds = np.multiply(self.density * diameter / self._slope(diameter), velocity)
        friction = colebrook_white(np.maximum(reynolds, 1000), roughness / diameter)
        return friction * self.density * np.square(velocity) / 2

    def choice(self, roughness: float) -> tuple[str | None, float]:
        """The method and the factor on it. None stands for whichever gives the most.

        The best method is raised if it falls short of the measured points, but never lowered.
        """
        usable = self.methods(roughness)
        if self.asked and self.asked not in usable:
            raise AnalysisError(f"{TURBULENT_METHODS[self.asked]}'s method needs a d85 or a wall roughness.")
        if self.asked or self.fluid.newtonian:  # for which Wilson and Thomas is Colebrook-White
            return self.asked or "wilson-thomas", 1.0
        best = next((name for name in self.scores if name in usable), None)
        return best, max(1 / (1 + self.scores[best].bias), 1.0) if best else 1.0

    def turbulent_stress(self, velocity: ArrayLike, diameter: float, roughness: float) -> Floats:
        method, factor = self.choice(roughness)
        names = [method] if method else self.methods(roughness)
        return factor * np.fmax.reduce([self.by(name, velocity, diameter, roughness) for name in names])

    def past_transition(self, velocity: ArrayLike, diameter: float) -> Flags:
        with np.errstate(invalid="ignore"):  # 0/0 at rest
            return self.fluid.reynolds(self.density, velocity, diameter) > TRANSITION_REYNOLDS

    def wall_stress(self, velocity: ArrayLike, diameter: float, roughness: float) -> Floats:
        """At any velocity: laminar up to Re₂ = 2100, then turbulent, but never less than laminar."""
        laminar = self.fluid.wall_stress(pseudo_shear_rate(velocity, diameter))
        if not (past := self.past_transition(velocity, diameter)).any():
            return laminar
        return np.where(
            past, np.maximum(laminar, self.turbulent_stress(velocity, diameter, roughness)), laminar
        )

    def stress_range(self, velocity: Floats, diameter: float, roughness: float) -> tuple[Floats, Floats]:
        """In turbulent flow: the method's measured error either way or, with none, the methods' spread."""
        laminar = self.fluid.wall_stress(pseudo_shear_rate(velocity, diameter))
        if not (past := self.past_transition(velocity, diameter)).any():
            return laminar, laminar
        method, factor = self.choice(roughness)
        if method and (method in self.scores or self.fluid.newtonian):
            error = 1 + (self.scores[method].error if method in self.scores else 0)
            ends = factor * self.by(method, velocity, diameter, roughness) * np.array([[1 / error], [error]])
        else:
            ends = np.array(
                [self.by(name, velocity, diameter, roughness) for name in self.methods(roughness)]
            )
        low, high = (
            np.where(past, np.fmax(laminar, pick.reduce(ends)), laminar) for pick in (np.fmin, np.fmax)
        )
        return low, high

    def _slope(self, diameter: float) -> float:
        """With no measured pair, that of the laminar curve in this pipe from a third of transition to it."""
        if self.pair:
            return self.pair.slope
        top = np.nan_to_num(self.fluid.transition_velocity(self.density, diameter), nan=1.0)
        rates = pseudo_shear_rate([top / 3, top], diameter)
        return float(np.ptp(self.fluid.wall_stress(rates)) / np.ptp(rates))


def score_methods(flow: Turbulence, data: PointArrays, turbulent: Flags) -> dict[str, Score]:
    """Each method that gives every turbulent point a value, the best first."""
    tubes = {tube: own for tube, members in data.tubes.items() if (own := members & turbulent).any()}
    scores = {}
    for name in flow.methods(min(tube.roughness for tube in tubes)) if tubes else []:
        stress = flow.fluid.wall_stress(data.rate)
        for tube, own in tubes.items():
            stress[own] = np.maximum(
                stress[own], flow.by(name, data.velocity[own], tube.diameter, tube.roughness)
            )
        ratio = np.log(stress / data.stress)[turbulent]
        if np.isfinite(ratio).all():
            error = np.sqrt(np.mean(np.expm1(ratio) ** 2))
            scores[name] = Score(float(error), float(np.expm1(ratio.mean())), len(ratio))
    return dict(sorted(scores.items(), key=lambda item: item[1].error))


def sublayer_thickness(fluid: Rheology, density: float, stress: ArrayLike) -> Floats:
    """11.6·μ/ρV*, with the viscosity at the wall. Particles larger than this act as roughness."""
    with np.errstate(divide="ignore"):
        return 11.6 * np.divide(stress, fluid.shear_rate(stress)) / np.sqrt(np.multiply(density, stress))
