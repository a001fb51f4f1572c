"""What the operator should know about a test set: points that disagree, and what to measure next."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.intervals import Plausible
from analysis.tube.points import PointArrays, Tube
from analysis.tube.problem import stress_scatter
from analysis.tube.rheology import Rheology

NOTABLE = 0.02  # a smaller difference in stress is not worth a warning
SIGNIFICANCE = 0.002  # strict, as every tube is tested after every run
SLOWEST, FASTEST = 0.01, 24.0  # m/s
SMALL_GAP = 1.5  # ratio of shear rates
TUBES_DIFFER = 0.007  # standard deviation between two sound tubes, from their bores and lengths
WELL_KNOWN = 0.05  # half the interval of a yield stress, over its middle
DISAGREE = "The tubes disagree in laminar flow"


@dataclass(frozen=True)
class Suggestion:
    tube: Tube
    velocity: float
    pressure_drop: float  # expected
    gap: tuple[float, float]  # in 8V/D

    @property
    def flow(self) -> float:
        return self.velocity * self.tube.area


def disagreements(data: PointArrays, used: Flags, fluid: Rheology) -> list[str]:
    """End effects, tubes off the common curve, and stray points, among the laminar points `used`."""
    excess, scatter = np.log(data.stress / fluid.wall_stress(data.rate)), stress_scatter(data)
    tubes = {tube: members & used for tube, members in data.tubes.items() if (members & used).any()}
    warnings = []
    for tube, members in tubes.items():
        forward, back = members & (data.direction > 0), members & (data.direction < 0)
        if step := _step(data.rate, excess, scatter, forward, back):
            warnings.append(
                f"In tube {tube.name} the two directions differ by {abs(step):.1%}: an end effect. "
                "Flush and inspect its tappings, and check the DPT's zero."
            )
    pairs = [
        f"{tube.name} reads {abs(step):.1%} {'above' if step > 0 else 'below'} {other.name}"
        for index, tube in enumerate(tubes)
        for other in list(tubes)[index + 1 :]
        if (step := _step(data.rate, excess, scatter, tubes[tube], tubes[other], TUBES_DIFFER))
    ]
    if pairs:
        warnings.append(
            f"{DISAGREE}: {'; '.join(pairs)}. "
            "Suspect wall slip, a fluid that changes with time, or a wrong bore."
        )
    score = np.abs(excess / scatter)
    stray = used & (score > 5 * max(1.48 * np.median(score[used]), 1))
    if stray.any() and not warnings:
        warnings.append(
            f"Far from the curve of the other runs: {data.name(stray)}. "
            "Look for a leak through an idle tube or a blocked tapping, and repeat."
        )
    return warnings


def _step(
    rate: Floats, excess: Floats, scatter: Floats, first: Flags, second: Flags, usual: float = 0.0
) -> float:
    """How far one group lies above another where their shear rates overlap; 0 unless it is clear."""
    from scipy.special import stdtr

    if not (first.any() and second.any()):
        return 0.0
    low, high = max(rate[first].min(), rate[second].min()), min(rate[first].max(), rate[second].max())
    both = (first | second) & (rate > low / 2) & (rate < high * 2)
    if min((both & first).sum(), (both & second).sum()) < 2 or both.sum() < 5:
        return 0.0
    # A common slope takes up whatever the fitted curve has bent to suit the two groups.
    design = np.column_stack([first[both], np.ones(both.sum()), np.log(rate[both])]) / scatter[both, None]
    solver, target, spare = np.linalg.pinv(design), excess[both] / scatter[both], both.sum() - 3
    solution = solver @ target
    error = np.linalg.norm(target - design @ solution) / np.sqrt(spare) * np.linalg.norm(solver[0])
    clear = 2 * stdtr(spare, -abs(solution[0]) / max(np.hypot(error, usual), 1e-12)) < SIGNIFICANCE
    return float(np.expm1(solution[0])) if clear and abs(solution[0]) > NOTABLE else 0.0


def fill_largest_gap(
    data: PointArrays, used: Flags, fluid: Rheology, transitions: dict[Tube, float]
) -> Suggestion | None:
    """The laminar run that best fills the widest gap in ln(8V/D), or extends the range upwards."""
    limits = {tube: float(np.fmin(0.8 * v, FASTEST)) for tube, v in transitions.items() if tube.smooth}
    top = max(8 * limit / tube.diameter for tube, limit in limits.items())
    rates = np.sort(data.rate[used])
    edges = np.append(rates, min(top, 4 * rates[-1]))
    for index in np.argsort(edges[:-1] / edges[1:]):
        low, high = float(edges[index]), float(edges[index + 1])
        if high < SMALL_GAP * low:
            break
        rate = (low * high) ** 0.5
        able = [tube for tube, limit in limits.items() if SLOWEST <= rate * tube.diameter / 8 <= limit]
        if able:
            # The least used tube adds most to the comparison of tubes; a wider one is quicker to weigh.
            tube = min(able, key=lambda t: (np.sum(data.tubes.get(t, False) & used), -t.diameter))
            pressure_drop = float(4 * tube.length / tube.diameter * fluid.wall_stress(rate))
            return Suggestion(tube, rate * tube.diameter / 8, pressure_drop, (low, high))
    return None


def narrowing_rate(
    plausible: Plausible, rate: Floats, stress: Floats, *, in_tube: bool = True
) -> float | None:
    """The shear rate at and below which more points would narrow the yield stress; None if it is well known.

    There, the curves that are not ruled out lie a third as far apart as their yield stresses.
    """
    low, high = plausible.intervals["yield_stress"]
    if high - low < max(WELL_KNOWN * (high + low), 2 * WELL_KNOWN * stress.min()):
        return None
    trials = rate.min() * np.geomspace(1 / 3, 1 / 100, 12)
    least, most = plausible.band(trials, in_tube=in_tube)
    return float(trials[np.append(np.flatnonzero(most - least > (high - low) / 3), -1)[0]])


def slow_run(tubes: list[Tube], fluid: Rheology, rate: float) -> Suggestion:
    """A run at this 8V/D, in the tube where that is easiest: the widest."""
    tube = max((each for each in tubes if each.smooth), key=lambda each: each.diameter)
    pressure_drop = float(4 * tube.length / tube.diameter * fluid.wall_stress(rate))
    return Suggestion(tube, rate * tube.diameter / 8, pressure_drop, (0.0, rate))
