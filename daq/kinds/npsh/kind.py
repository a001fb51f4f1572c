"""The NPSH test: throttle the suction in steps until head, or a displacement pump's flow, gives way."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from analysis.steadiness import Criterion
from daq.kinds.base import Choice, Finder, Lamp, Results, SteadyFinder
from daq.kinds.displacement.kind import COUNTER_PRESSURE, DisplacementTest
from daq.kinds.npsh.figures import npsh_results
from daq.kinds.npsh.series import NPSHA, SAME_FLOW, NpshSeries, metres, npsh_series
from daq.kinds.pumps import DUTY, HEAD, PumpKind, npsh_available
from daq.kinds.standing import Guide, Target
from daq.model.derived import Derived
from daq.model.logbook import Details
from daq.model.points import Point
from daq.model.samples import Samples
from daq.model.units import show
from daq.rig.model import General, Rig

TOO_FAST = "throttling too fast"
LARGEST_FALL = 0.3  # of NPSHa, with no steady point on the way
NEAR_ENOUGH = 0.03  # of the NPSHa that is asked for next
SMOOTHED_OVER = 3.0  # s, which is a slow pump's cycle
# Near the drop a step is about 1 kPa, which the usual 1 % of a deep vacuum would take for no change.
SUCTION_TOLERANCE, SUCTION_FLOOR = 0.003, 250.0


class ThrottlingFinder(SteadyFinder):
    """Its lamp also says when the valve is being closed too fast."""

    def __init__(self, criteria: list[Criterion], rig: General) -> None:
        super().__init__(criteria, rig)
        self.channels = [*self.channels, NPSHA]
        self._time = self._value = np.empty(0)
        self._began = self._present = math.nan
        self._was_steady = False

    def feed(self, channel: str, samples: Samples) -> None:
        super().feed(channel, samples)
        if channel == NPSHA and (good := np.isfinite(samples.value)).any():
            time, value = (
                np.append(self._time, samples.time[good]),
                np.append(self._value, samples.value[good]),
            )
            recent = time > time[-1] - SMOOTHED_OVER
            self._time, self._value = time[recent], value[recent]
            self._present = float(self._value.mean())
            self._began = max(self._present, self._began)  # the first argument wins over NaN
            # The lamp goes out a moment late, by when the valve has moved: so only as it comes on.
            if (steady := super().lamp.steady) and not self._was_steady:
                self._began = self._present
            self._was_steady = steady

    @property
    def lamp(self) -> Lamp:
        lamp = super().lamp
        if not lamp.steady and self._present < (1 - LARGEST_FALL) * self._began:
            fall = f"NPSHa fell from {metres(self._began)} to {metres(self._present)}"
            return Lamp(False, f"{TOO_FAST}: {fall} with no point between")
        return lamp


def _is_astray(series: NpshSeries) -> bool:
    """Its latest point was not at the flow that it holds."""
    return bool(series.off_flow) and series.off_flow[-1].id > series.points[-1].id


class NpshTest(PumpKind):
    name = "npsh"
    title = "NPSH test"
    rigs = ("pump", "pipe", "hose", "cavity")
    needs: ClassVar = DUTY

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        if not npsh_available(rig):
            raise rig.fault("channels.temperature", "an NPSH test needs it for the vapour pressure. Add it.")
        self.by = "flow" if rig.rig.kind in DisplacementTest.rigs else "head"
        self.watched = [name for name in DUTY if self.by == "head" or name != "discharge_pressure"]
        self.charts = (NPSHA, "flow", "head" if self.by == "head" else "discharge_pressure", "speed")
        self.readouts = ("speed", "flow", "head", NPSHA, "suction_pressure", "discharge_pressure")
        self.table = ("speed", "flow", "head", NPSHA)
        self.sheet = (
            "speed", "suction_temperature", "temperature", "flow", "suction_pressure", "discharge_pressure",
            "head", NPSHA,
        )  # fmt: skip

    def choices(self) -> list[Choice]:
        return [COUNTER_PRESSURE] if self.by == "flow" else []

    def derived(self) -> list[Derived]:
        return [HEAD, *npsh_available(self.rig)] if self.by == "head" else npsh_available(self.rig)

    def criteria(self) -> list[Criterion]:
        return [
            replace(
                each, tolerance=min(each.tolerance, SUCTION_TOLERANCE), floor=min(each.floor, SUCTION_FLOOR)
            )
            if each.name == "suction_pressure"
            else each
            for each in super().criteria()
        ]

    def finder(self, details: Details) -> Finder:
        return ThrottlingFinder(self.criteria(), self.rig.rig)

    def series(self, points: list[Point]) -> list[NpshSeries]:
        return npsh_series(points, self.by, holding_flow=self.by == "head")

    def results(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        return Results(*npsh_results(self.series(points), self.by))

    def target(self, points: list[Point], context: Mapping[str, Any]) -> Target | None:
        if not (found := self.series(points)):
            return None
        if _is_astray(series := found[-1]):
            return Target("flow", series.held_flow, SAME_FLOW * series.held_flow)
        return Target(NPSHA, npsh, NEAR_ENOUGH * npsh) if (npsh := series.advice().npsh) > 0 else None

    def guide(self, points: list[Point], lamp: Lamp, running: bool | None) -> Guide:
        guide = super().guide(points, lamp, running)
        if guide.state == "taken" and (found := self.series(points)) and _is_astray(found[-1]):
            return guide._replace(state="steady", title=f"POINT {points[-1].id} LEFT OUT", calls=True)
        return guide

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        duty = (
            "part close the throttle valve to set the flow"
            if self.by == "head"
            else "set the counter pressure"
        )
        if running is False:
            return f"Open the suction valve fully, set the speed and press Start. Then {duty}."
        if lamp.reason.startswith(TOO_FAST):
            return (
                "Too fast: the drop could be missed. Open the suction valve part of the way back, and wait."
            )
        if not (found := self.series(points)):
            return f"With the suction valve fully open, {duty}. The first point is taken by itself."
        series = found[-1]
        if _is_astray(series):
            flow = show(series.held_flow, "L/s", 3)
            return (
                f"The flow moved, so the point is left out. Bring it back to {flow} with the throttle valve."
            )
        return series.advice().words
