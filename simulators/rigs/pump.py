"""The centrifugal pump rig with its pipe loops."""

from simulators.controls import Control
from simulators.hart import KrohneHart
from simulators.modbus import Ifc300
from simulators.options import Options
from simulators.physics.centrifugal import MAIN, ROUTES, SMALL, CentrifugalLoop
from simulators.rigs.pumped import Linkage, PumpedRig
from simulators.sensors import Accuracy, DirectSensor


class PumpRig(PumpedRig):
    plant: CentrifugalLoop

    def __init__(self, options: Options) -> None:
        loop = CentrifugalLoop(options.filling, "81.2" if options.rig == "pipe" else "bypass")
        super().__init__(options, loop)
        self.valve_mode = "powered"
        self.valve = 0.0  # the handwheel
        self.aims = {"flow": self._aim_flow, "velocity": self._aim_velocity, "npsh_available": self._aim_npsh}
        self.parts.insert(0, Linkage(self._follow_valve_setting))
        self._wire(loop)

    def _wire(self, loop: CentrifugalLoop) -> None:
        def small_loop_flow(_: float) -> float:
            return loop.flow if loop.route == "55.6" else 0.0

        suction = self._pressure(
            "suction_pressure", lambda _: loop.suction_pressure(loop.flow), (-1e5, 2e5), 45
        )
        discharge = self._pressure("discharge_pressure", lambda _: loop.discharge_pressure(), (0, 15e5), 350)
        dp_low = self._pressure("dp_low", lambda _: loop.pressure_drop(), (0, 6e3), 2)
        dp_high = self._pressure("dp_high", lambda _: loop.pressure_drop(), (0, 130e3), 25)
        flow = self._flowmeter("flow", lambda _: loop.flow, 0.060, MAIN.area, 4e-5)
        flow_65 = self._flowmeter("flow_65", small_loop_flow, 0.035, SMALL.area, 2.5e-5)
        motor = loop.motor
        torque = self._sensor(
            DirectSensor, "torque", lambda _: motor.torque, (0, 1e3), Accuracy(2.0), scatter=0.3, unit="N*m"
        )
        speed = self._sensor(
            DirectSensor,
            "speed",
            lambda _: motor.shaft_speed,
            (0, 50),
            Accuracy(0.1),
            scatter=0.07 / 60,
            unit="rpm",
        )
        loops = (suction, discharge, dp_low, dp_high, flow, flow_65)
        inputs = {channel: sensor.shunt_volts() for channel, sensor in enumerate(loops, start=101)}
        inputs[107], inputs[108] = torque.ten_volts, speed.ten_volts
        inputs[109] = self._thermometer("suction_temperature", lambda: loop.temperature, 1.0)
        inputs[110] = self._thermometer(
            "discharge_temperature", lambda: loop.temperature + loop.casing_warmth, 1.0
        )
        self._scan(inputs)
        self._bus[2] = self._add("flowmeter", Ifc300(flow.measure, 0.080))
        self._serve_bus()
        self._hart("suction_ppt", suction, "PT-SUCT")
        self._hart("discharge_ppt", discharge, "PT-DISCH")
        self._hart("dpt_low", dp_low, "DPT-LOW")
        self._hart("dpt_high", dp_high, "DPT-HIGH")
        self._hart("flowmeter_hart", flow, "FT-80", KrohneHart)

    def _own_controls(self) -> list[Control]:
        return [
            Control(self, "valve_mode", "Throttle valve is", "Valves", choices=("powered", "hand")),
            Control(self, "valve", "Throttle valve", "Valves", "%", 0.0, 1.0, then=self._take_handwheel),
            Control(self.plant, "route", "Route (bore in mm)", "Valves", choices=list(ROUTES)),
            *super()._own_controls(),
        ]

    def _take_handwheel(self) -> None:
        self.valve_mode = "hand"

    def _follow_valve_setting(self) -> None:
        if self.valve_mode == "powered":
            self.valve = self._dac_share(304)
        self.plant.valve = self.valve

    def _aim_flow(self, flow: float) -> dict[str, float]:
        return {"valve": self.plant.valve_for(flow, self.plant.suction_valve)}

    def _aim_velocity(self, velocity: float) -> dict[str, float]:
        return self._aim_flow(velocity * ROUTES[self.plant.route][0].area)

    def _aim_npsh(self, npsh: float) -> dict[str, float]:
        """A hand on the throttle valve also keeps the present flow, as an NPSH test asks."""
        flow = self.plant.flow
        settings = {"suction_valve": self.plant.suction_valve_for(npsh, flow)}
        if self.valve_mode == "hand":
            settings["valve"] = self.plant.valve_for(flow, settings["suction_valve"])
        return settings
