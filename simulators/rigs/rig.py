"""What every rig has: named parts, lines to serve, controls, faults and a calibration source."""

import random
from collections.abc import Callable
from typing import Any, TypeVar

from simulators.controls import Control, choice, number
from simulators.dau import Dau34970A
from simulators.hart import FujiFcx, HartLoop
from simulators.options import FLUIDS, Options
from simulators.sensors import Accuracy, Sensor, draw_errors
from simulators.wire import Line, Part

P = TypeVar("P", bound=Part)
S = TypeVar("S", bound=Sensor)
Signal = Callable[[float], float]
FUJI_ACCURACY = 0.0025  # of span
NO_SENSOR = "none"


class Rig:
    """Not thread-safe: while a server steps it, use the bench or hold the server's lock."""

    plant: Any  # the physics: a part with `fluid` and `truth()`
    dau: Dau34970A

    def __init__(self, options: Options) -> None:
        self.options = options
        self.parts: list[Part] = []  # in the order in which they step
        self.lines: dict[str, Line] = {}
        self.sensors: dict[str, Sensor] = {}
        self.aims: dict[str, Callable[[float], dict[str, float]]] = {}
        self.fluid = options.filling.name
        self.calibration_sensor = NO_SENSOR
        self.calibration_value = 0.0
        self._faults: dict[str, list[tuple[Part, str]]] = {}
        self._calibration_units: dict[str, str] = {}

    def controls(self) -> list[dict[str, Any]]:
        return [control.describe() for control in self._controls()]

    def set(self, name: str, value: object) -> None:
        controls = {control.name: control for control in self._controls()}
        controls[choice("control", name, controls)].set(value)

    def aim(self, quantity: str, value: float) -> dict[str, float]:
        """Sets the controls that bring a true quantity to `value`, and returns them."""
        aim = self.aims[choice("aim", quantity, self.aims)]
        settings = aim(number(quantity, value, 0.0, 100.0))
        for name, setting in settings.items():
            self.set(name, setting)
        return settings

    def faults(self) -> list[dict[str, Any]]:
        return [
            {"name": name, "description": part.FAULTS[fault], "on": fault in part.faults}
            for name, ((part, fault), *_) in self._faults.items()
        ]

    def set_fault(self, name: str, on: bool = True) -> None:
        if not isinstance(on, bool):
            raise ValueError(f"A fault is switched with true or false, not {on!r:.40}.")
        for part, fault in self._faults[choice("fault", name, self._faults)]:
            part.set_fault(fault, on)

    def truth(self) -> dict[str, float]:
        return {"time": self.plant.now, "density": self.plant.fluid.density} | self.plant.truth()

    def advance(self, seconds: float, step: float = 0.02) -> None:
        """Runs the rig with no server and no waiting."""
        start, count = self.plant.now, max(round(seconds / step), 1)
        for index in range(1, count + 1):
            for part in self.parts:
                part.step(start + seconds * index / count)

    def _own_controls(self) -> list[Control]:
        raise NotImplementedError

    def _controls(self) -> list[Control]:
        fluids, group = list(FLUIDS[self.options.rig]), "Calibration source"
        sensors = [NO_SENSOR, *self._calibration_units]
        unit, lowest, highest = "", 0.0, 0.0
        if sensor := self.sensors.get(self.calibration_sensor):
            # It reaches past the range, so that an overload can be shown.
            unit, (lowest, highest) = self._calibration_units[self.calibration_sensor], sensor.limits
            lowest, highest = max(lowest, -101e3), 1.25 * highest
        return [
            *self._own_controls(),
            Control(self, "fluid", "Fluid", "Fluid", choices=fluids, then=self._refill),
            Control(self, "calibration_sensor", "Connected to", group, choices=sensors, then=self._reconnect),
            Control(self, "calibration_value", "Applies", group, unit, lowest, highest, then=self._apply),
        ]

    def _refill(self) -> None:
        self.plant.fluid = FLUIDS[self.options.rig][self.fluid]

    def _reconnect(self) -> None:
        self.calibration_value = 0.0
        self._apply()

    def _apply(self) -> None:
        for name, sensor in self.sensors.items():
            sensor.applied = self.calibration_value if name == self.calibration_sensor else None

    def _add(self, name: str, part: P) -> P:
        self.parts.append(part)
        for fault in part.FAULTS:
            self._faults.setdefault(f"{name}.{fault}", []).append((part, fault))
        if isinstance(part, Line):
            self.lines[name] = part
        return part

    def _sensor(
        self,
        kind: type[S],
        name: str,
        process: Signal,
        span: tuple[float, float],
        accuracy: Accuracy,
        *,
        scatter: float,
        damping: float = 0.0,
        unit: str = "",
    ) -> S:
        """A sensor with a `unit` can be connected to the calibration source."""
        dice = random.Random(f"{self.options.seed} {name}")
        gain, offset = (self.options.sensor_errors * each for each in draw_errors(accuracy, *span, dice))
        seed = dice.getrandbits(32)
        sensor = kind(process, *span, scatter=scatter, damping=damping, errors=(gain, offset), seed=seed)
        self.sensors[name] = self._add(name, sensor)
        if unit:
            self._calibration_units[name] = unit
        return sensor

    def _pressure(
        self, name: str, process: Signal, span: tuple[float, float], scatter: float, damping: float = 0.12
    ) -> Sensor:
        accuracy = Accuracy(FUJI_ACCURACY * (span[1] - span[0]))
        return self._sensor(
            Sensor, name, process, span, accuracy, scatter=scatter, damping=damping, unit="kPa"
        )

    def _hart(self, name: str, sensor: Sensor, tag: str, device: Callable[..., Any] = FujiFcx) -> None:
        self._add(name, HartLoop([self._add(name, device(sensor, tag=tag))]))

    def _scan(self, inputs: dict[int, Signal]) -> None:
        self.dau = self._add("dau", Dau34970A(inputs, seed=self.options.seed))
