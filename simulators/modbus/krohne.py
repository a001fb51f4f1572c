"""Krohne's flow converters, with the RS-485 card."""

import math
import struct
from collections.abc import Callable
from typing import ClassVar

from simulators.modbus.device import Device

TYPED_DENSITY = 1000.0  # a magnetic meter's mass flow is only its volume flow times this
COIL_TEMPERATURE = 301.4
CONDUCTIVITY = 0.05


class Converter(Device):
    """`flow` gives m³/s at a simulated time."""

    FAULTS: ClassVar[dict[str, str]] = Device.FAULTS | {
        "swapped_words": "menu C5.8.4 is set to little endian",
        "sensor_fault": "a sensor status bit is set and the flow is not a number",
    }
    FUNCTIONS = (4,)

    def __init__(self, flow: Callable[[float], float], bore: float) -> None:
        super().__init__()
        self.flow = flow
        self.area = math.pi / 4 * bore**2

    def block(self, flow: float, status: list[int]) -> list[int]:
        """The registers from 30000 on."""
        raise NotImplementedError

    def floats(self, *values: float, code: str = "f") -> list[int]:
        words: list[int] = []
        for value in values:
            number = [word for (word,) in struct.iter_unpack(">H", struct.pack(">" + code, value))]
            words += reversed(number) if "swapped_words" in self.faults else number
        return words

    def registers(self) -> dict[int, int]:
        broken = "sensor_fault" in self.faults
        words = self.block(math.nan if broken else self.flow(self.now), [0, int(broken), 0, 0])
        return dict(enumerate(words)) | dict(enumerate(words, 30000))


class Ifc300(Converter):
    def block(self, flow: float, status: list[int]) -> list[int]:
        speed = flow / self.area
        values = [speed, flow, flow * TYPED_DENSITY, COIL_TEMPERATURE, CONDUCTIVITY, 0, speed, flow, self.now]
        return self.floats(*values) + [0] * 14 + status  # a filler, and three counters that are switched off


class CountingConverter(Converter):
    forward = reverse = 0.0  # m³

    def step(self, now: float) -> None:
        passed = self.flow(now) * (now - self.now)
        self.forward, self.reverse = self.forward + max(passed, 0), self.reverse - min(passed, 0)
        super().step(now)


class Ifc050(CountingConverter):
    def block(self, flow: float, status: list[int]) -> list[int]:
        values = self.floats(flow / self.area, flow, flow * TYPED_DENSITY, self.now)
        return values + self.floats(self.forward, self.reverse, code="d") + status


class Mfc300(CountingConverter):
    """A Coriolis meter, which measures the density."""

    density, temperature = 1180.0, 296.15

    def block(self, flow: float, status: list[int]) -> list[int]:
        values = self.floats(flow / self.area, flow, flow * self.density, self.temperature, self.density)
        counters = self.floats(self.forward * self.density, self.reverse * self.density, code="d")
        return values + [0] * 16 + self.floats(self.now) + [0] * 22 + counters
