"""A test in progress, as the window, the command line and scripts hold it."""

import math
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from daq.buffers.trace import Envelope, Rows, Trace
from daq.errors import InputError
from daq.kinds.base import Kind
from daq.kinds.standing import Guide
from daq.link import messages as m
from daq.link.cards import Address
from daq.link.commands import Command, EndTest, ReadSamples, Reply, StopPump
from daq.link.connection import Connection, NoAnswerError
from daq.link.edits import Note
from daq.link.guide import SILENT_ENGINE
from daq.link.status import Status
from daq.model.events import EventKind
from daq.model.logbook import Logbook
from daq.model.samples import Quality, Reading, Samples
from daq.model.settings import suggestion
from daq.record import Header, Record
from daq.rig.model import parse_rig

STALE_AFTER = 3.0  # real seconds with no word from the engine


class LiveTest(Record):
    """A record to read, a status and commands. Any thread may use it.

    It mirrors the engine's logbook and rings, so reading asks the engine only for samples older than those.
    Unless `mirrored` it has no rings, and asks for every sample. Without `history` it has the status alone.
    """

    status: Status
    attached = False  # to an engine that was running already

    def __init__(
        self,
        address: Address,
        role: m.Role,
        *,
        history: bool = True,
        mirrored: bool = True,
        patience: float = 30.0,
    ) -> None:
        self._mirrored = history and mirrored
        self._address, self._role, self._history, self._patience = address, role, history, patience
        self.logbook = Logbook()
        self._traces: dict[str, Trace] = {}
        self._fields: dict[str, Any] = {}
        self._reached = (0.0, math.inf)  # session time, and when that was heard
        self._now = 0.0
        self._heard, self._detached = threading.Event(), False
        self._link = self._connect()
        welcome = self._link.welcome
        self.header = Header.from_dict(welcome.header or {})
        self.rig = parse_rig(welcome.rig_text, Path(welcome.rig_path))
        self._traces = {
            name: Trace.for_rate(info.stream_rate) for name, info in self.channels.items() if self._mirrored
        }
        self._link.follow(self._take)
        # Stop has a connection of its own, so that it never waits behind anything.
        self._stopper = self._link
        try:
            if role != "viewer":
                self._stopper = Connection(address, m.Hello(m.VERSION, "stopper", None, {}), patience)
                self._stopper.follow()
            if not self._heard.wait(patience):
                raise NoAnswerError("The engine does not answer.")
        except BaseException:
            self.detach()
            raise
        if role != "guard":
            threading.Thread(target=self._catch_up, name="link keeper", daemon=True).start()

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        from daq.kinds.registry import kinds_for

        return kinds_for(self.rig)

    @property
    def kind(self) -> Kind:
        return self.kinds[self.logbook.details.test]

    @property
    def silent_for(self) -> float:
        """Real seconds since the engine was last heard."""
        return max(time.perf_counter() - self._reached[1], 0.0)

    @property
    def out_of_touch(self) -> bool:
        """The status is of an engine that has since gone, or fallen silent."""
        return self.status.phase == "recording" and (self.silent_for > STALE_AFTER or not self.connected)

    @property
    def guide(self) -> Guide:
        return SILENT_ENGINE if self.out_of_touch else self.status.guide

    @property
    def connected(self) -> bool:
        return not self._link.over.is_set()

    def send(self, command: Command[Reply]) -> Future[Reply]:
        """Never waits. By the time of the reply, the status and the logbook show what was done; Stop's
        reply says only that it is on its way to the drive."""
        urgent = isinstance(command, StopPump) and not self._stopper.over.is_set()
        return (self._stopper if urgent else self._link).send(command)

    def now(self) -> float:
        ahead = min(self.silent_for, STALE_AFTER) * self.rig.rig.clock_speed if self.connected else 0.0
        self._now = max(self._now, self._reached[0] + ahead)
        return self._now

    def read(self, channel: str) -> Reading:
        reading = self.status.readings[self._known(channel)]
        if self.silent_for > STALE_AFTER:
            return Reading(reading.time, math.nan, math.nan, Quality.STALE)
        return reading

    def recent(self, channel: str, seconds: float) -> Samples:
        return self._traces[channel].window(self.now() - seconds, math.inf)

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        return self._traces[channel].envelope(start, end, bins)

    def samples(self, channel: str, start: float = -math.inf, end: float = math.inf) -> Samples:
        if trace := self._traces.get(self._known(channel)):
            with trace.ring.lock:
                if trace.ring.reaches_back_to(start):
                    return trace.window(start, end)
        if not self.status.saving.sealed:
            return Samples(*m.unpacked(self.send(ReadSamples(channel, start, end)).result()))
        from daq.archive.reading import Archive

        return Archive(self.status.saving.archive).samples(channel, start, end)

    def log(self, kind: EventKind, text: str, **data: Any) -> None:
        self.send(Note(kind, text, data))

    def end(self) -> Path:
        """Stops the pump and seals the archive, which takes a few seconds."""
        return self.send(EndTest()).result()

    def detach(self) -> None:
        self._detached = True
        self._link.close()
        self._stopper.close()

    def _known(self, channel: str) -> str:
        if channel not in self.channels:
            raise InputError(
                f"This rig has no channel '{channel}'. {suggestion(channel, list(self.channels))}"
            )
        return channel

    def _connect(self) -> Connection:
        entries = len(self.logbook.entries) if self._history else None
        positions = (
            {name: trace.positions for name, trace in self._traces.items()} if self._mirrored else None
        )
        return Connection(self._address, m.Hello(m.VERSION, self._role, entries, positions), self._patience)

    def _catch_up(self) -> None:
        """The engine drops a client that does not read, as when its computer or debugger holds it."""
        with suppress(InputError):
            while self._link.over.wait() and not self._detached and not self.status.saving.sealed:
                self._link = self._connect()
                self._link.follow(self._take)

    def _take(self, update: m.Update, rows: dict[str, list[Rows]]) -> None:
        for channel, own in rows.items():
            self._traces[channel].mirror(own)
        for entry in update.entries:
            self.logbook.apply(entry)
        self._fields |= {name: m.loads(m.STATUS_FIELDS[name], text) for name, text in update.status.items()}
        self.status = Status(**self._fields)
        self._reached = self.status.time, time.perf_counter()
        self._heard.set()
