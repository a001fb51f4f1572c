"""What a pressure is measured from. The sums want gauge pressure; files also give absolute, or a vacuum."""

import re

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.model import units
from daq.tables.names import kind_of

STANDARD_ATMOSPHERE = 101_325.0
GAUGE, ABSOLUTE, VACUUM = "gauge", "absolute", "vacuum"
_DATUMS = {"g": GAUGE, "a": ABSOLUTE, "v": VACUUM}
_AFTER_UNIT = re.compile(r"(?i)(.+?)[ _,-]*\(?(a|abs|absolute|g|gauge|gage|vac|vacuum|(?<=hg)v)\.?\)?")
_BELOW = re.compile(r"(?i)vacuum|underpressure|unterdruck|below atm|(?<!\w)-ve\b")


def split_datum(unit: str) -> tuple[str, str]:
    """'bara' gives ('bar', 'absolute'), and 'bar' gives ('bar', '')."""
    match = _AFTER_UNIT.fullmatch(unit)
    if match and kind_of(match[1]) in (("Pa", "m") if len(match[2]) > 1 else ("Pa",)):
        return match[1], _DATUMS[match[2][0].lower()]
    return unit, ""


def datum_named(name: str) -> str:
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    if words & {"abs", "absolute", "absolut", "pabs"} or name.endswith("(a)"):
        return ABSOLUTE
    return VACUUM if words & {"vac", "pvac", "lift", "negative", "depression"} or _BELOW.search(name) else ""


def as_gauge(
    values: Floats, unit: str, datum: str, atmosphere: float | Floats | None, cure: str
) -> tuple[Floats, str]:
    """In the same unit, and what was done. `cure` is an option that lacks only the datum and its bracket."""
    known = values[np.isfinite(values)]
    if datum == VACUUM:
        if (known < 0).any() and not (known > 0).any():
            raise InputError(
                "it is called a vacuum but its numbers are negative, so the sign could mean either. If they "
                f'are below atmosphere, as on a compound gauge, say so with {cure} gauge]".'
            )
        return -values, "is a vacuum, so it was taken as that far below atmosphere."
    if datum == ABSOLUTE:
        if (known < 0).any() or units.si_unit(unit) != "Pa":
            raise InputError(
                "an absolute pressure needs a unit of pressure and cannot be negative. "
                f'If it is measured from atmosphere, say so with {cure} gauge]".'
            )
        taken = STANDARD_ATMOSPHERE if atmosphere is None else atmosphere
        which = "a standard atmosphere" if atmosphere is None else "an atmosphere"
        said = f"is absolute; {which} of {np.nanmean(taken) / 1e3:.6g} kPa was taken off."
        return values - taken / units.lookup(unit).factor, said
    if (
        not datum
        and re.search("hg|torr", unit.lower())
        and (known > 0).all()
        and units.to_si(known, unit).max(initial=0) < 1e5
    ):
        return values, (
            "was taken as above atmosphere, though gauges in mercury often show a vacuum. "
            f'If this one does, say so with {cure} vacuum]".'
        )
    return values, ""
