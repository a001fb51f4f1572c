"""Which flows an acceptance test needs."""

import math
from typing import NamedTuple

import numpy as np

from analysis.acceptance.terms import Guarantee
from daq.kinds.pump.acceptance import different_flows, points_that_count, sides_taken
from daq.model.points import Point, means


class Wanted(NamedTuple):
    """A flow to take, and how near it has to be."""

    flow: float
    tolerance: float


def wanted_flows(guarantee: Guarantee) -> list[Wanted]:
    """At the guaranteed speed, from the open valve down: past each end of the flow tolerance, one on each
    side of the guarantee, and the rest spread towards shut-off."""
    terms = guarantee.terms()
    half = terms["beside"].value / 2
    above, below = (max(terms[name].value, 0.1) for name in ("flow_above", "flow_below"))
    shares = [(1.04 + above, 0.04), (1 + half, half), (1 - half, half), (0.95 - below, 0.05)]
    count = max(math.ceil(terms["fewest_points"].value) - 4, 3)
    step = shares[-1][0] / (count + 1)
    shares += [(step * place, step / 2) for place in range(count, 0, -1)]
    return [Wanted(share * guarantee.flow, near * guarantee.flow) for share, near in shares]


def missing_flows(used: list[Point], guarantee: Guarantee) -> list[Wanted]:
    """Those of the wanted flows that none of these points stands for."""
    wanted = wanted_flows(guarantee)
    flows = means(used, "flow") * guarantee.speed / means(used, "speed")
    taken = [bool(np.any(np.abs(flows - each.flow) <= each.tolerance)) for each in wanted]
    taken[2], taken[1] = sides_taken(flows, guarantee, guarantee.terms())
    # The valve may not open as far as the highest flow, so any point past the next will do.
    taken[0] = bool(np.any(flows > wanted[1].flow + wanted[1].tolerance))
    return [each for each, done in zip(wanted, taken, strict=True) if not done]


def next_flow(points: list[Point], guarantee: Guarantee) -> Wanted | None:
    """At the speed of the last point. None once the test has all that it needs."""
    used, wanted = points_that_count(points, guarantee), wanted_flows(guarantee)
    if not used:
        return wanted[0]
    ratios, terms = means(used, "speed") / guarantee.speed, guarantee.terms()
    flows = means(used, "flow") / ratios
    missing = missing_flows(used, guarantee) or wanted[:1]
    if missing == wanted[:1] and different_flows(flows, guarantee) >= terms["fewest_points"].value:
        return None
    # On the way down, a missed point beside the guarantee comes before any further step.
    beside = [each for each in missing if each in wanted[1:3]]
    onward = [each for each in missing if each.flow < flows[-1]]
    chosen = (beside or onward or missing[::-1])[0]
    return Wanted(chosen.flow * float(ratios[-1]), chosen.tolerance * float(ratios[-1]))
