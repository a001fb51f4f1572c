"""A measured pump curve against a catalogue's points, and a slurry's points against a water curve."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from analysis.acceptance.judging import operating_flow
from analysis.arrays import Flags, Floats
from analysis.pump import PumpCurve

EDGE = 0.01  # of the largest flow: a flowmeter never reads exactly zero against a shut valve
LEAST_FOR_EFFICIENCY = 0.05  # likewise; below this, efficiency is mostly the meter's zero error


class Tolerance(NamedTuple):
    """Shares of the catalogue's values. Efficiency may be any amount higher."""

    flow: float
    head: float
    efficiency: float


class Finding(NamedTuple):
    """At one catalogue point. Deviations are shares of its values; NaN where there is nothing to judge."""

    head_deviation: float
    head_passes: bool
    efficiency_deviation: float
    efficiency_passes: bool
    efficiency_unread: bool = False  # it would have to be read beyond the flows measured

    @property
    def passes(self) -> bool:
        return self.head_passes and self.efficiency_passes


def covers(curve: PumpCurve, flow: Floats) -> Flags:
    margin = EDGE * curve.most_flow
    return (flow >= curve.least_flow - margin) & (flow <= curve.most_flow + margin)


def at_other_speed(curve: PumpCurve, ratio: float) -> PumpCurve:
    """By the affinity laws, at `ratio` times the curve's own speed."""
    head, power = (
        Polynomial(np.multiply(each.coef, ratio**exponent), np.multiply(each.domain, ratio), each.window)
        for each, exponent in ((curve.head, 2), (curve.power, 3))
    )
    return PumpCurve(head, power, curve.weight, curve.least_flow * ratio, curve.most_flow * ratio)


def judge(curve: PumpCurve, flow: float, head: float, efficiency: float, tolerance: Tolerance) -> Finding:
    """For a flow that the curve `covers`. The curve has to touch the tolerance cross. With a flow tolerance,
    efficiency is read where the line from the origin through the point meets the curve, as in ISO 9906."""
    deviation = float(curve.head(flow)) / head - 1
    arm = flow * (1 + tolerance.flow * np.linspace(-1, 1, 101))
    heads = curve.head(arm[covers(curve, arm)])
    touches = abs(deviation) <= tolerance.head or bool(heads.min() <= head <= heads.max())
    if not efficiency > 0 or flow < LEAST_FOR_EFFICIENCY * curve.most_flow:
        return Finding(deviation, touches, math.nan, True)
    if tolerance.flow:
        flow = operating_flow(curve, flow, head)
    shortfall = float(curve.efficiency(flow)) / efficiency - 1
    return Finding(deviation, touches, shortfall, not shortfall < -tolerance.efficiency, math.isnan(flow))


def ratios(water: PumpCurve, flow: Floats, head: Floats, efficiency: Floats) -> tuple[Floats, Floats]:
    """Head and efficiency over water's at the same flow; NaN outside the flows measured on water."""
    inside = np.where(covers(water, flow), flow, np.nan)
    flowing = np.where(inside >= LEAST_FOR_EFFICIENCY * water.most_flow, inside, np.nan)
    return head / water.head(inside), efficiency / water.efficiency(flowing)
