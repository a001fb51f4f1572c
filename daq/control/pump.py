"""Starting, ramping and stopping the pump. Only `start` ever asks the drive to run."""

import math
from collections import deque
from dataclasses import replace

from daq.control.alarms import Alarms
from daq.control.context import Context, refuse
from daq.control.pump_state import Phase, PumpState, post_notices
from daq.rig.control import PumpSettings, rpm
from daq.sources.links import DriveLink, DriveStatus

_OVERSPEED = 1.1
_TIME_FOR_A_PERSON = 20.0


class Pump:
    def __init__(self, settings: PumpSettings, link: DriveLink, alarms: Alarms, context: Context) -> None:
        self.settings, self._link, self._alarms, self._context = settings, link, alarms, context
        self._by_hand = settings.drive == "hand"
        self._state = PumpState(by_hand=self._by_hand)
        self._inhibits: dict[str, str] = {}
        self._new_stops: deque[str] = deque()  # the only thing that `stop` shares with the lock's holder
        self._asked: Phase | None = None  # "starting", "running" or "stopping"
        self._target: float | None = None
        self._reference, self._rate = 0.0, settings.ramp
        self._at_speed = self._may_be_running = False
        self._stops, self._stop_reason = 0, ""
        self._commanded = self._progressed = self._ramped = context.clock.now()
        self._slowest = math.inf
        self._reset_at: float | None = None
        self.running_since: float | None = None
        self.unguarded = ""  # blocks starting, like an inhibit that comes and goes too often to log

    @property
    def state(self) -> PumpState:
        pending, state = len(self._new_stops), self._state
        return _stopping(state, pending) if pending else state

    def stop(self, reason: str = "Stop was pressed.") -> None:
        """Takes no lock and is never refused."""
        self._new_stops.append(reason)
        self._link.stop()
        self._context.log("command", f"Stop the pump. {reason}", command="stop")

    def stop_if_running(self, reason: str) -> bool:
        """It waits for the lock, so it also catches a start that is under way."""
        with self._context.lock:
            if running := self.state.running:
                self.stop(reason)
        return running

    def start(self, speed: float, over: float = 0.0, stops: int | None = None) -> None:
        """Starts, and ramps to `speed` as fast as the limit allows or `over` so many seconds. A start that
        has waited in a queue gives `state.stops` as it was when asked for, so that a later Stop wins."""
        context, stops = self._context, self.state.stops if stops is None else stops
        with context.lock:
            self._check("Start", speed, over)
            self.supervise()
            if self._state.objections:
                refuse(context.log, "Start", " ".join(self._state.objections))
            if self.state.stops != stops:
                refuse(context.log, "Start", "Stop was pressed meanwhile.")
            self._asked, self._reference, self._may_be_running = "starting", 0.0, True
            self._aim(speed, over)
            self._link.start(0.0)
            context.log("command", f"Start the pump at {rpm(speed)}.", command="start", speed=speed)
            self._refresh()  # a Stop that crossed with the start is sent again here

    def set_speed(self, speed: float, over: float = 0.0) -> None:
        context = self._context
        with context.lock:
            self._check("New speed", speed, over)
            self._refresh()
            if self._target is None:
                refuse(context.log, "New speed", "This program is not running the pump. Start it first.")
            self._aim(speed, over)
            context.log("command", f"Set the speed to {rpm(speed)}.", command="set_speed", speed=speed)
            self._refresh()

    def reset_fault(self) -> None:
        context = self._context
        with context.lock:
            self._refresh()
            if not (status := self._link.status) or not status.faulted:
                refuse(context.log, "Fault reset", "The drive reports no fault that could be reset.")
            self._link.reset_fault()
            self._reset_at = context.clock.now()
            context.log("command", "Reset the drive's fault.", command="reset_fault")

    def inhibit(self, key: str, reason: str) -> None:
        """Blocks starting until `release`. It does not stop a running pump."""
        with self._context.lock:
            if self._inhibits.get(key) != reason:
                self._inhibits[key] = reason
                self._context.log("command", f"Starting is blocked: {reason}", key=key)
                self._refresh()

    def release(self, key: str) -> None:
        with self._context.lock:
            if (reason := self._inhibits.pop(key, None)) is not None:
                self._context.log("command", f"No longer blocks starting: {reason}", key=key)
                self._refresh()

    def supervise(self) -> None:
        """Follows the drive, runs the interlocks and acts on them. The caller holds the lock."""
        self._refresh()
        self._alarms.step(self.running_since)
        trips = self._context.annunciator.take_trips()
        if trips and self._state.running:
            self.stop(trips[0].text)
        self._refresh()

    def step(self) -> None:
        self.supervise()
        self._ramp()
        self._link.keep_alive()  # last, so that the watchdog starves if the interlocks fail

    def _check(self, command: str, speed: float, over: float) -> None:
        if objection := self.settings.objection(speed):
            refuse(self._context.log, command, objection)
        if not 0 <= over <= 3600:
            refuse(self._context.log, command, "A ramp takes from 0 s to one hour.")

    def _aim(self, speed: float, over: float) -> None:
        rate = abs(speed - self._reference) / over if over else math.inf
        self._target, self._rate, self._at_speed = speed, min(rate, self.settings.ramp), False
        self._commanded = self._progressed = self._ramped = self._context.clock.now()

    def _ramp(self) -> None:
        clock, target = self._context.clock, self._target
        now = clock.now()
        # A stalled engine must not make up for lost time with a jump.
        most, self._ramped = self._rate * min(now - self._ramped, clock.patience(0.5)), now
        if target is None or target == self._reference or self._new_stops:
            return
        self._reference = min(max(target, self._reference - most), self._reference + most)
        self._link.set_speed(self._reference)
        if self._asked == "running" or self._reference < self.settings.at_rest_below:
            self._progressed = now
        self._state = replace(self._state, reference=self._reference)

    def _refresh(self) -> None:
        status = self._link.status
        self._follow_run(status)
        self._take_stops()
        self._follow_stop(status)
        self._follow_reset(status)
        self._publish(status)

    @property
    def _overdue(self) -> bool:
        clock = self._context.clock
        allowed = _TIME_FOR_A_PERSON if self._by_hand else self.settings.confirm_within
        return clock.now() - self._progressed > clock.patience(allowed)

    def _give_up(self, reason: str) -> None:
        self.stop(reason)
        self._context.annunciator.announce("pump:stopped", reason, "alarm")

    def _follow_run(self, status: DriveStatus | None) -> None:
        if self._new_stops or self._asked == "stopping":
            return
        if status and status.running and abs(status.speed) > _OVERSPEED * self.settings.max_speed:
            self._give_up(f"The pump reached {rpm(status.speed)}, past its limit.")
        elif status is None and (self._target is not None or self._state.running):
            lost = "The reading of the speed" if self._by_hand else "Contact with the drive"
            self._give_up(f"{lost} was lost while the pump ran.")
        elif status is None or self._target is None:
            return
        elif status.faulted:
            self.stop(f"The drive has a fault: {status.fault or 'see its display'}.")
        elif not self._link.run_wanted or (self._asked == "running" and not status.running):
            if not self._new_stops:  # a Stop that came just now would explain it
                self._give_up("The pump stopped unasked. Check the drive and the emergency stop.")
        elif status.running and status.time > self._commanded:
            self._confirm_run(status, self._target)
        elif self._asked == "starting" and self._overdue and not self._by_hand:
            self._give_up("The drive did not confirm the start. Check that it is set to remote control.")

    def _confirm_run(self, status: DriveStatus, target: float) -> None:
        log = self._context.log
        if self._asked == "starting":
            self._asked, self._progressed = "running", self._context.clock.now()
            log("command", "Confirmed: the pump is running.", confirmed="start")
        tolerance = self.settings.speed_tolerance(target) * (1.5 if self._at_speed else 1)
        there = abs(status.speed - target) <= tolerance and (self._by_hand or self._reference == target)
        if there and not self._at_speed:
            log("command", f"Confirmed: the pump is at {rpm(target)}.", confirmed="speed", speed=status.speed)
        if there:
            self._progressed = self._context.clock.now()
        self._at_speed = there

    def _take_stops(self) -> None:
        while self._new_stops:
            self._link.stop()
            self._commanded = self._context.clock.now()
            if self._asked != "stopping":  # pressing Stop again must not put the alarm off
                self._progressed, self._slowest = self._commanded, math.inf
                self._stop_reason = self._new_stops[0]
            self._asked, self._target, self._reference, self._at_speed = "stopping", None, 0.0, False
            self._stops += 1
            self._state = _stopping(self._state, 1)
            self._new_stops.popleft()

    def _follow_stop(self, status: DriveStatus | None) -> None:
        if self._asked != "stopping" or status is None or status.time <= self._commanded:
            return
        if not status.running:
            self._asked = None
            self._context.log("command", "Confirmed: the pump has stopped.", confirmed="stop")
        elif abs(status.speed) < self._slowest - self.settings.at_rest_below:
            if self._slowest < math.inf:  # a drive that is running down is obeying
                self._progressed = self._context.clock.now()
            self._slowest = abs(status.speed)

    def _follow_reset(self, status: DriveStatus | None) -> None:
        clock, log = self._context.clock, self._context.log
        if self._reset_at is None:
            return
        if status and status.time > self._reset_at and not status.faulted:
            self._reset_at = None
            log("command", "Confirmed: the fault is reset.", confirmed="reset_fault")
        elif clock.now() - self._reset_at > clock.patience(self.settings.confirm_within):
            self._reset_at = None
            text = "The drive's fault did not reset. Remove its cause, then try again."
            self._context.annunciator.announce("pump:reset", text, "warning")

    def _publish(self, status: DriveStatus | None) -> None:
        phase = self._asked or _unasked_phase(status)
        overdue = self._asked is not None and self._overdue
        if status and (status.running or self._asked is None):
            self._may_be_running = status.running
        state = PumpState(
            phase=phase,
            target=self._target,
            reference=self._reference,
            speed=status.speed if status else math.nan,
            reported_at=status.time if status else -math.inf,
            at_speed=self._at_speed,
            overdue=overdue,
            stops=self._stops,
            stop_reason=self._stop_reason,
            objections=(*self._inhibits.values(), *self._objections(phase, status)),
            by_hand=self._by_hand,
            ready=status is not None and status.ready,
            may_be_running=self._may_be_running,
        )
        waiting_for_hand = self._by_hand and phase == "starting"
        disobeying = overdue and phase == "stopping" and status is not None and status.running
        if not (state.running or disobeying) or waiting_for_hand:
            self.running_since = None
        elif self.running_since is None:
            self.running_since = self._context.clock.now()
        self._state = state
        post_notices(self._context.annunciator, self.settings, state, status)

    def _objections(self, phase: Phase, status: DriveStatus | None) -> list[str]:
        reasons = self._alarms.objections() + [self.unguarded] * bool(self.unguarded)
        if status is None:
            reasons.append("There is no word from the drive. Check its cable and power.")
        elif status.faulted:
            reasons.append("The drive has a fault. Reset it.")
        elif phase == "stopping":
            reasons.append("The last Stop is not confirmed yet.")
        elif phase != "stopped" and not (self._by_hand and phase == "running elsewhere"):
            reasons.append("The pump is already running.")
        elif not status.ready:
            reasons.append("The drive is not ready. Check the emergency stop, and that it is set to remote.")
        return reasons


def _stopping(state: PumpState, stops: int) -> PumpState:
    overdue, stops = state.overdue and state.phase == "stopping", state.stops + stops
    return replace(state, phase="stopping", target=None, at_speed=False, overdue=overdue, stops=stops)


def _unasked_phase(status: DriveStatus | None) -> Phase:
    if status is None:
        return "unknown"
    if status.running:
        return "running elsewhere"
    return "faulted" if status.faulted else "stopped"
