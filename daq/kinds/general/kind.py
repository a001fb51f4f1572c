"""Any rig: steady points of whatever channels it has."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from daq.kinds.base import Kind, Lamp, Results, point_is_taken
from daq.model.figures import Axis, Figure, Series
from daq.model.points import Point, means, uncertainties
from daq.record import label_of
from daq.rig.model import Rig


class GeneralTest(Kind):
    name = "general"
    title = "Steady readings"
    rigs: ClassVar[tuple[str, ...]] = ("general",)
    main_on: ClassVar[tuple[str, ...]] = rigs
    needs_density = False

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.watched = rig.rig.watch or list(rig.channels)
        self.sheet = list(dict.fromkeys([*self.watched, *rig.channels]))
        self.charts = self.table = self.sheet[:4]
        self.readouts = self.sheet[:6]

    def results(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        kept = [point for point in points if point.accepted]
        middles = np.array([(point.start + point.end) / 2 for point in kept])
        figures = []
        for name in self.sheet[:3]:
            channel = self.rig.channels[name]
            axis = Axis(channel.label or label_of(name), channel.unit)
            series = Series("", middles, means(kept, name), y_error=uncertainties(kept, name))
            figures.append(Figure(axis.label, Axis("Time", "s"), axis, [series]))
        return Results(figures)

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        if running is False:
            return "Set the speed and press Start."
        if point_is_taken(points, lamp):
            return f"Point {points[-1].id} is taken. Change the conditions for the next one."
        return "Hold the conditions still. Each steady stretch becomes a point."
