"""What every source has in common: a thread that owns one port, and opens it again when it fails."""

import logging
import math
import queue
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from daq.model.clock import Clock
from daq.model.events import EventKind
from daq.model.samples import Block, Quality
from daq.model.settings import Settings
from drivers.errors import InstrumentError
from drivers.traffic import Direction

RECONNECT_DELAYS = (0.2, 0.5, 1.0, 2.0)  # real seconds


@dataclass(frozen=True)
class Input:
    """Where one channel's readings come from."""

    instrument: str
    input: str  # '101' on a 34970A, 'volume_flow' on a flowmeter, 'pv' over HART
    options: Mapping[str, Any]  # the channel's `measure` table, for the instrument to interpret
    unit: str  # the SI unit of the channel's calibrated value


class InstrumentSettings(Settings):
    """One `[instruments.NAME]` table of a rig file."""

    type: str
    label: str = ""  # what people call it, if not by its name

    @property
    def line(self) -> str:
        """The port. Instruments that name the same one share a source."""
        raise NotImplementedError

    def raw_unit(self, wanted: Input) -> str:
        """The SI unit in which this input is read. Raises ValueError, with the cure, if it cannot be."""
        raise NotImplementedError


class Sink(Protocol):
    """Where a source delivers. No call blocks."""

    def readings(self, channel: str, block: Block) -> None: ...

    def gap(self, channel: str, quality: Quality = Quality.GAP) -> None:
        """Readings are missing after the last one delivered, and until the next."""

    def log(self, kind: EventKind, text: str, **data: Any) -> None: ...


@dataclass
class Health:
    """How one instrument is doing. Only its source's thread writes it."""

    online: bool | None = None  # None until the first try has ended
    detail: str = "connecting"  # when offline: the cause and what to try
    identity: str = ""
    readings: int = 0
    errors: int = 0


class Traffic(NamedTuple):
    time: float
    direction: Direction
    data: bytes


class CheckResult(NamedTuple):
    name: str
    ok: bool
    detail: str


S = TypeVar("S", bound=InstrumentSettings)
T = TypeVar("T")


class Source(ABC, Generic[S]):
    """The instruments on one port. Making one does no I/O; it raises ValueError if their settings clash."""

    def __init__(
        self, instruments: Mapping[str, S], inputs: Mapping[str, Input], clock: Clock, sink: Sink
    ) -> None:
        self.instruments = instruments
        self.inputs = inputs  # by channel name
        self.clock = clock
        self.sink = sink
        self.health = {name: Health() for name in instruments}
        self.traffic: deque[Traffic] = deque(maxlen=400)
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._reading_since = math.inf
        self._wake = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"source {'+'.join(instruments)}", daemon=True)

    @abstractmethod
    def connect(self) -> None:
        """Open the port and make ready. Raises InstrumentError."""

    @abstractmethod
    def poll(self) -> float:
        """Do one short piece of work, and return the real seconds until the next is due.
        An InstrumentError closes the port and opens it again."""

    @abstractmethod
    def disconnect(self) -> None:
        """Close the port, whatever state it is in. Never raises."""

    @abstractmethod
    def interval(self, channel: str) -> float:
        """The longest time between a channel's deliveries when all is well, in session seconds."""

    @abstractmethod
    def check(self) -> list[CheckResult]:
        """In place of `start`: identify and read each instrument once, moving nothing, within 11 s."""

    def problem(self, channel: str) -> str:
        """Why a channel has no value although its instrument answers, where that is known."""
        return ""

    def finish(self) -> None:
        """The thread's last work, after the last `disconnect`: leave the instruments safe."""

    @property
    def delivered_through(self) -> float:
        """Every reading still to come will be stamped later than this. Infinite while none is on its way."""
        return self._reading_since

    def start(self) -> None:
        self._thread.start()

    def ask_to_close(self) -> None:
        self._closing.set()
        self.wake()

    def close(self) -> None:
        self.ask_to_close()
        if self._thread.is_alive():
            self._thread.join(timeout=10)

    @property
    def closing(self) -> bool:
        return self._closing.is_set()

    def wake(self) -> None:
        """Poll now, without waiting for the next poll to fall due."""
        self._wake.set()

    def submit(self, job: Callable[[], T]) -> Future[T]:
        """Run `job` on the port's thread, between polls. It fails, and is never kept, if the port is down."""
        future: Future[T] = Future()
        self._jobs.put((job, future))
        self.wake()
        if self.closing or not self._thread.is_alive():
            self._fail_jobs("the instrument is not connected")
        return future

    def tap(self, direction: Direction, data: bytes) -> None:
        self.traffic.append(Traffic(self.clock.now(), direction, data))

    def deliver(self, channel: str, block: Block) -> None:
        self.health[self.inputs[channel].instrument].readings += len(block.time)
        self.sink.readings(channel, block)

    def report_online(self, name: str, identity: str) -> None:
        health = self.health[name]
        if not health.online or identity != health.identity:
            self.sink.log("instrument", f"{name} is online: {identity}", instrument=name, identity=identity)
        health.online, health.detail, health.identity = True, "online", identity

    def report_offline(self, name: str, cause: str) -> None:
        health = self.health[name]
        health.errors += 1
        if health.online is not False:
            self.sink.log("instrument", f"{name} is offline: {cause}", instrument=name)
            for channel, wanted in self.inputs.items():
                if wanted.instrument == name:
                    self.sink.gap(channel)
        health.online, health.detail = False, cause

    def _run(self) -> None:
        failures = 0
        while not self.closing:
            try:
                self.connect()
                while not self.closing:
                    self._wake.clear()
                    self._reading_since = self.clock.now()
                    self._do_jobs()
                    pause = self.poll()
                    self._reading_since, failures = math.inf, 0
                    self._wake.wait(pause)
            except Exception as error:  # nothing may end this thread: the rig would go blind for good
                self._reading_since = math.inf
                if not isinstance(error, InstrumentError):
                    logging.getLogger(__name__).exception("Unexpected error on %s", self._thread.name)
                for name in self.instruments:
                    self.report_offline(name, str(error))
                self._fail_jobs(str(error))
            finally:
                self.disconnect()
            self._closing.wait(RECONNECT_DELAYS[min(failures, len(RECONNECT_DELAYS) - 1)])
            failures += 1
            self._fail_jobs("the instrument is not connected")
        self.finish()

    def _next_job(self) -> tuple[Callable[[], Any], Future[Any]] | None:
        try:
            return self._jobs.get_nowait()
        except queue.Empty:
            return None

    def _do_jobs(self) -> None:
        while waiting := self._next_job():
            job, future = waiting
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job())
                except Exception as error:
                    future.set_exception(error)

    def _fail_jobs(self, cause: str) -> None:
        while waiting := self._next_job():
            if waiting[1].set_running_or_notify_cancel():
                waiting[1].set_exception(InstrumentError(cause))
