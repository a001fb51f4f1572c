"""The balanced beam tube viscometer's load cell and DPT pair."""

import math
from typing import ClassVar

from simulators.controls import Control
from simulators.options import Options
from simulators.physics.liquids import GRAVITY
from simulators.physics.viscometer import DIRECTIONS, MOST_AIR_PRESSURE, TUBES, VESSEL_VOLUME, Viscometer
from simulators.rigs.rig import Rig
from simulators.sensors import Accuracy, DirectSensor

CAPACITY = 5500.0  # N
BRIDGE_SLOPE, BRIDGE_INTERCEPT = 2.24e6, 84.1  # N for each V/V, and N
SHUNT = 10.0
DPT_LINES = {"automatic": 0, "left-high": 1, "right-high": -1}


class LoadCell(DirectSensor):
    """Measures newtons, left positive."""

    FAULTS: ClassVar[dict[str, str]] = DirectSensor.FAULTS | {
        "supply_off": "the bridge has no supply; once it is back, the gain has moved by 0.5 %",
        "supply_low": "the supply has sagged by a fifth",
    }

    def set_fault(self, name: str, on: bool = True) -> None:
        if name == "supply_off" and on and name not in self.faults:
            self.gain_error += 0.005
        super().set_fault(name, on)

    def supply(self, time: float) -> float:
        if "supply_off" in self.faults:
            return 0.0
        drifting = 12.0 + 0.08 * math.sin(time / 47) + 0.03 * math.sin(time / 11)
        return 0.8 * drifting if "supply_low" in self.faults else drifting

    def output(self, time: float) -> float:
        return self.supply(time) * (round(self.measure(time)) - BRIDGE_INTERCEPT) / BRIDGE_SLOPE


class BbtvRig(Rig):
    plant: Viscometer

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        beam = self.plant = self._add("rig", Viscometer(options.filling, options.seed))
        both_ways = options.bidirectional_dpt
        self.dpt_lines = "left-high" if both_ways else "automatic"
        self.aims = {"velocity": lambda velocity: {"air_pressure": beam.air_pressure_for(velocity)}}
        cell = self._sensor(
            LoadCell,
            "load_cell",
            lambda time: GRAVITY * beam.imbalance(time),
            (-CAPACITY, CAPACITY),
            Accuracy(3e-4 * CAPACITY),
            scatter=0.45,
        )
        high = self._pressure("dp_high", self._difference, (-210e3 if both_ways else 0.0, 210e3), 30)
        low = self._pressure("dp_low", self._difference, (-6e3 if both_ways else 0.0, 6e3), 1.5)
        self._scan(
            {101: cell.output, 102: cell.supply, 103: high.shunt_volts(SHUNT), 104: low.shunt_volts(SHUNT)}
        )
        self._hart("dpt_high", high, "DPT-HIGH")
        self._hart("dpt_low", low, "DPT-LOW")

    def _difference(self, _: float) -> float:
        return self.plant.tapped * (DPT_LINES[self.dpt_lines] or self.plant.sign)

    def _own_controls(self) -> list[Control]:
        beam = self.plant
        return [
            Control(beam, "tube", "Tube", "Run", choices=list(TUBES)),
            Control(beam, "direction", "Direction", "Run", choices=DIRECTIONS),
            Control(beam, "air_pressure", "Air pressure", "Run", "kPa", 0.0, MOST_AIR_PRESSURE),
            Control(beam, "valve", "Valve", "Run", choices=("shut", "open")),
            Control(beam, "regulator", "Air regulator", "Run", choices=("on", "off")),
            Control(self, "dpt_lines", "DPT lines", "Run", choices=list(DPT_LINES)),
            Control(beam, "left_contents", "Fluid in left vessel", "Vessels", "L", 0.0, VESSEL_VOLUME),
            Control(beam, "right_contents", "Fluid in right vessel", "Vessels", "L", 0.0, VESSEL_VOLUME),
            Control(beam, "left_weight", "Weights on left vessel", "Vessels", "kg", 0.0, 700.0),
            Control(beam, "right_weight", "Weights on right vessel", "Vessels", "kg", 0.0, 700.0),
        ]
