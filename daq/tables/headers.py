"""What a header says: a name, and perhaps a unit."""

import re
from functools import lru_cache

from daq.errors import InputError
from daq.model import units
from daq.tables.pressures import split_datum
from daq.tables.timeline import is_time_format

_WIDE = str.maketrans("（）［］【】{}，：／", "()[][][],:/")  # mostly as Asian keyboards type them
_BENCHLINK = re.compile(r"(\d{3,4}) ?<(.*)>")
_NAMED_BY_UNIT = re.compile(
    r"(?i)rpm|gpm|lpm|psi[ag]?|kpa|seconds?|secs?|ms|millis|volts?|bhp|[lm]3?/(s|min|h)"
)
_OF_TIME = re.compile(r"(?i)time|elapsed|duration|zeit|temps|tiempo|^t$")


def is_listed_unit(text: str) -> bool:
    return units.is_listed(split_datum(text)[0])


def _is_unit(text: str) -> bool:
    try:
        units.lookup(split_datum(text)[0])
    except InputError:
        return False
    return True


def looks_like_unit(cell: str) -> bool:
    if len(cell) == 1:  # n, H and T are symbols
        return cell in "smVAWKNLCFhg%-[("
    return is_listed_unit(bare_unit(cell)) or is_time_format(bare_unit(cell)) or cell[0] in "[("


def bare_unit(cell: str) -> str:
    cell = cell.translate(_WIDE)
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str | None]:
    """'Flow [L/s]', 'Flow (L/s)', 'Flow, L/s' and 'flow_L/s' all give the name and 'L/s'."""
    header = " ".join(header.translate(_WIDE).split())[:200]
    if match := re.fullmatch(r"(?i)(.+?) ?\(LGR S/N.*?(?:LBL: ?(.*))?\)", header):  # HOBO's serial numbers
        name, unit = split_header(match[1])
        return match[2] or name, unit
    if match := units.MULTIPLIER.search(header, 1):  # it stays with the unit, which is then asked for
        name, unit = split_header(header.replace(match[0], "").replace("()", "").replace("[]", ""))
        if unit:
            return name, f"{match[0]} {unit.strip()}"
    if match := re.fullmatch(r"(.*?) ?\[([^\[\]]*)\]", header):
        return match[1] or header, match[2].strip() or None
    match = re.fullmatch(r"(.+?) ?\(([^()]+(?:\([^()]+\))?)\)", header)
    if match and match[2] not in ("a", "g", "1") and (is_time_format(match[2]) or _is_unit(match[2])):
        return match[1], match[2].strip()
    match = re.fullmatch(r"(.+?) ?[\[(]([^\[\]()]+)[\])][ _]?(\S.*)", header)  # Flow (L/s) Avg
    if match and is_listed_unit(match[2]):
        return f"{match[1]} {match[3]}", match[2].strip()
    if _NAMED_BY_UNIT.fullmatch(header):
        return header, header
    for gap in re.finditer(r" in |, ?| ?/ ?|[ _]", header):
        name, rest = header[: gap.start()], header[gap.end() :]
        for unit in (rest.replace("_", "/"), rest.replace("_", " "), header[gap.start() :].strip()):
            # One letter is more often a label than a unit: pump A, thermocouple K.
            is_label = len(unit) == 1 and unit not in "smVW%см"
            is_minimum = unit.lower() == "min" and not _OF_TIME.search(name)
            if name and not (is_label or is_minimum or unit == "PS") and is_listed_unit(unit):
                return name, unit
    return header, None


def benchlink_names(name: str) -> tuple[str, ...]:
    """'101 <Outlet>' goes by its label and by its channel number."""
    match = _BENCHLINK.fullmatch(name)
    return (match[2].strip() or match[1], match[1], name) if match else (name,)
