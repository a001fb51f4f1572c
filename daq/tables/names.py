"""The quantities that tables hold, and the names that people give them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from daq.model import units


class Role(NamedTuple):
    kinds: tuple[str, ...]  # the SI units that it may have; any, if there are none
    synonyms: str
    symbols: tuple[str, ...] = ()  # which mean it only if they have its unit


_PRESSURE = ("Pa", "m")  # or a head of the fluid
_DIFFERENCE = "dp, delta p, Δp, differential pressure, pressure difference, differenzdruck"
ROLES = {
    "time": Role(
        ("s",),
        "t, elapsed, elapsed time, timestamp, date time, date and time, clock, time of day, x-axis, seconds, "
        "measurement time, relative time, run time, test time, sample time, time elapsed, zeit, "
        "temps, tiempo, time stamp, unix time, epoch, millis, время, 时间, 時間",
    ),
    "speed": Role(
        ("rev/s", "1/s"),
        "pump speed, shaft speed, motor speed, impeller speed, rotational speed, rotation speed, rpm, n, "
        "motor rpm, drehzahl, vitesse de rotation",
    ),
    "flow": Role(
        ("m^3/s",),
        "flow rate, volume flow, volume flow rate, volumetric flow, volumetric flow rate, capacity, q, "
        "water flow, water flow rate, gpm, durchfluss, volumenstrom, débit, förderstrom, caudal, vazão, "
        "расход, 流量",
    ),
    "suction_pressure": Role(
        _PRESSURE,
        "suction, inlet pressure, p suction, p inlet, p in, ps, pressure suction, suction head, "
        "suction pressure head, suction lift, hs, vacuum, pvac, saugdruck, unterdruck",
    ),
    "discharge_pressure": Role(
        _PRESSURE,
        "discharge, outlet pressure, delivery pressure, p discharge, p outlet, p out, pd, "
        "pressure discharge, discharge head, discharge pressure head, hd, enddruck",
    ),
    "suction_temperature": Role(("K",), "inlet temperature, suction temp, inlet temp"),
    "discharge_temperature": Role(("K",), "outlet temperature, discharge temp, outlet temp"),
    "torque": Role(("N*m",), "shaft torque, pump torque, motor torque, drehmoment, couple"),
    "shaft_power": Role(
        ("W",),
        "power, brake power, brake horsepower, bhp, mechanical power, absorbed power, pump input power, "
        "shaft input power, motor output power, p shaft, wellenleistung",
        ("p", "p2"),
    ),
    "electric_power": Role(
        ("W",),
        "electrical power, input power, motor power, drive power, motor input power, electrical input",
        ("p1", "pel"),
    ),
    "efficiency": Role(("1",), "pump efficiency, eff, eta, η, wirkungsgrad"),
    "pressure": Role(("Pa",), "p, druck"),
    "atmosphere": Role(
        ("Pa",), "atmospheric pressure, barometric pressure, barometer, p atm, ambient pressure"
    ),
    "pressure_drop": Role(_PRESSURE, f"{_DIFFERENCE}, pressure loss"),
    "pressure_rise": Role(_PRESSURE, f"{_DIFFERENCE}, pressure increase"),
    "head_loss": Role(_PRESSURE, "friction loss, friction head, friction head loss, hf, hl, Δh, dh, delta h"),
    "diameter": Role(
        ("m",), "d, bore, inner diameter, internal diameter, inside diameter, pipe diameter, tube diameter"
    ),
    "length": Role(("m",), "l, pipe length, tube length, tapping distance, test length"),
    "velocity": Role(("m/s",), "v, mean velocity, average velocity, bulk velocity, flow velocity"),
    "imbalance": Role(("kg",), "mass imbalance, beam imbalance, mass difference"),
    "temperature": Role(("K",), "temp, water temperature, fluid temperature, slurry temperature, temperatur"),
    "density": Role(("kg/m^3",), "rho, ρ, water density, fluid density, slurry density, dichte"),
    "head": Role(
        _PRESSURE, "h, total head, pump head, total dynamic head, tdh, differential head, förderhöhe, hmt"
    ),
    "npsh_available": Role(_PRESSURE, "npsha, npsh"),
    "signal": Role((), "output, reading, raw, voltage, volts, current, sensor output"),
    "reference": Role(
        (), "ref, applied, standard, true value, reference value, reference pressure, applied pressure"
    ),
}
_SAME_WORD = {
    "suction": "inlet in suct suc intake",
    "discharge": "outlet out delivery disch dis",
    "pressure": "p press pres pressures",
    "temperature": "temp",
    "flow": "flowrate",
    "differential": "diff",
    "suction pressure": "vacuum vac depression underpressure",
    "": "pump measured actual gauge gage abs absolute negative side of the avg ave average mean smp pv",
}
_USUAL_WORDS = {word: usual for usual, others in _SAME_WORD.items() for word in others.split()}
# As in 'Flow Rate Q' and 'Inlet Pressure Pin', or an instrument's tag as in 'FT101 Flow'.
_SYMBOL = re.compile(r"(?!Min)[QqNnPpHhTtMVvLDηρω](\d|in|out|[sdmetahv])?|Δ[pPhH]|[A-Z]{2,3}\d{2,4}")
# Beside a reading, and in its unit.
_NOT_THE_READING = {
    "std", "stdev", "sd", "dev", "deviation", "uncertainty", "error", "err", "tolerance", "min", "max", "sp",
    "setpoint", "set", "target", "demand", "limit", "rated", "nominal", "total", "tot", "totaliser",
    "totalizer",
}  # fmt: skip


@lru_cache(maxsize=8192)
def key(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).replace("∆", "Δ").casefold())


@lru_cache(maxsize=8192)
def senses(name: str) -> frozenset[frozenset[str]]:
    """A name's words in any order, with or without a symbol at either end."""
    name = re.sub(r"(?<=[A-Z]{2})-(?=\d)", "", unicodedata.normalize("NFKC", name))
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))
    readings = [words]
    if len(words) > 1:
        readings += [words[:-1]] if _SYMBOL.fullmatch(words[-1]) else []
        readings += [words[1:]] if _SYMBOL.fullmatch(words[0]) else []
    usual = (
        " ".join(_USUAL_WORDS.get(word.casefold(), word.casefold()) for word in each) for each in readings
    )
    return frozenset(frozenset(each.split()) for each in usual if each.strip())


