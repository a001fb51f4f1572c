"""What the operators of the displacement pumps do."""

import math
from collections.abc import Callable
from typing import Any

from cli.operators.script import InterruptedTestError, Operator
from daq.control.plans.files import shipped_plan
from daq.kinds.npsh.kind import NpshTest
from daq.kinds.npsh.series import NPSHA, NpshSeries
from daq.kinds.pulsation.examining import examine
from daq.kinds.pulsation.runs import run_to_save
from daq.link.commands import ProposeFastMode, SetFastMode, SetSpeed, StartPump, StopPump
from daq.link.edits import TakeWindow

PATIENCE = 120.0  # s for the pump or a point
MOST_NPSH_STEPS = 30


def set_counter_pressure(operator: Operator, bar: int) -> None:
    operator.bench.set("counter_pressure", bar * 1e5)
    operator.choose(setup={"counter_pressure": f"{bar} bar"})


def run_programme(operator: Operator, counter_pressures: tuple[int, ...]) -> None:
    for bar in counter_pressures:
        set_counter_pressure(operator, bar)
        operator.run_plan(shipped_plan(f"{operator.test.rig.rig.kind}-programme"))


class AtThePump:
    """Gives up, and never starts the pump again, if anyone or anything stops it."""

    def __init__(self, operator: Operator) -> None:
        self.operator, self.test = operator, operator.test
        self._stops, self._acted = self.operator.pump.stops, 0.0

    def until(self, condition: Callable[[], Any], what: str) -> None:
        patience = PATIENCE + self.operator.clock.patience(3.0) * 3
        came = self.operator.until(lambda: self.operator.pump.stops != self._stops or condition(), patience)
        if self.operator.pump.stops != self._stops:
            raise InterruptedTestError(f"the pump was stopped. {self.operator.pump.stop_reason}")
        if not came:
            self.operator.do(StopPump("The simulated operator gave up."))
            raise InterruptedTestError(f"it waited too long for {what}")

    def run_at(self, rpm: float) -> None:
        operator = self.operator
        self.until(
            lambda: operator.pump.running or (operator.pump.stopped and not operator.pump.objections),
            "the pump",
        )
        self._acted = self.test.now()
        if operator.pump.running:
            operator.do(SetSpeed(rpm / 60))
        else:
            operator.do(StartPump(rpm / 60, self._stops))
        self.until(lambda: operator.pump.at_speed, "its speed")

    def wait(self, seconds: float) -> None:
        end = self.test.now() + seconds
        self.until(lambda: self.test.now() > end, "the clock")

    def stop(self) -> None:
        self.operator.do(StopPump("The test has finished."))

    def save_fast_run(self, name: str, seconds: float = 15.0) -> None:
        test, do, channel = self.test, self.operator.do, "discharge_pressure"
        self.until(lambda: test.read("flow").good and test.read(NPSHA).good, "the full scan")
        began = test.now()
        do(SetFastMode(do(ProposeFastMode(channel, seconds + self.operator.clock.patience(0.3)))[0]))
        self.until(
            lambda: not (fast := test.status.fast).active and test.read("flow").time > fast.ended_at,
            "the full scan",
        )
        seen = examine(test, channel, began, test.status.fast.ended_at)
        do(TakeWindow(*run_to_save(seen, name)))

    def throttle_to(self, npsh: float) -> None:
        self._acted = self.test.now()
        self.operator.bench.aim(NPSHA, npsh)

    def follow_npsh_guide(self) -> NpshSeries:
        """At the present duty, until the guide is content. The suction valve is then opened."""
        for _ in range(MOST_NPSH_STEPS):
            series = self.next_npsh_point()
            if math.isnan(target := series.advice().npsh):
                break
            self.throttle_to(target)
        self.operator.bench.set("suction_valve", 1.0)
        return series

    def next_npsh_point(self) -> NpshSeries:
        kind, logbook = self.test.kind, self.test.logbook
        assert isinstance(kind, NpshTest)
        self.until(lambda: any(p.accepted and p.start > self._acted - 2 for p in logbook.points), "a point")
        return kind.series([each for each in logbook.points if each.kind == kind.name])[-1]
