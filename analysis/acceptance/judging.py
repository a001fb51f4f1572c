"""A curve at the guaranteed speed against the guarantee. Nothing is read beyond the flows measured."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from analysis.acceptance.terms import Guarantee, Term
from analysis.pump import PumpCurve

ROUNDING = 1e-9  # of a share, so that a value exactly on its limit is inside it


class Check(NamedTuple):
    """One guaranteed quantity. `below` and `above` are the shares allowed; infinite for no limit."""

    guaranteed: float
    measured: float  # NaN if it could not be read
    below: float
    above: float

    @property
    def deviation(self) -> float:
        return self.measured / self.guaranteed - 1

    @property
    def met(self) -> bool | None:
        if not math.isfinite(self.measured):
            return None
        return bool(-self.below - ROUNDING <= self.deviation <= self.above + ROUNDING)


class Judgement(NamedTuple):
    checks: dict[str, Check]  # head at the guaranteed flow, flow at its head; efficiency, power and NPSH
    touches: bool | None  # the cross; None if it might, beyond the flows measured
    operating_flow: float  # where the line from the origin through the guarantee meets the curve

    @property
    def outcomes(self) -> list[bool | None]:
        others = (check.met for name, check in self.checks.items() if name not in ("head", "flow"))
        return [self.touches, *others]

    @property
    def passed(self) -> bool | None:
        return False if False in self.outcomes else None if None in self.outcomes else True


def crossings(curve: PumpCurve, line: Polynomial) -> list[float]:
    """The flows, within those measured, at which the head equals `line`."""
    gap = curve.head - line.convert(domain=curve.head.domain, window=curve.head.window)
    roots = gap.trim(1e-11 * np.abs(gap.coef).max()).roots()
    return [float(each.real) for each in roots if each.imag == 0 and _within(curve, float(each.real))]


def operating_flow(curve: PumpCurve, flow: float, head: float) -> float:
    """NaN if it lies outside the flows measured."""
    found = crossings(curve, Polynomial([0, head / flow]))
    return min(found, key=lambda each: abs(each - flow), default=math.nan)


def judge(curve: PumpCurve, guarantee: Guarantee, terms: Mapping[str, Term], npsh3: float) -> Judgement:
    """`npsh3` is at the guaranteed flow and speed, and NaN if it was not measured."""
    limit, flow, head = {name: term.value for name, term in terms.items()}, guarantee.flow, guarantee.head
    arm = limit["flow_below"], limit["flow_above"]
    at_head = [Check(flow, each, *arm) for each in crossings(curve, Polynomial([head]))]
    at_flow = float(curve.head(flow)) if _within(curve, flow) else math.nan
    checks = {
        "head": Check(head, at_flow, limit["head_below"], limit["head_above"]),
        "flow": min(
            at_head, key=lambda c: (not c.met, abs(c.deviation)), default=Check(flow, math.nan, *arm)
        ),
    }
    touches: bool | None = bool(checks["head"].met or checks["flow"].met)
    # Head falls with flow, so a curve that is too low could only touch the arm's left half.
    end = flow * (1 - arm[0] if at_flow < head else 1 + arm[1])
    if not touches and not (_within(curve, flow) and _within(curve, end)):
        touches = None
    operating = operating_flow(curve, flow, head)
    if guarantee.efficiency:
        found = float(curve.efficiency(operating))
        checks["efficiency"] = Check(guarantee.efficiency, found, limit["efficiency_below"], math.inf)
    if guarantee.power:
        checks["power"] = Check(
            guarantee.power, float(curve.power(operating)), math.inf, limit["power_above"]
        )
    if guarantee.npsh:
        checks["npsh"] = Check(guarantee.npsh, npsh3, math.inf, 0.0)
    return Judgement(checks, touches, operating)


def _within(curve: PumpCurve, flow: float) -> bool:
    margin = ROUNDING * curve.most_flow
    return bool(curve.least_flow - margin <= flow <= curve.most_flow + margin)
