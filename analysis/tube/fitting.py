"""Rheological models fitted to readings, and the choice among them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.errors import AnalysisError
from analysis.tube.intervals import LEAST_VARIANCE, Plausible, plausible_fluids, shared_error
from analysis.tube.least_squares import Solutions
from analysis.tube.points import PointArrays
from analysis.tube.problem import Problem
from analysis.tube.rheology import Rheology

FULLEST, CASSON = "herschel-bulkley", "casson"
# Which of τy, K and n each model fits.
MODELS = {"newtonian": [1], "power-law": [1, 2], "bingham": [0, 1], FULLEST: [0, 1, 2], CASSON: [0, 1]}
TITLES = {
    "newtonian": "Newtonian",
    "power-law": "power law",
    "bingham": "Bingham",
    FULLEST: "Herschel-Bulkley",
    CASSON: "Casson",
}
GOOD_LOG_ERROR = 0.0095
SIGNIFICANCE = 0.05  # as for the intervals, or a model that they rule out could be chosen
SAME_CURVE = 0.005
CLEARLY = 4.0  # variances by which Casson has to fit better than Herschel-Bulkley


@dataclass(frozen=True)
class Fit:
    model: str
    rheology: Rheology
    correlation: Floats  # between the fitted ones of τy, K and n, in that order
    log_standard_error: float
    misfit: float  # weighted sum of squares
    errors: Floats  # ln(measured/fitted)
    instrument: Floats  # its unknowns


class Fitted(NamedTuple):
    fits: dict[str, Fit]  # every model that the points can support
    chosen: Fit | None
    statement: str  # why that model, or why none
    plausible: Plausible | None  # whichever model is chosen

    @property
    def closest(self) -> Fit:
        return min(self.fits.values(), key=lambda fit: fit.misfit)


def distinct_rates(rate: Floats) -> int:
    """How many flows there are, counting repeats within 10 % as one."""
    count, last = 0, 0.0
    for each in np.sort(rate):
        if each > 1.1 * last:
            count, last = count + 1, each
    return count


def shortfall(model: str, rate: Floats, also_fitted: int = 0) -> str:
    """Why these points cannot support the model; empty if they can."""
    free, flows = len(MODELS[model]), distinct_rates(rate)
    if len(rate) >= free + also_fitted + 2 and flows > free:
        return ""
    return (
        f"A {TITLES[model]} fit needs {free + also_fitted + 2} laminar points at {free + 1} different shear "
        f"rates; this set has {len(rate)} at {flows}."
    )


def require_model(model: str | None) -> None:
    if model is not None and model not in MODELS:
        raise AnalysisError(f"'{model}' is not a model. Choose one of {', '.join(MODELS)}.")


def solve_models(
    problem: Problem, models: list[str], earlier: dict[str, Solutions] | None = None
) -> dict[str, Solutions]:
    """Weighted least squares on ln τ. Each model's solution is a batch of one."""
    solved: dict[str, Solutions] = {}
    for casson in {model == CASSON for model in models}:
        names = [model for model in models if (model == CASSON) == casson]
        free = np.array([problem.free(MODELS[name]) for name in names])
        if earlier:
            start = np.vstack([earlier[name].unknowns for name in names])
        else:
            start = problem.start(0.7 * free[:, 0], np.where(free[:, 2], np.nan, 1.0))
        found = problem.solve(start, free, casson)
        solved |= {name: Solutions(*(each[[row]] for each in found)) for row, name in enumerate(names)}
    return {name: solved[name] for name in models}


def curve_through(model: str, data: PointArrays, used: Flags) -> Rheology:
    """One model's curve alone, quickly."""
    problem = Problem.of_tubes(data, used)
    return problem.fluid(solve_models(problem, [model])[model].unknowns[0], model == CASSON)


