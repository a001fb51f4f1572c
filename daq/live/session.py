"""One recording of one rig: its threads, from the first reading to the sealed archive."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np

from analysis import water
from daq.archive import naming
from daq.archive.journal import JournalReader, JournalWriter, journal_path
from daq.buffers.trace import Envelope
from daq.clock import Clock
from daq.control.plans.plan import Plan
from daq.control.plans.runner import PlanRunner
from daq.control.station import Control
from daq.errors import InputError, RefusedCommandError
from daq.kinds import derived_for, kinds_for
from daq.kinds.base import Kind
from daq.live.acquisition import Acquisition
from daq.live.calibrating import Calibrating
from daq.live.fast_mode import FastMode
from daq.live.notices import Notices
from daq.live.recorder import COMMIT_INTERVAL, Recorder
from daq.live.tester import Tester
from daq.live.worker import Worker
from daq.logbook import Details, Logbook
from daq.record import ChannelInfo, Header, Record, label_of
from daq.rig.model import Rig
from daq.rig.wiring import Wiring
from daq.samples import Quality, Reading, Samples
from daq.sources.dau import DauSource
from daq.sources.hart import HartSource
from daq.sources.modbus import ModbusSource
from daq.sources.replay import LogSource

T = TypeVar("T")
LONGEST_STOP = 40.0  # real seconds that closing waits for the pump


class Session(Record):
    """Four threads besides the sources', so that none waits on another's work: the engine (conversion
    and interlocks), the recorder, the test (points and plans) and the notices. None is the window's.

    Making a session checks the rig and creates the journal; `start` opens the ports.
    """

    def __init__(
        self,
        rig: Rig,
        archive: Path | None = None,
        clock: Clock | None = None,
        details: dict[str, Any] | None = None,
    ) -> None:
        self.rig = rig
        self.archive = archive or naming.new_archive(rig)
        naming.require_unused(self.archive)
        self.wiring = Wiring(rig)
        self.kinds = kinds_for(rig)
        derived = derived_for(rig, self.kinds)
        if derived:
            water.density(293.15)  # its tables take a moment to load, which the interlocks cannot spare
        self.clock = clock or Clock(rig.rig.clock_speed)
        channels = {
            name: ChannelInfo(channel.label or label_of(name), channel.unit, self.wiring.raw_units[name])
            for name, channel in rig.channels.items()
        } | {each.name: ChannelInfo(each.label, each.unit) for each in derived}
        self.header = Header(self.clock.anchor, str(rig.path), rig.text, channels, version("slurrydaq"))
        self.logbook = Logbook()
        choices = {each.name: each.options[0] for kind in self.kinds.values() for each in kind.choices()}
        self.logbook.write(Details(test=next(iter(self.kinds)), setup=choices))

        self.acquisition = Acquisition(rig, self.wiring.raw_units, derived, self.clock, self.log)
        self.sources = self.wiring.sources(self.clock, self.acquisition)
        self.acquisition.interval = lambda name: self.sources[rig.channels[name].instrument].interval(name)
        self.acquisition.withheld = self._withheld
        self.control = self._control()
        self.calibrating = Calibrating(self)
        self.fast_mode = FastMode(self)
        self.tester = Tester(self)
        self.tester.change_details(**details or {})
        self.plan: PlanRunner | None = None
        self.stop_confirmed = True  # False if the session ended with the pump perhaps running
        self._pump_has_run = False
        self._closed = threading.Lock()

        self.archive.parent.mkdir(parents=True, exist_ok=True)
        journal = JournalWriter(journal_path(self.archive), self.header)
        self.recorder = Recorder(journal, self.acquisition, self.logbook, self.log)
        self._engine = Worker("engine", self._step_engine, 0.05, self._failed)
        self._saver = Worker("recorder", self.recorder.step, COMMIT_INTERVAL, self._failed)
        self._test = Worker("test", self._step_test, 0.05 if self.clock.speed > 1 else 0.1, self._failed)
        self._notices = Worker("notices", Notices(self).step, max(self.clock.real(1.0), 0.2), self._failed)

    def _control(self) -> Control:
        rig = self.rig
        drive = self.sources.get(rig.control.drive) if rig.control else None
        try:
            return Control(
                rig.control,
                rig.valve,
                rig.alarms,
                units={name: info.unit for name, info in self.channels.items()},
                link=drive.drive(rig.control.drive)
                if rig.control and isinstance(drive, ModbusSource)
                else None,
                outputs={
                    name: source for name, source in self.sources.items() if isinstance(source, DauSource)
                },
                read=self.read,
                recent=self.recent,
                clock=self.clock,
                log=self.log,
            )
        except InputError as error:
            raise InputError(f"{rig.path}: {error}") from None

    @property
    def kind(self) -> Kind:
        return self.kinds[self.logbook.details.test]

    @property
    def played_out(self) -> bool:
        """A replayed log has come to its end."""
        return all(isinstance(source, LogSource) and source.finished for source in self.sources.values())

    def now(self) -> float:
        return self.clock.now()

    def read(self, channel: str) -> Reading:
        return self.acquisition.read(channel)

    def recent(self, channel: str, seconds: float) -> Samples:
        return self.acquisition.traces[channel].window(self.now() - seconds, np.inf)

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        return self.acquisition.traces[channel].envelope(start, end, bins)

    def samples(self, channel: str, start: float, end: float) -> Samples:
        trace = self.acquisition.traces[channel]
        with trace.ring.lock:
            held, whole = trace.window(start, end), trace.ring.reaches_back_to(start)
        if whole:
            return held
        index = list(self.channels).index(channel)
        saved = [batch[index] for batch in JournalReader(self.recorder.journal.path).batches(start, end)]
        before = held.time[0] if len(held.time) else np.nextafter(end, np.inf)
        older = [Samples(*(c[(each.time >= start) & (each.time < before)] for c in each)) for each in saved]
        return Samples(*map(np.concatenate, zip(*older, held, strict=True)))

    def submit(self, job: Callable[[], T]) -> Future[T]:
        """Run `job` on the test thread, where points and details are changed."""
        return self._test.submit(job)

    def change_details(self, **changes: Any) -> Future[None]:
        return self.submit(lambda: self.tester.change_details(**changes))

    def start_plan(self, plan: Plan) -> Future[None]:
        """This starts the pump."""

        def start() -> None:
            if self.plan and self.plan.state.phase in ("running", "paused"):
                raise RefusedCommandError("Another plan is in progress. Abort it first.")
            runner = PlanRunner(plan, self.control, self.tester, self.clock, self.log)
            runner.start()
            self.plan = runner

        return self.submit(start)

    def _withheld(self, name: str) -> Quality:
        transmitter = self.rig.channels[name].transmitter
        source = self.sources.get(transmitter)
        in_loop_test = isinstance(source, HartSource) and source.current_fixed(transmitter)
        return Quality.CALIBRATING if in_loop_test or self.calibrating.withholds(name) else Quality.GOOD

    def _step_engine(self) -> None:
        try:
            self.calibrating.before_conversion()
            self.acquisition.step()
            self.fast_mode.step()
        finally:  # if conversion fails its readings go stale, and the interlocks have to see that
            self.control.step()
        self._pump_has_run |= bool(self.control.pump and self.control.pump.state.running)

    def _step_test(self) -> None:
        self.tester.set_automatic(not (self.plan and self.plan.takes_points))
        self.tester.step()
        if self.plan:
            self.plan.step()

    def _failed(self, text: str) -> None:
        self.control.alarms.notify("error", f"{text}. Recording goes on.", "alarm")

    def start(self) -> None:
        self.log("session", "Recording started" + (" on a SIMULATED rig" if self.rig.rig.simulated else ""))
        for source in set(self.sources.values()):
            source.start()
        for worker in (self._engine, self._saver, self._test, self._notices):
            worker.start()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> Path:
        """Stops the pump, ends the recording and seals the archive. It takes a few seconds."""
        from daq.archive.sealing import seal

        with self._closed:
            if journal_path(self.archive).exists():
                self._stop_pump()
                self._end_threads()
                self.log("session", "Recording ended")
                self.recorder.step()
                self.recorder.journal.close()
                self.archive = seal(self.archive)
        return self.archive

    def _stop_pump(self) -> None:
        self.control.shut_down()
        if (pump := self.control.pump) and self._pump_has_run:
            deadline = time.monotonic() + LONGEST_STOP
            while not (pump.state.stopped or pump.state.overdue) and time.monotonic() < deadline:
                time.sleep(0.02)
            self.stop_confirmed = pump.state.stopped

    def _end_threads(self) -> None:
        self._notices.end()
        self._engine.end()
        for source in self.sources.values():
            source.ask_to_close()
        for source in self.sources.values():
            source.close()
        self._test.end()
        self._saver.end()
        self.acquisition.step()
        try:
            self.tester.finish()
        except Exception as error:  # the samples matter more than the last point
            self.log("warning", f"The last run could not be judged: {error!r}")
