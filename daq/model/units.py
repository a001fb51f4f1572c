"""Units, where people type or read. Everything inside is SI, with shaft speed in rev/s."""

import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

from analysis.arrays import Floats
from daq.errors import InputError

Number = TypeVar("Number", float, Floats)


class Unit(NamedTuple):
    si: str
    factor: float
    offset: float = 0.0


# The lab's own units are listed, because pint takes half a second to load; it converts all others.
_FACTORS: dict[str, dict[str, float]] = {
    "1": {"1": 1, "%": 0.01},
    "s": {"s": 1, "ms": 1e-3, "min": 60, "h": 3600, "days": 86400},
    "m": {"m": 1, "mm": 1e-3, "cm": 1e-2, "um": 1e-6},
    "m^3": {"m^3": 1, "L": 1e-3, "mL": 1e-6},
    "m/s": {"m/s": 1, "mm/s": 1e-3},
    "m/s^2": {"m/s^2": 1},
    "m^2/s": {"m^2/s": 1, "cSt": 1e-6},
    "m^3/s": {"m^3/s": 1, "L/s": 1e-3, "L/min": 1e-3 / 60, "L/h": 1e-3 / 3600, "m^3/h": 1 / 3600},
    "kg": {"kg": 1, "g": 1e-3},
    "kg/s": {"kg/s": 1},
    "kg/m^3": {"kg/m^3": 1, "kg/L": 1e3, "g/cm^3": 1e3},
    "Pa": {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "mbar": 100, "psi": 6894.757293168},
    "Pa/m": {"Pa/m": 1, "kPa/m": 1e3},
    "Pa*s": {"Pa*s": 1, "mPa*s": 1e-3, "cP": 1e-3},
    "N": {"N": 1, "kN": 1e3},
    "N*m": {"N*m": 1, "kN*m": 1e3},
    "W": {"W": 1, "kW": 1e3},
    "V": {"V": 1, "mV": 1e-3},
    "V/V": {"V/V": 1, "mV/V": 1e-3},
    "A": {"A": 1, "mA": 1e-3},
    "ohm": {"ohm": 1},
    "S/m": {"S/m": 1},
    "Hz": {"Hz": 1},
    "1/s": {"1/s": 1},
    "rev/s": {"rev/s": 1, "rpm": 1 / 60, "1/min": 1 / 60, "rad/s": 1 / (2 * math.pi)},
    "rev/s^2": {"rev/s^2": 1, "rpm/s": 1 / 60},
    "K": {"K": 1},
}
SI_UNITS = tuple(_FACTORS)
_UNITS = {name: Unit(si, factor) for si, group in _FACTORS.items() for name, factor in group.items()}
_UNITS |= {"degC": Unit("K", 1, 273.15), "degF": Unit("K", 5 / 9, 459.67 * 5 / 9)}
# Other benches' units are read, but not offered. Columns of liquid have their conventional densities.
_FOOT, _GALLON, _WATER, _MERCURY, _POUND = 0.3048, 3.785411784e-3, 9806.65, 133322.387415, 4.4482216152605
_VISITING: dict[str, dict[str, float]] = {
    "s": {"us": 1e-6, "ns": 1e-9},
    "m": {"ft": _FOOT},
    "m/s": {"ft/s": _FOOT},
    "m^3/s": {
        "gpm": _GALLON / 60, "gph": _GALLON / 3600, "igpm": 4.54609e-3 / 60, "cfm": _FOOT**3 / 60,
        "cfs": _FOOT**3, "m^3/min": 1 / 60, "m^3/d": 1 / 86400, "mL/s": 1e-6, "mL/min": 1e-6 / 60,
        "MGD": 1e6 * _GALLON / 86400, "bbl/d": 42 * _GALLON / 86400,
    },
    "Pa": {
        "hPa": 100, "mH2O": _WATER, "cmH2O": _WATER / 100, "mmH2O": _WATER / 1000, "ftH2O": _WATER * _FOOT,
        "inH2O": _WATER * 0.0254, "mmHg": _MERCURY / 1000, "cmHg": _MERCURY / 100, "inHg": _MERCURY * 0.0254,
        "kgf/cm^2": 98066.5, "atm": 101325, "Torr": 101325 / 760,
    },
    "N*m": {
        "lbf*ft": _POUND * _FOOT, "lbf*in": _POUND * 0.0254, "ozf*in": _POUND * 0.0254 / 16,
        "kgf*m": 9.80665, "kgf*cm": 0.0980665, "N*cm": 0.01, "N*mm": 1e-3, "daN*m": 10,
    },
    "W": {"hp": 550 * _POUND * _FOOT, "CV": 735.49875},
}  # fmt: skip
_UNITS |= {name: Unit(si, factor) for si, group in _VISITING.items() for name, factor in group.items()}
_ASSUMED = {
    "gpm": "US gallons a minute; for imperial gallons write igpm",
    "gph": "US gallons an hour",
    "MGD": "million US gallons a day",
    "bbl/d": "oil barrels a day, of 42 US gallons",
    "CV": "metric horsepower, 735.5 W",
    "hp": "mechanical horsepower, 745.7 W",
    "kgf/cm^2": "kilograms-force on a square centimetre, 98.07 kPa",
}

