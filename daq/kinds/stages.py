"""The parts of a recording in which the test, the fluid and the set-up stayed the same."""

from dataclasses import replace
from typing import NamedTuple

from daq.model.logbook import Details
from daq.record import Record


class Stage(NamedTuple):
    start: float
    end: float
    details: Details


def stages(record: Record) -> list[Stage]:
    """They cover the whole recording, and show each fluid as it was later corrected."""
    history = record.logbook.details_since or [(0.0, Details())]
    ends = [since for since, _ in history[1:]] + [record.now()]
    starts = [0.0, *ends[:-1]]
    found: list[Stage] = []
    for start, end, (_, details) in reversed(list(zip(starts, ends, history, strict=True))):
        if details.density is None and found and details.fluid in ("", found[0].details.fluid):  # typed late
            details = replace(details, fluid=found[0].details.fluid, density=found[0].details.density)
        found.insert(0, Stage(start, min(end, record.now()), details))
    merged: list[Stage] = []
    for stage in [each for each in found if each.start < each.end] or found[-1:]:
        stage = stage._replace(details=_corrected(record, stage))
        if merged and _same_conditions(merged[-1].details, stage.details):
            stage = stage._replace(start=merged.pop().start)
        merged.append(stage)
    return merged


def stage_at(record: Record, time: float) -> Stage:
    every = stages(record)
    return next((stage for stage in every if time < stage.end), every[-1])


def _same_conditions(one: Details, other: Details) -> bool:
    return (one.test, one.tags) == (other.test, other.tags)


def _corrected(record: Record, stage: Stage) -> Details:
    """An event with `corrects` names the fluid that was wrong, or is null for every earlier one."""
    details = stage.details
    for event in record.logbook.events:
        applies = "corrects" in event.data and stage.start < event.time
        if applies and event.data["corrects"] in (None, [details.fluid, details.density]):
            details = replace(details, fluid=event.data["fluid"], density=event.data["density"])
    return details
