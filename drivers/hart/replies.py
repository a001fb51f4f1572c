"""What the data in a reply means. Values are in SI, and NaN if their unit is unknown."""

import math
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from drivers.errors import InstrumentError
from drivers.hart import text, units
from drivers.hart.status import Status

_MAKERS = {21: "Fuji", 69: "Krohne"}
_MODELS = {(21, 2): "FCX-A2/C2", (69, 227): "IFC 300"}
VARIABLES = ("pv", "sv", "tv", "qv")  # the primary, second, third and fourth
NOT_USED = 250  # a unit code

UnitOf = Callable[[int, int], units.Unit]  # from a unit code, and which of the variables has it


def _plain_unit(code: int, variable: int) -> units.Unit:
    return units.by_code(code)


class Reply(NamedTuple):
    command: int
    code: int  # 0 or a warning
    status: Status
    data: bytes

    def fields(self, layout: str) -> tuple[Any, ...]:
        """Newer revisions add to the end of a reply, so a longer one is fine."""
        if len(self.data) < struct.calcsize(layout):
            raise InstrumentError(f"The reply to command {self.command} is too short to be understood.")
        return struct.unpack_from(layout, self.data)


@dataclass(frozen=True)
class Identity:
    manufacturer: int
    device_type: int
    device_id: int
    revision: int  # of HART
    device_revision: int
    software_revision: int
    hardware_revision: int
    preambles: int
    address: bytes

    @classmethod
    def decode(cls, reply: Reply) -> Self:
        maker, kind, preambles, revision, device, software, hardware, serial = reply.fields(">x7Bx3s")
        if revision < 5:
            raise InstrumentError(
                f"The device speaks HART {revision}, which is too old. Use its 4-20 mA signal."
            )
        address = bytes([maker & 0x3F, kind]) + serial
        if revision >= 7:
            kind, maker = reply.fields(">xH14xH")
        return cls(
            maker, kind, int.from_bytes(serial), revision, device, software, hardware >> 3, preambles, address
        )

    def __str__(self) -> str:
        maker = _MAKERS.get(self.manufacturer, f"manufacturer {self.manufacturer}")
        model = _MODELS.get((self.manufacturer, self.device_type & 0xFF), f"type {self.device_type}")
        return f"{maker} {model}, id {self.device_id:06X}, HART {self.revision}"


class Variable(NamedTuple):
    value: float  # in `unit.si`
    unit: units.Unit

    def __str__(self) -> str:
        if not self.unit.si and self.unit.code != NOT_USED:
            return f"a value in {self.unit.name}"
        return (
            f"{self.unit.from_si(self.value):.5g} {self.unit.name}"
            if math.isfinite(self.value)
            else "no value"
        )


@dataclass(frozen=True)
class Measurement:
    pv: float  # in `unit.si`
    unit: units.Unit
    current: float  # A
    status: Status
    warning: int
    others: tuple[Variable, ...] = ()  # as many of the second to fourth variables as it has

    @classmethod
    def decode(cls, reply: Reply, unit_of: UnitOf = _plain_unit) -> Self:
        """From command 1, 2 or 3. What the command does not carry is NaN."""
        milliamps, code, value = math.nan, NOT_USED, math.nan
        if reply.command == 1:
            code, value = reply.fields(">Bf")
        elif reply.command == 2:
            (milliamps,) = reply.fields(">f")
        else:
            milliamps, code, value = reply.fields(">fBf")
        sent = [(code, value)]
        if reply.command == 3:
            sent += [
                struct.unpack_from(">Bf", reply.data, at) for at in (9, 14, 19) if at + 5 <= len(reply.data)
            ]
        found = [(unit_of(code, place), value) for place, (code, value) in enumerate(sent)]
        first, *others = (Variable(unit.to_si(value), unit) for unit, value in found)
        return cls(*first, milliamps / 1000, reply.status, reply.code, tuple(others))

    @property
    def variables(self) -> dict[str, Variable]:
        """Those that the transmitter has, by the names in VARIABLES."""
        others = zip(VARIABLES[1:], self.others, strict=False)
        return {"pv": Variable(self.pv, self.unit)} | {
            name: each for name, each in others if each.unit.code != NOT_USED
        }


@dataclass(frozen=True)
class Configuration:
    tag: str
    descriptor: str
    serial: str  # the sensor's, or the device id where the sensor has none
    unit: str  # what the transmitter shows, such as 'kPa'
    si_unit: str  # of the range and limits below; empty if the unit is unknown
    lower: float  # what 4 mA stands for
    upper: float
    damping: float  # s
    lower_limit: float
    upper_limit: float
    minimum_span: float
    linear: bool  # False if the current follows, say, the square root of the reading
    write_protected: bool
    warning: str = ""  # that came with a write of ours

    @classmethod
    def decode(
        cls, identity: Identity, label: Reply, sensor: Reply, output: Reply, unit_of: UnitOf = _plain_unit
    ) -> Self:
        """From commands 13, 14 and 15."""
        tag, descriptor = label.fields("6s12s")
        serial, limits_code, highest, lowest, span = sensor.fields(">3sBfff")
        transfer, range_code, upper, lower, damping, protection = output.fields(">xBBfffB")
        unit, limits = unit_of(range_code, 0), unit_of(limits_code, 0)
        if limits.si != unit.si:
            highest = lowest = span = math.nan
        return cls(
            tag=text.unpack(tag),
            descriptor=text.unpack(descriptor),
            serial=str(int.from_bytes(serial) or identity.device_id),
            unit=unit.name,
            si_unit=unit.si,
            lower=unit.to_si(lower),
            upper=unit.to_si(upper),
            damping=damping,
            lower_limit=limits.to_si(lowest),
            upper_limit=limits.to_si(highest),
            minimum_span=span * limits.factor,
            linear=transfer == 0,
            write_protected=protection == 1,
        )

    @property
    def is_absolute(self) -> bool:
        return self.unit == units.ABSOLUTE

    @property
    def unit_choices(self) -> list[str]:
        return list(units.choices(self.si_unit, self.unit))

    def show(self, value: float) -> str:
        """An SI value in the transmitter's own unit."""
        unit = units.by_name(self.unit)
        return f"{unit.from_si(value):.6g} {unit.name}" if unit else "unknown"
