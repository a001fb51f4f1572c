"""A running plan in brief: its progress, how close a hand valve is, and the buttons needed at the rig."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QProgressBar, QWidget

from daq.control.plans.runner import PlanRunner
from daq.live.session import Session
from gui.plans.closeness import Closeness
from gui.widgets import button, clock_text, column, named, row
from gui.work import when_done


class PlanStrip(QWidget):
    """Hidden unless a plan is under way. None of its buttons can start the pump."""

    def __init__(self, session: Session, gauge_height: int = 90) -> None:
        super().__init__()
        self.session = session
        self.progress = named(QProgressBar(), "Progress of the plan")
        self.closeness = Closeness(session, gauge_height)
        self.confirm = button("Confirm valve", lambda: self.command(PlanRunner.confirm), "main")
        self.pause = button("Pause", lambda: self.command(PlanRunner.pause), "main")
        self.resume = button("Resume", lambda: self.command(PlanRunner.resume), "main")
        self.buttons = row(self.confirm, self.pause, self.resume)
        self.setLayout(column(self.progress, self.closeness, self.buttons))
        self.hide()

    def command(self, command: Callable[[PlanRunner], Any]) -> None:
        """On the test's thread, since the plan may be busy taking a point."""
        if runner := self.session.plan:
            when_done(self, self.session.submit(lambda: command(runner)))

    def refresh(self) -> None:
        runner, pump = self.session.plan, self.session.control.pump
        self.setVisible(runner is not None and not runner.state.over)
        if runner is None or pump is None:
            return
        state = runner.state
        left = f"{clock_text(state.time_left)} left" if state.phase == "running" else state.phase.upper()
        self.progress.setValue(round(100 * state.progress))
        self.progress.setFormat(f"Plan step {state.index + 1} of {len(runner.steps)}, {left}")
        self.closeness.display(state.approach)
        confirms = self.session.control.valve is None and bool(runner.plan.positions or runner.plan.shares)
        self.confirm.setVisible(confirms and state.phase == "running")
        self.confirm.setEnabled(state.needs_confirmation)
        self.pause.setVisible(state.phase == "running")
        self.resume.setVisible(state.phase != "running" and pump.state.target is not None)
