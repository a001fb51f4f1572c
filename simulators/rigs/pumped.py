"""What the rigs with a pump share: a drive of any kind, a flowmeter and thermometers."""

from collections.abc import Callable

from simulators.controls import Control
from simulators.modbus import ModbusLine, make_drive
from simulators.modbus.device import Device
from simulators.options import Options
from simulators.physics.liquids import FREEZING
from simulators.physics.pumped import PumpedLoop
from simulators.rigs.rig import Rig, Signal
from simulators.sensors import Accuracy, DirectSensor, Sensor
from simulators.wire import Part


class Linkage(Part):
    """Something that follows something else at every step."""

    def __init__(self, follow: Callable[[], None]) -> None:
        super().__init__()
        self.follow = follow

    def step(self, now: float) -> None:
        self.follow()
        super().step(now)


class PumpedRig(Rig):
    def __init__(self, options: Options, loop: PumpedLoop) -> None:
        super().__init__(options)
        self.plant = loop
        self.hand_speed = 0.0
        self._bus: dict[int, Device] = {}
        if options.drive in ("analog", "hand"):
            self._add("drive", Linkage(self._follow_speed_setting))
        else:
            self._bus[1] = self._add(
                "drive", make_drive(options.drive, loop.motor, watchdog=options.watchdog)
            )
        self._add("motor", loop.motor)
        self._add("rig", loop)

    def truth(self) -> dict[str, float]:
        motor = self.plant.motor
        return super().truth() | {"driven": float(motor.powered and motor.target > 0)}

    def _follow_speed_setting(self) -> None:
        motor = self.plant.motor
        if self.options.drive == "hand":
            motor.powered, motor.target = True, self.hand_speed
        else:
            motor.powered = not int(self.dau.outputs[301]) & 1  # the line is pulled low to run
            motor.target = self._dac_share(305) * motor.rated_speed

    def _dac_share(self, channel: int) -> float:
        return min(max(self.dau.outputs[channel] / 10.0, 0.0), 1.0)

    def _own_controls(self) -> list[Control]:
        loop = self.plant
        controls = [
            Control(loop, "suction_valve", "Suction valve", "Valves", "%", 0.0, 1.0),
            Control(loop, "temperature", "Tank temperature", "Fluid", "degC", FREEZING + 5, FREEZING + 90),
        ]
        if self.options.drive == "hand":
            controls.append(Control(self, "hand_speed", "Speed", "Drive", "rpm", 0.0, loop.motor.rated_speed))
        return controls

    def _flowmeter(self, name: str, flow: Signal, upper: float, area: float, scatter: float) -> Sensor:
        accuracy = Accuracy(1e-3 * area, of_reading=0.015)
        return self._sensor(
            Sensor, name, flow, (0.0, upper), accuracy, scatter=scatter, damping=0.3, unit="L/s"
        )

    def _thermometer(self, name: str, kelvin: Callable[[], float], accuracy: float) -> Signal:
        """Gives °C, as the 34970A does."""
        sensor = self._sensor(
            DirectSensor,
            name,
            lambda _: kelvin() - FREEZING,
            (0.0, 100.0),
            Accuracy(accuracy),
            scatter=0.02,
            damping=2.0,
        )
        return sensor.measure

    def _serve_bus(self) -> None:
        self._add("modbus", ModbusLine(self._bus, framing=self.options.framing))
