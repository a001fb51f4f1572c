"""The fluids that the readings cannot rule out, by profile likelihood, and the intervals that they span."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.tube.least_squares import Solutions
from analysis.tube.problem import Problem
from analysis.tube.rheology import Rheology

PARAMETERS = ("yield_stress", "consistency", "flow_index")
USUAL_SHARED = 0.004  # of stress, in all of a tube's points: its bore, its length and the DPT's span
SHARED_SPREAD = 0.8  # the standard deviation of the logarithm of that, from rig to rig
LEAST_VARIANCE = 0.25  # of the expected; readings never agree better than this but by chance
BEATEN = 2.0  # variances by which one family may fit worse than the other and keep its whole interval
SLICES = 11


@dataclass(frozen=True)
class Plausible:
    """At 95 %. Whatever is worked out for all of `fluids` has its own interval between their extremes."""

    intervals: dict[str, tuple[float, float]]
    fluids: tuple[Rheology, ...]

    def including(self, fluids: Iterable[Rheology]) -> "Plausible":
        more, intervals = tuple(fluids), {}
        for name, ends in self.intervals.items():
            values = [*ends, *(float(getattr(fluid, name)) for fluid in more)]
            intervals[name] = (min(values), max(values))
        return Plausible(intervals, self.fluids + more)

    def band(self, rate: Floats, *, in_tube: bool = True) -> tuple[Floats, Floats]:
        stress = [each.wall_stress(rate) if in_tube else each.stress(rate) for each in self.fluids]
        return np.min(stress, axis=0), np.max(stress, axis=0)


def shared_error(problem: Problem, residuals: Floats, jacobian: Floats) -> float:
    """How large an error each tube's points share, from a fit that allowed for none.

    Two or three tubes cannot settle that alone, so what they show (by restricted likelihood) is weighed
    with what is usual.
    """
    columns = np.vstack([jacobian, residuals])
    spare, weight = max(len(residuals) - len(jacobian), 1), np.sum(problem.offsets**2, axis=1)
    trials = np.geomspace(1e-5, 3, 56)
    inflation = 1 + trials[:, None] ** 2 * weight
    along = columns @ problem.offsets.T
    products = columns @ columns.T - np.einsum("ag,tg,bg->tab", along, (1 - 1 / inflation) / weight, along)
    products += 1e-7 * np.eye(len(columns))
    volume = np.linalg.slogdet(products[:, :-1, :-1])[1]
    variance = np.maximum(np.exp(np.linalg.slogdet(products)[1] - volume) / spare, LEAST_VARIANCE)
    unusual = np.log(trials * np.sqrt(variance) / USUAL_SHARED) / SHARED_SPREAD
    surprise = spare * np.log(variance) + np.log(inflation).sum(axis=1) + volume + unusual**2
    belief = np.exp((surprise.min() - surprise) / 2)
    return float(np.sqrt(belief @ (trials**2 * variance) / (belief @ variance)))


def plausible_fluids(problem: Problem, best: dict[bool, Solutions], variance: float, spare: int) -> Plausible:
    """`best` has the closest Herschel-Bulkley fluid under False, and the closest Casson one under True."""
    from scipy.special import stdtrit

    least = min(float(each.misfit[0]) for each in best.values())
    fluids: list[Rheology] = []
    for casson, closest in best.items():
        limit = min(closest.misfit[0], least + BEATEN * variance) + stdtrit(spare, 0.975) ** 2 * variance
        if limit > closest.misfit[0]:
            edge = _edge(problem, casson, _slices(problem, casson, closest, limit), limit)
            fluids += [problem.fluid(each, casson) for each in _extremes(problem, casson, edge)]
    first = {name: (float(getattr(fluids[0], name)),) * 2 for name in PARAMETERS}
    return Plausible(first, ()).including(fluids)


def _slices(problem: Problem, casson: bool, closest: Solutions, limit: float) -> Solutions:
    """The best fits at yield stresses from the least to the greatest that keep the misfit within `limit`."""
    free, best, least = problem.free([1] if casson else [1, 2]), closest.unknowns[0], closest.misfit[0]
    variance = closest.covariance(problem.free([0, 1] if casson else [0, 1, 2])[None])[0, 0, 0]
    near = best[0] + np.sqrt(variance * (limit - least)) * np.array([-3, -1.5, -0.8, 0, 0.4, 0.8, 1.5, 3])
    shares = np.unique(np.clip([*near, 0, 0.3, 0.6, 0.8, 0.92, 1.0, 1.1], *problem.bounds[:, 0]))
    start = problem.start(shares, np.full(len(shares), 1.0 if casson else np.nan))
    start[:, 3:] = best[3:]
    start[shares == best[0]] = best
    coarse = problem.solve(start, free, casson)
    # The root of the added misfit is nearly straight in the yield stress.
    beyond = np.sqrt(np.maximum(coarse.misfit - least, 0)) - np.sqrt(limit - least)
    inside, ends = np.flatnonzero(beyond <= 0), []
    for last, outside in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1)):
        pair = [last, outside] if 0 <= outside < len(shares) else [last]
        ends.append(np.interp(0, beyond[pair], shares[pair]))
    fine = ends[0] + (ends[1] - ends[0]) * (1 - np.cos(np.linspace(0, np.pi, SLICES))) / 2
    start = np.column_stack([np.interp(fine, shares, each) for each in coarse.unknowns.T])
    return problem.solve(start, free, casson)


def _edge(problem: Problem, casson: bool, slices: Solutions, limit: float) -> Floats:
    """From each slice's best fit, as far as `limit` allows towards a higher or lower n, K or stress."""
    free = problem.free([1] if casson else [1, 2])
    aims = np.zeros((5, len(free)))
    log_rates = np.log([1.0, problem.rate.min(), problem.rate.max()]) - problem.log_middle
    aims[:, 1], aims[:, 2] = [1, 1, 1, 1, 1e-6], [*log_rates, 0, 1]
    aims = aims[:1] if casson else aims
    ways = np.einsum("sab,db->sda", slices.covariance(free[None]), np.vstack([aims, -aims]))
    reach = np.einsum("sda,da->sd", ways, np.vstack([aims, -aims]))
    room = np.maximum(limit - slices.misfit, 1e-12)[:, None]
    steps, centres = ways * np.sqrt(room / reach)[..., None], slices.unknowns[:, None]
    for _ in range(2):  # the misfit is not quite a parabola
        edge = np.clip(centres + steps, *problem.bounds)
        misfit = np.sum(problem.residuals(edge.reshape(-1, len(free)), casson) ** 2, axis=1)
        added = np.maximum(misfit.reshape(len(room), -1) - slices.misfit[:, None], room / 2)
        steps = (edge - centres) * np.sqrt(room / added)[..., None]
    return np.clip(centres + steps, *problem.bounds).reshape(-1, len(free))


def _extremes(problem: Problem, casson: bool, edge: Floats) -> Floats:
    """The few fluids that are highest or lowest in a parameter, or in stress at some shear rate."""
    fluids = problem.fluid(edge, casson)
    rates = np.geomspace(problem.rate.min() / 30, problem.rate.max() * 30, 9)
    values = np.hstack([fluids.stress(rates), *(getattr(fluids, name) for name in PARAMETERS)])
    return edge[np.unique([values.argmin(axis=0), values.argmax(axis=0)])]
