"""Hands each command to the thread that carries it out. Only Stop is done on the caller's own."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from daq.buffers.trace import Trace
from daq.control.alarm_editing import AlarmEditor
from daq.engine.guard_watch import GuardWatch
from daq.engine.session import Session
from daq.engine.snapshot import status_of
from daq.engine.storage import OPERATOR_PATIENCE, UNATTENDED_PATIENCE
from daq.errors import InputError, RefusedCommandError
from daq.kinds.npsh import interlock
from daq.link import commands as c
from daq.link.edits import Edit, Note
from daq.link.messages import packed
from daq.link.status import Status
from daq.model.samples import Samples
from daq.record import Record
from daq.sources.dau.source import DauSource
from daq.sources.hart.panel import TransmitterPanel

T = TypeVar("T")
MOST_STREAMED = 3_200_000  # samples in one reply, which the engine has to hold several times over


def _present(part: T | None, lacking: str) -> T:
    if part is None:
        raise RefusedCommandError(lacking)
    return part


class Door:
    """A session as the link's `Engine`."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.record: Record = session
        self.traces: Mapping[str, Trace] = session.acquisition.traces
        self.guard = GuardWatch(session.control, session.rig.rig)
        self.stop_given_up = threading.Event()
        session.before_interlocks = self.guard.step
        self._alarm_editor = AlarmEditor(session.control.alarms, session.rig)
        self._in_turn = ThreadPoolExecutor(1, "commands")
        self._slow = ThreadPoolExecutor(4, "slow commands")
        self._ending = ThreadPoolExecutor(1, "ending")

    def status(self) -> Status:
        return status_of(self._session, self.guard.admitted)

    def admit_guard(self) -> str:
        return self.guard.admit()

    def lose_guard(self) -> None:
        self.guard.lose()
        self._session.storage.patience = UNATTENDED_PATIENCE

    def send(self, command: c.Command[c.Reply]) -> Future[c.Reply]:
        answer: Future[Any] = Future()
        try:
            if queued := self._queue(command):
                return queued
            answer.set_result(None)
        except Exception as error:
            answer.set_exception(error)
        return answer

    def _queue(self, command: c.Command[Any]) -> Future[Any] | None:
        session = self._session
        match command:
            case c.StopPump(reason):
                if session.control.pump:
                    session.control.pump.stop(reason)
            case c.Heartbeat(at_window):
                self.guard.beat()
                if at_window:
                    session.storage.patience = OPERATOR_PATIENCE
            case c.GiveUpStop():
                self.stop_given_up.set()
            case Note():
                command.apply(session.tester.editor)
            case _:
                for queue, job_for in (
                    (self._in_turn.submit, self._on_the_rig),
                    (session.submit, self._on_the_test),
                    (self._slow.submit, self._on_the_disk),
                ):
                    if job := job_for(command):
                        return queue(job)
                return self._self_queued(command)
        return None

    def _on_the_rig(self, command: c.Command[Any]) -> Callable[[], Any] | None:
        session, alarms, fast = self._session, self._session.control.alarms, self._session.fast_mode
        match command:
            case c.StartPump() | c.SetSpeed() | c.ResetFault():
                pump = _present(session.control.pump, "This rig has no pump.")
            case c.SetValve() | c.HoldFlow():
                valve = _present(session.control.valve, "This rig's valve is set by hand.")
        match command:
            case c.StartPump(speed, stops):
                return lambda: pump.start(speed, stops=stops)
            case c.SetSpeed(speed):
                return lambda: pump.set_speed(speed)
            case c.ResetFault():
                return pump.reset_fault
            case c.SetValve(position):
                return lambda: valve.set_position(position)
            case c.HoldFlow(flow):
                return lambda: valve.hold_flow(flow)
            case c.Acknowledge(key):
                return lambda: alarms.acknowledge(key)
            case c.LowerNpshTrip(level):
                if level is None:
                    return alarms.end_easing
                return lambda: alarms.ease(*interlock.easing(alarms.table, level))
            case c.ProposeFastMode(channel, seconds):
                return lambda: (proposal := fast.propose(channel, seconds), fast.question(proposal))
            case c.SetFastMode(agreed):
                return lambda: fast.start(agreed) if agreed else fast.end()
            case c.HoldChannel(channel, out_of_service):
                return lambda: session.calibrating.hold(channel, out_of_service=out_of_service)
            case c.ReleaseChannel(channel):
                return lambda: session.calibrating.release(channel)
            case c.HandHeld(name, connected):
                return lambda: session.transmitters.hand_held(name, connected)
            case c.ReadTraffic(name):
                return lambda: list(session.sources[name].traffic.copy())
        return None

    def _on_the_test(self, command: c.Command[Any]) -> Callable[[], Any] | None:
        tester = self._session.tester
        match command:
            case Edit():
                return lambda: command.apply(tester.editor)
            case c.ChangeDetails(changes):
                return lambda: tester.change_details(**changes)
            case c.TakePoint():
                return lambda: tester.take_by_hand().id
            case c.PutAlarm(name, row):
                return lambda: self._alarm_editor.put(name, row)
            case c.ContinuePlan() | c.SteerPlan():
                plan = _present(self._session.plan, "No plan has been started.")
                if isinstance(command, c.ContinuePlan):
                    return lambda: plan.start(command.stops)
                return (
                    (lambda: plan.redo(command.step))
                    if command.action == "redo"
                    else getattr(plan, command.action)
                )
        return None

    def _on_the_disk(self, command: c.Command[Any]) -> Callable[[], Any] | None:
        session, calibrating = self._session, self._session.calibrating
        match command:
            case c.SaveCalibration(calibration):
                return lambda: calibrating.save(calibration)
            case c.RollBack(calibration, who, reason):
                return lambda: calibrating.roll_back(calibration, who, reason)
            case c.SaveZeroCheck(check):
                return lambda: calibrating.history.add_zero_check(check)
            case c.SurveyInstrument(name):
                source = session.sources[name]
                return lambda: str(source.survey().result()) if isinstance(source, DauSource) else ""
            case c.MoveRecording(folder):
                return lambda: session.storage.move_to(folder)
            case c.GiveUpSaving():
                return session.storage.give_up
            case c.ReadSamples(channel, start, end):
                return lambda: packed(_samples(session, channel, start, end))
        return None

    def _self_queued(self, command: c.Command[Any]) -> Future[Any]:
        match command:
            case c.EndTest():
                return self._ending.submit(self._end)
            case c.StartPlan(plan, stops):
                return self._session.start_plan(plan, stops)
            case c.ReadTransmitter(name):
                return self._panel(name).read_all()
            case c.ReadReference(name, unit):
                return self._panel(name).read_pv(unit)
            case c.AdjustTransmitter(name, job, values):
                return getattr(self._panel(name), job)(*values)
        raise RefusedCommandError(f"This engine cannot carry out {type(command).__name__}.")

    def _end(self) -> Path:
        if self._session.phase == "recording":
            self._session.stop_pump(self.stop_given_up)
        return self._session.close()

    def _panel(self, name: str) -> TransmitterPanel:
        source = _present(self._session.transmitters.sources.get(name), f"{name} is not a HART transmitter.")
        return source.transmitter(name)


def _samples(session: Session, channel: str, start: float, end: float) -> Samples:
    info = session.channels[channel]
    if info.stream_rate * (min(end, session.now()) - max(start, 0.0)) > MOST_STREAMED:
        raise InputError(
            f"That is too much of {info.label} to read while it is being recorded. Ask for "
            f"{MOST_STREAMED // info.stream_rate:.0f} s at a time, or open the archive afterwards."
        )
    return session.samples(channel, start, end)
