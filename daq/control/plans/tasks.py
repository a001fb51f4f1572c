"""Carrying out one step of a plan."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple

from daq.control.plans.host import PlanHost
from daq.control.plans.plan import Plan, Step
from daq.control.pump import Pump
from daq.control.station import Control
from daq.model.clock import Clock
from daq.rig.control import rpm


class Outcome(NamedTuple):
    point: int | None = None
    problem: str = ""


class Approach(NamedTuple):
    """How close the operator has come to what must be set by hand. Values are in SI."""

    channel: str
    value: float
    target: float
    tolerance: float


@dataclass
class Bench:
    """What the steps of one run share."""

    plan: Plan
    control: Control
    pump: Pump
    host: PlanHost
    clock: Clock
    open_flows: dict[float, float] = field(default_factory=dict)  # by speed

    @property
    def flow_unit(self) -> str:
        return self.control.units.get(self.plan.flow_channel, "L/s")


class Task(ABC):
    def __init__(self, step: Step, bench: Bench) -> None:
        self.step, self._bench = step, bench
        self.words = ""
        self.approach: Approach | None = None
        self.wait: float | None = None
        self.needs_confirmation = False
        self.spent = 0.0

    def begin(self) -> None:
        """Gives the step's commands: at its start, and again on resuming."""
        bench = self._bench
        if bench.pump.state.target != self.step.speed:
            bench.pump.set_speed(self.step.speed, self.step.ramp)
        bench.host.restart_steadiness()
        self._ticked = bench.clock.now()
        self.words = f"Going to {rpm(self.step.speed)}."

    def overridden(self) -> bool:
        """Someone else has changed what this step set."""
        return self._bench.pump.state.target != self.step.speed

    def advance(self) -> Outcome | None:
        now = self._bench.clock.now()
        interval, self._ticked = now - self._ticked, now
        self.approach = self.wait = None
        return self._advance(now, interval)

    @abstractmethod
    def _advance(self, now: float, interval: float) -> Outcome | None: ...

    def _await_speed(self) -> None:
        pump, speed = self._bench.pump, self.step.speed
        state, self.words = pump.state, f"Going to {rpm(speed)}."
        if state.by_hand:
            self.words = f"Set the pump to {rpm(speed)}. It is at {rpm(round(state.speed * 60, 0) / 60)}."
            tolerance = pump.settings.speed_tolerance(speed)
            self.approach = Approach(pump.settings.speed_channel, state.speed, speed, tolerance)


class Hold(Task):
    """A warm-up or a timed step. Its time counts from the end of the ramp."""

    def begin(self) -> None:
        super().begin()
        self._holding = False
        if self.step.kind == "timed":
            self.spent = 0.0

    def _advance(self, now: float, interval: float) -> Outcome | None:
        state, step = self._bench.pump.state, self.step
        if self._holding:
            self.spent += interval
        self._holding |= state.at_speed if state.by_hand else state.reference == step.speed
        if not self._holding:
            self._await_speed()
            return None
        self.wait = max(step.hold - self.spent, 0)
        self.words = f"{step.words()}: {self.wait:.0f} s to go."
        if self.spent < step.hold:
            return None
        return Outcome(problem="" if state.at_speed else f"the pump was not at {rpm(step.speed)}")
