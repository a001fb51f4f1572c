"""Turns the live samples into runs and points, by the rules of the test in progress."""

import math
from dataclasses import replace
from typing import Any

from analysis.steadiness import Stretch
from daq.buffers.ring import Reader
from daq.control.alarms import Alarms
from daq.engine.acquisition import Acquisition
from daq.errors import InputError
from daq.kinds.base import Kind, Lamp
from daq.kinds.editing import PointEditor
from daq.model.fluids import check_density
from daq.model.points import Point
from daq.model.samples import Reading, Samples
from daq.record import Record


class Tester:
    """Runs on the session's test thread, and is what a plan takes its points through.

    A stretch becomes a point as soon as it is steady, so that the operator can move on, and the point
    grows to the whole stretch when that ends.
    """

    __test__ = False  # for pytest, which goes by the name

    def __init__(
        self, record: Record, kinds: dict[str, Kind], acquisition: Acquisition, alarms: Alarms
    ) -> None:
        self._record, self._kinds, self._acquisition, self._alarms = record, kinds, acquisition, alarms
        self.editor = PointEditor(record, kinds)
        self.automatic = True  # False while a plan takes the points
        self.lamp = Lamp(False, "waiting for readings")
        self.open_stretch: Stretch | None = None
        self._early: Point | None = None  # taken from the stretch that is still open
        self._passed_over: float | None = None  # the start of an open stretch that is not worth a point
        self.idle = ""  # why not
        self._events_seen = len(record.logbook.events)
        self._set_constants()
        self._begin()

    @property
    def kind(self) -> Kind:
        return self._kinds[self._record.logbook.details.test]

    def _set_constants(self) -> None:
        tags, kinds = self._record.logbook.details.tags, (*self._kinds.values(), self.kind)
        self._acquisition.constants = {
            name: constant for kind in kinds for name, constant in kind.constants(tags).items()
        }

    def _begin(self) -> None:
        acquisition, details = self._acquisition, self._record.logbook.details
        self.finder = self.kind.finder(details)
        rings = {name: acquisition.traces[name].ring for name in self.finder.channels}
        self._readers = {name: Reader(ring, ring.written) for name, ring in rings.items()}

    def step(self) -> None:
        events = self._record.logbook.events[self._events_seen :]
        self._events_seen += len(events)
        if any("since" in event.data for event in events):
            self.editor.reject_distrusted()
        acquisition = self._acquisition
        heard = [acquisition.read(name).time for name in self._readers if name not in acquisition.silent]
        for name, reader in self._readers.items():
            if reader.waiting:
                self.finder.feed(name, Samples(*reader.read()[0]))
        # Readings arrive a little after they are taken, so the present is as far as they have got.
        reached = min(heard, default=self._record.now())
        if math.isfinite(reached):
            self._close(self.finder.advance(reached))
            self.lamp = self.finder.lamp
            if self.lamp.alarm:
                self._alarms.notify("test", self.lamp.alarm, "alarm")
            else:
                self._alarms.clear("test")
        self.open_stretch = run = self.finder.open_stretch
        if run and run.steady:
            self._take_early(run)
        else:
            self.idle = ""

    def _take_early(self, run: Stretch) -> None:
        if self._early and run.start >= self._early.end:  # its stretch never closed as a steady one
            self.editor.settle(self._early.id, replace(run, steady=False, reason="did not stay steady"))
            self._early = None
        if self.automatic and self._early is None and run.start != self._passed_over:
            self.idle = self.kind.idle(self._record, run.start, run.end)
            if self.idle:
                self._passed_over = run.start
            else:
                self._early = self.editor.take(run.start, run.end)

    def set_automatic(self, automatic: bool) -> None:
        if automatic != self.automatic:
            self.restart_steadiness()  # or one stretch would give a point to each side
            self.automatic = automatic

    def finish(self) -> None:
        self.step()
        self._close(self.finder.finish())

    def _close(self, runs: list[Stretch]) -> None:
        for run in runs:
            if run.steady and (idle := self.kind.idle(self._record, run.start, run.end)):
                run = replace(run, steady=False, reason=idle)
            self._record.logbook.write(run)
            early = self._early
            if early and run.end > early.start and (run.steady or run.end >= early.end):
                self._early = None
                self.editor.settle(early.id, run)
            elif self.automatic and self.kind.wants_point(run):
                self.editor.take(run.start, run.end, rejected="" if run.steady else run.reason)

    def take_by_hand(self) -> Point:
        """The steady stretch so far, or else the last few seconds."""
        end = self._record.now()
        start = self.lamp.since if self.lamp.since is not None else max(end - self.kind.min_duration, 0.0)
        return self.editor.take(start, end, by_hand=True)

    def change_details(self, **changes: Any) -> None:
        old = self._record.logbook.details
        if (test := changes.get("test", old.test)) not in self._kinds:
            raise InputError(f"This rig cannot run a '{test}' test. Choose from: {', '.join(self._kinds)}.")
        if "setup" in changes:  # merged here, as a client's copy may be a moment old
            changes["setup"] = old.setup | changes["setup"]
        first_fluid = old.density is None and changes.keys() <= {"operator", "notes", "fluid", "density"}
        alters_points = not first_fluid and any(
            changes.get(key, getattr(old, key)) != getattr(old, key)
            for key in ("fluid", "density", "test", "setup")
        )
        check_density(changes.get("density"))
        if alters_points:
            self.finish()
        self.editor.change_details(**changes)
        self._set_constants()
        if alters_points:
            self._begin()

    def steady_since(self) -> float | None:
        return self.lamp.since if self.lamp.steady else None

    def why_not_steady(self) -> str:
        return self.lamp.reason

    def restart_steadiness(self) -> None:
        self._close(self.finder.cut(self._record.now()))
        self.lamp = self.finder.lamp

    def take_point(self, start: float, end: float, tags: dict[str, Any], rejected: str = "") -> int:
        return self.editor.take(start, end, tags, rejected).id

    def reject_point(self, point_id: int, reason: str) -> None:
        self.editor.reject(point_id, reason)

    def read(self, channel: str) -> Reading:
        return self._acquisition.read(channel)

    def window(self, channel: str, start: float, end: float) -> Samples:
        return self._record.samples(channel, start, end)
