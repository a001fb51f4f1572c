"""What a simulated operator can do: wait, and work the bench and the test."""

import threading
from collections.abc import Callable
from typing import Any

from daq.control.plans.plan import Plan
from daq.link.commands import ChangeDetails, Command, Reply, StartPlan
from daq.link.live import LiveTest
from daq.link.status import PumpState
from daq.model.clock import Clock
from daq.model.settings import validate
from simulators.bench import Bench


class InterruptedTestError(Exception):
    """The test was stopped before the operator had finished."""


class Operator:
    def __init__(self, test: LiveTest, bench: Bench) -> None:
        self.test, self.bench = test, bench
        self.dismissed = threading.Event()
        self.clock = Clock(test.rig.rig.clock_speed)

    @property
    def pump(self) -> PumpState:
        pump = self.test.status.pump
        assert pump
        return pump

    def do(self, command: Command[Reply]) -> Reply:
        return self.test.send(command).result()

    def until(self, condition: Callable[[], Any], seconds: float = float("inf")) -> bool:
        """False if so many session seconds pass first."""
        deadline = self.test.now() + seconds
        while not condition():
            if self.dismissed.wait(0.01):
                raise InterruptedTestError("the test was ended")
            if self.test.now() > deadline:
                return False
        return True

    def wait(self, seconds: float) -> None:
        self.until(lambda: False, seconds)

    def choose(self, **changes: Any) -> None:
        self.do(ChangeDetails(changes))

    def run_plan(self, plan: Plan | dict[str, Any]) -> None:
        """Gives up, and never starts the pump again, if anyone or anything stops it."""
        patience = self.clock.patience(3.0) * 20
        if not self.until(lambda: self.pump.stopped and not self.pump.objections, patience):
            raise InterruptedTestError(" ".join(self.pump.objections) or self.pump.words)
        self.do(StartPlan(plan if isinstance(plan, Plan) else validate(Plan, plan, "demo"), self.pump.stops))
        self.until(lambda: (state := self.test.status.plan_state) and not state.active)
        if (state := self.test.status.plan_state) and state.phase != "finished":
            raise InterruptedTestError(state.words)
