"""Mooney's correction for wall slip and Bagley's for end losses, fitted together with the flow curve.

Both rest on lines through tubes at one stress or one shear rate. No two runs share either exactly, so the
slip velocity and the end loss are each taken as a power law, and all the points are fitted at once.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.fitting import CASSON, FULLEST, Fit, Fitted, fit_models, shortfall, solve_models
from analysis.tube.intervals import LEAST_VARIANCE, USUAL_SHARED
from analysis.tube.points import PointArrays
from analysis.tube.problem import Problem
from analysis.tube.rheology import Rheology

OTHER_BORE, OTHER_LENGTH = 1.15, 1.3  # ratios from which two tubes differ enough
SURE, SUSPECT = 0.001, 0.05  # levels of the F test
WORTH_A_FIT = 3.0  # variances


@dataclass(frozen=True)
class ImperfectTubes:
    """Each effect has two unknowns: the logarithm of its share at the middle point, and its exponent."""

    rate: Floats  # as measured
    measured: Floats
    diameter: Floats
    length: Floats
    slip: bool
    ends: bool

    @cached_property
    def unknowns(self) -> Floats:
        rows = [(-12, -2.5, 3), (0.5, 1, 4)] * self.slip + [(-12, -2.5, 3), (0, 0.5, 2)] * self.ends
        return np.array(rows, dtype=float)

    @cached_property
    def middle(self) -> tuple[float, float, float, float]:
        """Of stress, shear rate, velocity and pressure drop."""
        drop = 4 * self.measured * self.length / self.diameter
        stress, rate, velocity, drop = np.exp(
            np.log([self.measured, self.rate, self.rate * self.diameter / 8, drop]).mean(axis=1)
        )
        return stress, rate, velocity, drop

    def slip_velocity(self, stress: Floats | float, unknowns: Floats) -> Floats:
        share = np.exp(unknowns[..., :1]) * (stress / self.middle[0]) ** unknowns[..., 1:2]
        return self.slip * self.middle[2] * share

    def end_loss(self, rate: Floats | float, unknowns: Floats) -> Floats:
        share = np.exp(unknowns[..., -2:-1]) * (rate / self.middle[1]) ** unknowns[..., -1:]
        return self.ends * self.middle[3] * share

    def stress(self, fluid: Rheology, rate: Floats, unknowns: Floats) -> Floats:
        stress = fluid.wall_stress(rate)
        if self.slip:
            stress = self._slipping(fluid, stress, unknowns)
        return stress + self.end_loss(rate, unknowns) * self.diameter / (4 * self.length)

    def _slipping(self, fluid: Rheology, gripping: Floats, unknowns: Floats) -> Floats:
        """Newton's method on the sum of shear and slip. It starts where either alone gives the whole flow."""
        slip, power = 8 * self.slip_velocity(self.middle[0], unknowns) / self.diameter, unknowns[:, 1:2]
        stress = np.minimum(gripping, self.middle[0] * (self.rate / slip) ** (1 / power))
        for _ in range(40):
            sheared, slid = fluid.pseudo_shear_rate(stress), slip * (stress / self.middle[0]) ** power
            slope = 4 * fluid.shear_rate(stress) - 3 * sheared + power * slid
            step = np.clip((sheared + slid - self.rate) / slope, -0.5, 0.5)
            stress = stress * np.exp(-step)
            if not (np.abs(step) > 1e-8).any():
                break
        return stress


@dataclass(frozen=True)
class Correction:
    tubes: ImperfectTubes
    fitted: Fitted
    unknowns: Floats

    @property
    def names(self) -> list[str]:
        return ["wall slip"] * self.tubes.slip + ["end losses"] * self.tubes.ends

    @property
    def stress(self) -> Floats:
        """Of each point that was fitted, corrected; as is `rate`."""
        tubes = self.tubes
        return tubes.measured - self.end_loss(tubes.rate) * tubes.diameter / (4 * tubes.length)

    @property
    def rate(self) -> Floats:
        return self.tubes.rate - 8 * self.slip_velocity(self.stress) / self.tubes.diameter

    def slip_velocity(self, stress: Floats | float) -> Floats:
        return self.tubes.slip_velocity(np.maximum(stress, 0), self.unknowns)

    def end_loss(self, rate: Floats | float) -> Floats:
        return self.tubes.end_loss(rate, self.unknowns)


