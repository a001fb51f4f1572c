"""One recording of one rig: its threads, from the first reading to the sealed archive."""

import platform
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self, TypeVar

from analysis.arrays import Floats
from daq.archive import naming
from daq.buffers.trace import Envelope
from daq.control.plans.plan import Plan
from daq.control.plans.runner import PlanRunner
from daq.engine.acquisition import Acquisition
from daq.engine.adviser import Adviser
from daq.engine.assembly import channels_of, control_of
from daq.engine.calibrating import Calibrating
from daq.engine.calibration_watch import CalibrationWatch
from daq.engine.completeness import complete_through
from daq.engine.fast_mode import FastMode
from daq.engine.guards import Guards
from daq.engine.notices import Notices
from daq.engine.recorder import COMMIT_INTERVAL
from daq.engine.resume import Earlier
from daq.engine.sensor_watch import SensorWatch
from daq.engine.storage import Storage
from daq.engine.tester import Tester
from daq.engine.transmitters import Transmitters
from daq.engine.worker import Worker
from daq.errors import RefusedCommandError
from daq.kinds.base import Kind, Lamp
from daq.kinds.registry import derived_for, kinds_for
from daq.link.status import Phase
from daq.model.clock import Clock
from daq.model.logbook import Details, Logbook
from daq.model.samples import Quality, Reading, Samples
from daq.record import Header, Record
from daq.rig.model import Rig
from daq.sources.log.source import LogSource
from daq.sources.port_lock import claim
from daq.sources.wiring import Wiring

T = TypeVar("T")
LONGEST_STOP = 40.0  # real seconds that closing waits for the pump


