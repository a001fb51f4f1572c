"""Start, speed and valve. Stop is in the banner."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from PySide6.QtWidgets import QGroupBox, QLayout

from daq.errors import InputError
from daq.link.commands import HoldFlow, ResetFault, SetSpeed, SetValve, StartPump
from daq.link.live import LiveTest
from daq.link.status import PumpState
from daq.model import units
from daq.rig.control import rpm
from daq.rig.labels import relabelled
from gui import preferences
from gui.widgets import QuantityEdit, Status, Stepper, button, column, label, row
from gui.work import request, when_done

VALVE_STEP = 0.05
SPEED_STEPS = (1, 2, 5, 10, 20, 50, 100)  # rpm; the largest that gives 20 steps is used


def _heading(title: str, limits: str) -> QLayout:
    return row(label(title, "heading"), None, label(limits, "dim"))


class PumpPanel(QGroupBox):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        control = test.rig.control
        assert control
        self.setProperty("role", "control")
        self._limits = max(control.min_speed, control.at_rest_below), control.max_speed
        self._step = (
            max(rpms for rpms in SPEED_STEPS if rpms == 1 or rpms / 60 <= control.max_speed / 20) / 60
        )
        self.test = test
        self._stepping: Future[None] | None = None
        self.status = Status(wrap=True)
        self.speed = QuantityEdit("rpm", "Speed")
        self.speed.setPlaceholderText("speed, rpm")
        self.stepper = Stepper(self.speed, self._step_speed)
        self.speed.returnPressed.connect(self._set_speed)  # Enter never starts the pump
        self.start = button("Start", self._start, "main", "start")
        self.set_speed = button("Set speed", self._set_speed, "main")
        self.reset = button("Reset the drive's fault", lambda: request(self, lambda: test.send(ResetFault())))
        # Start and Set speed never share a place: just after a stop, a click would hit the wrong one.
        # The words come last, so that Start never moves under a finger as they grow or shrink.
        heading = _heading("Pump", f"{self._limits[0] * 60:.5g} to {rpm(self._limits[1])}")
        layout = column(heading, self.stepper, row(self.start, self.set_speed), self.status, self.reset)
        layout.setContentsMargins(0, 5, 0, 0)
        self.setLayout(layout)
        self.refresh()

    @property
    def state(self) -> PumpState:
        state = self.test.status.pump
        assert state
        return state

    def _start(self) -> None:
        self._send(lambda speed: StartPump(speed, self.state.stops))

    def _set_speed(self) -> None:
        self._send(SetSpeed)

    def _step_speed(self, way: int) -> None:
        """A running pump follows at once. A step never starts one."""
        running = self.state.target is not None
        if running and self.speed.isModified():  # typed and not sent: a step is from what the pump is doing
            self.speed.set_value(self.state.target)
        try:
            speed = (round(self.speed.value() / self._step) + way) * self._step
        except InputError:
            speed = self.state.target or 0.0
        self.speed.set_value(speed := min(max(speed, self._limits[0]), self._limits[1]))
        if running:
            self._stepping = self.test.send(SetSpeed(speed))
            when_done(self, self._stepping)

    def _send(self, command: Callable[[float], Any]) -> None:
        # Once it is taken, the field follows the pump, as when a plan sets it.
        request(
            self, lambda: self.test.send(command(self.speed.value())), lambda _: self.speed.setModified(False)
        )

    def refresh(self) -> None:
        sent = self._stepping is None or self._stepping.done()  # asked first, so that the state shows it
        state = self.state
        ours = state.target is not None
        if self.test.out_of_touch:
            self.status.display("Not known", "warning")
        elif state.overdue or state.phase in ("faulted", "unknown"):
            self.status.display(state.words, "bad")
        elif state.stopped and state.objections:
            self.status.display("Cannot start yet", "waiting", "\n".join(state.objections))
        else:
            self.status.display(state.words, "calm", state.stop_reason)
        if ours and sent and not self.speed.hasFocus() and not self.speed.isModified():
            self.speed.set_value(state.target)
        self.start.setEnabled(not ours)
        self.set_speed.setEnabled(ours)
        self.reset.setVisible(state.phase == "faulted")


class ValvePanel(QGroupBox):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        assert test.rig.valve
        self.setProperty("role", "control")
        self._stepping: tuple[Future[None], float] | None = None
        self.test, self._flow_unit = test, test.units[test.rig.valve.flow_channel]
        self.status = Status(wrap=True)
        self.position = QuantityEdit("%", "Valve opening")
        self.position.setPlaceholderText("% open")
        self.flow = QuantityEdit(self._flow_unit, "Flow")
        self.restyle()
        self.set_position = button("Set opening", lambda: self._send(SetValve, self.position))
        self.hold_flow = button("Hold flow", lambda: self._send(HoldFlow, self.flow))
        self.position.returnPressed.connect(self.set_position.click)
        self.flow.returnPressed.connect(self.hold_flow.click)
        self.stepper = Stepper(self.position, self._step)
        self.open_fully = button("Open fully", lambda: self._move(1.0))
        rows = row(self.open_fully, self.set_position), row(self.flow, self.hold_flow)
        for line in rows:
            line.setStretch(0, 1)
            line.setStretch(1, 1)
        layout = column(_heading("Throttle valve", "0 to 100 %"), self.stepper, *rows, self.status)
        layout.setContentsMargins(0, 5, 0, 0)
        self.setLayout(layout)

    def _step(self, way: int) -> None:
        state = self.test.status.valve
        position = self._stepping[1] if self._stepping else state.position if state else None
        if position is not None:
            self._move(min(max(round(position / VALVE_STEP) + way, 0) * VALVE_STEP, 1.0))

    def _move(self, position: float) -> None:
        self.position.clear()
        self._stepping = self.test.send(SetValve(position)), position
        when_done(self, self._stepping[0])

    def _send(self, command: Callable[[float], Any], edit: QuantityEdit) -> None:
        # Left there, it would pass for the present setting once the valve has moved on.
        request(self, lambda: self.test.send(command(edit.value())), lambda _: edit.clear())

    def restyle(self) -> None:
        """A bare number is in the unit of the flow's readout, which the View menu can change."""
        if (unit := preferences.shown(self._flow_unit)) != self.flow.unit:
            self.flow.unit = unit
            self.flow.clear()
        self.flow.setPlaceholderText(f"flow, {units.symbol(unit)}")

    def refresh(self) -> None:
        if self._stepping and self._stepping[0].done():
            self._stepping = None
        state = self.test.status.valve
        assert state
        for each in (self.stepper.down, self.stepper.up):  # until it is set, it may be anywhere
            each.setEnabled(state.position is not None)
        self.position.setPlaceholderText(
            "% open" if state.position is None else f"{100 * state.position:.0f} % open"
        )
        troubled = state.phase in ("unreachable", "no contact")
        self.status.display(relabelled(self.test.rig, state.words), "warning" if troubled else "calm")
