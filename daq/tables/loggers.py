"""What loggers and oscilloscopes say above their readings: where the headers are, units, a sample rate."""

import re
from collections.abc import Callable

from daq.errors import InputError
from daq.model import units
from daq.tables.heading import UNITS_LABEL, Heading, Row, heading_at, values_in, without_headers, words_in

_NUMBER = r"\+?(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)"
_RATES = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "sps": 1.0, "samples/s": 1.0}
_RATES |= {f"{prefix}{each}/s": size for prefix, size in (("", 1.0), ("k", 1e3)) for each in ("s", "sa")}
_STATED = re.compile(
    r"(?i)[#\s]*(?P<what>(?:sampl(?:e|ing)|scan|log(?:ging)?|record(?:ing)?|acquisition)[ _]?"
    r"(?:rate|freq\w*|interval|period)|interval|delta(?:[ _]?[xt])?|dt|fs|hresolution|x? ?increment)"
    r"\s*(?:[\[(](?P<unit>[^\])]*)[\])])?[\s:=]*(?P<value>\S+)\s*(?P<after>[^\W\d][\w/]*)?.*"
)
_IN_SECONDS = re.compile(r"LECROY.*|Title comment")  # LeCroy and Hioki do not state the unit of time
_TIME_UNITS = re.compile(r"(?i)(h|x|horizontal)[ _]?units?:?")


def interval_of(text: str) -> float | None:
    """The seconds between rows, from a rate such as '100 Hz' or an interval such as '0.5 s'."""
    if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d(?:\.\d+)?)\D*", text):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3]) or None
    if not (match := re.fullmatch(rf"(?i){_NUMBER} ?(\S+?)\.?(?: .*)?", text.strip())):
        return None
    number, unit = float(match[1].replace(",", ".")), match[2]
    if not 1e-15 < number < 1e15 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):
        return None
    if unit.lower() in _RATES:
        return 1 / (number * _RATES[unit.lower()])
    return units.to_si(number, unit) if units.is_listed(unit) and units.si_unit(unit) == "s" else None


def _benchlink(rows: list[Row]) -> Heading | None:
    for at, row in enumerate(rows[:-1]):
        if row[0].startswith("Scan") and any(re.match(r"\d{3,4}\b.*\(", cell) for cell in row):
            heading = heading_at(rows, at)
            extras = re.compile(r"Scan( Number)?|Alarm \d+")
            heading.dropped = {place for place, cell in enumerate(row) if extras.fullmatch(cell)}
            return heading
    return None


def _campbell(rows: list[Row]) -> Heading | None:
    """TOA5: the station, then names, units and how each value was processed."""
    if rows[0][0] != "TOA5" or len(rows) < 4:
        return None
    names = rows[1]
    stated = ["" if cell in ("TS", "RN") else cell for cell in (rows[2] + [""] * len(names))[: len(names)]]
    start = 3 if values_in(rows[3]) else 4  # a row with nothing to say is not among `rows`
    return Heading(list(names), stated, [()] * len(names), list(range(1, start)), start)


def _graphtec(rows: list[Row]) -> Heading | None:
    """Its row of units begins 'NO.,Time,ms', and has codes under the alarms."""
    at = next((at for at, row in enumerate(rows) if at and row[:3] == ["NO.", "Time", "ms"]), None)
    if at is None or len(names := rows[at - 1]) != len(rows[at]):
        return None
    heading = Heading(list(names), ["", "", *rows[at][2:]], [()] * len(names), [at - 1, at], at + 1)
    heading.dropped = {place for place, name in enumerate(names) if name.startswith("Alarm")}
    return heading


