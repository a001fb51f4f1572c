"""A step that sets the valve, waits for steady readings and takes a point."""

import math
from typing import Any

from daq.control.plans.plan import opening
from daq.control.plans.repeats import compared, disagreement, good_mean
from daq.control.plans.tasks import Approach, Outcome, Task
from daq.model import units

_AVERAGING = 2.0
_TRIED_LONG_ENOUGH = 5.0


class TakePoint(Task):
    def begin(self) -> None:
        super().begin()
        step, bench = self.step, self._bench
        self._flow, self._position = step.flow, step.position
        self._finding_open_flow = False
        if step.share is not None:
            known = step.speed in bench.open_flows
            self._finding_open_flow = step.share == 1 or (step.share > 0 and not known)
            if self._finding_open_flow:
                self._position = 1.0
            else:
                self._flow = step.share * bench.open_flows.get(step.speed, 0.0)
        if valve := bench.control.valve:
            if self._flow == 0:
                self._flow, self._position = None, 0.0
            if self._flow is not None:
                valve.hold_flow(self._flow)
            elif self._position is not None:
                valve.set_position(self._position)
        # Nothing tells where a hand valve stands, so the operator has to.
        self.needs_confirmation = valve is None and self._position is not None
        self._in_place_since: float | None = None
        self._waited = self._at_speed_for = 0.0
        self._problem = self._disagreement = ""

    def overridden(self) -> bool:
        if (valve := self._bench.control.valve) and (self._flow, self._position) != (None, None):
            state = valve.state
            if state.target_flow != self._flow or (self._flow is None and state.position != self._position):
                return True
        return super().overridden()

    def _advance(self, now: float, interval: float) -> Outcome | None:
        plan, valve = self._bench.plan, self._bench.control.valve
        self.spent += interval
        at_speed = self._bench.pump.state.at_speed
        self._at_speed_for = self._at_speed_for + interval if at_speed else 0.0
        if not at_speed:
            self._await_speed()
        if at_speed and self._valve_in_place(now):
            if self._in_place_since is None:
                self._in_place_since = now
            if (start := self._agreeing_sets(now, self._in_place_since)) is not None:
                return self._finish(start)
        else:
            self._in_place_since, self._problem = None, self.words.rstrip(".")
            if self.approach or self.needs_confirmation:  # a person is given all the time they need
                self._waited = 0.0
            elif valve and valve.state.phase == "unreachable" and self._at_speed_for > _TRIED_LONG_ENOUGH:
                return Outcome(problem=valve.state.words)
        self._waited += interval
        if self._waited < plan.settle_timeout + plan.point_time:
            return None
        return self._finish(
            now - plan.point_time, f"not settled in {plan.settle_timeout:g} s: {self._problem}"
        )

    def _valve_in_place(self, now: float) -> bool:
        bench = self._bench
        if self._flow is None and self._position is None:
            return True
        if valve := bench.control.valve:
            self.words = f"{valve.state.words}."
            return valve.state.settled
        if self._flow is not None:
            return self._guide_hand(now, self._flow)
        self.words = f"Set the valve {opening(self._position or 0.0)}, then confirm."
        return not self.needs_confirmation

    def _guide_hand(self, now: float, target: float) -> bool:
        bench, plan = self._bench, self._bench.plan
        newest = bench.host.read(plan.flow_channel)  # which may be seconds old, on a slow scan
        end = newest.time if newest.good else now
        flow = good_mean(bench.host, plan.flow_channel, end - _AVERAGING, end)
        largest = max(plan.flows or bench.open_flows.values(), default=0.0)
        tolerance = max(plan.flow_tolerance * target, 0.01 * largest) or 0.3e-3
        self.approach = Approach(plan.flow_channel, flow, target, tolerance)
        wanted, seen = (units.show(each, bench.flow_unit, 3) for each in (target, flow))
        if math.isnan(flow):
            self.words = "Waiting for a good reading of the flow."
        elif target == 0:
            self.words = f"Shut the valve. The flow is {seen}."
        else:
            self.words = f"{'Open' if flow < target else 'Close'} the valve to {wanted}. The flow is {seen}."
        return abs(flow - target) <= tolerance * (1 if self._in_place_since is None else 1.5)

    def _agreeing_sets(self, now: float, in_place_since: float) -> float | None:
        """The start of a stretch that makes a point, once there is one."""
        bench, plan, host = self._bench, self._bench.plan, self._bench.host
        steady = host.steady_since()
        if steady is None:
            self._problem = host.why_not_steady() or "not steady"
            self.words = "Leave everything as it is. Waiting for steady readings."
            return None
        start = max(steady, in_place_since)
        number = min(int((now - start) / plan.reading_time) + 1, plan.repeats)
        self.words = f"Leave everything as it is. Taking set {number} of {plan.repeats}."
        self.wait = max(start + plan.point_time - now, 0.0)
        readings = [host.read(channel) for channel in compared(plan, bench.control.units)]
        if min([now, *(each.time for each in readings if each.good)]) < start + plan.point_time:
            self._problem = self._disagreement or "it was not steady for long enough"
            return None
        if problem := disagreement(plan, host, bench.control.units, start):
            self._problem = self._disagreement = problem
            self._in_place_since = start + plan.reading_time  # drop the oldest set
            return None
        return start

    def _finish(self, start: float, problem: str = "") -> Outcome | None:
        bench, step = self._bench, self.step
        end = start + bench.plan.point_time
        if self._finding_open_flow:
            flow = good_mean(bench.host, bench.plan.flow_channel, start, end)
            if not flow > 0:
                return Outcome(problem="no flow was read with the valve open")
            bench.open_flows[step.speed] = flow
            if step.share != 1:
                self.begin()
                return None
        asked = {"nominal_flow": self._flow, "valve_position": self._position, "flow_share": step.share}
        tags: dict[str, Any] = {"plan": bench.plan.name, "nominal_speed": step.speed}
        tags |= {key: value for key, value in asked.items() if value is not None}
        return Outcome(bench.host.take_point(start, end, tags, problem), problem)
