"""For each channel that the points rest on, the calibration that was in force for those points."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from calibrations.record import NOMINAL, Calibration
from daq.archive.reading import Archive
from daq.calibration.fitting import methods
from daq.kinds.base import Kind
from daq.model import units
from daq.model.points import Point
from daq.model.samples import Quality
from daq.model.wording import in_sentence, listed, spans_of
from daq.rig.conversion import WATER_WEIGHT
from desk.reports.document import Table
from desk.reports.provenance import accuracy_words, source_words

MISSING, OVERDUE, OUTSIDE, LATER = (
    "NOT CALIBRATED",
    "OVERDUE",
    "Outside the calibrated range",
    "Calibrated afterwards",
)
RATED = "Rated accuracy only"  # with no procedure to calibrate it by, as for a thermocouple


@dataclass
class Use:
    channel: str
    calibration: Calibration | None
    trouble: str
    points: list[int] = field(default_factory=list)

    @property
    def amiss(self) -> bool:
        return self.trouble not in ("", RATED)


def uses(archive: Archive, tests: list[tuple[Kind, list[Point]]]) -> list[Use]:
    """In the rig file's order. A point during which a calibration changed is under both."""
    found: dict[tuple[str, str, str], Use] = {}
    made: dict[str, Calibration] = {}
    for kind, points in tests:
        for point in (each for each in points if each.accepted):
            when = archive.started + timedelta(seconds=point.end)
            for name in _sensors(archive, kind, point):
                at_sensor = point[name].mean + archive.rig.channels[name].water_leg * WATER_WEIGHT
                for time in (np.nextafter(point.start, np.inf), point.end):
                    stored = archive.logbook.calibration_at(name, time)
                    if stored and stored["id"] not in made:
                        made[stored["id"]] = Calibration.from_dict(stored)
                    calibration = made[stored["id"]] if stored else None
                    trouble = trouble_with(calibration, when, at_sensor)
                    if trouble == MISSING and not methods(archive, name):
                        trouble = RATED
                    key = (name, stored["id"] if stored else "", trouble)
                    found.setdefault(key, Use(name, calibration, trouble)).points.append(point.id)
    order = list(archive.rig.channels)
    return sorted(found.values(), key=lambda use: order.index(use.channel))


def trouble_with(calibration: Calibration | None, when: datetime, value: float | None = None) -> str:
    if calibration is None or calibration.procedure == NOMINAL:
        return MISSING
    if calibration.overdue(when):
        return OVERDUE
    if value is not None and np.isfinite(value) and not calibration.covers(value):
        return OUTSIDE
    return LATER if calibration.when > when + timedelta(minutes=1) else ""


def status(archive: Archive, used: list[Use]) -> str:
    """One line for the front page. It names the points where only some are affected."""
    parts = []
    for trouble in (MISSING, OVERDUE, OUTSIDE, LATER, RATED):
        names = []
        for name in dict.fromkeys(use.channel for use in used if use.trouble == trouble):
            own = [use for use in used if use.channel == name]
            points = {number for use in own if use.trouble == trouble for number in use.points}
            some = any(use.trouble != trouble for use in own)
            names.append(
                in_sentence(archive.channels[name].label)
                + f" (point{'s' * (len(points) > 1)} {spans_of(points)})" * some
            )
        parts += [f"{trouble}: {listed(names)}."] if names else []
    if not used:
        return "No point was taken."
    if not parts:
        return "Every channel that was used had a valid calibration for every point."
    return " ".join(parts + ["All else was validly calibrated."] * any(not use.trouble for use in used))


def table(archive: Archive, used: list[Use]) -> Table:
    rows = []
    for use in used:
        channel, info = archive.rig.channels[use.channel], archive.channels[use.channel]
        unset = "Not calibrated: " + ("nominal scale" if channel.signal else "as the instrument reads it")
        words = _described(use.calibration, use.trouble, info.unit) if use.calibration else unset
        rows.append(
            [info.label, source_words(archive, channel), accuracy_words(channel), spans_of(use.points), words]
        )
    caption = "The channels that the points rest on, and what was in force when those points were taken."
    return Table(["Channel", "Read from", "Rated accuracy", "Points", "Calibration"], rows, caption)


def _described(made: Calibration, trouble: str, unit: str) -> str:
    parts = [f"No. {made.id} of {made.when:%d %b %Y}" + (f" by {made.who}" if made.who else "")]
    parts += [f"sensor {made.sensor_serial}"] if made.sensor_serial else []
    parts += [f"against {made.reference_instrument}"] if made.reference_instrument else []
    if made.fit:
        parts.append(f"largest residual {units.show(made.fit.largest_residual, unit, 2, difference=True)}")
    parts.append(f"{'OVERDUE since' if trouble == OVERDUE else 'valid until'} {made.valid_until:%d %b %Y}")
    remarks = {
        MISSING: "Nothing was measured for it.",
        OUTSIDE: "These readings lie outside its range.",
        LATER: "It was made after these points, which were then recomputed.",
    }
    return f"{', '.join(parts)}. {remarks.get(trouble, '')}".rstrip()


def _sensors(archive: Archive, kind: Kind, point: Point) -> set[str]:
    shown = {*kind.relies_on(point.tags), *kind.table, *kind.sheet}
    inputs = {name for each in kind.derived() if each.name in shown for name in each.channels}
    read = (name for name in shown | inputs if name in archive.rig.channels and point[name].count)
    return {sensor for name in read for sensor in _behind(archive, name, point)}


def _behind(archive: Archive, name: str, point: Point) -> Iterator[str]:
    """A pair stands for whichever of its two was in range, and a formula for its inputs."""
    channel = archive.rig.channels[name]
    if channel.pair:
        samples = archive.samples(name, point.start, point.end)
        sides = samples.raw[samples.quality == Quality.GOOD] == 1
        parents = tuple(channel.pair[side] for side in set(sides.tolist()))
    elif channel.instrument or channel.ratio:
        yield name
        return
    else:
        parents = channel.parents
    for parent in parents:
        if parent in archive.rig.channels:
            yield from _behind(archive, parent, point)