def fit_models(problem: Problem, asked: str | None = None) -> Fitted:
    """Every model, the choice among them unless one is `asked` for, and the fluids that are not ruled out."""
    rate, extra = problem.rate, len(problem.instrument.unknowns)
    supported = [name for name in MODELS if not shortfall(name, rate, extra)]
    if not supported:
        return Fitted({}, None, shortfall(asked, rate, extra) if asked else _too_few(rate), None)

    def spare(name: str) -> int:
        return len(rate) - len(MODELS[name]) - extra

    def closest(solved: dict[str, Solutions]) -> str:
        return min(supported, key=lambda name: solved[name].misfit[0] / spare(name))

    solved = solve_models(problem, list(dict.fromkeys([*supported, FULLEST, CASSON])))
    first = solved[name := closest(solved)]
    jacobian = first.jacobian[0, problem.free(MODELS[name])]
    problem = problem.sharing(shared_error(problem, first.residuals[0], jacobian))
    solved = solve_models(problem, list(solved), solved)
    name = closest(solved)
    variance = max(float(solved[name].misfit[0]) / spare(name), LEAST_VARIANCE)
    freedom = min(map(spare, supported))
    plausible = plausible_fluids(problem, {False: solved[FULLEST], True: solved[CASSON]}, variance, freedom)
    fits = {name: _fit(problem, name, solved[name]) for name in supported}
    if asked:
        return Fitted(
            fits, fits.get(asked), shortfall(asked, rate, extra) or "This model was asked for.", plausible
        )
    chosen, statement = _choose(fits, rate, variance, freedom)
    return Fitted(fits, chosen, statement, plausible.including([chosen.rheology]) if chosen else None)


def _fit(problem: Problem, model: str, solved: Solutions) -> Fit:
    free, casson = MODELS[model], model == CASSON
    to_reported = np.array([[1, 0, 0], [0, 1, -problem.log_middle], [0, 0, 1]])  # τy, ln K, n
    covariance = solved.covariance(problem.free(free)[None])[0, :3, :3]
    shape = (to_reported @ covariance @ to_reported.T)[np.ix_(free, free)]
    spread, errors = np.sqrt(np.diag(shape)), -problem.errors(solved.unknowns, casson)[0]
    return Fit(
        model,
        problem.fluid(solved.unknowns[0], casson),
        shape / np.outer(spread, spread),
        float(np.linalg.norm(errors) / np.log(10) / np.sqrt(len(errors) - 1)),
        float(solved.misfit[0]),
        errors,
        solved.unknowns[0, 3:],
    )


def _too_few(rate: Floats) -> str:
    return f"There are too few laminar points to choose a model. {shortfall('bingham', rate)}"


def _choose(fits: dict[str, Fit], rate: Floats, variance: float, spare: int) -> tuple[Fit | None, str]:
    """The simplest model that the fullest one does not clearly beat, and the reason in words.

    Casson is chosen only where it beats them all, as the rest of the trade's formulas take τy, K and n.
    """
    from scipy.special import fdtrc

    if len(fits) < 2:
        return None, _too_few(rate)
    size = {name: len(free) for name, free in MODELS.items()}
    ranked = sorted((fits[name] for name in fits if name != CASSON), key=lambda f: (size[f.model], f.misfit))
    fullest = min(ranked, key=lambda fit: (-size[fit.model], fit.misfit))
    if fullest.model == FULLEST and fits[CASSON].misfit < fullest.misfit - CLEARLY * variance:
        return fits[CASSON], _beats(fits[CASSON], fullest, "any other")
    for fit in ranked:
        if not (extra := size[fullest.model] - size[fit.model]):
            break
        gain = max(fit.misfit - fullest.misfit, 0.0) / extra / max(fullest.misfit / spare, 1e-12)
        opening, rival = f"The {TITLES[fit.model]} model is the simplest that fits", TITLES[fullest.model]
        if np.abs(fit.errors - fullest.errors).max() < SAME_CURVE:
            return fit, f"{opening}: {rival} gives the same curve within {100 * SAME_CURVE:g} %."
        if fdtrc(extra, spare, gain) <= SIGNIFICANCE:
            continue
        if fullest.log_standard_error < 0.8 * fit.log_standard_error:
            return fit, (
                f"The {TITLES[fit.model]} model is kept for want of points: {rival} fits closer (log "
                f"standard error {fullest.log_standard_error:.4f} against {fit.log_standard_error:.4f}), but "
                f"{len(rate)} points are too few to show that this is more than chance."
            )
        return fit, f"{opening}: {rival} does no better than the scatter of the points explains."
    runner_up = min((fit for fit in ranked if size[fit.model] < size[fullest.model]), key=lambda f: f.misfit)
    return fullest, _beats(fullest, runner_up, "any simpler one")


def _beats(best: Fit, runner_up: Fit, others: str) -> str:
    return (
        f"The {TITLES[best.model]} model fits clearly better than {others}: its log standard error is "
        f"{best.log_standard_error:.4f}, against {runner_up.log_standard_error:.4f} for the next best, "
        f"{TITLES[runner_up.model]}."
    )
