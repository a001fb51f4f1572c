"""A Krohne IFC 300 flow converter with the RS-485 card."""

import math
import struct
from collections.abc import Callable
from typing import ClassVar

from simulators.modbus.device import Device

TYPED_DENSITY = 1000.0  # the meter's mass flow is only its volume flow times this
COIL_TEMPERATURE = 301.4
CONDUCTIVITY = 0.05


class Ifc300(Device):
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

    def registers(self) -> dict[int, int]:
        broken = "sensor_fault" in self.faults
        flow = math.nan if broken else self.flow(self.now)
        speed = flow / self.area
        values = [speed, flow, flow * TYPED_DENSITY, COIL_TEMPERATURE, CONDUCTIVITY, 0, speed, flow, self.now]
        words: list[int] = []
        for value in values:
            pair = struct.unpack(">HH", struct.pack(">f", value))
            words += reversed(pair) if "swapped_words" in self.faults else pair
        words += [0] * 14  # a filler, and three counters that are switched off
        words += [0, int(broken), 0, 0]
        return dict(enumerate(words)) | dict(enumerate(words, 30000))