_BY_KEY = {key(name): name for name in ROLES}
_KEYS = {name: {key(each) for each in role.synonyms.split(",")} for name, role in ROLES.items()}
_SENSES = {
    name: {max(senses(each), key=len) for each in (name, *role.synonyms.split(", ")) if len(each) > 2}
    for name, role in ROLES.items()
}


def role_of(name: str) -> str | None:
    """The quantity that has just this name."""
    return _BY_KEY.get(key(name))


def synonyms(name: str) -> set[str]:
    role = role_of(name)
    return _KEYS[role] if role else {key(usual) for usual, others in _KEYS.items() if key(name) in others}


def senses_of(name: str) -> set[frozenset[str]]:
    """Of a quantity by any of its names, or else of the name alone."""
    return _SENSES[role] if (role := role_of(name)) else set(sorted(senses(name), key=len)[-1:])


def is_known(name: str) -> bool:
    return any(senses(name) & each for each in _SENSES.values())


def is_beside_a_reading(name: str) -> bool:
    """Such as a reading's spread, its setpoint or its running total."""
    words = max(senses(name), key=len, default=frozenset[str]())
    return bool(words & _NOT_THE_READING) and not is_known(name)


def kind_of(unit: str | None) -> str | None:
    """The SI unit, for the units that are known without asking pint."""
    return units.si_unit(unit) if unit and units.is_listed(unit) else None


def suits(name: str, unit: str | None) -> bool:
    """False only if the unit shows that a column is some other quantity."""
    role, kind = role_of(name), kind_of(unit)
    return not (role and kind and ROLES[role].kinds) or kind in ROLES[role or ""].kinds or unit == "-"