_SPELLINGS = {
    "": "1", "-": "1", "c": "degC", "°c": "degC", "deg c": "degC", "f": "degF", "°f": "degF", "sec": "s",
    "n m": "N*m", "pa s": "Pa*s", "mpa s": "mPa*s", "r/min": "rpm", "rev/min": "rpm", "m^3/hr": "m^3/h",
    "vdc": "V", "adc": "A", "ω": "ohm", "lps": "L/s", "lpm": "L/min", "l/sec": "L/s",
    "l/hr": "L/h", "hr": "h", "secs": "s", "mins": "min", "rps": "rev/s", "n-m": "N*m", "℃": "degC",
    "oc": "degC", "° c": "degC", "deg. c": "degC", "deg*c": "degC", "mvdc": "mV", "madc": "mA", "counts": "1",
    "kpag": "kPa", "kpa(g)": "kPa", "barg": "bar", "bar(g)": "bar", "psig": "psi", "k pa": "kPa",
    "pas": "Pa*s", "mpas": "mPa*s", "volt": "V", "volts": "V", "amp": "A", "amps": "A", "watt": "W",
    "watts": "W", "second": "s", "seconds": "s", "minutes": "min", "hours": "h", "msec": "ms", "feet": "ft",
    "meters": "m", "metres": "m", "u/min": "rpm", "tr/min": "rpm", "revs/min": "rpm", "bhp": "hp",
    "ls-1": "L/s", "lmin-1": "L/min", "m3h-1": "m^3/h", "m3s-1": "m^3/s", "kgm-3": "kg/m^3", "cmh": "m^3/h",
    "dm^3/s": "L/s", "dm^3/min": "L/min", "ltr/min": "L/min", "deg f": "degF", "ﾟc": "degC", "˚c": "degC",
    "с": "s", "сек": "s", "мин": "min", "м": "m", "мм": "mm", "л/с": "L/s", "л/мин": "L/min",
    "м3/ч": "m^3/h", "м^3/ч": "m^3/h", "па": "Pa", "кпа": "kPa", "бар": "bar", "об/мин": "rpm",
    "вт": "W", "квт": "kW", "millis": "ms", "milliseconds": "ms",
}  # fmt: skip
# Spellings that come with any spaces, dots and dashes, such as 'in. Hg' and 'ft-lbs'.
_LOOSE = {
    r"(us)?(gpm|gal(lons?)?/min)|gpm\(?us\)?": "gpm", r"(us)?gal/hr?": "gph",
    r"(imp|uk)(gpm|gal/min)": "igpm", r"ft\^?3/min": "cfm", r"ft\^?3/s": "cfs",
    r"k(gf?|p)/cm\^?2|ksc": "kgf/cm^2",
    r"lbf?s?/(in\^?2|sqin)|psid": "psi", r"rpm|revs?(per|/)min(ute)?": "rpm", r"b?hp|horsepower": "hp",
    r"(lt|ltr|lit)/s(ec)?": "L/s", r"(lt|lit)/min": "L/min", r"cum/hr?": "m^3/h", r"bpd|bbl/day": "bbl/d",
    r"(metre|meter)s?(of)?water": "mH2O", r"f(ee|oo)t(of)?water": "ftH2O",
    r"lbf?s?ft|ftlbf?s?": "lbf*ft", r"lbf?s?in|inlbf?s?": "lbf*in", r"ozf?in|inozf?": "ozf*in",
    r"kgfm|kgm": "kgf*m", r"kgf?cm": "kgf*cm", r"ncm": "N*cm", r"nmm": "N*mm",
    **{rf"{size}(ch(es)?)?(of)?hg": f"{size}Hg" for size in ("mm", "cm", "in")},
    **{
        rf"{size}(ch(es)?)?(of)?(h[2₂][o0]|wc|wg|ws|ca|ce|aq|water)": f"{size}H2O"
        for size in ("m", "cm", "mm", "in", "ft")
    },
}  # fmt: skip
# Case is forgiven, except where another case is a unit that a laboratory might mean: mPa, mS, s/m, nm.
_CASE_MATTERS = {"MPa", "ms", "S/m", "us", "ns", "CV"}
_IN_THIS_CASE = {
    "Nm": "N*m", "NM": "N*m", "kNm": "kN*m", "mNm": "N*mm", "daNm": "daN*m", "Mpa": "MPa", "MPA": "MPa",
    "PS": "CV", "cv": "CV",
}  # fmt: skip
_ANY_CASE = {name.lower(): name for name in _UNITS if name not in _CASE_MATTERS} | _SPELLINGS
_SHOWN = {"1": "", "degC": "°C", "degF": "°F", "um": "µm", "ohm": "Ω"}
_QUANTITY = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
_LONGEST_UNIT = 40
MULTIPLIER = re.compile(
    r"(?:(?<![^\W\d])[xX]|[×*]) ?(?:10(?:\^\(?[-+−]?\d\)?|[-−]\d|⁻?[²³⁴⁵⁶]|0*)|1[eE][-+]?\d)(?![\d.])"
    r"|(?<![\w.])10(?:\^\(?[-+−]?\d\)?|⁻?[²³⁴⁵⁶]|[-−]\d(?= ))|(?<![\w.])E[-+]0?\d(?![\w.])"
)


