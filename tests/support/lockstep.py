"""A session and a simulated displacement pump in one thread, on a clock that waits for both."""

from daq.control.plans.runner import PlanRunner
from daq.engine.session import Session
from daq.model.clock import ManualClock
from daq.model.samples import Block
from daq.rig.templates import template
from daq.sources.modbus.source import ModbusSource
from tests.support.control_rig import FakeLink
from tests.support.plants import hand_rig
from tests.support.rigs import edited

SWEEP = 0.15  # s, as in the rig files


class Lockstep:
    """Only the wires are left out: the plant's signals go straight to the session, and its drive obeys."""

    def __init__(self, folder, monkeypatch, name, **controls):
        self.plant, self._link, self._clock = hand_rig(name, 0, **controls), FakeLink(), ManualClock()
        monkeypatch.setattr(ModbusSource, "drive", lambda *_: self._link)
        rig = edited(template(name), path=folder / "rig.toml")
        self.session = Session(
            rig, folder / "test.h5", self._clock, {"density": self.plant.truth()["density"]}
        )
        self.pump = self.session.control.pump
        self.until(lambda: self.pump.state.stopped and not self.pump.state.objections)

    def run_plan(self, plan):
        session = self.session
        session.plan = PlanRunner(plan, session.control, session.tester, self._clock, session.log)
        session.plan.start()
        self.until(lambda: session.plan.state.over)

    def wait(self, seconds):
        end = self._clock.time + seconds
        self.until(lambda: self._clock.time > end)

    def until(self, condition, limit=200):
        end = self._clock.time + limit
        while not condition():
            assert self._clock.time < end, self.session.logbook.events[-3:]
            self._step()

    def _step(self):
        plant, session, link = self.plant, self.session, self._link
        plant.set("hand_speed", link.reference if link.driven else 0.0)
        plant.advance(SWEEP, step=0.05)
        self._clock.time += SWEEP
        now, truth = self._clock.time, plant.truth()
        link.poll(now, truth["speed"])
        for name, channel in session.rig.channels.items():
            if channel.signal:
                volts = plant.dau.inputs[int(channel.input)](plant.plant.now)
                session.acquisition.readings(name, Block.of(now, volts))
            elif name in truth:
                session.acquisition.readings(name, Block.of(now, truth[name]))
        session._step_engine()
        session._step_test()
