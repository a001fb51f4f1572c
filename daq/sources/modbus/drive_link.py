"""The rules by which a Modbus drive is started and stopped. See `links.DriveLink` for the contract."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from daq.model.clock import Clock
from daq.model.events import Log
from daq.sources.links import DriveStatus, Watchdog
from drivers.errors import RefusedError
from drivers.modbus.drive import Drive, DriveState
from drivers.modbus.errors import Restarting

KEEP_ALIVE = 3.0
START_WITHIN = 3.0  # a start left standing would take effect whenever the obstacle went away
WORD_HOLD = 0.15  # ABB wants 0.1 s between the words of a start
CONTRADICTION_FOR = 5.0  # before it is reported
WRONG_PROFILE = "Compare with its display, and check that the profile is the one for its nameplate."


@dataclass
class _Run:
    """One call of `start`, and how far it has got."""

    reference: int
    alive_at: float
    reference_sent: int | None = None
    words_sent: int = 0
    word_sent_at: float = 0.0
    confirmed: bool = False


class ModbusDriveLink:
    """Any thread may command it. The methods from `lose_contact` on are for the port's thread."""

    def __init__(
        self, name: str, drive: Drive, clock: Clock, log: Log, wake: Callable[[], None], watchdog_tested: bool
    ) -> None:
        self.name = name
        self.commanded = False  # until then, nothing is written but to withdraw an old run command
        self.stop_due = False
        self._looked_for_a_run = False
        self.last_seen_stopped = False  # and not started since
        self._drive, self._clock, self._log, self._wake = drive, clock, log, wake
        self._lock = threading.RLock()
        self._status: DriveStatus | None = None
        self._watchdog: Watchdog = "unknown"
        self._watchdog_tested = watchdog_tested
        self._run: _Run | None = None
        self._refusing = False
        self._reset_wanted = False
        self._reset_held_until = 0.0
        self._release_owed = True  # an earlier test may have ended half way through a reset
        self._restarted_at = -math.inf
        self._consistent_at = math.inf  # when its status bits last agreed with its speed

    @property
    def status(self) -> DriveStatus | None:
        return self._status

    @property
    def run_wanted(self) -> bool:
        return self._current_run() is not None

    def start(self, speed: float) -> None:
        reference = self._drive.reference_for(speed)
        with self._lock:
            if run := self._current_run():
                run.reference = reference
            elif obstacle := _obstacle(self._status):
                self._warn(f"was not started: {obstacle}.")
            else:
                self._run, self.commanded = _Run(reference, self._clock.now()), True
                self.last_seen_stopped = False
        self._wake()

    def set_speed(self, speed: float) -> None:
        reference = self._drive.reference_for(speed)
        if run := self._run:
            run.reference = reference

    def stop(self) -> None:
        with self._lock:
            # Otherwise every cycle sends stop already, and a caller that insists must not crowd out the
            # status read that would confirm it.
            if self._run or not self.commanded:
                self.stop_due = True
            self._run, self.commanded = None, True
        self._wake()

    def reset_fault(self) -> None:
        with self._lock:
            if self._status and self._status.faulted:
                self._reset_wanted = self.commanded = True
        self._wake()

    def keep_alive(self) -> None:
        if run := self._current_run():
            run.alive_at = self._clock.now()

    def lose_contact(self) -> None:
        with self._lock:
            self._status, self._reset_wanted = None, False
            self._give_up(self._run, "contact with it was lost")

    def read_watchdog(self) -> Watchdog:
        """No profile reads every setting that matters, so only a trial counts as proof. Its "off" stands."""
        found = self._drive.watchdog()
        if self._watchdog_tested:
            return "off" if found == "off" else "on"
        return "untested" if found == "on" else found

    def send_stop(self) -> None:
        self.stop_due = False
        self._write(self._drive.write_stop, None)

    def withdraw_old_run(self) -> bool:
        """Before any polling, which would feed the watchdog of a pump that nobody has started here.
        A drive in local control has no such word, and gets none."""
        found = not (self.commanded or self._looked_for_a_run) and self._drive.is_told_to_run()
        self._looked_for_a_run = True
        if found:
            self._warn("still had a run command from an earlier test. It is told to stop.")
            self.stop()
            self.send_stop()
        return found

    def cycle(self) -> tuple[float, DriveState]:
        """Feed the watchdog and read the status. A run word only ever follows a status that allows it."""
        self.withdraw_old_run()
        if self.commanded and not self.run_wanted:
            self._stand_by()
        if (wait := self._restarted_at - self._clock.now()) > 0:
            raise Restarting(wait)
        if self.commanded and self._release_owed and self._clock.now() >= self._reset_held_until:
            if self._drive.profile.reset:
                self._write(self._drive.release_reset, None)
            self._release_owed = False
        if self._status is None:
            self._watchdog = self.read_watchdog()
        run, asked_at = self._current_run(), self._clock.now()
        state = self._drive.state()
        if state.faulted or not state.ready:
            self._give_up(self._run, "it has tripped" if state.faulted else "it is no longer ready")
        self._publish(asked_at, state)
        if run:
            self._advance(run, state, asked_at)
        return asked_at, state

    def _stand_by(self) -> None:
        if self._clock.now() < self._reset_held_until:
            return
        self.send_stop()  # also before a reset, which would otherwise find the run bit still set
        if self._reset_wanted:
            reset = self._drive.profile.reset
            self._release_owed = True  # even if its reply is lost
            self._write(self._drive.write_reset, None)
            now, wait = self._clock.now(), reset.wait_ms / 1000 if reset else 0.0
            self._reset_wanted, self._reset_held_until = False, now + max(WORD_HOLD, wait)
            self._restarted_at = now + wait

    def _publish(self, asked_at: float, state: DriveState) -> None:
        last = self._status
        fault = ""
        if state.faulted:
            fault = last.fault if last and last.faulted else self._drive.fault()
        # A status bit alone might be misread; an output frequency is never a stopped motor.
        running = state.running or state.turning
        ready = state.ready and not state.faulted
        with self._lock:
            self._status = DriveStatus(
                asked_at, ready, running, state.faulted, state.speed, fault, self._watchdog
            )
            self.last_seen_stopped = not (running or self._run)
            if not ready:
                self._give_up(self._run, "it is no longer ready")
        if fault and not (last and last.faulted):
            self._warn(f"has tripped: {fault}.")
        if running and not self.commanded and not (last and last.running):
            self._warn("is running, but was not started from here. It is left alone until Start or Stop.")
        self._note_contradiction(asked_at, state, first=last is None)

    def _note_contradiction(self, now: float, state: DriveState, *, first: bool) -> None:
        if first or self._run or not state.contradiction:
            self._consistent_at = now
        elif now - self._consistent_at > self._clock.patience(CONTRADICTION_FOR):
            self._consistent_at = math.inf
            self._warn(f"may be misread: {state.contradiction}. {WRONG_PROFILE}")

    def _advance(self, run: _Run, state: DriveState, now: float) -> None:
        control = self._drive.profile.control
        words = control.start
        if run.words_sent == len(words):
            if state.running:
                run.confirmed = True
            elif run.confirmed:
                self._give_up(run, "it stopped by itself")
            elif now - run.word_sent_at > self._clock.patience(START_WITHIN):
                self._give_up(run, "it did not start. Check that it takes its commands from the bus")
        if self._run is run and (reference := run.reference) != run.reference_sent:
            self._write(lambda: self._drive.write_reference(reference), run)
            run.reference_sent = reference
        step = run.words_sent
        if step == 0 and state.running:  # the earlier words would drop a turning motor
            step = len(words)
        elif step == 0 or (step < len(words) and now - run.word_sent_at >= WORD_HOLD):
            step += 1
        if self._current_run() is run and (control.repeat or step != run.words_sent):
            self._write(lambda: self._drive.write_control(words[step - 1]), run)
            if step != run.words_sent:
                run.words_sent, run.word_sent_at = step, self._clock.now()

    def _write(self, write: Callable[[], None], run: _Run | None) -> None:
        try:
            write()
        except RefusedError as error:
            if not self._refusing:
                self._warn(f"is not obeying: {error} Check that it takes its commands from the bus.")
            self._refusing = True
            self._give_up(run, "it refused a command")
        else:
            self._refusing = False

    def _current_run(self) -> _Run | None:
        run = self._run
        if run and self._clock.now() - run.alive_at > self._clock.patience(KEEP_ALIVE):
            self._give_up(run, "the interlocks are no longer being watched")
        return self._run

    def _give_up(self, run: _Run | None, cause: str) -> None:
        with self._lock:
            if run and run is self._run:
                self.stop()
                self._warn(f"is told to stop, and needs a new Start: {cause}.")

    def _warn(self, text: str) -> None:
        self._log("warning", f"{self.name} {text}", instrument=self.name)


def _obstacle(status: DriveStatus | None) -> str:
    if status is None:
        return "it is out of contact"
    if status.faulted:
        return "it has tripped, and needs a reset"
    return "" if status.ready else "it is not ready. Check its enable input and that it is in remote control"
