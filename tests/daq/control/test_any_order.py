"""Commands and faults in any order never leave the pump running unasked or past its limit."""

import math
from contextlib import suppress

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from daq.errors import RefusedCommandError
from daq.model.samples import Quality
from tests.support.control_rig import ANALOG, DRIVE, OVERPRESSURE, RPM, Rig

SPEEDS = st.sampled_from([1200 * RPM, 2100 * RPM, 300 * RPM, 1500 * RPM, 2101 * RPM, -1, math.nan, 1e6])
FAULTS = ["contact", "drive fault", "deaf drive", "overpressure", "signal", "power dip"]


class AnyOrder(RuleBasedStateMachine):
    """`allowed` is the model: true from an accepted start until anything that must stop the pump."""

    @initialize(pump=st.sampled_from([DRIVE, ANALOG]), started=st.booleans())
    def build(self, pump, started):
        self.rig, self.analog = Rig(pump, alarms=[OVERPRESSURE], tick=0.5), pump is ANALOG
        self.allowed = self.inhibited = False
        self.faults = set()
        if started:
            self.start(1200 * RPM)
            assert self.allowed

    @rule(speed=SPEEDS)
    def start(self, speed):
        with suppress(RefusedCommandError):
            self.rig.pump.start(speed)
            assert 300 * RPM <= speed <= 2100 * RPM
            assert not self.inhibited
            assert not self.faults & {"contact", "overpressure", "signal"}
            self.allowed = True

    @rule(speed=SPEEDS)
    def set_speed(self, speed):
        with suppress(RefusedCommandError):
            self.rig.pump.set_speed(speed)
            assert 300 * RPM <= speed <= 2100 * RPM

    @rule()
    def stop(self):
        self.rig.pump.stop()
        self.allowed = False

    @rule()
    def reset_and_acknowledge(self):
        self.rig.alarms.acknowledge()
        with suppress(RefusedCommandError):
            self.rig.pump.reset_fault()

    @rule(on=st.booleans())
    def inhibit(self, on):
        self.inhibited = on
        self.rig.pump.inhibit("test", "Inhibited.") if on else self.rig.pump.release("test")

    @rule(fault=st.sampled_from(FAULTS))
    def break_something(self, fault):
        rig = self.rig
        if fault == "power dip":
            rig.dau.reset()
        elif fault == "drive fault":
            rig.link.faulted = True
            self.allowed &= self.analog
        else:
            self.faults.add(fault)
            self.allowed &= fault == "deaf drive"
        self._apply(3 if fault == "signal" else 0.5)

    @rule()
    def mend_everything(self):
        self.faults.clear()
        self._apply(0.5)

    @rule(seconds=st.sampled_from([0.5, 3, 12]))
    def wait(self, seconds):
        self.rig.run(seconds)

    def _apply(self, seconds):
        rig, faults = self.rig, self.faults
        rig.link.in_contact = rig.dau.in_contact = "contact" not in faults
        rig.link.deaf = "deaf drive" in faults
        rig.values["pressure"] = 700e3 if "overpressure" in faults else 100e3
        rig.quality["pressure"] = Quality.STALE if "signal" in faults else Quality.GOOD
        rig.run(seconds)

    @invariant()
    def never_asked_to_run_without_leave(self):
        rig = self.rig
        asked = rig.dau.in_contact and not rig.dau.values[301] & 1 if self.analog else rig.link.run_wanted
        assert self.allowed or not asked

    @invariant()
    def never_past_the_limit(self):
        assert 0 <= self.rig.demand <= 2100.001 * RPM

    @invariant()
    def never_shown_as_stopped_while_driven(self):
        assert not (self.rig.pump.state.stopped and self.rig.demand > 0)


TestAnyOrder = AnyOrder.TestCase
TestAnyOrder.settings = settings(max_examples=60, stateful_step_count=30)
