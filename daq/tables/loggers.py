"""What loggers and oscilloscopes say above their readings: where the headers are, units, a sample rate."""

import re
from collections.abc import Callable

from daq.errors import InputError
from daq.tables.heading import UNITS_LABEL, Heading, Row, heading_at, values_in, without_headers, words_in
from daq.tables.rates import interval_of, stated_interval

_IN_SECONDS = re.compile(r"LECROY.*|Title comment")  # LeCroy and Hioki do not state the unit of time
_MIXED_RATES = "its channels were sampled at different rates. Save each rate in a file of its own."
_TIME_UNITS = re.compile(r"(?i)(h|x|horizontal)[ _]?units?:?")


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


def _catman(rows: list[Row]) -> Heading | None:
    """Names and units, then some thirty rows about each channel. Its own column of times is rounded."""
    at = next((at + 1 for at, row in enumerate(rows[:-3]) if row[0].startswith("MAXLINES")), None)
    if at is None or not rows[0][0].startswith("HBM_CATMAN"):
        return None
    names, start = rows[at], max(place for place, row in enumerate(rows[:60]) if words_in(row)) + 1
    stated = (rows[at + 1] + [""] * len(names))[: len(names)]
    heading = Heading(list(names), stated, [()] * len(names), [at, at + 1], start)
    steps = {interval_of(cell[4:]) for row in rows[at:start] for cell in row if cell.startswith("dt =")}
    if len(steps) > 1:
        raise InputError(_MIXED_RATES)
    if steps - {None}:
        heading.interval = steps.pop()
        heading.dropped = {place for place, name in enumerate(names) if re.match(r"(Time|Zeit) +\d", name)}
    return heading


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
        raise InputError(_MIXED_RATES)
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


def _rigol_untimed(rows: list[Row]) -> Heading | None:
    """'CH1V,t0 = -0.1,tInc = 2e-4'."""
    if not (match := re.fullmatch(r"(?i)tInc ?= ?(\S+?)s?", rows[0][-1])):
        return None
    names = [cell for cell in rows[0] if "=" not in cell]
    stated = ["V" * bool(re.fullmatch(r"CH\dV", name)) for name in names]
    names = [name.removesuffix(unit) for name, unit in zip(names, stated, strict=True)]
    return Heading(names, stated, [()] * len(names), [0], 1, interval_of(f"{match[1]} s"))


def _siglent(rows: list[Row]) -> Heading | None:
    """Settings such as 'Vertical Units,CH1:V', then 'Second,Volt' or 'Second,Value'."""
    at = next((at for at, row in enumerate(rows) if row[0] == "Second"), None)
    if at is None or rows[0][0] != "Record Length":
        return None
    facts, count = {row[0]: " ".join(row[1:]) for row in rows[:at]}, len(rows[at]) - 1
    names = re.findall(r"CH\d", facts.get("Source") or facts.get("Vertical Scale", ""))
    names = names if len(names) == count else [f"Channel {number + 1}" for number in range(count)]
    given = dict(re.findall(r"(CH\d): ?(\w+)", facts.get("Vertical Units", "")))
    stated = [given.get(name, "V" * (cell == "Volt")) for name, cell in zip(names, rows[at][1:], strict=True)]
    return Heading(["time", *names], ["s", *stated], [()] * (count + 1), [at], at + 1)


def _instek(rows: list[Row]) -> Heading | None:
    """Settings, then 'Waveform Data' over times and volts. Older models give the converter's counts alone."""
    at = next((at for at, row in enumerate(rows[:-1]) if row == ["Waveform Data"]), None)
    if at is None:
        return None
    facts = {row[0]: row[-1] for row in rows[:at]}
    if len(rows[at + 1]) == 1:
        return Heading(["counts"], [""], [()], [at], at + 1)
    stated = ["s", facts.get("Vertical Units", "")]
    return Heading(["time", facts.get("Source", "CH1")], stated, [(), ()], [at], at + 1)


def _yokogawa(rows: list[Row]) -> Heading | None:
    """A row for each setting, the names among them. Under their labels is time, or nothing."""
    places = {row[0]: at for at, row in enumerate(rows)}
    if not {"TraceName", "VUnit", "HResolution", "HUnit"} <= places.keys():
        return None
    names, stated, steps, spans = (
        rows[places[each]][1:] for each in ("TraceName", "VUnit", "HResolution", "HUnit")
    )
    if len(set(steps)) != 1:
        raise InputError(_MIXED_RATES)
    start = max(at for at, row in enumerate(rows) if 0 in words_in(row)) + 1
    stated = [*spans[:1], *stated, *[""] * len(rows[places["TraceName"]])][: len(names) + 1]
    heading = Heading(
        ["time", *names], stated, [()] * len(stated), [places["TraceName"], places["VUnit"]], start
    )
    heading.interval = interval_of(f"{steps[0]} {stated[0]}")
    heading.dropped = set() if any(row[0] for row in rows[start:]) else {0}
    return heading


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
    _campbell, _labview, _benchlink, _graphtec, _catman, _rigol, _rigol_untimed, _siglent, _yokogawa,
    _tektronix, _instek,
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
            stated = {place: cell for place, cell in enumerate(row) if cell != row[0]}
        elif _TIME_UNITS.fullmatch(row[0]) and len(row) > 1:
            stated = {place: row[1] for place, name in enumerate(heading.headers) if name.lower() == "time"}
        elif row[0].upper().startswith("UNIT: ") and before[0] in heading.headers:  # a channel, then its unit
            stated = {heading.headers.index(before[0]): row[0][6:].strip()}
        for place, unit in stated.items():
            heading.units[place] = heading.units[place] or unit
    if not heading.interval:
        heading.interval, heading.doubt = stated_interval(above)
