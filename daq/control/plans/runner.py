"""Running a plan: its order of steps, and the operator's say in it."""

from dataclasses import dataclass
from threading import RLock
from typing import Literal

from daq.control.context import refuse
from daq.control.plans.files import check_plan, to_table
from daq.control.plans.host import PlanHost
from daq.control.plans.plan import Plan
from daq.control.plans.take_point import TakePoint
from daq.control.plans.tasks import Approach, Bench, Hold, Outcome, Task
from daq.control.station import Control
from daq.errors import RefusedCommandError
from daq.model.clock import Clock
from daq.model.events import Log

Phase = Literal["ready", "running", "paused", "halted", "finished", "aborted"]

_LIVE: tuple[Phase, ...] = ("running", "paused")
_OPEN: tuple[Phase, ...] = ("ready", *_LIVE, "halted")


@dataclass(frozen=True)
class PlanState:
    phase: Phase
    index: int  # of the step in hand
    outcomes: tuple[Outcome | None, ...]  # one a step; None while it is still to do
    time_left: float
    words: str  # what is happening, or what the operator should do
    approach: Approach | None
    needs_confirmation: bool
    wait: float | None = None  # s until the step in hand is done, once that can be told

    @property
    def progress(self) -> float:
        return 1 - self.outcomes.count(None) / len(self.outcomes)

    @property
    def active(self) -> bool:
        """It is in charge of the pump. A halted plan is not, though it can go on."""
        return self.phase in _LIVE

    @property
    def over(self) -> bool:
        return self.phase in ("finished", "aborted")


