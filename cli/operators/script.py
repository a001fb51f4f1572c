"""What a simulated operator can do: wait, and work the bench and the session."""

import threading
from collections.abc import Callable
from typing import Any

from daq.control.plans.plan import Plan
from daq.live.session import Session
from daq.settings import validate
from simulators.bench import Bench


class InterruptedTestError(Exception):
    """The test was stopped before the operator had finished."""


class Operator:
    def __init__(self, session: Session, bench: Bench) -> None:
        self.session, self.bench = session, bench
        self.dismissed = threading.Event()

    def until(self, condition: Callable[[], Any], seconds: float = float("inf")) -> bool:
        """False if so many session seconds pass first."""
        deadline = self.session.now() + seconds
        while not condition():
            if self.dismissed.wait(0.01):
                raise InterruptedTestError("the test was ended")
            if self.session.now() > deadline:
                return False
        return True

    def wait(self, seconds: float) -> None:
        self.until(lambda: False, seconds)

    def choose(self, **changes: Any) -> None:
        self.session.change_details(**changes).result()

    def run_plan(self, plan: Plan | dict[str, Any]) -> None:
        """Gives up, and never starts the pump again, if anyone or anything stops it."""
        pump = self.session.control.pump
        assert pump
        patience = self.session.clock.patience(3.0) * 10
        if not self.until(lambda: pump.state.stopped and not pump.state.objections, patience):
            raise InterruptedTestError(" ".join(pump.state.objections) or pump.state.words)
        self.session.start_plan(plan if isinstance(plan, Plan) else validate(Plan, plan, "demo")).result()
        runner = self.session.plan
        assert runner
        self.until(lambda: runner.state.phase not in ("running", "paused"))
        if runner.state.phase != "finished":
            raise InterruptedTestError(runner.state.words)
