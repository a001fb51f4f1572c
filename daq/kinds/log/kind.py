"""Any log, replayed: steady points of whatever channels it has."""

from daq.kinds.base import Lamp
from daq.kinds.general.kind import GeneralTest
from daq.model.points import Point


class LogTest(GeneralTest):
    name = "log"
    rigs = main_on = ("log",)

    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        return "The log is playing. Each steady stretch becomes a point."
