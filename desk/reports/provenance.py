"""Who tested what, with which instruments and calibrations, and what happened meanwhile."""

from typing import Any

from daq.archive.reading import Archive
from daq.model import units
from daq.model.logbook import CalibrationSpan
from daq.model.wording import clock_text
from daq.rig.channels import ChannelSettings
from daq.rig.labels import instrument_label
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


def equipment_facts(archive: Archive) -> list[tuple[str, str]]:
    rig, pump = archive.rig, archive.rig.pump
    facts = {"Rig": rig.rig.name}
    if pump:
        facts["Pump gauges"] = (
            f"suction bore {units.show(pump.suction_bore, 'mm')}, discharge bore "
            f"{units.show(pump.discharge_bore, 'mm')}, gauge rise {units.show(pump.gauge_rise, 'm', 3)}"
        )
        facts["Atmosphere"] = f"{units.show(rig.rig.atmosphere, 'kPa')}, as set for the rig"
    used = {point.tags.get("tube") for point in archive.points() if "velocity" in point.values}
    for name, tube in sorted(rig.tubes.items(), key=lambda each: each[1].bore):
        if name in used:
            facts[f"Tube {name}"] = (
                f"bore {units.show(tube.bore, 'mm')}, tappings {units.show(tube.length, 'm')} apart, "
                f"roughness {units.show(tube.roughness, 'um', 3)}"
            )
    facts |= {
        instrument_label(archive.rig, name): identity for name, identity in archive.logbook.identities.items()
    }
    facts |= {"Duration": duration_words(archive.duration), "Notes": archive.details.notes}
    return [(name, value) for name, value in (facts | {"Archive": archive.path.name}).items() if value]


def equipment(archive: Archive) -> Section:
    return Section("Rig and recording", equipment_facts(archive))


def calibrations(archive: Archive) -> Table:
    rows = []
    for name, channel in archive.rig.channels.items():
        if channel.pair:
            continue
        if channel.formula:
            rows.append([archive.channels[name].label, channel.formula, "from its inputs", "worked out"])
            continue
        spans = [span for span in archive.logbook.calibrations if span.channel == name]
        unset = "nominal scale; not calibrated" if channel.signal else "as the instrument reads it"
        words = "\n".join(_calibration(archive, span, unset) for span in spans) or unset
        rows.append(
            [archive.channels[name].label, source_words(archive, channel), accuracy_words(channel), words]
        )
    return Table(["Channel", "Read from", "Accuracy", "Calibration"], rows)


def accuracy_words(channel: ChannelSettings) -> str:
    shares = ((channel.accuracy.of_span, "span"), (channel.accuracy.of_reading, "reading"))
    terms = [f"{100 * share:g} % of {what}" for share, what in shares if share]
    if channel.accuracy.absolute:
        terms.append(units.show(channel.accuracy.absolute, channel.unit, 2, difference=True))
    return " + ".join(terms) or "not stated"


def source_words(archive: Archive, channel: ChannelSettings) -> str:
    if not channel.instrument:
        return "output over supply"
    what = f" channel {channel.input}" if channel.input.isdigit() else f": {channel.input.replace('_', ' ')}"
    return instrument_label(archive.rig, channel.instrument) + what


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


def happenings(archive: Archive) -> Section:
    rows = []
    for event in sorted(archive.events, key=lambda each: each.time):
        raised = event.kind in ("alarm", "warning") and event.data.get("change", "raised") == "raised"
        if "reviewer" in event.data:
            signed = f"{event.text} ({event.data['reviewer']}, {event.data['reviewed'][:10]})"
            rows.append([clock_text(event.time), "Later change", signed])
        elif (
            raised
            or event.kind == "note"
            or (event.kind == "calibration" and "calibration" not in event.data)
        ):
            rows.append([clock_text(event.time), event.kind.capitalize(), event.text])
    title = "Alarms, notes and later changes"
    if not rows:
        return Section(title, statements=["There were none."])
    return Section(
        title, tables=[capped(["Time", "Kind", "What happened"], rows, "Times are from the start.")]
    )
