"""One pressure scanned alone at the best rate, for a limited time and with the operator's say-so."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

from daq.control.context import refuse
from daq.control.station import Control
from daq.engine.acquisition import Acquisition
from daq.errors import InputError
from daq.link.status import Proposal
from daq.model.samples import Quality
from daq.record import Record
from daq.sources.base import Source
from daq.sources.dau.source import DauSource

SHORTEST, LONGEST = 5.0, 300.0  # s; the ring holds about 390 s at the best rate of a 57600 baud line
RETURN_TIME = 2.0  # s of the permission that are left for the full scan to come back


class FastMode:
    """Any thread may call it, and nothing here waits for an instrument."""

    def __init__(
        self,
        record: Record,
        acquisition: Acquisition,
        control: Control,
        sources: Mapping[str, Source[Any]],
        plan_takes_points: Callable[[], bool],
    ) -> None:
        self._record, self._acquisition, self._sources = record, acquisition, sources
        self._alarms, self._pump, self._plan_takes_points = control.alarms, control.pump, plan_takes_points
        self._lock = threading.RLock()
        self.active: Proposal | None = None
        self.ended_at = math.nan
        self._stops = 0

    @property
    def time_left(self) -> float:
        return self._alarms.blind_time_left if self.active else 0.0

    def offers(self, channel: str) -> bool:
        return self._source(channel) is not None

    def propose(self, channel: str, seconds: float) -> Proposal:
        """Changes nothing."""
        if (source := self._source(channel)) is None:
            raise InputError(
                "Fast mode is for a channel that the 34970A reads directly. Choose one of those."
            )
        if not SHORTEST <= seconds <= LONGEST:
            raise InputError(
                f"Fast mode lasts from {SHORTEST:g} s to {LONGEST:g} s. Give a time within that."
            )
        record = self._record
        paused = [name for name in source.inputs if name != channel]
        for name, each in record.rig.in_working_order:
            gone = [parent in paused for parent in each.parents]
            if gone and (all(gone) if each.pair else any(gone)):
                paused.append(name)
        paused += [each.name for each in self._acquisition.derived if set(each.channels) & set(paused)]
        return Proposal(channel, seconds, tuple(paused), tuple(self._alarms.blinded_by(paused)))

    def question(self, proposal: Proposal) -> str:
        label = self._record.channels[proposal.channel].label
        words = f"{label} will be scanned alone for {proposal.seconds:g} s, and other channels will pause."
        if not proposal.blind:
            return f"{words} No interlock needs them."
        return (
            f"{words} THESE WILL BE BLIND and cannot stop the pump: {'; '.join(proposal.blind)}. "
            "Leave the valves alone, and stay by the emergency stop."
        )

    def start(self, agreed: Proposal) -> None:
        record, pump = self._record, self._pump
        with self._lock:
            stops = pump.state.stops if pump else 0
            if objection := self._objection(agreed):
                refuse(record.log, "Fast mode", objection)
            self._alarms.permit_blindness(agreed.paused, agreed.seconds)
            label = record.channels[agreed.channel].label
            record.log(
                "command", f"Fast mode: {label} alone for {agreed.seconds:g} s.", fast_mode=agreed.channel
            )
            self._stops, self.active = stops, agreed
            self._scan_only(agreed.channel, agreed.channel)

    def end(self, why: str = "the operator ended it") -> None:
        with self._lock:
            if active := self.active:
                self._scan_only(active.channel, None)
                self.ended_at, self.active = self._record.now(), None
                self._record.log("command", f"Fast mode is over: {why}.", fast_mode=None)
                self._alarms.end_blindness()

    def step(self) -> None:
        """On the engine thread, before the interlocks. No I/O."""
        with self._lock:
            if self.active and (why := self._reason_to_end(self.active)):
                self.end(why)

    def _reason_to_end(self, active: Proposal) -> str:
        if self._tripped():
            return "an interlock tripped"
        if self._pump and self._pump.state.stops != self._stops:  # closing the session stops it too
            return "the pump was stopped"
        if self.time_left <= RETURN_TIME:
            return "its time is up"
        if self._plan_takes_points():
            return "the plan needs every channel"
        if not set(self._alarms.blinded_by(active.paused)) <= set(active.blind):
            return "a new interlock needs a paused channel"
        return ""

    def _objection(self, agreed: Proposal) -> str:
        record, pump = self._record, self._pump
        if self.active:
            return "It is on already. End it first."
        if agreed != self.propose(agreed.channel, agreed.seconds):
            return "The interlocks have changed since it was offered. Ask for it again."
        if self._tripped():
            return "An interlock has tripped. Remove the cause and acknowledge it first."
        if self._plan_takes_points():
            return "The plan needs every channel for its points. Let it finish, or abort it."
        if pump and (pump.state.phase == "stopping" or (pump.state.target and not pump.state.at_speed)):
            return "The pump is changing speed. Wait until it has settled."
        if withheld := [
            name for name in record.rig.channels if self._acquisition.withheld(name) is Quality.CALIBRATING
        ]:
            return f"{record.channels[withheld[0]].label} is being calibrated. Finish that first."
        # Or one permission could follow another with no reading for the interlocks in between.
        for name in (
            agreed.channel,
            *(each for each in agreed.paused if self._alarms.guards(each)),
        ):
            if not (reading := self._acquisition.read(name)).good:
                label = record.channels[name].label
                return f"{label} has no good reading ({reading.quality.words}). It needs one first."
        return ""

    def _tripped(self) -> bool:
        return any(alarm.level == "trip" for alarm in self._alarms.state)

    def _source(self, channel: str) -> DauSource | None:
        settings = self._record.rig.channels.get(channel)
        source = self._sources.get(settings.instrument) if settings else None
        return source if isinstance(source, DauSource) else None

    def _scan_only(self, of_channel: str, channel: str | None) -> None:
        if source := self._source(of_channel):
            source.scan_only(channel)