@lru_cache(maxsize=1024)
def _plain_name(text: str) -> str:
    name = " ".join(text.split()).replace("³", "^3").replace("²", "^2").replace("**", "^").replace("º", "°")
    name = re.sub(r"^(\S+?)[ .·]([A-Za-z]+)(?:\^?-|⁻\^?)([1-3¹])$", r"\1/\2^\3", name)  # kg m-3
    name = re.sub(r"^(min|s)(?:\^?-1|⁻¹)$", r"1/\1", re.sub(r"\^[1¹]$", "", name))
    name = re.sub(r"(?<=[A-Za-z])[.·⋅](?=[A-Za-z])", "*", re.sub(r"(?<=m)([23])\b", r"^\1", name))
    name = _IN_THIS_CASE.get(name) or name.replace("µ", "u").replace("μ", "u")
    if name in _UNITS or name.lower() in _ANY_CASE or len(name) > _LONGEST_UNIT:
        return name if name in _UNITS else _ANY_CASE.get(name.lower(), name)
    squeezed = re.sub(r"[ .*_-]", "", name.lower()).replace('"', "in")
    return next((unit for loose, unit in _LOOSE.items() if re.fullmatch(loose, squeezed)), name)


def assumption(text: str) -> str:
    """How a spelling that has more than one meaning is taken; empty for any other."""
    name = _plain_name(text)
    return _ASSUMED.get(name, "being in US gallons" if re.match(r"gal(lon)?s?\b", name) else "")


def is_listed(text: str) -> bool:
    """Whether `text` spells one of the lab's own units."""
    return _plain_name(text) in _UNITS


@cache
def lookup(text: str) -> Unit:
    """The unit that `text` spells."""
    name = _plain_name(text)
    if MULTIPLIER.search(text):
        raise InputError(
            f"'{text}' has a multiplier, which some apply to the numbers and some to the unit. "
            "Give the unit that the numbers are in as they stand, such as L/s or bar."
        )
    return _UNITS.get(name) or _from_pint(name, text)


def standard(text: str) -> str:
    """A listed unit by its own name, so that 'm3/h' is shown as m³/h. Anything else stays as it is."""
    return _plain_name(text) if text and is_listed(text) else text


