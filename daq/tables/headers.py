"""What a header says: a name, perhaps a unit, and the other names that mean the same."""

import re
import unicodedata

from daq.errors import InputError
from daq.model import units
from daq.tables.timeline import is_time_format

_SYNONYMS = {
    "time": "t, elapsed, elapsed time, time elapsed, timestamp, date time, date and time, clock, time of day",
    "speed": "pump speed, shaft speed, rotational speed, rotation speed, rpm, n",
    "flow": "flow rate, volume flow, volume flow rate, volumetric flow, volumetric flow rate, capacity, q",
    "suction_pressure": "suction, inlet pressure, p suction, p inlet, p in, ps, pressure suction",
    "discharge_pressure": "discharge, outlet pressure, delivery pressure, p discharge, p outlet, p out, pd, "
    "pressure discharge",
    "suction_temperature": "inlet temperature, suction temp, inlet temp",
    "discharge_temperature": "outlet temperature, discharge temp, outlet temp",
    "torque": "shaft torque, pump torque",
    "pressure": "p",
    "pressure_drop": "dp, delta p, Δp, differential pressure, pressure difference, pressure loss",
    "pressure_rise": "dp, delta p, Δp, differential pressure, pressure difference, pressure increase",
    "diameter": "d, bore, inner diameter, internal diameter, inside diameter, pipe diameter, tube diameter",
    "length": "l, pipe length, tube length, tapping distance, test length",
    "velocity": "v, mean velocity, average velocity, bulk velocity, flow velocity",
    "imbalance": "mass imbalance, beam imbalance, mass difference",
    "temperature": "temp",
    "density": "rho, ρ",
    "head": "h, total head, pump head",
    "electric_power": "electrical power, input power, motor power, drive power",
    "npsh_available": "npsha, npsh",
    "signal": "output, reading, raw, voltage, volts, current, sensor output",
    "reference": "ref, applied, standard, true value, reference value, reference pressure, applied pressure",
}
_BENCHLINK = re.compile(r"(\d{3,4}) ?<(.*)>")


def key(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).replace("∆", "Δ").casefold())


_ALIASES = {key(name): {key(each) for each in others.split(",")} for name, others in _SYNONYMS.items()}


def synonyms(name: str) -> set[str]:
    return _ALIASES.get(key(name)) or {usual for usual, others in _ALIASES.items() if key(name) in others}


def _is_unit(text: str) -> bool:
    try:
        units.lookup(text)
    except InputError:
        return False
    return True


def looks_like_unit(cell: str) -> bool:
    return units.is_listed(bare_unit(cell)) or is_time_format(bare_unit(cell)) or cell[0] in "[("


def bare_unit(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell


def split_header(header: str) -> tuple[str, str | None]:
    """'Flow [L/s]', 'Flow (L/s)', 'Flow, L/s' and 'flow_L/s' all give the name and 'L/s'."""
    header = " ".join(header.split())[:200]
    if match := re.fullmatch(r"(.*?) ?\[([^\[\]]*)\]", header):
        return match[1] or header, match[2].strip() or None
    match = re.fullmatch(r"(.+?) ?\(([^()]+)\)", header)
    if match and (is_time_format(match[2]) or _is_unit(match[2])):
        return match[1], match[2].strip()
    for gap in re.finditer(r" in |, ?| ?/ ?|[ _]", header):
        name, unit = header[: gap.start()], header[gap.end() :].replace("_", "/")
        # One letter is more often a label than a unit: pump A, thermocouple K.
        if name and (len(unit) > 1 or unit in ("s", "m", "V", "W", "%")) and units.is_listed(unit):
            return name, unit
    return header, None


def benchlink_names(name: str) -> tuple[str, ...]:
    """'101 <Outlet>' goes by its label and by its channel number."""
    match = _BENCHLINK.fullmatch(name)
    return (match[2].strip() or match[1], match[1], name) if match else (name,)
