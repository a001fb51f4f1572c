"""All that a test holds besides its samples, as a list of entries that only grows.

The journal and the archive store the entries; the present points, runs and details follow from them.
So a later decision never erases an earlier one, and the list is the audit trail.
"""

import bisect
import json
import math
import threading
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, NamedTuple

from analysis.steadiness import Stretch
from daq.model.compatibility import rebuilt
from daq.model.events import Event
from daq.model.points import Point


@dataclass(frozen=True)
class Details:
    operator: str = ""
    fluid: str = ""
    density: float | None = None  # never assumed: a wrong one gives a plausible wrong head
    notes: str = ""
    test: str = ""  # the kind of test in progress
    setup: dict[str, Any] = field(default_factory=dict)  # that test's choices, such as the tube

    @property
    def tags(self) -> dict[str, Any]:
        return {"fluid": self.fluid, "density": self.density, **self.setup}


class Entry(NamedTuple):
    kind: str
    body: str  # JSON


class CalibrationSpan(NamedTuple):
    """Samples later than `since` were converted with this calibration, until the next span."""

    channel: str
    since: float
    calibration: dict[str, Any] | None  # None is the rig file's nominal scale


class Attachment(NamedTuple):
    """What results are held against, such as a water curve. It is kept so that they can be drawn again."""

    name: str
    value: Any  # plain JSON; None takes it away


class Resegmentation(NamedTuple):
    """The runs that were found between these times no longer count; those written next take their place."""

    start: float
    end: float


def plain(value: Any) -> Any:
    """A value as strict JSON holds it: NaN becomes null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str | int):
        return value
    if is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in fields(value)}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value


class Logbook:
    """Any thread may write. A list either grows or is replaced whole, so readers need no lock."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.details = Details()
        self.details_since: list[tuple[float, Details]] = []
        self.events: list[Event] = []
        self.changes: list[Event] = []  # the events that were added in review, as they were written
        self.runs: list[Stretch] = []
        self.points: list[Point] = []
        self.calibrations: list[CalibrationSpan] = []
        self.attachments: dict[str, Any] = {}
        self._reached = 0.0  # details carry no time, but follow whatever closed the time before them
        self._lock = threading.Lock()

    @classmethod
    def of(cls, entries: Iterable[Sequence[str]]) -> "Logbook":
        logbook = cls()
        for entry in entries:
            logbook.apply(Entry(*entry))
        return logbook

    def snapshot(self) -> "Logbook":
        """As it stands now, whatever others go on writing."""
        frozen = Logbook()
        with self._lock:
            vars(frozen).update({name: copy(each) for name, each in vars(self).items() if name != "_lock"})
        return frozen

    def write(
        self, item: Details | Event | Stretch | Point | CalibrationSpan | Attachment | Resegmentation
    ) -> None:
        kind = next(name for name, model in _MODELS.items() if isinstance(item, model))
        body = item._asdict() if isinstance(item, tuple) else item
        self.apply(Entry(kind, json.dumps(plain(body), default=str)))

    def apply(self, entry: Entry) -> None:
        """A kind of entry that only a later release knows is kept, and has no effect."""
        body = json.loads(entry.body)
        with self._lock:
            if entry.kind == "details":
                self.details = rebuilt(Details, body)
                self.details_since.append((self._reached, self.details))
            elif entry.kind == "event":
                self._add_event(rebuilt(Event, body))
            elif entry.kind == "run":
                self._reached = max(self._reached, body["end"])
                self.runs.append(rebuilt(Stretch, body))
            elif entry.kind == "resegmentation":
                self.runs = [
                    run for run in self.runs if not body["start"] <= (run.start + run.end) / 2 <= body["end"]
                ]
            elif entry.kind == "calibration":
                self.calibrations.append(rebuilt(CalibrationSpan, body))
            elif entry.kind == "attachment":
                self.attachments = self.attachments | {body["name"]: body["value"]}
            elif entry.kind == "point":
                point = Point.from_dict(body)
                self.points = [*self.points[: point.id - 1], point, *self.points[point.id :]]
            self.entries.append(entry)

    def _add_event(self, event: Event) -> None:
        self._reached = max(self._reached, event.time)
        if "reviewed" in event.data:
            self.changes.append(event)
        if "reviewed" in event.data and self.events and event.time < self.events[-1].time:
            at = bisect.bisect(self.events, event.time, key=lambda each: each.time)
            self.events = [*self.events[:at], event, *self.events[at:]]
        else:
            self.events.append(event)

    @property
    def identities(self) -> dict[str, str]:
        """What each instrument last said it was."""
        return {
            each.data["instrument"]: each.data["identity"] for each in self.events if "identity" in each.data
        }

    def calibration_at(self, channel: str, time: float) -> dict[str, Any] | None:
        spans = [span for span in self.calibrations if span.channel == channel and span.since < time]
        return spans[-1].calibration if spans else None


_MODELS = {
    "details": Details,
    "event": Event,
    "run": Stretch,
    "point": Point,
    "calibration": CalibrationSpan,
    "attachment": Attachment,
    "resegmentation": Resegmentation,
}
