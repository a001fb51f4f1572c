"""What the operators of the displacement pumps do."""

import math
from collections.abc import Callable
from typing import Any

from cli.operators.script import InterruptedTestError, Operator
from daq.control.plans.files import shipped_plan
from daq.kinds.npsh import NpshTest
from daq.pulsation.examining import examine
from daq.pulsation.runs import save_run
from daq.pumps.npsh import NPSHA, NpshSeries

PATIENCE = 120.0  # s for the pump or a point
MOST_NPSH_STEPS = 30


def set_counter_pressure(operator: Operator, bar: int) -> None:
    operator.bench.set("counter_pressure", bar * 1e5)
    operator.choose(setup=operator.session.logbook.details.setup | {"counter_pressure": f"{bar} bar"})


def run_programme(operator: Operator, counter_pressures: tuple[int, ...]) -> None:
    for bar in counter_pressures:
        set_counter_pressure(operator, bar)
        operator.run_plan(shipped_plan(f"{operator.session.rig.rig.kind}-programme"))


class AtThePump:
    """Gives up, and never starts the pump again, if anyone or anything stops it."""

    def __init__(self, operator: Operator) -> None:
        assert operator.session.control.pump
        self.operator, self.session, self.pump = operator, operator.session, operator.session.control.pump
        self._stops, self._acted = self.pump.state.stops, 0.0

    def until(self, condition: Callable[[], Any], what: str) -> None:
        patience = PATIENCE + self.session.clock.patience(3.0) * 3
        came = self.operator.until(lambda: self.pump.state.stops != self._stops or condition(), patience)
        if self.pump.state.stops != self._stops:
            raise InterruptedTestError(f"the pump was stopped. {self.pump.state.stop_reason}")
        if not came:
            self.pump.stop("The simulated operator gave up.")
            raise InterruptedTestError(f"it waited too long for {what}")

    def run_at(self, rpm: float) -> None:
        pump = self.pump
        self.until(
            lambda: pump.state.running or (pump.state.stopped and not pump.state.objections), "the pump"
        )
        self._acted = self.session.now()
        if pump.state.running:
            pump.set_speed(rpm / 60)
        else:
            pump.start(rpm / 60, stops=self._stops)
        self.until(lambda: pump.state.at_speed, "its speed")

    def wait(self, seconds: float) -> None:
        end = self.session.now() + seconds
        self.until(lambda: self.session.now() > end, "the clock")

    def stop(self) -> None:
        self.pump.stop("The test has finished.")

    def save_fast_run(self, name: str, seconds: float = 15.0) -> None:
        session, fast, channel = self.session, self.session.fast_mode, "discharge_pressure"
        self.until(lambda: session.read("flow").good and session.read(NPSHA).good, "the full scan")
        began = session.now()
        fast.start(fast.propose(channel, seconds + session.clock.patience(0.3)))
        self.until(lambda: not fast.active and session.read("flow").time > fast.ended_at, "the full scan")
        seen = examine(session, channel, began, fast.ended_at)
        session.submit(lambda: save_run(session.tester.editor, seen, name)).result()

    def throttle_to(self, npsh: float) -> None:
        self._acted = self.session.now()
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
        kind, logbook = self.session.kind, self.session.logbook
        assert isinstance(kind, NpshTest)
        self.until(lambda: any(p.accepted and p.start > self._acted - 2 for p in logbook.points), "a point")
        return kind.series([each for each in logbook.points if each.kind == kind.name])[-1]
