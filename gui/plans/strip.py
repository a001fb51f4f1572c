"""A running plan in brief: its progress, and Pause. The banner has what a step asks of the operator."""

from PySide6.QtWidgets import QProgressBar, QWidget

from daq.link.commands import Command, SteerPlan
from daq.link.live import LiveTest
from daq.model.wording import clock_text
from gui.widgets import button, column, named, row
from gui.work import when_done


class PlanStrip(QWidget):
    """Hidden unless a plan is under way. None of its buttons can start the pump."""

    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self.progress = named(QProgressBar(), "Progress of the plan")
        self.pause = button("Pause", lambda: self.command(SteerPlan("pause")), "main")
        self.resume = button("Resume", lambda: self.command(SteerPlan("resume")), "main")
        self.buttons = row(self.pause, self.resume)
        self.setLayout(column(self.progress, self.buttons))
        self.hide()

    def command(self, command: Command[None]) -> None:
        when_done(self, self.test.send(command))

    def refresh(self) -> None:
        status = self.test.status
        plan, state, pump = status.plan, status.plan_state, status.pump
        self.setVisible(state is not None and not state.over)
        if not (plan and state and pump):
            return
        left = f"{clock_text(state.time_left)} left" if state.phase == "running" else state.phase.upper()
        self.progress.setValue(round(100 * state.progress))
        self.progress.setFormat(f"Plan step {state.index + 1} of {len(state.outcomes)}, {left}")
        self.pause.setVisible(state.phase == "running")
        self.resume.setVisible(state.phase != "running" and pump.target is not None)
