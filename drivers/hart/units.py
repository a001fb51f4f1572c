"""HART's unit codes. A code that is not listed is never guessed at."""

import math
from typing import NamedTuple


class Unit(NamedTuple):
    code: int
    name: str
    si: str  # empty if the unit is unknown
    factor: float
    offset: float = 0.0

    def to_si(self, value: float) -> float:
        return value * self.factor + self.offset

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.factor


ABSOLUTE = "psia"
# From HART 6 on, these codes mean one thing for each class of variable. Only pressure's are listed.
BY_CLASS, PRESSURE_CLASS = range(170, 220), 65
_G, _INCH, _FOOT, _POUND, _GALLON = 9.80665, 0.0254, 0.3048, 0.45359237, 3.785411784e-3
_WATER_68F, _WATER_60F, _WATER_4C, _MERCURY = (
    _G * density for density in (998.207, 999.016, 999.972, 13595.1)
)
_TABLE: dict[str, list[tuple[int, str, float]]] = {
    "Pa": [
        (11, "Pa", 1), (12, "kPa", 1e3), (237, "MPa", 1e6), (7, "bar", 1e5), (8, "mbar", 100),
        (6, "psi", _POUND * _G / _INCH**2), (9, "g/cm^2", 10 * _G), (10, "kg/cm^2", 1e4 * _G),
        (13, "torr", 101325 / 760), (14, "atm", 101325), (2, "inHg", _MERCURY * _INCH),
        (5, "mmHg", _MERCURY / 1000), (1, "inH2O", _WATER_68F * _INCH), (3, "ftH2O", _WATER_68F * _FOOT),
        (4, "mmH2O", _WATER_68F / 1000), (145, "inH2O (60 F)", _WATER_60F * _INCH),
        (238, "inH2O (4 C)", _WATER_4C * _INCH), (239, "mmH2O (4 C)", _WATER_4C / 1000),
        (170, "cmH2O", _WATER_4C / 100), (171, "mH2O", _WATER_4C), (172, "cmHg", _MERCURY / 100),
        (173, "lb/ft^2", _POUND * _G / _FOOT**2), (174, "hPa", 100), (175, ABSOLUTE, _POUND * _G / _INCH**2),
        (176, "kg/m^2", _G),
    ],
    "m^3/s": [
        (24, "L/s", 1e-3), (17, "L/min", 1e-3 / 60), (138, "L/h", 1e-3 / 3600), (28, "m^3/s", 1),
        (131, "m^3/min", 1 / 60), (19, "m^3/h", 1 / 3600), (29, "m^3/d", 1 / 86400), (22, "gal/s", _GALLON),
        (16, "gal/min", _GALLON / 60), (136, "gal/h", _GALLON / 3600), (18, "imp gal/min", 4.54609e-3 / 60),
        (26, "ft^3/s", _FOOT**3), (15, "ft^3/min", _FOOT**3 / 60), (130, "ft^3/h", _FOOT**3 / 3600),
    ],
    "kg/s": [
        (70, "g/s", 1e-3), (73, "kg/s", 1), (74, "kg/min", 1 / 60), (75, "kg/h", 1 / 3600),
        (77, "t/min", 1000 / 60), (78, "t/h", 1000 / 3600), (80, "lb/s", _POUND), (82, "lb/h", _POUND / 3600),
    ],
    "m/s": [
        (21, "m/s", 1), (20, "ft/s", _FOOT), (114, "in/s", _INCH), (116, "ft/min", _FOOT / 60),
        (120, "m/h", 1 / 3600),
    ],
    "K": [(32, "degC", 1), (33, "degF", 5 / 9), (34, "degR", 5 / 9), (35, "K", 1)],
    "A": [(39, "mA", 1e-3)],
    "1": [(57, "%", 0.01), (105, "% solids by weight", 0.01), (106, "% solids by volume", 0.01)],
    "kg/m^3": [
        (92, "kg/m^3", 1), (91, "g/cm^3", 1e3), (95, "g/mL", 1e3), (96, "kg/L", 1e3), (97, "g/L", 1),
        (93, "lb/gal", _POUND / _GALLON), (94, "lb/ft^3", _POUND / _FOOT**3), (90, "specific gravity", 1e3),
    ],
    "m^3": [(41, "L", 1e-3), (43, "m^3", 1)],
    "S/m": [(66, "mS/cm", 0.1), (67, "uS/cm", 1e-4)],
}  # fmt: skip
_OFFSETS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_BY_CODE = {
    code: Unit(code, name, si, factor, _OFFSETS.get(name, 0.0))
    for si, units in _TABLE.items()
    for code, name, factor in units
}
SI_UNITS = tuple(_TABLE)


def by_code(code: int, variable_class: int = 0) -> Unit:
    known = code in _BY_CODE and (code not in BY_CLASS or variable_class == PRESSURE_CLASS)
    return _BY_CODE[code] if known else Unit(code, f"unit code {code}", "", math.nan)


def by_name(name: str) -> Unit | None:
    return next((unit for unit in _BY_CODE.values() if unit.name == name), None)


def choices(si: str, present: str = "") -> dict[str, Unit]:
    """What a transmitter can be set to: the units that measure the same thing as `si`, or all of them if
    that is unknown. An older one would not know a code that goes by class."""
    return {
        unit.name: unit
        for unit in _BY_CODE.values()
        if si in (unit.si, "") and (unit.code not in BY_CLASS or unit.name == present)
    }
