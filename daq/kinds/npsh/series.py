"""An NPSH test's points as series, one for each duty, and what to do next in one."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from analysis.npsh import LEVEL, Drop, find_drop
from daq.model.points import Point, means, uncertainties
from daq.model.units import show

NPSHA = "npsh_available"
CONDITIONS = ("pump", "fluid", "density", "counter_pressure")
SAME_FLOW = 0.02  # more than this moves the head enough to hide or to fake part of the drop
CORRECTABLE_FLOW = 0.05  # if it is known how head follows flow
AMPLE = 0.6  # of the highest NPSHa: above it, head is taken to follow flow alone
THROTTLED = 0.3  # m of NPSHa lost, which is more than a change of flow or noise would take
BOLD_STEP, CAREFUL_STEP = 0.2, 0.07  # shares of NPSHa: before the first sign of a fall, and after


def metres(npsh: float) -> str:
    return f"{npsh:.2f} m"


class Advice(NamedTuple):
    npsh: float  # to go to next; NaN when the series is complete
    words: str


@dataclass
class NpshSeries:
    """Points at one speed and duty. `by` is "head", or "flow" for a displacement pump."""

    by: str
    points: list[Point]
    holding_flow: bool = False
    off_flow: list[Point] = field(default_factory=list)  # left out

    @property
    def speed(self) -> float:
        return float(np.median(means(self.points, "speed")))

    @property
    def held_flow(self) -> float:
        return self.points[0]["flow"].mean

    @property
    def npsh(self) -> Floats:
        return means(self.points, NPSHA)

    @property
    def values(self) -> Floats:
        """Corrected to one speed, as a motor gains a little when the pump cavitates, and to one flow."""
        errors = means(self.points, "flow") / self.held_flow - 1 if self.holding_flow else 0.0
        return self._at_one_speed() / (1 + (self._head_slope() or 0.0) * errors)

    def _at_one_speed(self) -> Floats:
        measured, exponent = means(self.points, self.by), 2 if self.by == "head" else 1
        if not self.speed > 0:
            return measured
        return pump.at_speed(measured, exponent, means(self.points, "speed"), self.speed)

    def _head_slope(self) -> float | None:
        """Share of head for a share of flow, if the flow strayed enough to show it while NPSHa was ample."""
        if not self.holding_flow:
            return None
        ample = self.npsh > AMPLE * self.npsh.max()
        flows, heads = means(self.points, "flow")[ample] / self.held_flow, self._at_one_speed()[ample]
        if len(flows) < 2 or np.ptp(flows) < SAME_FLOW / 2:
            return None
        # Head that falls with the flow is cavitation, and must not be corrected away.
        return min(float(np.polyfit(flows, heads / heads[0], 1)[0]), 0.0)

    def flow_error(self, point: Point) -> float:
        return point["flow"].mean / self.held_flow - 1 if self.holding_flow else 0.0

    def holds(self, point: Point) -> bool:
        """Its flow is near enough."""
        if (error := abs(self.flow_error(point))) <= SAME_FLOW:
            return True
        correctable = point[NPSHA].mean > AMPLE * self.npsh.max() or self._head_slope() is not None
        return correctable and error <= CORRECTABLE_FLOW

    @cached_property
    def drop(self) -> Drop:
        return find_drop(self.npsh, self.values)

    @property
    def flow(self) -> float:
        """At the drop, if there was one."""
        return self._at_drop(means(self.points, "flow")) if self.drop.reached else self.held_flow

    @property
    def uncertainty(self) -> float:
        """Of NPSHa at the drop, at 95 %."""
        return self._at_drop(uncertainties(self.points, NPSHA))

    def _at_drop(self, values: Floats) -> float:
        order = np.argsort(self.npsh)
        return float(np.interp(self.drop.required, self.npsh[order], values[order]))

    def advice(self) -> Advice:
        drop = self.drop
        if not drop.reached:
            step = BOLD_STEP if drop.last_share > 1 - LEVEL else CAREFUL_STEP
            target, why = drop.lowest * (1 - step), ""
        elif not drop.confirmed:
            target, why = (
                drop.lowest * (1 - CAREFUL_STEP),
                f"The {self.by} is 3 % down. To see that it lasts: ",
            )
        elif drop.coarse:
            target, why = math.sqrt(abs(drop.above * drop.below)), "That step was too large. To narrow it: "
        else:
            duty = "speed or flow" if self.by == "head" else "speed"
            then = f"Open the suction valve fully now, then go to the next {duty}."
            return Advice(math.nan, f"NPSHr is {metres(drop.required)}. {then}")
        turn = "open" if target > self.points[-1][NPSHA].mean else "close"
        words = f"{why}{turn if why else turn.capitalize()} the suction valve until NPSHa is {metres(target)}"
        if self.by == "head":
            words += f", keep the flow at {show(self.held_flow, 'L/s', 3)} with the throttle valve"
        return Advice(target, f"{words}, and wait for the point.")


def npsh_series(points: list[Point], by: str, *, holding_flow: bool) -> list[NpshSeries]:
    """In the order they were last added to. With `holding_flow`, each flow is a duty of its own."""
    found: list[NpshSeries] = []
    for point in points:
        known = point.accepted and math.isfinite(point[NPSHA].mean + point[by].mean)
        if not known or point["speed"].mean <= 0:
            continue
        alike = [each for each in found if _same_conditions(each.points[0], point)]
        if alike and alike[-1] is found[-1] and _slipped(found[-1], point):
            found[-1].off_flow.append(point)
        elif same := [each for each in alike if each.holds(point)]:
            same[-1].points.append(point)
            found.sort(key=lambda each: each is same[-1])
        elif point[by].mean > 0 and not (holding_flow and point["flow"].mean <= 0):
            found.append(NpshSeries(by, [point], holding_flow))
    return found


def _same_conditions(one: Point, other: Point) -> bool:
    if abs(one["speed"].mean - other["speed"].mean) > pump.SAME_SPEED * abs(one["speed"].mean):
        return False
    return all(one.tags.get(name) == other.tags.get(name) for name in CONDITIONS)


def _slipped(series: NpshSeries, point: Point) -> bool:
    """The suction valve is throttled and the flow was not put right, so this is no new duty."""
    if series.holds(point):
        return False
    # With the suction open, less flow means more NPSHa, and more flow a little less.
    opened = series.npsh.max()
    if series.flow_error(point) < 0:
        return point[NPSHA].mean < opened - THROTTLED
    return len(series.points) > 1 and point[NPSHA].mean < (1 - BOLD_STEP) * opened
