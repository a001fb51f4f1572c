"""What the tests of a pump have in common: its geometry, its head, and a shaft that has to be turning."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from analysis import pump, water
from daq.kinds.base import Kind
from daq.model.derived import Constant, Derived
from daq.model.points import Point
from daq.model.wording import in_sentence
from daq.record import Record
from daq.rig.model import Rig

DUTY = {"speed": "rev/s", "flow": "m^3/s", "suction_pressure": "Pa", "discharge_pressure": "Pa"}
HEAD = Derived(
    "head", "Head", "m", pump.total_head,
    ("flow", "suction_pressure", "discharge_pressure"),
    ("density", "suction_bore", "discharge_bore", "gauge_rise", "gravity"),
)  # fmt: skip


def _npsh_available(flow: Any, suction_pressure: Any, temperature: Any, *constants: Any) -> Any:
    return pump.npsh_available(flow, suction_pressure, water.vapour_pressure(temperature), *constants)


def npsh_available(rig: Rig) -> list[Derived]:
    """Empty on a rig with no thermometer. The carrier is taken to be water."""
    constants = ("density", "suction_bore", "suction_gauge_height", "atmosphere", "gravity")
    return [
        Derived(
            "npsh_available", "NPSHa", "m", _npsh_available, ("flow", "suction_pressure", name), constants
        )
        for name in ("suction_temperature", "temperature")
        if name in rig.channels and rig.channels[name].si == "K"
    ][:1]


class PumpKind(Kind):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        if rig.pump is None:
            raise rig.fault(
                "pump", "this table is missing. Add it, with suction_bore, discharge_bore and gauge_rise."
            )
        self.geometry = rig.pump

    def constants(self, tags: Mapping[str, Any]) -> dict[str, Constant]:
        geometry = self.geometry
        return super().constants(tags) | {
            "suction_bore": Constant(geometry.suction_bore, geometry.suction_bore_uncertainty),
            "discharge_bore": Constant(geometry.discharge_bore, geometry.discharge_bore_uncertainty),
            "gauge_rise": Constant(geometry.gauge_rise, geometry.gauge_rise_uncertainty),
            "suction_gauge_height": Constant(geometry.suction_gauge_height),
        }

    def efficiency_fault(self, record: Record, point: Point, power: str, sensors: Sequence[str]) -> str:
        """By the two powers, since their ratio is left blank when `power` reads nothing. At shut-off the
        useful one is noise about zero."""
        useful, given = point["hydraulic_power"], point[power]
        if useful.mean > max(given.mean, 2 * useful.uncertainty):
            side, suspects = "above 100 %", [*sensors, "flow"]
        elif useful.mean < -2 * useful.uncertainty - 0.02 * abs(given.mean):
            side, suspects = "below zero", ["discharge_pressure", "suction_pressure", "flow"]
        else:
            return ""
        labels = ", ".join(in_sentence(record.channels[name].label) for name in suspects)
        return f"the efficiency is {side}, which cannot be. Check these sensors: {labels}"

    def idle(self, record: Record, start: float, end: float) -> str:
        speeds = record.analysed_values("speed", start, end)
        speeds = speeds[np.isfinite(speeds)]
        at_rest = 0.02 * (self.rig.channels["speed"].span or 5.0)
        return "the pump is at rest" if len(speeds) and abs(speeds.mean()) < at_rest else ""
