"""Who tested what, with which instruments and calibrations, and what happened meanwhile."""

from typing import Any

from daq.archive.reading import Archive
from daq.model import units
from daq.model.logbook import CalibrationSpan
from daq.model.wording import clock_text
from daq.rig.channels import ChannelSettings
from desk.reports.document import Section, Table

MOST_ROWS = 150
LONGEST_CELL = 600  # characters; a row cannot be taller than a page


def capped(headers: list[str], rows: list[list[str]], caption: str) -> Table:
    if len(rows) > MOST_ROWS:
        caption += f" The first {MOST_ROWS} of {len(rows)} are shown; the Excel export has them all."
    cut = [
        [cell if len(cell) <= LONGEST_CELL else cell[:LONGEST_CELL] + "…" for cell in row]
        for row in rows[:MOST_ROWS]
    ]
    return Table(headers, cut, caption)


def conditions(archive: Archive) -> list[dict[str, Any]]:
    """The tags that the points were taken with, or else those last noted."""
    return [point.tags for point in archive.points()] or [archive.details.tags]


def fluids(archive: Archive) -> str:
    return "; ".join(dict.fromkeys(map(fluid_words, conditions(archive))))


def fluid_words(tags: dict[str, Any]) -> str:
    density = tags.get("density") and units.show(tags["density"], "kg/m^3", 5)
    return ", ".join(filter(None, (tags.get("fluid"), density)))


def duration_words(seconds: float) -> str:
    hours, rest = divmod(round(seconds), 3600)
    return f"{hours} h {rest // 60} min" if hours else f"{rest // 60} min {rest % 60} s"


def details(archive: Archive) -> list[tuple[str, str]]:
    rig, pump = archive.rig, archive.rig.pump
    facts = {
        "Rig": rig.rig.name,
        "Started": f"{archive.started.astimezone():%d %B %Y, %H:%M %Z}",
        "Duration": duration_words(archive.duration),
        "Operator": archive.details.operator,
        "Fluid": fluids(archive),
        "Notes": archive.details.notes,
    }
    if pump:
        impeller = f"{units.show(pump.impeller_diameter, 'mm', 3)} impeller" if pump.impeller_diameter else ""
        facts["Pump"] = ", ".join(filter(None, (pump.name, impeller)))
        facts["Pump gauges"] = (
            f"suction bore {units.show(pump.suction_bore, 'mm')}, discharge bore "
            f"{units.show(pump.discharge_bore, 'mm')}, gauge rise {units.show(pump.gauge_rise, 'm', 3)}"
        )
    used = {point.tags.get("tube") for point in archive.points() if "velocity" in point.values}
    for name, tube in sorted(rig.tubes.items(), key=lambda each: each[1].bore):
        if name in used:
            facts[f"Tube {name}"] = (
                f"bore {units.show(tube.bore, 'mm')}, tappings {units.show(tube.length, 'm')} apart, "
                f"roughness {units.show(tube.roughness, 'um', 3)}"
            )
    return [(name, value) for name, value in (facts | {"Archive": archive.path.name}).items() if value]


def calibrations(archive: Archive) -> Table:
    rows = []
    for name, channel in archive.rig.channels.items():
        if channel.pair:
            continue
        if channel.formula:
            rows.append([archive.channels[name].label, channel.formula, "from its inputs", "worked out"])
            continue
        spans = [span for span in archive.logbook.calibrations if span.channel == name]
        source = _source(archive, channel) if channel.instrument else "output over supply"
        shares = ((channel.accuracy.of_span, "span"), (channel.accuracy.of_reading, "reading"))
        terms = [f"{100 * share:g} % of {what}" for share, what in shares if share]
        if channel.accuracy.absolute:
            terms.append(units.show(channel.accuracy.absolute, channel.unit, 2, difference=True))
        unset = "nominal scale; not calibrated" if channel.signal else "as the instrument reads it"
        words = "\n".join(_calibration(archive, span, unset) for span in spans) or unset
        rows.append([archive.channels[name].label, source, " + ".join(terms) or "not stated", words])
    return Table(["Channel", "Read from", "Accuracy", "Calibration"], rows)


def _source(archive: Archive, channel: ChannelSettings) -> str:
    if str(archive.rig.instruments[channel.instrument].get("type")).lower() == "34970a":
        return f"34970A channel {channel.input}"
    return f"{channel.instrument}: {channel.input}"


def _calibration(archive: Archive, span: CalibrationSpan, unset: str) -> str:
    from calibrations import Calibration

    since = f"From {clock_text(span.since)}: " if span.since > 1 else ""
    if span.calibration is None:
        return since + unset
    made, unit = Calibration.from_dict(span.calibration), archive.channels[span.channel].unit
    parts = [f"{made.id} of {made.when:%d %b %Y}" + (f" by {made.who}" if made.who else "")]
    parts += [f"sensor {made.sensor_serial}"] if made.sensor_serial else []
    parts += [f"against {made.reference_instrument}"] if made.reference_instrument else []
    if made.fit:
        parts.append(f"largest residual {units.show(made.fit.largest_residual, unit, 2, difference=True)}")
    overdue = made.overdue(archive.started)
    parts.append(f"{'OVERDUE since' if overdue else 'valid until'} {made.valid_until:%d %b %Y}")
    return since + ", ".join(parts)


def instruments(archive: Archive) -> Section:
    identities = [list(each) for each in archive.logbook.identities.items()]
    tables = [calibrations(archive), *([Table(["Instrument", "Identity"], identities)] if identities else [])]
    return Section("Calibrations and instruments", tables=tables)


def happenings(archive: Archive) -> Section:
    rows = []
    for event in sorted(archive.events, key=lambda each: each.time):
        raised = event.kind in ("alarm", "warning") and event.data.get("change", "raised") == "raised"
        if "reviewer" in event.data:
            signed = f"{event.text} ({event.data['reviewer']}, {event.data['reviewed'][:10]})"
            rows.append([clock_text(event.time), "review", signed])
        elif raised or event.kind in ("note", "calibration"):
            rows.append([clock_text(event.time), event.kind, event.text])
    title = "Alarms, notes and later changes"
    if not rows:
        return Section(title, statements=["There were none."])
    return Section(
        title, tables=[capped(["Time", "Kind", "What happened"], rows, "Times are from the start.")]
    )
