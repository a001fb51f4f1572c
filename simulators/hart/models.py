"""The lab's two families of transmitter."""

import math
from typing import ClassVar

from simulators.hart.device import HartDevice


class FujiFcx(HartDevice):
    """A Fuji FCX-A2/C2 pressure transmitter."""

    MANUFACTURER = 21
    DEVICE_TYPE = 2
    CLASS = 65
    UNITS: ClassVar[dict[int, float]] = {
        12: 1e3, 11: 1.0, 237: 1e6, 7: 1e5, 8: 1e2, 6: 6894.757, 10: 98066.5, 5: 133.3224, 4: 9.78904,
    }  # fmt: skip


class KrohneHart(HartDevice):
    """A Krohne IFC 300 converter whose current output is set to volume flow."""

    MANUFACTURER = 69
    DEVICE_TYPE = 227
    CLASS = 66
    UNITS: ClassVar[dict[int, float]] = {
        19: 1 / 3600, 24: 1e-3, 17: 1 / 60_000, 138: 1 / 3_600_000, 28: 1.0, 16: 6.30902e-5,
    }  # fmt: skip
    area = math.pi / 4 * 0.08**2

    def further_variables(self) -> list[tuple[int, float]]:
        """Flow speed in m/s, coil temperature in °C and conductivity in µS/cm."""
        return [(21, self.transmitter.measure(self.now) / self.area), (32, 28.25), (67, 500.0)]
