"""What the operator should know about a test set: points that disagree, and what to measure next."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.fitting import stress_scatter
from analysis.tube.points import PointArrays, Tube
from analysis.tube.rheology import Rheology

NOTABLE = 0.02  # a smaller difference in stress is not worth a warning
SIGNIFICANCE = 0.002  # strict, as every tube is tested after every run
SLOWEST, FASTEST = 0.01, 24.0  # m/s
SMALL_GAP = 1.5  # ratio of shear rates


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
        if (step := _step(data.rate, excess, scatter, tubes[tube], tubes[other]))
    ]
    if pairs:
        warnings.append(
            f"The tubes disagree in laminar flow: {'; '.join(pairs)}. "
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


def _step(rate: Floats, excess: Floats, scatter: Floats, first: Flags, second: Flags) -> float:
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
    clear = 2 * stdtr(spare, -abs(solution[0]) / max(error, 1e-12)) < SIGNIFICANCE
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
