"""Start, speed and valve. Stop is in the status strip."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QGroupBox

from daq.link.commands import HoldFlow, ResetFault, SetSpeed, SetValve, StartPump
from daq.link.live import LiveTest
from daq.link.status import PumpState
from daq.model import units
from daq.rig.control import rpm
from gui import preferences
from gui.widgets import QuantityEdit, Status, button, column, row
from gui.work import request


class PumpPanel(QGroupBox):
    def __init__(self, test: LiveTest) -> None:
        super().__init__("Pump")
        assert test.rig.control
        self.test = test
        self.status = Status(wrap=True)
        self.speed = QuantityEdit("rpm", "Speed")
        self.speed.setPlaceholderText("speed, rpm")
        self.speed.setToolTip(f"The pump's speed, up to {rpm(test.rig.control.max_speed)}")
        self.speed.returnPressed.connect(self._set_speed)  # Enter never starts the pump
        self.start = button("Start", self._start, "main")
        self.set_speed = button("Set speed", self._set_speed, "main")
        self.reset = button("Reset the drive's fault", lambda: request(self, lambda: test.send(ResetFault())))
        # Start and Set speed never share a place: just after a stop, a click would hit the wrong one.
        for each in (self.start, self.set_speed):
            each.setFixedWidth(each.fontMetrics().horizontalAdvance(each.text()) + 22)
        # The words come last, so that Start never moves under a finger as they grow or shrink.
        self.setLayout(column(row(self.speed, self.start, self.set_speed), self.status, self.reset, margin=5))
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

    def _send(self, command: Callable[[float], Any]) -> None:
        # Once it is taken, the field follows the pump, as when a plan sets it.
        request(
            self, lambda: self.test.send(command(self.speed.value())), lambda _: self.speed.setModified(False)
        )

    def refresh(self) -> None:
        state = self.state
        ours = state.target is not None
        if state.overdue or state.phase in ("faulted", "unknown"):
            self.status.display(state.words, "bad")
        elif state.stopped and state.objections:
            self.status.display(
                f"Cannot start: {state.objections[0]}", "warning", "\n".join(state.objections)
            )
        else:
            self.status.display(state.words, "good" if state.running else "waiting", state.stop_reason)
        if ours and not self.speed.hasFocus() and not self.speed.isModified():
            self.speed.set_value(state.target)
        self.start.setEnabled(not ours)
        self.set_speed.setEnabled(ours)
        self.reset.setVisible(state.phase == "faulted")


class ValvePanel(QGroupBox):
    def __init__(self, test: LiveTest) -> None:
        super().__init__("Throttle valve")
        assert test.rig.valve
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
        self.hold_flow.setMinimumWidth(self.set_position.sizeHint().width())
        rows = row(self.position, self.set_position), row(self.flow, self.hold_flow)
        self.setLayout(column(*rows, self.status, margin=5))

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
        state = self.test.status.valve
        assert state
        troubled = state.phase in ("unreachable", "no contact")
        self.status.display(state.words, "warning" if troubled else "good" if state.settled else "waiting")
