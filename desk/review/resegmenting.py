"""Finds a finished recording's runs again, and fits its points to them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analysis.steadiness import Stretch
from daq.errors import InputError
from daq.kinds.base import Kind
from daq.kinds.editing import BY_OPERATOR
from daq.kinds.rules import judged_channels
from daq.kinds.stages import Stage, stages
from daq.model.logbook import Resegmentation
from daq.model.points import Point
from daq.record import Record
from desk.review.reviewer import Reviewer, middle

NO_LONGER = "not steady on re-segmenting"
_STEP, _STREAMED_STEP = 600.0, 10.0  # s of samples in memory at a time

Found = list[tuple[Stage, list[Stretch]]]


def find_runs(record: Record, kind: Kind, progress: Callable[[float], object] = lambda share: None) -> Found:
    """Changes nothing, so `progress` may raise to cancel."""
    own = [stage for stage in stages(record) if stage.details.test == kind.name]
    if not own:
        raise InputError(f"No part of this recording was a {kind.title.lower()}.")
    return [(stage, _runs_of(record, kind, stage, progress)) for stage in own]


def _runs_of(record: Record, kind: Kind, stage: Stage, progress: Callable[[float], object]) -> list[Stretch]:
    finder, runs = kind.finder(stage.details), []
    step = _STREAMED_STEP if any(record.channels[name].stream_rate for name in finder.channels) else _STEP
    for start in np.arange(stage.start, stage.end, step).tolist():
        end = min(start + step, stage.end)
        after = np.nextafter(start, np.inf) if start else -np.inf
        for name in finder.channels:
            finder.feed(name, record.samples(name, after, end))
        runs += finder.advance(end) if end < stage.end else finder.finish()
        progress(end / record.now())
    idle = [kind.idle(record, run.start, run.end) if run.steady else "" for run in runs]
    return [
        replace(run, steady=False, reason=why) if why else run for run, why in zip(runs, idle, strict=True)
    ]


def adopt(editor: Reviewer, kind: Kind, found: Found) -> str:
    """A point keeps its number and follows its run. One that the operator took, moved, rejected or
    restored stays as it is. Returns what happened, in words."""
    logbook = editor.record.logbook
    before = logbook.points
    verdicts = {run.reason for run in logbook.runs}
    decided = {event.data["point"] for event in logbook.events if event.data.get("restored")}

    def is_free(point: Point) -> bool:
        by_rules = point.accepted or point.rejected in verdicts or point.rejected.startswith(NO_LONGER)
        return by_rules and not (point.by_hand or point.id in decided or BY_OPERATOR in point.rejected)

    for stage, runs in found:
        logbook.write(Resegmentation(stage.start, stage.end))
        for run in runs:
            logbook.write(run)
        points = [
            each for each in before if each.kind == kind.name and stage.start <= middle(each) < stage.end
        ]
        wanted = [run for run in runs if kind.wants_point(run)]
        homes = {point.id: _home(point, wanted) for point in points}
        for run in wanted:
            own = [point for point in points if homes[point.id] is run]
            if not own:
                details = editor.conditions_at((run.start + run.end) / 2, kind.name)
                editor.take(run.start, run.end, rejected=run.reason, details=details)
            for point in filter(is_free, own):
                # Repeats within one stretch stay apart.
                share = replace(run, start=max(run.start, point.start), end=min(run.end, point.end))
                editor.refit(point.id, run if len(own) == 1 else share)
        for point in points:
            if homes[point.id] is None and point.accepted and is_free(point):
                unsteady = _home(point, runs)
                why = kind.doubt(editor.record, point.start, point.end) or (unsteady and unsteady.reason)
                editor.reject(point.id, f"{NO_LONGER}: {why}" if why else NO_LONGER)
    return _tell(editor.record, kind, before)


def _home(point: Point, runs: list[Stretch]) -> Stretch | None:
    """The run that shares most time with the point, if that is half of the shorter one."""

    def shared(run: Stretch) -> float:
        return min(run.end, point.end) - max(run.start, point.start)

    near = [run for run in runs if shared(run) >= min(run.duration, point.end - point.start) / 2]
    return max(near, key=shared, default=None)


def _tell(record: Record, kind: Kind, before: list[Point]) -> str:
    pairs = list(zip(before, record.logbook.points, strict=False))
    counts = {
        "new": len(record.logbook.points) - len(before),
        "moved": sum((old.start, old.end) != (new.start, new.end) for old, new in pairs),
        "rejected": sum(old.accepted and not new.accepted for old, new in pairs),
        "restored": sum(new.accepted and not old.accepted for old, new in pairs),
    }
    outcome = ", ".join(f"{count} {what}" for what, count in counts.items() if count) or "no change"
    tolerances = {name: kind.rig.channels[name].tolerance for name in judged_channels(record, kind)}
    rules = ", ".join(
        f"{record.channels[name].label} {100 * each:.3g} %" for name, each in tolerances.items()
    )
    words = f"Runs found. Points: {outcome}." + (f" Drift allowed: {rules}." if rules else "")
    if rules and kind.rig.rig.min_duration:
        words += f" Shortest steady time: {kind.min_duration:g} s."
    record.log("session", words, test=kind.name, tolerances=tolerances, min_duration=kind.min_duration)
    return words