class PlanRunner:
    """One thread calls `step` often. Any thread may give commands and read `state`."""

    def __init__(self, plan: Plan, control: Control, host: PlanHost, clock: Clock, log: Log) -> None:
        check_plan(plan, control.pump.settings if control.pump else None, control.units)
        assert control.pump is not None
        self.plan, self.steps = plan, plan.sequence()
        self._pump, self._valve, self._host, self._log = control.pump, control.valve, host, log
        self._bench = Bench(plan, control, control.pump, host, clock)
        self._lock = RLock()
        self._outcomes: list[Outcome | None] = [None] * len(self.steps)
        self._done: list[int] = []
        self._point_times: list[float] = []
        self.stops, self._begun = 0, False
        self._phase: Phase = "ready"
        self._why = "Ready. Starting the plan starts the pump."
        self._go_to(0)
        self._publish()

    @property
    def takes_points(self) -> bool:
        """While this is so, the session should take no points of its own."""
        return self.state.active and self._task.step.kind != "timed"

    def start(self, stops: int | None = None) -> None:
        """Starts the pump if need be, and runs the plan from the step in hand. `stops` is as for the pump."""
        stops = self._pump.state.stops if stops is None else stops
        with self._lock:
            self._require("Start", ("ready", "halted"))
            valve, step = self._valve, self._task.step
            if valve and valve.state.phase == "no contact":
                refuse(self._log, "Start of the plan", f"{valve.state.words}, which drives the valve.")
            if self._pump.state.target is None:
                self._pump.start(step.speed, step.ramp, stops)
            self._log("command", f"Plan '{self.plan.name}' started.", plan=to_table(self.plan))
            self._run(stops)

    def pause(self) -> None:
        """The pump runs on, and no point is taken."""
        with self._lock:
            self._require("Pause", ("running",))
            self._change("paused", "Paused. The pump is still running.")

    def resume(self) -> None:
        """Never starts the pump."""
        with self._lock:
            self._require("Resume", ("paused", "halted"))
            state = self._pump.state
            if state.target is None:
                refuse(self._log, "Resume", "The pump is not running. Start the plan again to go on.")
            self._log("command", f"Plan '{self.plan.name}' resumed.")
            self._run(state.stops)

    def confirm(self) -> None:
        """The operator has set a hand valve to the position asked for."""
        with self._lock:
            if not self.state.needs_confirmation:
                refuse(self._log, "Confirm", "The plan is not waiting for a valve to be set.")
            self._task.needs_confirmation = False
            self._log("command", "The operator confirmed the valve's position.")
            self._host.restart_steadiness()
            self._publish()

    def skip(self) -> None:
        with self._lock:
            self._require("Skip", _OPEN)
            self._complete(Outcome(problem="skipped"))

    def redo(self, index: int | None = None) -> None:
        """Rejects a step's point (the latest by default) and goes back to it, then on to the rest."""
        with self._lock:
            self._require("Redo", (*_OPEN, "finished"))
            index = self._done[-1] if index is None and self._done else index
            if index is None or index not in self._done:
                refuse(self._log, "Redo", "That step has not been done yet.")
            outcome, self._outcomes[index] = self._outcomes[index], None
            self._done.remove(index)
            if outcome and outcome.point is not None and not outcome.problem:
                self._host.reject_point(outcome.point, "taken again")
            self._log("command", f"Redo step {index + 1}: {self._step_words(index)}.", step=index)
            self._go_to(index)
            if self._phase == "finished":
                self._change("halted", "Start the plan again to redo the step.")
            self._publish()

    def abort(self) -> None:
        """Stops the pump without waiting for anything, and ends the plan."""
        reason = "The plan was aborted."
        if not self.state.over and self._pump.state.running:
            self._pump.stop(reason)
        with self._lock:
            if self._phase in _LIVE and self._pump.state.running:  # it was being started just now
                self._pump.stop(reason)
            if self._phase in _OPEN:
                self._change("aborted", "Aborted.")

    def step(self) -> None:
        with self._lock:
            if self._phase not in _LIVE:
                return
            state = self._pump.state
            if state.stops != self.stops or state.target is None:
                self._change("halted", f"Halted, as the pump was stopped. {state.stop_reason}".strip())
            elif self._phase == "running":
                if self._task.overridden():
                    self._change("paused", "Paused, as the speed or the valve was changed by hand.")
                else:
                    self._advance()

    def _advance(self) -> None:
        try:
            outcome = self._task.advance()
        except RefusedCommandError as refusal:
            self._cannot_go_on(str(refusal))
            return
        except Exception:
            self._cannot_go_on("The step failed with an unexpected error.")
            raise
        if outcome is not None:
            if self._task.step.kind == "point":
                self._point_times.append(self._task.spent)
            self._complete(outcome)
        self._publish()

    def _require(self, command: str, phases: tuple[Phase, ...]) -> None:
        if self._phase not in phases:
            refuse(self._log, command, f"The plan is {self._phase}.")

    def _run(self, stops: int) -> None:
        self._phase, self.stops = "running", stops
        self._begin()
        self._publish()

    def _go_to(self, index: int) -> None:
        step = self.steps[index]
        self._index = index
        self._task: Task = TakePoint(step, self._bench) if step.kind == "point" else Hold(step, self._bench)
        if self._phase == "running":
            self._begin()

    def _begin(self) -> None:
        first, self._begun = not self._begun, True
        try:
            if first and self._valve and not self._valve.state.position:
                self._valve.set_position(1.0)  # it is shut, or may be: a reset leaves 0 V
            self._task.begin()
        except RefusedCommandError as refusal:
            self._cannot_go_on(str(refusal))

    def _cannot_go_on(self, why: str) -> None:
        """Nobody may be there, so the pump is not left running."""
        self._pump.stop("The plan could not go on.")
        self._change("halted", f"Halted. {why}")

    def _complete(self, outcome: Outcome) -> None:
        index = self._index
        self._outcomes[index] = outcome
        self._done.append(index)
        text = (
            f"Step {index + 1} of {len(self.steps)} ({self._step_words(index)}): {outcome.problem or 'done'}."
        )
        self._log("warning" if outcome.problem else "command", text, step=index, point=outcome.point)
        if None in self._outcomes:
            self._go_to(self._outcomes.index(None))
            self._publish()
            return
        if self._phase in _LIVE:
            self._pump.stop("The plan has finished.")
        short = sum(bool(each and each.problem) for each in self._outcomes)
        self._change("finished", f"Finished. Steps with a problem: {short}." if short else "Finished.")

    def _change(self, phase: Phase, why: str) -> None:
        self._phase, self._why = phase, why
        self._log(
            "warning" if phase == "halted" else "command", f"Plan '{self.plan.name}': {why}", phase=phase
        )
        self._publish()

    def _step_words(self, index: int) -> str:
        return self.steps[index].words(self._bench.flow_unit)

    def _publish(self) -> None:
        task, running, times = self._task, self._phase == "running", self._point_times
        to_do = [i for i, each in enumerate(self._outcomes) if each is None and self._phase != "aborted"]
        lengths = {i: self.plan.usual_time(self.steps[i]) for i in to_do}
        if times:
            lengths |= dict.fromkeys(
                (i for i in to_do if self.steps[i].kind == "point"), sum(times) / len(times)
            )
        in_hand = lengths.get(self._index, 0.0) - (self.plan.reading_time if task.step.kind == "point" else 0)
        self.state = PlanState(
            phase=self._phase,
            index=self._index,
            outcomes=tuple(self._outcomes),
            time_left=sum(lengths.values()) - min(task.spent, max(in_hand, 0.0)),
            words=task.words if running else self._why,
            approach=task.approach if running else None,
            needs_confirmation=running and task.needs_confirmation,
            wait=task.wait if running else None,
        )
