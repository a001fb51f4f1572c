"""An old archive with later calibrations, as a new file. Raw readings and the operator's decisions stay."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from calibrations.history import History
from calibrations.record import Calibration
from daq.archive.reading import Archive
from daq.archive.writing import Progress, write_archive
from daq.calibration.fitting import misfit
from daq.errors import InputError
from daq.model.logbook import CalibrationSpan
from daq.model.samples import Samples
from desk.calibration.rescaled import Rescaled

BEFORE_ALL = -1e9  # s; a span's start has to be a finite number


class Change(NamedTuple):
    """What a calibration would do to an archive."""

    spans: list[CalibrationSpan]  # the channel's, afterwards
    objection: str  # why it cannot be used, or would change nothing


def change_by(archive: Archive, calibration: Calibration) -> Change:
    """It replaces the scale only where that was for the same sensor and transmitter range."""
    name = calibration.channel
    if name not in archive.rig.channels or not archive.rig.channels[name].has_scale:
        return Change([], f"the archive has no channel '{name}' that can be calibrated")
    if not calibration.accepted:
        return Change([], "it failed")
    if calibration.simulated and not archive.simulated:
        return Change([], "it was made on a simulated rig")
    if cause := misfit(calibration, archive.channels[name]):
        return Change([], cause)
    old = [span for span in archive.logbook.calibrations if span.channel == name]
    if not old or len(archive.samples(name, -math.inf, old[0].since).time):
        old.insert(0, CalibrationSpan(name, BEFORE_ALL, None))
    objections = [_objection(calibration, span.calibration, archive.rig.channels[name].range) for span in old]
    new = [
        span if why else span._replace(calibration=calibration.to_dict())
        for span, why in zip(old, objections, strict=True)
    ]
    # Neighbours that now have the same calibration are one span.
    new = [next(same) for _, same in groupby(new, lambda span: span.calibration and span.calibration["id"])]
    return Change(new, objections[-1] if all(objections) else "")


def _objection(new: Calibration, old: dict[str, Any] | None, rig_range: tuple[float, float] | None) -> str:
    old = old or {}
    if old.get("id") == new.id:
        return "the archive was recorded with it"
    if new.range_differs(old.get("transmitter_range") or rig_range):
        return "it is for another transmitter range than the archive was recorded at"
    if new.sensor_serial and old.get("sensor_serial", "") not in ("", new.sensor_serial):
        return (
            f"it is for sensor {new.sensor_serial}, and the archive was recorded with {old['sensor_serial']}"
        )
    return ""


def later_calibrations(archive: Archive, history: History) -> tuple[list[Calibration], list[str]]:
    """Those now in force that would change the archive, and a note on each that would not."""
    usable, notes = [], []
    for name in history.channels():
        if name in archive.rig.channels and (calibration := history.in_force(name)):
            if objection := change_by(archive, calibration).objection:
                notes.append(f"{name}: calibration {calibration.id} is not used, as {objection}.")
            else:
                usable.append(calibration)
    return usable, notes


def recompute(
    archive: Archive, calibrations: Sequence[Calibration], out: Path, progress: Progress = lambda share: None
) -> None:
    """`progress` may raise, to cancel; no file is left then."""
    if not calibrations:
        raise InputError("There is no calibration that would change this archive. Calibrate first.")
    spans: dict[str, list[CalibrationSpan]] = {}
    for each in calibrations:
        change = change_by(archive, each)
        if (
            objection := "another was given for the same channel"
            if each.channel in spans
            else change.objection
        ):
            raise InputError(f"Calibration {each.id} cannot be used, as {objection}. Choose another.")
        spans[each.channel] = change.spans
    new = Rescaled(archive, spans)
    points = list(new.logbook.points)
    for done, point in enumerate(points):
        progress(0.4 * done / len(points))
        measured = new.kinds[point.kind].measure(new, replace(point, rejected=""))
        new.logbook.write(replace(measured, rejected=point.rejected))
    used = ", ".join(f"{each.id} of {each.when:%Y-%m-%d} for {each.channel}" for each in calibrations)
    new.log(
        "calibration",
        f"Recomputed from {archive.path.name} with calibration {used}",
        recomputed_from=str(archive.path),
        calibrations={each.channel: each.id for each in calibrations},
        replaced=[
            [span.channel, span.since, span.calibration and span.calibration["id"]]
            for span in archive.logbook.calibrations
            if span.channel in spans
        ],
        reviewer=archive.reviewer,
        reviewed=datetime.now(UTC).isoformat(timespec="seconds"),
    )

    def pieces() -> Iterator[tuple[str, Samples]]:
        for done, name in enumerate(archive.channels):
            for block in archive.blocks(name):
                progress(0.4 + 0.6 * done / len(archive.channels))
                yield name, new.again(name, block)

    write_archive(out, archive.header, new.logbook, pieces())
