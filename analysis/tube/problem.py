"""What a rheological fit works on: the readings, their errors, and how a fluid would give them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.least_squares import Solutions, minimise
from analysis.tube.points import PointArrays
from analysis.tube.rheology import Casson, Rheology

REPEATABILITY = 0.005  # of a point's stress; keeps one very precise point from ruling the fit
FLOW_INDICES = (0.05, 3.0)


def stress_scatter(data: PointArrays) -> Floats:
    """The expected standard deviation of each ln τ₀, taking stress to rise as fast as rate."""
    return np.sqrt(REPEATABILITY**2 + (data.stress_error / 2) ** 2 + (data.rate_error / 2) ** 2)


class Instrument(Protocol):
    """How a fluid's flow curve shows in the readings. It may have unknowns of its own, such as slip."""

    @property
    def unknowns(self) -> Floats:
        """For each, a row of its least, first and greatest value."""

    def stress(self, fluid: Rheology, rate: Floats, unknowns: Floats) -> Floats: ...


class PlainTube:
    unknowns = np.empty((0, 3))

    def stress(self, fluid: Rheology, rate: Floats, unknowns: Floats) -> Floats:
        return fluid.wall_stress(rate)


@dataclass(frozen=True)
class Problem:
    """The unknowns are τy/τ_min, ln(K·γⁿ) at the middle rate, and n: of like size, and far less correlated
    than τy, K and n. Casson's η takes the place of K, with n held at one. The instrument's own follow."""

    rate: Floats
    stress: Floats
    scatter: Floats  # of each ln τ, to a common factor
    group: Floats  # points with the same number share an error
    instrument: Instrument = field(default_factory=PlainTube)
    shared: float = 0.0  # the standard deviation of that error, on the scale of `scatter`

    @classmethod
    def of_tubes(cls, data: PointArrays, used: Flags) -> "Problem":
        return cls(data.rate[used], data.stress[used], stress_scatter(data)[used], data.tube_number[used])

    def sharing(self, shared: float) -> "Problem":
        return replace(self, shared=shared)

    @cached_property
    def log_middle(self) -> float:
        return float(np.log(self.rate).mean())

    @cached_property
    def lowest(self) -> float:
        return float(self.stress.min())

    @cached_property
    def bounds(self) -> Floats:
        level = np.log(self.stress).mean()
        own = [(0.0, self.stress.max() / self.lowest), (level - 20, level + 20), FLOW_INDICES]
        return np.vstack([own, self.instrument.unknowns[:, ::2]]).T

    @cached_property
    def offsets(self) -> Floats:
        """For each group, what a unit error in all its points adds to the weighted residuals."""
        return (self.group == np.unique(self.group)[:, None]) / self.scatter

    def fluid(self, unknowns: Floats, casson: bool) -> Rheology:
        """One fluid from one row of unknowns, or a column of fluids from several."""
        values: Any = unknowns[:3].tolist() if unknowns.ndim == 1 else unknowns.T[:3, :, None]
        share, level, index = values
        consistency: Any = np.e ** (level - index * self.log_middle)
        if casson:
            middle, reach = np.exp(self.log_middle), max(np.exp(np.log(self.rate).std()), 1.5)
            return Casson.of(share * self.lowest, consistency, (middle / reach, middle * reach))
        return Rheology(share * self.lowest, consistency, index)

    def errors(self, unknowns: Floats, casson: bool) -> Floats:
        """ln(fitted/measured), a row for each row of unknowns."""
        fitted = self.instrument.stress(self.fluid(unknowns, casson), self.rate, unknowns[:, 3:])
        return np.log(fitted / self.stress)

    def residuals(self, unknowns: Floats, casson: bool) -> Floats:
        """Independent and of one size: what a group's points have in common counts for less."""
        weighted = self.errors(unknowns, casson) / self.scatter
        if not self.shared:
            return weighted
        weight = np.sum(self.offsets**2, axis=1)
        discount = (1 - 1 / np.sqrt(1 + self.shared**2 * weight)) / weight
        return weighted - (np.einsum("rp,gp->rg", weighted, self.offsets) * discount) @ self.offsets

    def start(self, shares: Floats, index: Floats) -> Floats:
        """First guesses at these yield stresses and flow indices; NaN for an index that is to be guessed."""
        excess = np.maximum(self.stress - shares[:, None] * self.lowest, 0.02 * self.stress)
        weight, log_rate = (excess / self.stress) ** 2, np.log(self.rate) - self.log_middle
        weight /= weight.sum(axis=1, keepdims=True)
        centre, level = weight @ log_rate, np.sum(weight * np.log(excess), axis=1)
        apart = log_rate - centre[:, None]
        slope = np.sum(weight * apart * np.log(excess), axis=1) / (np.sum(weight * apart**2, axis=1) + 1e-12)
        index = np.where(np.isnan(index), np.clip(slope, 0.1, 2), index)
        own = np.tile(self.instrument.unknowns[:, 1], (len(shares), 1))
        return np.column_stack([shares, level - index * centre, index, own])

    def free(self, fitted: list[int]) -> Flags:
        places = np.arange(3 + len(self.instrument.unknowns))
        return np.isin(places, fitted) | (places >= 3)

    def solve(self, start: Floats, free: Flags, casson: bool) -> Solutions:
        return minimise(lambda unknowns: self.residuals(unknowns, casson), start, free, self.bounds)
