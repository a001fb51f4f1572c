"""Rheological models fitted to laminar points, and the choice among them."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.points import PointArrays
from analysis.tube.rheology import Rheology

PARAMETERS = ("yield_stress", "consistency", "flow_index")
MODELS = {"newtonian": [1], "power-law": [1, 2], "bingham": [0, 1], "herschel-bulkley": [0, 1, 2]}  # free
TITLES = {
    "newtonian": "Newtonian",
    "power-law": "power law",
    "bingham": "Bingham",
    "herschel-bulkley": "Herschel-Bulkley",
}
GOOD_LOG_ERROR = 0.0095
REPEATABILITY = 0.005  # of a point's stress; keeps one very precise point from ruling the fit
SIGNIFICANCE = 0.01
SAME_CURVE = 0.005


@dataclass(frozen=True)
class Fit:
    model: str
    rheology: Rheology
    intervals: dict[str, tuple[float, float]]  # 95 %, for each fitted parameter
    correlation: Floats  # between those parameters, in that order
    log_standard_error: float
    misfit: float  # weighted sum of squares
    count: int


def stress_scatter(data: PointArrays) -> Floats:
    """The expected standard deviation of each ln τ₀, taking stress to rise as fast as rate."""
    return np.sqrt(REPEATABILITY**2 + (data.stress_error / 2) ** 2 + (data.rate_error / 2) ** 2)


def distinct_rates(rate: Floats) -> int:
    """How many flows there are, counting repeats within 10 % as one."""
    count, last = 0, 0.0
    for each in np.sort(rate):
        if each > 1.1 * last:
            count, last = count + 1, each
    return count


def shortfall(model: str, rate: Floats) -> str:
    """Why these points cannot support the model; empty if they can."""
    free, flows = len(MODELS[model]), distinct_rates(rate)
    if len(rate) >= free + 2 and flows > free:
        return ""
    return (
        f"A {TITLES[model]} fit needs {free + 2} laminar points at {free + 1} different shear rates; "
        f"this set has {len(rate)} at {flows}."
    )


def fit_model(model: str, data: PointArrays, used: Flags) -> Fit:
    """Weighted least squares on ln τ₀, through the exact laminar tube-flow relation."""
    from scipy.optimize import least_squares
    from scipy.special import stdtrit

    rate, stress, scatter = data.rate[used], data.stress[used], stress_scatter(data)[used]
    free, count = MODELS[model], len(rate)
    # The unknowns are τy/τ_min, ln(K·γⁿ) at the middle rate, and n: of like size, and far less correlated.
    log_middle, lowest = np.log(rate).mean(), stress.min()
    start = np.array([0.5 if 0 in free else 0.0, 0.0, 0.7 if 2 in free else 1.0])
    start[1] = np.log(stress - start[0] * lowest).mean()

    def fluid(unknowns: Floats) -> Rheology:
        values = start.copy()
        values[free] = unknowns
        share, level, index = values.tolist()
        return Rheology(float(share * lowest), float(np.exp(level - index * log_middle)), index)

    def residuals(unknowns: Floats) -> Floats:
        return np.log(fluid(unknowns).wall_stress(rate) / stress) / scatter

    bounds = np.array([[0.0, start[1] - 20, 0.05], [stress.max() / lowest, start[1] + 20, 3.0]])
    best = least_squares(residuals, start[free], bounds=bounds[:, free], ftol=1e-6, max_nfev=60)
    rheology, spare = fluid(best.x), max(count - len(free), 1)

    to_reported = np.array([[lowest, 0, 0], [0, 1, -log_middle], [0, 0, 1]])[
        np.ix_(free, free)
    ]  # τy, ln K, n
    information = best.jac.T @ best.jac + 1e-9 * np.eye(len(free))
    shape = to_reported @ np.linalg.inv(information) @ to_reported.T
    spread, half = np.sqrt(np.diag(shape)), np.zeros(3)
    half[free] = stdtrit(spare, 0.975) * spread * np.sqrt(2 * best.cost / spare)
    factor = np.exp(min(half[1], 50))
    limits = [
        (max(rheology.yield_stress - half[0], 0.0), rheology.yield_stress + half[0]),
        (rheology.consistency / factor, rheology.consistency * factor),
        (max(rheology.flow_index - half[2], 0.0), rheology.flow_index + half[2]),
    ]
    return Fit(
        model,
        rheology,
        {PARAMETERS[i]: (float(limits[i][0]), float(limits[i][1])) for i in free},
        shape / np.outer(spread, spread),
        float(np.linalg.norm(best.fun * scatter) / np.log(10) / np.sqrt(max(count - 1, 1))),
        float(2 * best.cost),
        count,
    )


def choose_model(fits: dict[str, Fit], rate: Floats) -> tuple[Fit | None, str]:
    """The simplest model that the fullest one does not clearly beat, and the reason in words."""
    from scipy.special import fdtrc

    if len(fits) < 2:
        return None, f"There are too few laminar points to choose a model. {shortfall('bingham', rate)}"
    ranked = sorted(fits.values(), key=lambda fit: (len(fit.intervals), fit.misfit))
    fullest = min(ranked, key=lambda fit: (-len(fit.intervals), fit.misfit))
    spare = fullest.count - len(fullest.intervals)
    for fit in ranked:
        extra = len(fullest.intervals) - len(fit.intervals)
        if not extra:
            break
        gain = max(fit.misfit - fullest.misfit, 0.0) / extra / max(fullest.misfit / spare, 1e-12)
        apart = np.abs(fit.rheology.wall_stress(rate) / fullest.rheology.wall_stress(rate) - 1).max()
        opening = f"The {TITLES[fit.model]} model is the simplest that fits: {TITLES[fullest.model]}"
        if fdtrc(extra, spare, gain) > SIGNIFICANCE:
            return fit, f"{opening} does no better than the scatter of the points explains."
        if apart < SAME_CURVE:
            return fit, f"{opening} gives the same curve within {100 * SAME_CURVE:g} %."
    runner_up = min((fit for fit in ranked if fit is not fullest), key=lambda fit: fit.misfit)
    return fullest, (
        f"The {TITLES[fullest.model]} model fits clearly better than any simpler one: its log standard error "
        f"is {fullest.log_standard_error:.4f}, against {runner_up.log_standard_error:.4f} for the next best, "
        f"{TITLES[runner_up.model]}."
    )