# Other meters' units that pint lacks or would misread. They are not listed, since a table's heading 'pH'
# names a column. A scale is a kind of its own, so that it converts to nothing else.
SCALES = ("pH", "NTU", "FNU", "dB", "dBA")
_OF_METERS = {name.lower(): Unit(name, 1) for name in SCALES} | {
    **dict.fromkeys(("%rh", "%w/w", "%v/v", "%wt", "%vol", "wt%", "vol%", "%cw", "%cv"), Unit("1", 0.01)),
    "db(a)": Unit("dBA", 1), "ppm": Unit("1", 1e-6), "khz": Unit("Hz", 1e3),
    "l/rev": Unit("m^3/rev", 1e-3), "ml/rev": Unit("m^3/rev", 1e-6), "m^3/rev": Unit("m^3/rev", 1),
}  # fmt: skip
_OTHER_KINDS = ("m^2", "Pa/s", "K/s", "J/kg", "N/m")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _from_pint(name: str, text: str) -> Unit:
    unknown = InputError(f"'{text}' is not a unit that is known here. Use one such as kPa, L/s, rpm or degC.")
    if found := _OF_METERS.get(name.lower().replace(" ", "")):
        return found
    # pint evaluates its input, so a tower of powers could keep it busy for good.
    if len(name) > _LONGEST_UNIT or not re.fullmatch(r"([^\W\d]\w*(\^-?\d)?[ */]*)+", name + " "):
        raise unknown
    try:
        zero, one = _registry().Quantity(0.0, name), _registry().Quantity(1.0, name)
    except Exception:  # pint's parser raises many kinds
        raise unknown from None
    if one.check("1/[time]") or one.dimensionless:  # pint counts a turn as 2π, and would be silently off
        raise unknown
    for si in (*_FACTORS, *_OTHER_KINDS):
        if not si.startswith("rev") and one.is_compatible_with(si):
            return Unit(si, one.m_as(si) - zero.m_as(si), zero.m_as(si))
    raise unknown


def si_unit(unit: str) -> str:
    return lookup(unit).si


def require(unit: str, si: str) -> Unit:
    """The unit that `unit` spells, which must measure the same thing as `si`."""
    found = lookup(unit)
    if found.si != si and not (found.si == "1/s" and si in ("rev/s", "Hz")):
        raise InputError(f"'{unit}' is the wrong kind of unit here. Use {' or '.join(choices(si)[:3])}.")
    return found


def choices(si: str) -> list[str]:
    """The usual units for a quantity."""
    return [name for name, unit in _UNITS.items() if unit.si == si and name not in _VISITING.get(si, ())] or [
        si
    ]


def to_si(value: Number, unit: str, *, difference: bool = False) -> Number:
    """A `difference`, such as an uncertainty, takes no offset: 1 °C of scatter is 1 K."""
    found = lookup(unit)
    return value * found.factor + (0.0 if difference else found.offset)


def from_si(value: Number, unit: str, *, difference: bool = False) -> Number:
    found = lookup(unit)
    return (value - (0.0 if difference else found.offset)) / found.factor


def split_quantity(text: str) -> tuple[float, str]:
    """'1,5 kPa' gives (1.5, 'kPa'); the unit is empty for a bare number."""
    match = _QUANTITY.fullmatch(text.strip().replace("−", "-").replace("–", "-"))
    if not match or (re.match(r"[.,\d]", match[2]) and not match[2].startswith("1/")):
        raise InputError(f"'{text}' is not a number with a unit. Write it like '1030 kg/m^3' or '2.5 m'.")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", match[1]):
        whole, decimal = match[1].replace(",", ""), match[1].replace(",", ".")
        raise InputError(f"'{match[1]}' could mean {whole} or {decimal}. Write one of those.")
    number = float(match[1].replace(",", "."))
    if not math.isfinite(number):
        raise InputError(f"'{text}' is too large to be a measurement.")
    return number, match[2].strip()


def parse_quantity(text: str, si: str, *, bare: str | None = None, difference: bool = False) -> float:
    """A typed quantity in SI. A number with no unit is in `bare`, or else in SI."""
    number, unit = split_quantity(text)
    unit = unit or bare or si
    require(unit, si)
    return to_si(number, unit, difference=difference)


def symbol(unit: str) -> str:
    """A unit as it is printed: 'm^3/h' gives 'm³/h'."""
    return _SHOWN.get(unit, unit.replace("^3", "³").replace("^2", "²").replace("*", "·"))


def show(value: float, unit: str, digits: int = 4, *, difference: bool = False) -> str:
    """An SI value in `unit`, to so many significant digits and with no exponent: '28.70 L/s'."""
    if not math.isfinite(value):
        return "–"
    number = from_si(value, unit, difference=difference)
    decimals = digits - 1 - math.floor(math.log10(abs(number))) if number else 0
    return f"{number:z.{min(max(decimals, 0), 9)}f} {symbol(unit)}".rstrip()
