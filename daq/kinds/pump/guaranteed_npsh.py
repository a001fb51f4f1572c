"""NPSH3 at the guaranteed flow and speed, from an NPSH test's series."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis import pump
from analysis.acceptance.judging import ROUNDING
from analysis.acceptance.terms import Guarantee, Term
from daq.kinds.npsh.series import npsh_series
from daq.kinds.pump.guarantee import term_words
from daq.model.points import Point
from daq.model.units import show

CONVERTIBLE = (0.5, 1.2)  # of the best-efficiency flow, within which NPSH follows the speed


@dataclass(frozen=True)
class Npsh3:
    """As measured."""

    speed: float
    flow: float
    required: float


def npsh_measured(points: Sequence[Point], guarantee: Guarantee) -> list[Npsh3]:
    """From an NPSH test's points on water. One low reading could be a passing dip, so it does not count."""
    densest = guarantee.terms()["densest"].value
    water = [each for each in points if each.kind == "npsh" and (each.tags.get("density") or 0) <= densest]
    found = npsh_series(water, "head", holding_flow=True)
    return [Npsh3(each.speed, each.flow, each.drop.required) for each in found if each.drop.confirmed]


def npsh_at_guarantee(
    measured: Sequence[Npsh3], curve: pump.PumpCurve, guarantee: Guarantee, terms: Mapping[str, Term]
) -> tuple[float, str]:
    """The value, or NaN and why."""
    if not measured:
        cure = "Run an NPSH test at the guaranteed flow, until the head has fallen 3 % and stays down."
        return math.nan, f"NPSH3 has not been measured. {cure}"
    slowest, fastest = terms["npsh_slowest"].value, terms["fastest"].value
    usable = [e for e in measured if slowest - ROUNDING <= e.speed / guarantee.speed <= fastest + ROUNDING]
    if not usable:
        speeds = f"{100 * slowest:g} to {term_words(terms['fastest'])}"
        return math.nan, f"NPSH3 was measured too far from the guaranteed speed. It must be at {speeds}."
    if (best := curve.best()).reached and not CONVERTIBLE[0] <= guarantee.flow / best.flow <= CONVERTIBLE[1]:
        usable = [each for each in usable if abs(each.speed / guarantee.speed - 1) <= pump.SAME_SPEED]
        if not usable:
            return math.nan, (
                "NPSH3 cannot be converted to another speed this far from the best-efficiency flow. "
                "Measure it at the guaranteed speed."
            )
    scaled = [_at_speed(each, guarantee.speed, terms["npsh_exponent"].value) for each in usable]
    flows, values = np.array(sorted((each.flow, each.required) for each in scaled)).T
    if flows[0] < guarantee.flow < flows[-1]:
        return float(np.interp(guarantee.flow, flows, values)), ""
    # NPSH3 rises with flow, so a series at a lower flow can only show a fail, and at a higher one a pass.
    off = np.abs(flows / guarantee.flow - 1)
    telling = (flows > guarantee.flow) == (values <= (guarantee.npsh or 0))
    near = (off <= terms["npsh_flow"].value + ROUNDING) | (telling & (off <= terms["beside"].value))
    if near.any():
        return float(values[near].max()), ""
    nearest = show(flows[off.argmin()], "L/s", 3)
    return math.nan, f"NPSH3 is known no nearer than {nearest}. Measure it at the guaranteed flow."


def _at_speed(measured: Npsh3, speed: float, exponent: float) -> Npsh3:
    ratio = speed / measured.speed
    return replace(measured, flow=measured.flow * ratio, required=measured.required * ratio**exponent)
