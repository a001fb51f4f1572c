"""Whether a point's sets of readings agree with each other."""

import math
from collections.abc import Mapping

import numpy as np

from daq.control.plans.host import PlanHost
from daq.control.plans.plan import Plan
from daq.model import units

_USUAL = ("speed", "suction_pressure", "discharge_pressure", "pressure_drop", "torque")


def good_mean(host: PlanHost, channel: str, start: float, end: float) -> float:
    values = host.window(channel, start, end).value
    values = values[np.isfinite(values)]
    return float(values.mean()) if values.size else math.nan


def compared(plan: Plan, channel_units: Mapping[str, str]) -> list[str]:
    return list(plan.compare) or [name for name in (plan.flow_channel, *_USUAL) if name in channel_units]


def disagreement(plan: Plan, host: PlanHost, channel_units: Mapping[str, str], start: float) -> str:
    """Why the sets of readings that begin at `start` do not make a point; empty if they do."""
    edges = start + plan.reading_time * np.arange(1, plan.repeats)
    for channel in compared(plan, channel_units):
        samples, words = host.window(channel, start, start + plan.point_time), channel.replace("_", " ")
        good = np.isfinite(samples.value)
        sets = np.split(samples.value[good], np.searchsorted(samples.time[good], edges))
        if not all(each.size for each in sets):
            return f"a set has no good reading of {words}"
        means = np.array([each.mean() for each in sets])
        # Near zero a percentage means nothing, and the scatter within the sets is the yardstick.
        scatter = np.median([each.std() for each in sets])
        if np.ptp(means) > max(plan.agreement * abs(means.mean()), 3 * scatter):
            spread = units.show(float(np.ptp(means)), channel_units[channel], 2, difference=True)
            return f"the sets of readings of {words} differ by {spread}"
    return ""