def _labview(rows: list[Row]) -> Heading | None:
    """A measurement file. Its X column may be empty, or stand before every channel."""
    at = next((at for at, row in enumerate(rows) if row[0] == "X_Value"), None)
    if at is None:
        return None
    names = rows[at]
    heading = Heading(["time", *names[1:]], ["s"] + [""] * (len(names) - 1), [()] * len(names), [at], at + 1)
    heading.dropped = {place for place, name in enumerate(names) if place and name in ("X_Value", "Comment")}
    heading.strict = True  # each packet may repeat the header
    facts = {row[0]: set(filter(None, row[1:])) for row in rows[:at]}
    if len(facts.get("Delta_X", ())) > 1:
        raise InputError("its channels were sampled at different rates. Save each rate in a file of its own.")
    if facts.get("X_Dimension", {"Time"}) != {"Time"}:
        heading.headers[0], heading.units[0] = "X_Value", ""
    elif not any(0 in values_in(row) for row in rows[at + 1 :]):
        heading.dropped.add(0)
    return heading


def _rigol(rows: list[Row]) -> Heading | None:
    """'X,CH1,Start,Increment', over units and the two times. X only counts the rows."""
    for at, names in enumerate(rows[:-2]):
        places = {cell.lower(): place for place, cell in enumerate(names)}
        stated = (rows[at + 1] + [""] * len(names))[: len(names)]
        if {"start", "increment"} <= places.keys() and words_in(stated):
            heading = Heading(list(names), stated, [()] * len(names), [at, at + 1], at + 2)
            heading.interval = interval_of(f"{stated[places['increment']]} s")
            heading.dropped = {places[name] for name in ("x", "start", "increment") if name in places}
            return heading
    return None


def _tektronix(rows: list[Row]) -> Heading | None:
    """The settings stand beside the first readings, which fill the fourth and fifth columns."""
    if rows[0][0] != "Record Length" or not {3, 4} <= values_in(rows[0]):
        return None
    facts = {row[0]: row[1] for row in rows if len(row) > 1}
    heading = without_headers(rows, 0)
    heading.headers[3:5] = "time", facts.get("Source", "CH1")
    heading.units[3:5] = facts.get("Horizontal Units", "s"), facts.get("Vertical Units", "")
    heading.dropped = {0, 1, 2}
    return heading


_LOGGERS: tuple[Callable[[list[Row]], Heading | None], ...] = (
    _campbell, _labview, _benchlink, _graphtec, _rigol, _tektronix,
)  # fmt: skip


def heading_of(rows: list[Row]) -> Heading | None:
    """For the makes whose files no general rule could read."""
    return next(filter(None, (read(rows) for read in _LOGGERS)), None)


def complete(heading: Heading, rows: list[Row]) -> None:
    """Adds what the rows above the headers say of units and the sample rate."""
    above = rows[: min(heading.rows, default=heading.start)]
    if heading.headers[:1] == ["Time"] and any(_IN_SECONDS.fullmatch(row[0]) for row in above):
        heading.units[0] = heading.units[0] or "s"
    for before, row in zip([[""], *above], above, strict=False):
        stated: dict[int, str] = {}
        if UNITS_LABEL.fullmatch(row[0]) and len(row) <= len(heading.units):
            stated = dict(enumerate(row[1:], start=1))
        elif _TIME_UNITS.fullmatch(row[0]) and len(row) > 1 and heading.headers[0].lower() == "time":
            stated = {0: row[1]}
        elif row[0].upper().startswith("UNIT: ") and before[0] in heading.headers:  # a channel, then its unit
            stated = {heading.headers.index(before[0]): row[0][6:].strip()}
        for place, unit in stated.items():
            heading.units[place] = heading.units[place] or unit
        if match := _STATED.fullmatch(" ".join(filter(None, row))[:200]):
            usual = "Hz" if re.search(r"(?i)rate|freq|fs", match["what"]) else "s"
            unit = match["unit"] or match["after"] or usual
            found = interval_of(match["value"]) if re.search(r"[^\d.,eE+-]", match["value"]) else None
            heading.interval = heading.interval or found or interval_of(f"{match['value']} {unit}")
