"""A rotational rheometer's flow curve, and its up and down ramps compared for thixotropy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.advice import narrowing_rate
from analysis.tube.fitting import FULLEST, Fitted, distinct_rates, fit_models, require_model, solve_models
from analysis.tube.flow_curve import fit_doubts
from analysis.tube.outliers import far_from_the_rest
from analysis.tube.points import name_points
from analysis.tube.problem import REPEATABILITY, Problem
from analysis.tube.rheology import Rheology

NOTABLE = 0.02  # a smaller difference between the ramps is not worth a warning
TURN = 1.25  # ratio of shear rates by which a ramp has to go back for it to have turned


class Rheometer:
    """It reads the flow curve itself."""

    unknowns = np.empty((0, 3))

    def stress(self, fluid: Rheology, rate: Floats, unknowns: Floats) -> Floats:
        return fluid.stress(rate)


class Hysteresis(NamedTuple):
    change: float  # the later ramp's stress over the first's, less one, where they overlap
    area: float  # between the up ramp and the down ramp, in Pa/s
    clear: bool


@dataclass(frozen=True)
class RotationalCurve:
    rate: Floats
    stress: Floats
    ramp: Floats  # each point's, from 0; NaN for one that is left out
    rising: list[bool]  # for each ramp
    used: Flags
    outliers: Flags
    fitted: Fitted
    hysteresis: Hysteresis | None  # None without two ramps
    narrowing_rate: float | None
    warnings: list[str]


def analyse_flow_curve(rate: Floats, stress: Floats, model: str | None = None) -> RotationalCurve:
    """The points are in the order measured. If the ramps differ, the last one down is fitted: by then the
    sample is sheared, as it is in a pipe."""
    require_model(model)
    usable = np.isfinite(rate + stress) & (rate > 0) & (stress > 0)
    ramp, outliers, warnings = np.full(len(rate), np.nan), np.zeros_like(usable), []
    ramp[usable], rising = _ramps(rate[usable])
    if not usable.all():
        warnings.append(f"Left out for want of a positive shear rate and stress: {_named(~usable)}.")

    def problem(chosen: Flags) -> Problem:
        count = int(chosen.sum())
        return Problem(
            rate[chosen], stress[chosen], np.full(count, REPEATABILITY), np.zeros(count), Rheometer()
        )

    def misfit(chosen: Flags) -> Floats:
        posed = problem(chosen)
        fluid = posed.fluid(solve_models(posed, [FULLEST])[FULLEST].unknowns[0], casson=False)
        return np.log(np.where(usable, stress, np.nan) / fluid.stress(np.where(usable, rate, np.nan)))

    long = [each for each in range(len(rising)) if distinct_rates(rate[ramp == each]) >= 4]
    for each in long[:1] + long[1:][-2:]:
        if (ramp == each).sum() > 5:
            outliers |= far_from_the_rest(misfit, ramp == each, fewest=5)
    if outliers.any():
        warnings.append(
            f"Fitted without {_named(outliers)}, far from all the others. Look for a typing mistake."
        )
    used, hysteresis = usable & ~outliers, None
    if len(long) > 1:
        last = next((each for each in reversed(long[1:]) if not rising[each]), long[-1])
        first, later = (used & (ramp == each) for each in (long[0], last))
        hysteresis = _compare(rate, stress, first, later, misfit(first), misfit(later))
        used = later if hysteresis and hysteresis.clear else used
    if used.sum() < 4:
        fitted = Fitted({}, None, f"A flow curve needs at least four points; this has {used.sum()}.", None)
    else:
        fitted = fit_models(problem(used), model)
    narrowing = None
    if fitted.chosen and fitted.plausible:
        warnings += [each.replace("laminar ", "") for each in fit_doubts(fitted.chosen, rate[used])]
        narrowing = narrowing_rate(fitted.plausible, rate[used], stress[used], in_tube=False)
    fitted = fitted._replace(statement=fitted.statement.replace("laminar ", ""))
    return RotationalCurve(
        rate, stress, ramp, rising, used, outliers, fitted, hysteresis, narrowing, warnings
    )


def _named(chosen: Flags) -> str:
    return name_points((np.flatnonzero(chosen) + 1).tolist())


def _ramps(rate: Floats) -> tuple[Floats, list[bool]]:
    """Each point's ramp, and which ramps rise. The point at a turn ends the ramp before it."""
    ramp, rising, extreme = np.zeros(len(rate)), list[bool](), 0
    for at, each in enumerate(rate):
        ratio = each / rate[extreme]
        if rising and (ratio > 1) == rising[-1] and ratio != 1:
            extreme = at
        elif max(ratio, 1 / ratio) > TURN:
            ramp[extreme + 1 :], extreme = len(rising), at
            rising.append(bool(ratio > 1))
    return ramp, rising or [True]


def _compare(
    rate: Floats, stress: Floats, first: Flags, later: Flags, about_first: Floats, about_later: Floats
) -> Hysteresis | None:
    low, high = max(rate[first].min(), rate[later].min()), min(rate[first].max(), rate[later].max())
    if high < 2 * low:
        return None

    def along(chosen: Flags, rates: Floats) -> Floats:
        order = np.argsort(rate[chosen])
        return np.exp(np.interp(np.log(rates), np.log(rate[chosen][order]), np.log(stress[chosen][order])))

    even, rates = np.linspace(low, high, 200), rate[later & (rate >= low) & (rate <= high)]
    rates = rates if len(rates) else even
    step = np.mean(np.log(along(later, rates) / along(first, rates)))
    # From one point to the next there is scatter, but hardly any misfit of the model.
    scatter = 1.48 * np.median(np.abs([*np.diff(about_first[first]), *np.diff(about_later[later])]))
    error = scatter / np.sqrt(min(first.sum(), later.sum()))
    area = np.mean(along(first, even) - along(later, even)) * (high - low)
    return Hysteresis(float(np.expm1(step)), float(area), bool(abs(step) > max(NOTABLE, 3.5 * error)))
