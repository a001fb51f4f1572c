"""The balanced beam tube viscometer's test: each transfer between the vessels gives one point."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from analysis.bbtv import RunSetup
from analysis.bbtv.faults import QUICK_LEAK_FLOW, WRONG_TUBE
from analysis.bbtv.readings import Trace
from analysis.steadiness import Stretch
from analysis.tube import wall_stress
from analysis.tube.points import name_points
from daq.kinds.base import Column, Finder, Lamp
from daq.kinds.bbtv import finder, measuring
from daq.kinds.measuring import estimate, measure, uncertain
from daq.kinds.standing import Guide, State
from daq.kinds.tubes.directions import DIRECTIONS, direction_of
from daq.kinds.tubes.kind import WALL_STRESS, TubeKind
from daq.model import units
from daq.model.derived import Constant, Derived
from daq.model.logbook import Details
from daq.model.points import Estimate, Point
from daq.model.wording import as_sentence
from daq.record import Record, label_of
from daq.rig.model import Rig
from daq.rig.vessels import Vessels

ANY_DENSITY = 1000.0  # for finding and judging runs until the true one is typed; no value rests on it
PREPARE = "put the air on with the valve shut, wait 6 s (60 s for a slow run), then open the valve."
ADVICE = {
    finder.UNREAD: "The load cell gives no readings. Check its supply and its wires.",
    finder.SETTLING: "A run is under way. Hold the air pressure steady.",
    finder.WEIGHING: "The flow is steady. Keep going: too little has moved yet to weigh well.",
    finder.JUDGING: "Leave the valve shut for a few seconds while the run is judged.",
    finder.RUNNING_OUT: finder.SHUT_NOW,
}
STATES: dict[str, tuple[State, str]] = {
    finder.UNREAD: ("unknown", "NO READINGS"),
    finder.AT_REST: ("stopped", "NO FLOW"),
    finder.SETTLING: ("settling", "SETTLING"),
    finder.WEIGHING: ("steady", "STEADY"),
    "": ("steady", "ENOUGH"),
    finder.RUNNING_OUT: ("settling", "RUNNING OUT"),
    finder.JUDGING: ("stopped", "JUDGING"),
}
COLUMNS = (  # values that points have, though no channel does
    Column("mass_flow", "Mass flow", "kg/s"),
    Column("flow", "Flow", "L/s"),
    Column("velocity", "Velocity", "m/s"),
    Column("pseudo_shear_rate", "8V/D", "1/s"),
    Column("dpt_reading", "DPT reading", "kPa"),
    Column("dpt_zero", "DPT zero taken off", "Pa"),
)


def _left(imbalance: Any, charge: Any, density: Any) -> Any:
    return (charge + imbalance / density) / 2


def _right(imbalance: Any, charge: Any, density: Any) -> Any:
    return _left(-imbalance, charge, density)


def _left_in_source(point: Point) -> float:
    """At the end of the point's window; NaN if the charge is not known."""
    moved = point["mass_flow"].mean * (point.end - point.start)
    surplus = (direction_of(point) or math.nan) * point["imbalance"].mean - moved
    return _left(surplus, point.tags.get("charge") or math.nan, point.tags["density"] or math.nan)


