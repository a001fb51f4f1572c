"""The Krohne IFC 300 flow converter."""

import math
import struct
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from drivers.modbus.bus import Device

MEASUREMENTS, STATUS = 30000, 30032  # literally so on the wire
UNITS = {
    "flow_speed": "m/s",
    "volume_flow": "m^3/s",
    "mass_flow": "kg/s",
    "coil_temperature": "K",
    "conductivity": "S/m",
}
MOST_CONDUCTIVE = 100.0  # S/m, above that of any acid. An MFC 300 keeps its density in this register
_OTHER_MODEL = 'is set up as "Any Modbus instrument" (type = "modbus"), with its own register map.'


class MeterReading(NamedTuple):
    values: dict[str, float]  # by the names in UNITS; NaN where there is no true value
    problem: str = ""


def decode(words: Sequence[int], high_word_first: bool) -> dict[str, float]:
    order = ">" if high_word_first else "<"
    return dict(zip(UNITS, struct.unpack(f"{order}5f", struct.pack(f"{order}10H", *words)), strict=True))


def is_plausible(values: dict[str, float]) -> bool:
    """Swapped words make numbers that are absurdly large, or so small that they pass for zero flow."""
    speed, flow, coil = values["flow_speed"], values["volume_flow"], values["coil_temperature"]
    coil_is_right = 200 < coil < 500
    if speed == flow == 0:
        return coil_is_right
    flow_is_right = 1e-12 < abs(speed) < 50 and 1e-6 < flow / speed < 10  # the ratio is the bore's area
    return flow_is_right and (coil_is_right or coil == 0)


class Ifc300:
    def __init__(
        self, device: "Device", high_word_first: bool = True, conductivity_wanted: bool = True
    ) -> None:
        self._device = device
        self._high_word_first = high_word_first
        self._conductivity_wanted = conductivity_wanted
        self._swapped = False

    def read(self) -> MeterReading:
        words = self._device.read(MEASUREMENTS, 2 * len(UNITS), "input")
        values = decode(words, self._high_word_first)
        right, other = is_plausible(values), is_plausible(decode(words, not self._high_word_first))
        if right != other:  # now and then both make sense, and the last verdict stands
            self._swapped = other
        if right and not self._swapped:
            values["conductivity"] = values["conductivity"] or math.nan  # zero when it is switched off
            if values["conductivity"] > MOST_CONDUCTIVE:
                values["conductivity"] = math.nan
                if self._conductivity_wanted:
                    problem = (
                        f"its conductivity is impossible, and may be a density. An MFC 300 {_OTHER_MODEL}"
                    )
                    return MeterReading(values, problem)
            return MeterReading(values)
        if other:
            order = "little" if self._high_word_first else "big"
            problem = f'its word order is swapped. Set word_order = "{order}", or change its menu C5.8.4.'
        else:
            problem = (
                "its readings make no sense. Look at its display, and check that it is an IFC 300. "
                f"An IFC 050 {_OTHER_MODEL}"
            )
        return MeterReading(dict.fromkeys(UNITS, math.nan), problem)

    def status(self) -> str:
        """Sensor and device status in hexadecimal. What the bits mean is not known."""
        return "{:04X}{:04X} {:04X}{:04X}".format(*self._device.read(STATUS, 4, "input"))
