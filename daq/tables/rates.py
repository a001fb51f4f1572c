"""The time between rows, from a sample rate or an interval in words."""

import math
import re

from daq.model import units

_NUMBER = r"\+?(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)"
_RATES = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "sps": 1.0, "ks/s": 1e3, "ksa/s": 1e3} | {
    f"{what}/{unit}": 1 / seconds
    for what in ("", "s", "sa", "samples", "scans")
    for unit, seconds in (("s", 1), ("sec", 1), ("second", 1), ("min", 60), ("minute", 60))
}
_STATED = re.compile(
    r"(?i)(?:(?:.*\W)??(?=sampl)|[#\s]*)"
    r"(?P<what>(?:sampl(?:e|ing)|scan|log(?:ging)?|record(?:ing)?|acquisition)[ _]?"
    r"(?:rate|freq\w*|interval|period)|samples/sec(?:ond)?\.?|abtastrate|time[ _]?step|interval|"
    r"delta(?:[ _]?[xt])?|dt|fs|hresolution|x? ?increment)"
    r"(?:(?:\s*[\[(]|_| in )(?P<unit>[\w/ ]*?)(?:[\])]|(?=[\s:=]+\d)))?[\s:=]*(?P<value>[+\d]\S*)\s*"
    r"(?P<after>(?:[^\W\d]|/)[\w/]*)?(?P<rest>.*)"
)


def interval_of(text: str) -> float | None:
    """The seconds between rows, from a rate such as '100 Hz' or an interval such as '0.5 s'."""
    if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d(?:\.\d+)?)\D*", text):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3]) or None
    if not (match := re.fullmatch(rf"(?i){_NUMBER} ?(\S+?)\.?(?: .*)?", text.strip())):
        return None
    number, unit = float(match[1].replace(",", ".")), match[2]
    if not 1e-15 < number < 1e15 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):
        return None
    if unit == "mHz":
        return 1e3 / number
    if unit.lower() in _RATES:
        return 1 / (number * _RATES[unit.lower()])
    return units.to_si(number, unit) if units.is_listed(unit) and units.si_unit(unit) == "s" else None


def stated_interval(rows: list[list[str]]) -> tuple[float | None, str]:
    """From the rows above a table, with a sentence on what is in doubt."""
    found = list(filter(None, (_in_line(" ".join(filter(None, row))[:200]) for row in rows)))
    found = [each for each in found if not each[1]] or found
    if not found:
        return None, ""
    for other, _ in found:
        if not math.isclose(other, found[0][0], rel_tol=0.01):
            return None, f" The file states two intervals, {found[0][0]:g} s and {other:g} s."
    return found[0]


def _in_line(line: str) -> tuple[float, str] | None:
    match = _STATED.fullmatch(re.sub(r"(?i) per ", "/", line))
    if not match or re.match(r"(?i) \d+ ?(m?s|min|k?hz)", match["rest"]):  # 1 min 30 s
        return None
    what, value, unit, doubt = match["what"], match["value"], match["unit"] or match["after"], ""
    if re.fullmatch(r"[\d.,eE+-]+", value):
        usual = "Hz" if re.search(r"(?i)rate|freq|fs|/sec", what) else "s"
        if not (unit or re.search(r"Delta_X|/sec", what)):
            doubt = f' It gives no unit, so {usual} was assumed. If not, use --column time="{value} UNIT".'
        value = f"{value} {unit or usual}"
    return (interval, doubt) if (interval := interval_of(value)) else None