class Session(Record):
    """Four threads besides the sources', so that none waits on another's work: the engine (conversion
    and interlocks), the recorder, the test (points and plans) and the notices. None is the window's.

    Making a session checks the rig and creates the journal; `start` opens the ports. With `earlier`, an
    archive, its test goes on in a new one, with the pump stopped.
    """

    def __init__(
        self,
        rig: Rig,
        archive: Path | None = None,
        clock: Clock | None = None,
        details: dict[str, Any] | None = None,
        earlier: Path | None = None,
    ) -> None:
        self.rig = rig
        if archive:
            naming.require_unused(archive)
        self.wiring = Wiring(rig)
        self.kinds = kinds_for(rig)
        derived = derived_for(rig, self.kinds)
        channels = channels_of(self.wiring, derived)
        self.earlier = Earlier(earlier) if earlier else None
        if self.earlier:
            self.earlier.check(rig, channels)
            self.clock = clock or self.earlier.clock(rig.rig.clock_speed)
            self.header, self.logbook = self.earlier.header, self.earlier.logbook
            self.earlier.mark(rig, self.now())
        else:
            self.clock = clock or Clock(rig.rig.clock_speed)
            self.header = Header(self.clock.anchor, str(rig.path), rig.text, channels, version("slurrydaq"))
            self.logbook = Logbook()
        if self.logbook.details.test not in self.kinds:
            choices = {each.name: each.options[0] for kind in self.kinds.values() for each in kind.choices()}
            self.logbook.write(Details(test=next(iter(self.kinds)), setup=choices))

        self.acquisition = Acquisition(rig, self.wiring.raw_units, derived, self.clock, self.log)
        self.sources = self.wiring.sources(self.clock, self.acquisition)
        self.acquisition.interval = lambda name: self.sources[rig.channels[name].instrument].interval(name)
        self.acquisition.withheld = self._withheld
        self.control = control_of(self.acquisition, self.sources, self.channels, self.log)
        acquisition, alarms = self.acquisition, self.control.alarms
        guards = Guards(acquisition, self.control)
        self.calibrating = Calibrating(self, acquisition, guards)
        self.calibration_watch = CalibrationWatch(self, acquisition, self.calibrating, alarms)
        self.transmitters = Transmitters(self, self.sources, guards)
        self.fast_mode = FastMode(self, acquisition, self.control, self.sources, self._plan_takes_points)
        self.sensor_watch = SensorWatch(self, acquisition, self.control, lambda: self.calibrating.held)
        self.plan: PlanRunner | None = None
        self.plans_begun = 0
        self.stop_confirmed = True  # False if the session ended with the pump perhaps running
        self.phase: Phase = "recording"
        self.turns = 0
        self.before_interlocks: Callable[[], None] = lambda: None
        self._closing = threading.Lock()
        self._ports = ExitStack()

        self.storage = Storage(archive, self, self.acquisition, self.earlier)
        self.recorder = self.storage.recorder
        try:
            self.tester = Tester(self, self.kinds, acquisition, alarms)
            self.tester.change_details(**details or {})
            self.adviser = Adviser(self, self.tester, self.control)
        except BaseException:
            self.storage.discard()
            raise
        self._engine = Worker("engine", self._step_engine, 0.05, self._failed)
        self._saver = Worker("recorder", self.storage.step, COMMIT_INTERVAL, self._failed)
        self._test = Worker("test", self._step_test, 0.05 if self.clock.speed > 1 else 0.1, self._failed)
        self.notices = Notices(acquisition, self, alarms, self.storage, self.sources)
        self._notices = Worker("notices", self.step_notices, max(self.clock.real(1.0), 0.2), self._failed)

    @property
    def archive(self) -> Path:
        """It changes if the recording moves to another disk."""
        return self.storage.archive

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
        return self.acquisition.recent(channel, seconds)

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        return self.acquisition.traces[channel].envelope(start, end, bins)

    def samples(self, channel: str, start: float, end: float) -> Samples:
        return self.storage.samples(channel, start, end)

    def values(self, channel: str, start: float, end: float) -> Floats:
        held = self.acquisition.traces[channel].values(start, end)
        return super().values(channel, start, end) if held is None else held

    def submit(self, job: Callable[[], T]) -> Future[T]:
        """Run `job` on the test thread, where points and details are changed."""
        return self._test.submit(job)

    def change_details(self, **changes: Any) -> Future[None]:
        return self.submit(lambda: self.tester.change_details(**changes))

    def start_plan(self, plan: Plan, stops: int | None = None) -> Future[None]:
        """This starts the pump. `stops` is as for `Pump.start`."""
        if stops is None and self.control.pump:
            stops = self.control.pump.state.stops

        def start() -> None:
            if self.plan and self.plan.state.phase in ("running", "paused"):
                raise RefusedCommandError("Another plan is in progress. Abort it first.")
            runner = PlanRunner(plan, self.control, self.tester, self.clock, self.log)
            runner.start(stops)
            self.plan, self.plans_begun = runner, self.plans_begun + 1

        return self.submit(start)

    def _withheld(self, name: str) -> Quality:
        return (
            self.calibrating.withholds(name)
            or self.transmitters.withholds(name)
            or self.sensor_watch.withholds(name)
        )

    def convert(self) -> None:
        """Takes what has arrived into the rings. Only one thread at a time may call it."""
        began = self.now()  # an instrument whose clock gains stamps its readings a little ahead
        promised = {name: source.delivered_through for name, source in self.sources.items()}
        self.acquisition.step()
        self.recorder.complete_through = min(complete_through(self.acquisition, promised), began)

    def _step_engine(self) -> None:
        try:
            self.calibrating.before_conversion()
            self.convert()
            self.fast_mode.step()
        finally:  # if conversion fails its readings go stale, and the interlocks have to see that
            self.before_interlocks()
            self.control.step()
            self.turns += 1

    def _step_test(self) -> None:
        self.tester.set_automatic(not self._plan_takes_points())
        try:
            self.sensor_watch.step()
            self.tester.step()
        finally:  # or a failing finder would leave an unattended plan running the pump for ever
            if self.plan:
                self.plan.step()
        self.adviser.step()

    def step_notices(self) -> None:
        self.notices.step(self.transmitters.notices())
        self.calibration_watch.step()

    def _plan_takes_points(self) -> bool:
        return bool(self.plan and self.plan.takes_points)

    def _failed(self, text: str) -> None:
        self.control.alarms.notify("error", f"{text}. Check that the test is still being saved.", "alarm")

    def start(self) -> None:
        try:
            self._ports.enter_context(claim(self.rig, "recording"))
        except BaseException:
            self.storage.discard()
            raise
        words = "Recording started" + (" on a SIMULATED rig" if self.rig.rig.simulated else "")
        self.log("session", words, recording="started", computer=platform.node())
        self.acquisition.begin()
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
        """Stops the pump, ends the recording and seals the archive. It takes a few seconds.

        If no disk will take the test, this raises InputError, keeps it in memory and can be called again.
        """
        with self._closing:
            if self.phase != "ended":
                with self._ports:
                    if self.phase == "recording":
                        self.stop_pump()
                    self.phase = "closing"
                    self._end_threads()
                self.log("session", "Recording ended", recording="ended")
                self.phase = "ended"
            self.storage.seal()
        return self.archive

    def stop_pump(self, given_up: threading.Event | None = None) -> None:
        """For good. Stop stays owed, and the recording goes on, until the drive confirms it or it is
        `given_up`. With nobody to give it up, that is once it is overdue."""
        self.phase = "stopping"
        self.control.shut_down()
        if pump := self.control.pump:
            deadline = time.monotonic() + LONGEST_STOP
            while pump.state.may_be_running:
                if given_up.is_set() if given_up else pump.state.overdue or time.monotonic() > deadline:
                    break
                time.sleep(0.02)
            self.stop_confirmed = not pump.state.may_be_running

    def _end_threads(self) -> None:
        self._notices.end()
        self._engine.end()
        # A port can take seconds to close. What has arrived meanwhile must not wait for that to be saved.
        converter = Worker("engine", self.convert, 0.05, self._failed)
        converter.start()
        for source in self.sources.values():
            source.ask_to_close()
        for source in self.sources.values():
            source.close()
        converter.end()
        self._test.end()
        try:
            self.convert()
            self.tester.finish()
        except Exception as error:  # the samples matter more than the last point
            self.log("warning", f"The last run could not be judged: {error!r}")
        self.tester.lamp, self.tester.open_stretch = Lamp(False, "the test has ended"), None
        self._saver.end()
