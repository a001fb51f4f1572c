"""What was left out of the results. Time spent calibrating is no rejection, and is told apart."""

import numpy as np

from daq.archive.reading import Archive
from daq.model.samples import Quality
from daq.model.wording import clock_text, spans_of
from desk.reports.document import Section
from desk.reports.provenance import capped


def rejections(archive: Archive) -> Section:
    """Why the readings were not steady matters only if that left the test with no point."""
    calibrating = _calibrating(archive)

    def during(start: float, end: float) -> bool:
        return bool(calibrating.searchsorted(start) < calibrating.searchsorted(end, "right"))

    rejected = [point for point in archive.points(rejected=True) if point.rejected]
    excused = [point.id for point in rejected if during(point.start, point.end)]
    rows = [
        [str(point.id), clock_text(point.start), clock_text(point.end), point.rejected]
        for point in rejected
        if point.id not in excused
    ]
    spells: dict[str, list[float]] = {}
    for run in () if archive.points() else archive.logbook.runs:
        if not (run.steady or during(run.start, run.end)):
            spells.setdefault(run.reason, []).append(run.end - run.start)
    reasons = [
        [reason[:1].upper() + reason[1:], str(len(lengths)), clock_text(sum(lengths))]
        for reason, lengths in sorted(spells.items(), key=lambda each: -sum(each[1]))
    ]
    tables = [
        capped(["No.", "From", "To", "Reason"], rows, "Rejected points. No result uses them."),
        capped(["Reason", "Stretches", "Time in all"], reasons, "Stretches that were not steady."),
    ]
    said = [] if rows else ["No point was rejected."]
    said += [f"A channel was being calibrated during no. {spans_of(excused)}, which no result uses."] * bool(
        excused
    )
    return Section("Rejections", [], said, [], [table for table in tables if table.rows])


def _calibrating(archive: Archive) -> np.ndarray:
    """The seconds in which a channel was out of service for it."""
    seconds = [np.empty(0)]
    for name in archive.rig.channels if any(each.kind == "calibration" for each in archive.events) else ():
        seconds += [
            np.unique(each.time[each.quality == Quality.CALIBRATING].round()) for each in archive.blocks(name)
        ]
    return np.unique(np.concatenate(seconds))
