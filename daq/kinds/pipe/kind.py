"""The pipe loop test: flow against pressure drop, at steady settings of the pump and valve."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from analysis.steadiness import Criterion
from daq.kinds.base import Finder, Lamp, SteadyFinder, point_is_taken
from daq.kinds.measuring import measure
from daq.kinds.tubes.kind import WALL_STRESS, TubeKind
from daq.model.derived import Constant, Derived
from daq.model.logbook import Details
from daq.model.points import Point
from daq.record import Record
from daq.rig.model import Rig

NO_FLOW = 0.005  # of a flowmeter's span


def _derived(meters: tuple[str, ...]) -> list[Derived]:
    """The constant `meter` says which of several flowmeters is the chosen tube's."""

    def velocity(*values: Any) -> Any:
        *flows, meter, bore = values
        return 4 * flows[int(meter) if len(flows) > 1 else 0] / (math.pi * bore**2)

    def rate(*values: Any) -> Any:
        return 8 * velocity(*values) / values[-1]

    return [
        Derived("velocity", "Velocity", "m/s", velocity, meters, ("meter", "bore")),
        Derived("pseudo_shear_rate", "8V/D", "1/s", rate, meters, ("meter", "bore")),
        WALL_STRESS,
    ]


class PipeTest(TubeKind):
    name = "pipe"
    title = "Pipe loop test"
    rigs = ("pump", "pipe")
    main_on = ("pipe",)
    needs: ClassVar = {"pressure_drop": "Pa"}
    watched = ("pressure_drop",)  # and the chosen tube's flowmeter
    charts = ("velocity", "pressure_drop", "speed")
    readouts = (
        "speed",
        "velocity",
        "pressure_drop",
        "pseudo_shear_rate",
        "wall_stress",
        "suction_temperature",
    )
    table = ("velocity", "pressure_drop", "pseudo_shear_rate", "wall_stress")

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        for name, tube in rig.tubes.items():
            rig.require_channel(f"tubes.{name}.flow_channel", tube.flow_channel, "m^3/s")
        self.meters = tuple(dict.fromkeys(tube.flow_channel for tube in rig.tubes.values()))
        self.sheet = ("speed", "suction_temperature", "temperature", *self.meters, *self.table)

    def derived(self) -> list[Derived]:
        return _derived(self.meters)

    def constants(self, tags: Mapping[str, Any]) -> dict[str, Constant]:
        return super().constants(tags) | {"meter": Constant(self.meters.index(self.tube(tags).flow_channel))}

    def relies_on(self, tags: Mapping[str, Any]) -> set[str]:
        return {"pressure_drop", self.tube(tags).flow_channel}

    def finder(self, details: Details) -> Finder:
        criteria, name = self.criteria(), self.tube(details.tags).flow_channel
        if not self.rig.rig.watch:
            meter = self.rig.channels[name]
            criteria.append(Criterion(name, meter.label or "Flow", meter.tolerance, self._least(name) / 2))
        return SteadyFinder(criteria, self.rig.rig)

    def idle(self, record: Record, start: float, end: float) -> str:
        flows = {name: record.analysed_values(name, start, end) for name in self.meters}
        flowing = (np.mean(values > self._least(name)) > 0.5 for name, values in flows.items() if len(values))
        return "" if any(flowing) else "there is no flow"

    def measure(self, record: Record, point: Point) -> Point:
        meter = self.tube(point.tags).flow_channel
        values = measure(record, point.start, point.end, _derived((meter,)), self.constants(point.tags))
        point = replace(point, values=values)
        return replace(point, rejected=self._objection(record, point, meter))

    def _objection(self, record: Record, point: Point, meter: str) -> str:
        for name in (meter, "pressure_drop"):
            if not point[name].count:
                return f"{record.channels[name].label} has no good readings"
        # The rig's main flowmeter reads on every route; any other reads only in its own loop.
        for name, tube in self.rig.tubes.items():
            other = tube.flow_channel
            if other not in (meter, "flow") and point[other].mean > 2 * self._least(other):
                return f"the flow is in tube {name}. Choose that tube, or shut its valve"
        if point[meter].mean <= self._least(meter):
            return "there is no flow in this tube. Choose the one that is open"
        if point["pressure_drop"].mean <= point["pressure_drop"].uncertainty:
            return "there is no pressure drop. Open the loop, shut the bypass and check the tappings"
        return ""

    def _least(self, meter: str) -> float:
        channel = self.rig.channels[meter]
        return max(NO_FLOW * channel.span, 2 * channel.floor)

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        if running is False:
            return "Open one loop and choose its tube here. Open the valve, set the speed and press Start."
        if point_is_taken(points, lamp):
            if points[-1].rejected:
                return f"Point {points[-1].id} is rejected: {points[-1].rejected}."
            return f"Point {points[-1].id} is taken. Change the flow a step, or go on to the other tube."
        return "Hold the flow. The point is taken by itself once flow and pressure drop are steady."