class BbtvTest(TubeKind):
    name = "bbtv"
    title = "BBTV test"
    rigs = main_on = ("bbtv",)
    needs: ClassVar = {"imbalance": "kg", "pressure_drop": "Pa"}
    noted: ClassVar = {"direction": "Direction"}
    watched = charts = finder.SIGNALS
    readouts = ("velocity", "flow", "pressure_drop", "pseudo_shear_rate", "wall_stress", "imbalance")
    table = ("velocity", "pressure_drop", "pseudo_shear_rate", "wall_stress")
    sheet = (
        "mass_flow", "flow", "velocity", "dpt_reading", "dpt_zero", "pressure_drop",
        "pseudo_shear_rate", "wall_stress",
    )  # fmt: skip

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.vessels = rig.vessels or Vessels()

    def derived(self) -> list[Derived]:
        """The load cell gives only the difference, so the contents need the charge of both together."""
        known = ("imbalance",), ("charge", "density")
        return [
            Derived("left_contents", "Left vessel", "L", _left, *known),
            Derived("right_contents", "Right vessel", "L", _right, *known),
            replace(WALL_STRESS, formula=lambda drop, *tube: wall_stress(abs(drop), *tube)),
        ]

    def constants(self, tags: Mapping[str, Any]) -> dict[str, Constant]:
        return super().constants(tags) | ({"charge": Constant(tags["charge"])} if tags.get("charge") else {})

    def columns(self, record: Record, names: Sequence[str]) -> list[Column]:
        known = {each.name: each for each in (*super().columns(record, names), *COLUMNS)}
        return [known[name] for name in names if name in known]

    def setup(self, tags: Mapping[str, Any]) -> RunSetup:
        tube = self.tube(tags)
        return RunSetup(tags.get("density") or ANY_DENSITY, tube.bore, tube.length)

    def finder(self, details: Details) -> Finder:
        return finder.TransferFinder(self.setup(details.tags), self.vessels)

    def wants_point(self, run: Stretch) -> bool:
        return True  # a spoiled run is listed too, with its reason

    def doubt(self, record: Record, start: float, end: float) -> str:
        return ""  # `measure` rejects a window that is not steady

    def measure(self, record: Record, point: Point) -> Point:
        """The finder has judged its own windows, so only the operator's are judged here."""
        setup, transfer = self.setup(point.tags), measuring.transfer_of(record, point)
        run, zero = measuring.judged(record, point, transfer, setup)
        known = {
            name: uncertain(each.value, {label_of(name): each.uncertainty})
            for name, each in self.constants(point.tags).items()
        }
        mass_flow, drop = measuring.mass_flow(record, run, setup), measuring.pressure_drop(record, run, zero)
        flow, bore = mass_flow / known.get("density", math.nan), known["bore"]
        velocity = 4 * flow / (math.pi * bore**2)
        worked_out = {"mass_flow": mass_flow, "flow": flow, "velocity": velocity}
        worked_out["pseudo_shear_rate"] = 8 * velocity / bore
        worked_out["wall_stress"] = wall_stress(drop, bore, known["tapping_length"])
        values = measure(record, point.start, point.end, [], {})
        values |= {name: estimate(value, count=run.readings) for name, value in worked_out.items()}
        values["dpt_reading"] = values["pressure_drop"]
        values["pressure_drop"] = estimate(drop, values["pressure_drop"].scatter, run.readings)
        values["dpt_zero"] = Estimate(zero.value, uncertainty=zero.uncertainty)
        tags = {
            "direction": DIRECTIONS[run.transfer.direction],
            "transfer_start": transfer and transfer.start,
            "transfer_end": transfer and transfer.end,
            "pressure_drop_at_rest": zero.unexplained or None,
        }
        # The finder's verdict rests on the tube that was chosen at the time, and goes when that is corrected.
        chosen = [each.tags for since, each in record.logbook.details_since if since <= point.start]
        retubed = bool(chosen) and self.tube(chosen[-1]) != self.tube(point.tags)
        judge = point.by_hand or retubed or run.reason.endswith(WRONG_TUBE)
        judge = judge or not math.isfinite(run.velocity * run.pressure_drop)
        return replace(point, values=values, tags=point.tags | tags, rejected=run.reason if judge else "")

    def cautions(self, points: list[Point]) -> list[str]:
        cautions = []
        if loaded := [point for point in points if point.tags.get("pressure_drop_at_rest")]:
            most = units.show(max(abs(point.tags["pressure_drop_at_rest"]) for point in loaded), "Pa", 2)
            cautions.append(
                f"Before {name_points([point.id for point in loaded])} the DPT read up to {most} at rest, "
                "which is beyond its accuracy and was not taken off. Unless the slurry's yield stress holds "
                "it, flush the tappings and check the zero."
            )
        if low := [point.id for point in points if _left_in_source(point) < self.vessels.reserve]:
            cautions.append(
                f"Warning: in {name_points(low)} the vessel was nearly empty by the end of the window. Air "
                "can lower the velocity unseen: drag the window's end earlier, or repeat the run."
            )
        if slow := [point.id for point in points if point["flow"].mean < QUICK_LEAK_FLOW]:
            cautions.append(
                f"In slow runs ({name_points(slow)}) a leak shows only if the air was on for a minute "
                "with the valve shut."
            )
        return cautions

    def rates(self, record: Record) -> dict[str, float]:
        """`direction` is 1 from left to right, and 0 at rest."""
        tags = record.logbook.details.tags
        time, value = record.samples("imbalance", record.now() - finder.SLOPE_SPANS[-1], math.inf)[:2]
        first = int(np.flatnonzero(np.isnan(value)).max(initial=-1)) + 1
        slope = finder.present_slope(Trace(time[first:], value[first:]))
        mass_flow, bore = abs(slope) / 2, self.tube(tags).bore  # what one vessel loses, the other gains
        flow = mass_flow / (tags.get("density") or math.nan)
        velocity = 4 * flow / (math.pi * bore**2)
        return {
            "mass_flow": mass_flow,
            "flow": flow,
            "velocity": velocity,
            "pseudo_shear_rate": 8 * velocity / bore,
            "direction": -float(np.sign(slope)),
        }

    def guide(self, points: list[Point], lamp: Lamp, running: bool | None) -> Guide:
        words, (state, title) = (
            self.instruction(points, lamp, running),
            STATES.get(lamp.reason, STATES[finder.AT_REST]),
        )
        if lamp.reason == finder.AT_REST and points:
            state, verdict = ("stopped", "REJECTED") if points[-1].rejected else ("taken", "TAKEN")
            title = f"RUN {points[-1].id} {verdict}"
        wait = None if lamp.wait is None else float(math.ceil(lamp.wait))
        calls = lamp.steady or title.endswith("REJECTED")
        return Guide(state, title, words, wait=wait, calls=calls, urgent=bool(lamp.alarm))

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        if lamp.steady:
            return "That is enough for a point. Shut the valve."
        if lamp.reason in ADVICE:
            return ADVICE[lamp.reason]
        if not points:
            return f"Choose the tube. Then {PREPARE}"
        if points[-1].rejected:
            return f"Repeat the run. {as_sentence(points[-1].rejected)}"
        return f"For the next run, {PREPARE}"
