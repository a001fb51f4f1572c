"""The centrifugal pump test: head, power and efficiency against flow."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from analysis import pump
from analysis.acceptance.terms import Guarantee
from daq.kinds.base import Lamp, Results, Toggle, point_is_taken
from daq.kinds.pump import verdict
from daq.kinds.pump.acceptance import FLUCTUATING, Acceptance, accept
from daq.kinds.pump.catalogue import against_catalogue
from daq.kinds.pump.cross import acceptance_figures
from daq.kinds.pump.figures import pump_results, speed_groups
from daq.kinds.pump.guarantee import as_typed, guarantee_in
from daq.kinds.pump.guaranteed_npsh import npsh_measured
from daq.kinds.pump.guidance import next_flow
from daq.kinds.pump.prediction import with_prediction
from daq.kinds.pump.references import CATALOGUE, TOLERANCE, WATER, tolerance_of
from daq.kinds.pump.water_ratios import against_water
from daq.kinds.pumps import HEAD, PumpKind, npsh_available
from daq.kinds.standing import Guide, Target
from daq.model.derived import Derived
from daq.model.logbook import Logbook
from daq.model.points import Point
from daq.model.units import show
from daq.record import Record

LEAST_SHAFT_POWER = 50.0  # W; below this the torque meter reads only its own noise


def _hydraulic_power(flow: Any, suction: Any, discharge: Any, density: Any, *constants: Any) -> Any:
    head = pump.total_head(flow, suction, discharge, density, *constants)
    return pump.hydraulic_power(flow, head, density, gravity=constants[-1])


def _efficiency(flow: Any, suction: Any, discharge: Any, speed: Any, torque: Any, *constants: Any) -> Any:
    useful = _hydraulic_power(flow, suction, discharge, *constants)
    return pump.efficiency(useful, pump.shaft_power(speed, torque), LEAST_SHAFT_POWER)


class PumpTest(PumpKind):
    name = "pump"
    title = "Pump test"
    rigs = ("pump", "pipe")
    main_on = ("pump",)
    needs: ClassVar = {
        "speed": "rev/s",
        "flow": "m^3/s",
        "suction_pressure": "Pa",
        "discharge_pressure": "Pa",
        "torque": "N*m",
    }
    toggles = (Toggle("affinity", "Correct to nominal speed", True),)
    watched = tuple(needs)
    charts = ("flow", "head", "torque", "speed")
    readouts = ("speed", "flow", "head", "shaft_power", "efficiency", "npsh_available")
    table = ("speed", "flow", "head", "shaft_power", "efficiency")
    sheet = (
        "speed", "suction_temperature", "discharge_temperature", "flow", "suction_pressure",
        "discharge_pressure", "head", "npsh_available", "hydraulic_power", "shaft_power", "torque",
        "efficiency",
    )  # fmt: skip

    def derived(self) -> list[Derived]:
        return [
            HEAD,
            Derived(
                "hydraulic_power", "Hydraulic power", "kW", _hydraulic_power, HEAD.channels, HEAD.constants
            ),
            Derived("shaft_power", "Shaft power", "kW", pump.shaft_power, ("speed", "torque")),
            Derived(
                "efficiency",
                "Efficiency",
                "%",
                _efficiency,
                (*HEAD.channels, "speed", "torque"),
                HEAD.constants,
            ),
            *npsh_available(self.rig),
        ]

    def impossible(self, record: Record, point: Point) -> str:
        return self.efficiency_fault(record, point, "shaft_power", ("torque", "speed"))

    def measure(self, record: Record, point: Point) -> Point:
        """An acceptance test limits how far the readings swing, so that is noted too."""
        point = super().measure(record, point)
        values, spikes = dict(point.values), sum(point[name].spikes for name in self.needs)
        for name in FLUCTUATING:
            distances = np.abs(record.analysed_values(name, point.start, point.end) - point[name].mean)
            distances = distances[np.isfinite(distances)]
            left_out = point[name].spikes if name in self.needs else spikes
            if (rank := len(distances) - 1 - left_out) > 0:
                values[name] = replace(values[name], amplitude=float(np.partition(distances, rank)[rank]))
        return replace(point, values=values)

    def acceptance(self, points: list[Point], context: Mapping[str, Any]) -> Acceptance | None:
        """None with no guarantee. NPSH3 comes from the record's `every_point`, if the context has that."""
        if not (guarantee := guarantee_in(context)):
            return None
        npsh = npsh_measured(context.get("every_point", ()), guarantee) if guarantee.npsh else []
        return accept(points, guarantee, self.rig.rig.gravity, npsh)

    def acceptance_of(self, logbook: Logbook) -> Acceptance | None:
        points = [point for point in logbook.points if point.kind == self.name]
        return self.acceptance(points, logbook.attachments | {"every_point": logbook.points})

    def results(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        curves = self._curves(points, context)
        if not (found := self.acceptance(points, context)):
            return curves
        figures = acceptance_figures(found)
        del figures[
            "efficiency" if found.guarantee.power and not found.guarantee.efficiency else "shaft_power"
        ]
        said = [f"{verdict.headline(found)}: {' '.join(verdict.reasons(found))}", *verdict.remarks(found)]
        others = [replace(each, title=f"{each.title}, all points") for each in curves.figures]
        return Results([*figures.values(), *others], [*said, *curves.statements])

    def _curves(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        gravity = self.rig.rig.gravity
        groups = speed_groups(points, gravity=gravity)  # comparisons are always at nominal speed
        found = pump_results(points, affinity=context["affinity"], gravity=gravity)
        found = against_water(groups, context.get(WATER), gravity).over(*found)
        if catalogue := context.get(CATALOGUE):
            found = against_catalogue(groups, catalogue, tolerance_of(context.get(TOLERANCE))).over(*found)
        return with_prediction(Results(*found), points, context)

    def briefed(self, guide: Guide, points: list[Point], context: Mapping[str, Any]) -> Guide:
        """With a guarantee, the instruction names the next flow."""
        if not (guarantee := guarantee_in(context)):
            return guide
        if guide.state == "steady":  # a point is about to be taken, or has been rejected
            return guide
        if not (wanted := next_flow(points, guarantee)):
            return self._after_the_last_flow(guide, points, guarantee)
        if guide.state == "stopped":
            speed = as_typed(guarantee.speed, "rpm")
            return guide._replace(instruction=f"Open the valve, set {speed} and press Start.")
        flow = show(wanted.flow, self.rig.channels["flow"].unit, 3)
        words = (
            f"Next, bring the flow to {flow}."
            if guide.state == "taken"
            else f"Bring the flow to {flow}, and wait."
        )
        return guide._replace(instruction=words, target=Target("flow", *wanted))

    def _after_the_last_flow(self, guide: Guide, points: list[Point], guarantee: Guarantee) -> Guide:
        found = accept(points, replace(guarantee, npsh=None), self.rig.rig.gravity)
        if found.passed is None:
            return guide._replace(instruction=f"No verdict yet. {verdict.reasons(found)[0]}")
        end = "Press End test and save." if guide.state == "stopped" else "Stop the pump, and end the test."
        then = "Go on to the NPSH test, if it is still to do." if guarantee.npsh else end
        return guide._replace(instruction=f"The curve has all its points. {then}")

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        if running is False:
            return "Open the valve, set the speed and press Start."
        if point_is_taken(points, lamp):
            return f"Point {points[-1].id} is taken. Close the valve a step, or go on to the next speed."
        return "Leave the valve and speed alone. The point is taken by itself once the readings are steady."
