"""Start, speed and valve. Stop is in the status strip."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QGroupBox

from daq import units
from daq.control.pump import Pump
from daq.control.settings import rpm
from daq.control.valve import Valve
from gui import preferences
from gui.widgets import QuantityEdit, Status, button, column, row
from gui.work import attempt


class PumpPanel(QGroupBox):
    def __init__(self, pump: Pump) -> None:
        super().__init__("Pump")
        self.pump = pump
        self.status = Status(wrap=True)
        self.speed = QuantityEdit("rpm", "Speed")
        self.speed.setPlaceholderText("speed, rpm")
        self.speed.setToolTip(f"The pump's speed, up to {rpm(pump.settings.max_speed)}")
        self.speed.returnPressed.connect(self._set_speed)  # Enter never starts the pump
        self.start = button("Start", lambda: self._send(pump.start), "main")
        self.set_speed = button("Set speed", self._set_speed, "main")
        self.reset = button("Reset the drive's fault", lambda: attempt(self, pump.reset_fault))
        # Start and Set speed never share a place: just after a stop, a click would hit the wrong one.
        for each in (self.start, self.set_speed):
            each.setFixedWidth(each.fontMetrics().horizontalAdvance(each.text()) + 22)
        # The words come last, so that Start never moves under a finger as they grow or shrink.
        self.setLayout(column(row(self.speed, self.start, self.set_speed), self.status, self.reset, margin=5))
        self.refresh()

    def _set_speed(self) -> None:
        self._send(self.pump.set_speed)

    def _send(self, command: Callable[[float], Any]) -> None:
        if attempt(self, lambda: command(self.speed.value())):
            self.speed.setModified(False)  # from now on the field follows the pump, as when a plan sets it

    def refresh(self) -> None:
        state = self.pump.state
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
    def __init__(self, valve: Valve, flow_unit: str) -> None:
        super().__init__("Throttle valve")
        self.valve, self._flow_unit = valve, flow_unit
        self.status = Status(wrap=True)
        self.position = QuantityEdit("%", "Valve opening")
        self.position.setPlaceholderText("% open")
        self.flow = QuantityEdit(flow_unit, "Flow")
        self.restyle()
        self.set_position = button("Set opening", lambda: self._send(valve.set_position, self.position))
        self.hold_flow = button("Hold flow", lambda: self._send(valve.hold_flow, self.flow))
        self.position.returnPressed.connect(self.set_position.click)
        self.flow.returnPressed.connect(self.hold_flow.click)
        self.hold_flow.setMinimumWidth(self.set_position.sizeHint().width())
        rows = row(self.position, self.set_position), row(self.flow, self.hold_flow)
        self.setLayout(column(*rows, self.status, margin=5))

    def _send(self, command: Callable[[float], Any], edit: QuantityEdit) -> None:
        if attempt(self, lambda: command(edit.value())):
            edit.clear()  # left there, it would pass for the present setting once the valve has moved on

    def restyle(self) -> None:
        """A bare number is in the unit of the flow's readout, which the View menu can change."""
        if (unit := preferences.shown(self._flow_unit)) != self.flow.unit:
            self.flow.unit = unit
            self.flow.clear()
        self.flow.setPlaceholderText(f"flow, {units.symbol(unit)}")

    def refresh(self) -> None:
        state = self.valve.state
        troubled = state.phase in ("unreachable", "no contact")
        self.status.display(state.words, "warning" if troubled else "good" if state.settled else "waiting")
