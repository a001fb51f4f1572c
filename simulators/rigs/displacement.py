"""The hose pump and progressive cavity pump rigs."""

from simulators.controls import Control
from simulators.options import Options
from simulators.physics.displacement import LOOP, DisplacementLoop
from simulators.physics.pulsation import MEASURED
from simulators.rigs.pumped import PumpedRig


class DisplacementRig(PumpedRig):
    plant: DisplacementLoop

    def __init__(self, options: Options) -> None:
        loop = DisplacementLoop(options.filling, options.rig)
        super().__init__(options, loop)
        self.aims = {
            "npsh_available": lambda npsh: {"suction_valve": loop.suction_valve_for(npsh, loop.flow_at(npsh))}
        }
        suction = self._pressure(
            "suction_pressure", lambda _: loop.suction_pressure(loop.flow), (-1e5, 2e5), 45
        )
        pulsing = {  # undamped, so that a fast scan sees the wave
            "discharge_pressure": loop.discharge_pressure,
            "line_pressure_1": lambda time: loop.line_pressure(time, 3.8),
            "line_pressure_2": lambda time: loop.line_pressure(time, 4.9),
        }
        line = [
            self._pressure(name, process, (0, 20e5), 400, damping=0.0) for name, process in pulsing.items()
        ]
        flow = self._flowmeter("flow", lambda _: loop.flow, 10 / 3600, LOOP.area, 1e-6)
        inputs = {
            channel: each.shunt_volts() for channel, each in enumerate((suction, *line, flow), start=101)
        }
        self._scan(inputs | {106: self._thermometer("temperature", lambda: loop.temperature, 0.3)})
        self._serve_bus()
        self._hart("discharge_ppt", line[0], "PT-DISCH")
        if options.digitiser:
            from simulators.rigs.digitiser import digitiser  # it loads numpy

            t7 = digitiser(lambda _: loop.suction_pressure(loop.flow), list(pulsing.values()), options.seed)
            self.lines["t7_stream"] = self._add("t7", t7).stream

    def _own_controls(self) -> list[Control]:
        loop = self.plant
        controls = [
            Control(loop, "counter_pressure", "Counter pressure", "Valves", "bar", 0.0, 8e5),
            Control(loop, "discharge_valve", "Discharge valve", "Valves", choices=("open", "shut")),
            *super()._own_controls(),
        ]
        if loop.pump == "hose":
            controls.append(Control(loop, "pipework", "Discharge line", "Pipework", choices=list(MEASURED)))
        return controls
