"""A test in progress, as the window, the command line and scripts hold it."""

import math
from abc import abstractmethod
from concurrent.futures import Future
from functools import cached_property
from pathlib import Path
from typing import Any

from daq.kinds.base import Kind
from daq.kinds.registry import kinds_for
from daq.link.commands import Command, EndTest, Reply
from daq.link.edits import Note
from daq.link.status import Status
from daq.model.events import EventKind
from daq.model.samples import Reading, Samples
from daq.record import Record


class LiveTest(Record):
    """A record to read, a status and commands. Any thread may use it."""

    @property
    @abstractmethod
    def status(self) -> Status: ...

    @abstractmethod
    def send(self, command: Command[Reply]) -> Future[Reply]:
        """Never waits. By the time of the reply, the status and the logbook show what was done."""

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        return kinds_for(self.rig)

    @property
    def kind(self) -> Kind:
        return self.kinds[self.logbook.details.test]

    def read(self, channel: str) -> Reading:
        return self.status.readings[channel]

    def recent(self, channel: str, seconds: float) -> Samples:
        return self.samples(channel, self.now() - seconds, math.inf)

    def log(self, kind: EventKind, text: str, **data: Any) -> None:
        self.send(Note(kind, text, data))

    def close(self) -> Path:
        """Stops the pump and seals the archive, which takes a few seconds."""
        return self.send(EndTest()).result()