def can_show(data: PointArrays, used: Flags) -> tuple[bool, bool]:
    """Whether these tubes could show wall slip, and end losses."""
    bores, lengths = np.log(np.unique([data.diameter[used], data.length[used]], axis=1))
    same_bore = np.abs(bores - bores[:, None]) < np.log(OTHER_BORE)
    return not same_bore.all(), bool((same_bore & (lengths - lengths[:, None] > np.log(OTHER_LENGTH))).any())


def correct(data: PointArrays, used: Flags, model: str | None) -> Correction | None:
    """The correction that these tubes allow and that clearly brings them together, if there is one."""
    return _best_of(_candidates(data, used), Problem.of_tubes(data, used), model, SURE)


def suspect(data: PointArrays, used: Flags, closest: Fit) -> Correction | None:
    """The same for tubes that do not clearly disagree: slip too slight for that still misleads a fit."""
    plain = Problem.of_tubes(data, used)
    variance = max(float(np.mean((closest.errors / plain.scatter) ** 2)), LEAST_VARIANCE)
    plain = plain.sharing(USUAL_SHARED / np.sqrt(variance))
    model = CASSON if closest.model == CASSON else FULLEST
    solved = solve_models(plain, [model])[model]

    def gain(tubes: ImperfectTubes) -> float:
        """What a little of the effect would take off the misfit, to first order. A full fit is slow."""
        slight = tubes.unknowns[:, 1] - np.resize([3, 0], len(tubes.unknowns))
        trial = np.append(solved.unknowns, slight)[None]
        effect = replace(plain, instrument=tubes).residuals(trial, model == CASSON) - solved.residuals
        others = solved.jacobian[0].T
        own = effect[0] - others @ np.linalg.lstsq(others, effect[0])[0]
        return float(max(-own @ solved.residuals[0], 0) ** 2 / (own @ own + 1e-12))

    likely = [tubes for tubes in _candidates(data, used) if gain(tubes) > WORTH_A_FIT * variance]
    return _best_of(likely, plain, None, SUSPECT) if likely else None


def _candidates(data: PointArrays, used: Flags) -> list[ImperfectTubes]:
    slip, ends = can_show(data, used)
    both = ImperfectTubes(
        data.rate[used], data.stress[used], data.diameter[used], data.length[used], True, True
    )
    return [replace(both, slip=False)] * ends + [replace(both, ends=False)] * slip + [both] * (slip and ends)


def _best_of(
    candidates: list[ImperfectTubes], plain: Problem, model: str | None, level: float
) -> Correction | None:
    from scipy.special import fdtrc

    def misfit(problem: Problem) -> float:
        return min(float(each.misfit[0]) for each in solve_models(problem, [FULLEST, CASSON]).values())

    best, least, fitted_already = None, misfit(plain), 0
    for tubes in candidates:
        if not shortfall(FULLEST, plain.rate, extra := len(tubes.unknowns)):
            found, spare = misfit(replace(plain, instrument=tubes)), len(plain.rate) - 3 - extra
            gain = max(least - found, 0) / 2 / max(found / spare, LEAST_VARIANCE)
            if found < least if extra == fitted_already else fdtrc(2, spare, gain) < level:
                best, least, fitted_already = tubes, found, extra
    if best is None or not (fitted := fit_models(replace(plain, instrument=best, shared=0.0), model)).chosen:
        return None
    return Correction(best, fitted, fitted.chosen.instrument)
