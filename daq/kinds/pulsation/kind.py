"""Pulsation runs: saved from the pulsation page during any test, or taken from each steady stretch."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from analysis.errors import AnalysisError
from analysis.steadiness import Criterion
from daq.kinds.base import Column, Kind, Lamp, Results, point_is_taken
from daq.kinds.pulsation.examining import examine, main_pressure
from daq.kinds.pulsation.figures import harmonics_figure, mean_cycle_figure
from daq.kinds.pulsation.runs import KIND, VALUES, SavedRun, comparison, saved_runs, with_pulsation
from daq.model.figures import Axis
from daq.model.points import Point
from daq.model.units import show
from daq.record import Record
from daq.rig.model import Rig


class PulsationTest(Kind):
    name = KIND
    title = "Pulsation"
    rigs = ("pump", "pipe", "hose", "cavity", "general", "log")
    needs_density = False
    noted: ClassVar = {"run": "Run"}
    table = ("cycle_mean", "half_range", "standard_deviation", "frequency")
    sheet = ("speed", "flow", *VALUES)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        if (channel := main_pressure(rig)) is None:
            raise rig.fault("channels", "pulsation needs a pressure. Add one.")
        self.channel, self.unit = channel, rig.channels[channel].unit
        self.watched = (channel,)
        self.charts = self.readouts = (channel, "flow", "speed")

    def columns(self, record: Record, names: Sequence[str]) -> list[Column]:
        known = {each.name: each for each in super().columns(record, names)}
        for name, (label, _) in VALUES.items():
            known[name] = Column(name, label, "Hz" if name == "frequency" else self.unit)
        return [known[name] for name in names if name in known]

    def criteria(self) -> list[Criterion]:
        return [
            replace(each, pulsating=each.pulsating or each.name == self.channel)
            for each in super().criteria()
        ]

    def idle(self, record: Record, start: float, end: float) -> str:
        try:
            return "" if examine(record, self.channel, start, end).result.pulsating else "no pulsation"
        except AnalysisError as error:
            return str(error)

    def doubt(self, record: Record, start: float, end: float) -> str:
        """`measure` judges that, as it knows which channel the run is of."""
        return ""

    def measure(self, record: Record, point: Point) -> Point:
        point = super().measure(record, point)
        try:
            seen = examine(record, point.tags.get("channel", self.channel), point.start, point.end)
        except AnalysisError as error:
            return replace(point, rejected=str(error))
        return with_pulsation(point, seen)

    def results(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        runs = saved_runs(points)
        overlay = SavedRun.overlaid(context)
        drawn = {run.label: run.result for run in ([*runs, overlay] if overlay else runs)}
        axis = Axis("Pressure", self.unit)
        figures = [mean_cycle_figure(axis, drawn), harmonics_figure(axis, drawn)]
        return Results(figures, [self._in_words(run, overlay or runs[0]) for run in runs])

    def _in_words(self, run: SavedRun, reference: SavedRun) -> str:
        result, wave = run.result, run.point.tags["wave"]
        mean, half_range = (show(each, self.unit, 3) for each in (result.mean, result.half_range))
        found = (
            f"half range {half_range} at {result.frequency:.3g} Hz" if result.pulsating else "no pulsation"
        )
        compared = [comparison(reference, result)] if run.label != reference.label else []
        channel = "" if run.label.startswith(wave["label"]) else f"{wave['label']}, "
        return " ".join([f"{run.label}: {channel}mean {mean}, {found}.", *compared, *wave["warnings"]])

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        if running is False:
            return "Open the valves, set the speed and press Start."
        if point_is_taken(points, lamp):
            return "Once it has been steady for six cycles, change the speed or the pressure."
        return "Leave the valves and the speed alone. The Pulsation page shows the wave."
