"""Setting up a plan, starting it, and following its steps."""

import math

from PySide6.QtWidgets import QWidget

from daq.control.plans.plan import Plan
from daq.errors import InputError
from daq.link.commands import ContinuePlan, StartPlan, SteerPlan, StopPump
from daq.link.status import Outcome, PlanState, PumpState
from daq.rig.control import rpm
from gui import preferences
from gui.connection import Live
from gui.plans.form import PlanForm
from gui.plans.strip import PlanStrip
from gui.text_table import TextTable
from gui.widgets import STRETCH, Status, button, column, holding, row, scrolling

_LEVELS = {"running": "info", "paused": "waiting", "halted": "warning", "finished": "good"}


def _outcome_words(outcome: Outcome | None, in_hand: bool) -> str:
    if outcome is None:
        return "▶ now" if in_hand else ""
    if outcome.problem:
        return f"▲ {outcome.problem}" + (f" (point {outcome.point} is rejected)" if outcome.point else "")
    return f"✔ point {outcome.point}" if outcome.point else "✔ done"


class PlanPage(QWidget):
    """It shows the plan that is running or has just run, until the form is changed, and then the form's."""

    def __init__(self, live: Live) -> None:
        super().__init__()
        self.test = test = live.test
        self._draft: Plan | None = None
        self._problem = ""
        self._plans_seen = 0
        self._state: PlanState | None = None  # of the plan that was run, while that is the one shown
        self._listed: object = None
        self._asked_at: int | None = None  # the pump's count of stops, while the question is open
        self.form = PlanForm(test)
        self.form.changed.connect(self._form_changed)
        self.status, self.warning = Status("step", wrap=True), Status("step", wrap=True)
        self.strip = PlanStrip(test)
        self.steps = TextTable("Steps of the plan", ("Step", "Setting", "Outcome"), wide=2)
        self.start = button("Start plan…", self._ask, "main")
        self.skip = button("Skip step", lambda: self.strip.command(SteerPlan("skip")))
        self.redo = button("Redo step", self._redo)
        self.redo.setToolTip("Takes the selected step again, or else the latest")
        self.abort = button("Abort (stops the pump)", self._abort)
        self.cancel = button("Cancel", self._withdraw, "main")
        answers = row(self.cancel, STRETCH, button("Yes, start the pump", self._start, "main"))
        self.question = holding(column(self.warning, answers))
        buttons = row(self.start, self.skip, self.redo, STRETCH, self.abort)
        run = column(self.status, self.strip, self.steps, self.question, buttons)
        run.setStretch(2, 1)
        layout = row(scrolling(self.form), run, margin=6)
        layout.setStretch(0, 5)
        layout.setStretch(1, 5)
        self.setLayout(layout)
        self.refresh()

    def _form_changed(self) -> None:
        self._asked_at = None
        if self._state and self._state.over:
            self._state = None
        try:
            self._draft, self._problem = self.form.plan(), ""
        except InputError as error:
            self._draft, self._problem = None, str(error)

    @property
    def _pump(self) -> PumpState:
        pump = self.test.status.pump
        assert pump
        return pump

    @property
    def _unfinished(self) -> PlanState | None:
        return self._state if self._state and not self._state.over else None

    def _ask(self) -> None:
        state = self._unfinished
        if plan := self.test.status.plan if state else self._draft:
            steps = plan.sequence()
            first, top = steps[state.index if state else 0].speed, max(each.speed for each in steps)
            later = f", and later at up to {rpm(top)}" if top > first else ""
            words = f"THE PUMP WILL START and run at {rpm(first)}{later}. Is everyone clear of the rig?"
            self.warning.display(words + ("" if self.test.rig.valve else " Are the valves open?"), "warning")
            self._asked_at = self._pump.stops
            self.refresh()
            self.cancel.setFocus()  # so that a key pressed twice starts nothing

    def _withdraw(self) -> None:
        self._asked_at = None
        self.refresh()

    def _start(self) -> None:
        stops = self._asked_at
        if stops == self._pump.stops:
            if self._unfinished:
                self.strip.command(ContinuePlan(stops))
            elif self._draft:
                self.strip.command(StartPlan(self._draft, stops))
        self._withdraw()

    def _redo(self) -> None:
        index = self.steps.selected
        self.steps.clearSelection()
        self.strip.command(SteerPlan("redo", index))

    def _abort(self) -> None:
        self.test.send(StopPump("The plan was aborted."))  # now, whatever the test's thread is busy with
        self.strip.command(SteerPlan("abort"))

    def hideEvent(self, event: object) -> None:
        self._asked_at = None

    def refresh(self) -> None:
        status = self.test.status
        if begun := status.plans_begun != self._plans_seen and status.plan:
            self._plans_seen = status.plans_begun
            self.form.show_plan(begun)
        if begun or self._state:
            self._state = status.plan_state
        if self._asked_at != self._pump.stops:
            self._asked_at = None
        state, unfinished = self._state, self._unfinished is not None
        self.form.setEnabled(not unfinished)
        self.strip.refresh()
        self.question.setVisible(self._asked_at is not None)
        self.start.setText("Go on with plan…" if unfinished else "Start plan…")
        self.start.setEnabled(not (state and state.active) and (unfinished or self._draft is not None))
        self.skip.setEnabled(unfinished)
        self.abort.setEnabled(unfinished)
        self.redo.setEnabled(state is not None and state.phase != "aborted" and state.progress > 0)
        self._show_status()
        self._list_steps()

    def _show_status(self) -> None:
        pump = self._pump
        if state := self._state:
            self.status.display(state.words, _LEVELS.get(state.phase, "warning"))
        elif self._draft is None:
            self.status.display(self._problem, "warning")
        elif pump.objections and pump.target is None:
            self.status.display(f"Cannot start: {pump.objections[0]}", "warning")
        else:
            how = "It runs by itself."
            if pump.by_hand or (self.test.rig.valve is None and self._draft.sets_valve):
                how = "Stay at the rig: it tells you what to set."
            length = sum(map(self._draft.usual_time, self._draft.sequence()))
            self.status.display(f"Ready: about {math.ceil(length / 60)} min. {how}")

    def _list_steps(self) -> None:
        state, plan = self._state, self.test.status.plan if self._state else self._draft
        in_hand = state.index if state and not state.over else None
        flow_unit = preferences.shown(self.test.units.get("flow", "L/s"))
        listed = (plan, state and state.outcomes, in_hand, flow_unit)
        if listed == self._listed:
            return
        self._listed, steps = listed, plan.sequence() if plan else []
        outcomes = state.outcomes if state else [None] * len(steps)
        self.steps.display(
            [
                (str(index + 1), step.words(flow_unit), _outcome_words(outcome, index == in_hand))
                for index, (step, outcome) in enumerate(zip(steps, outcomes, strict=True))
            ]
        )
        if in_hand is not None:
            self.steps.scrollTo(self.steps.model().index(in_hand, 0), self.steps.ScrollHint.PositionAtCenter)
