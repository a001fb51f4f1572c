"""A session on the simulated balanced beam with no threads and no ports, so every run is the same."""

import numpy as np

from daq.engine.session import Session
from daq.model.clock import ManualClock
from daq.model.samples import Block
from daq.rig.templates import template
from simulators.options import Options
from simulators.rigs.bbtv import BbtvRig
from tests.support.rigs import edited

INTERVAL = 0.125


class Beam:
    def __init__(self, folder, edit=None, *, name="test", details=None, fluid="kaolin-thin", **options):
        self.rig = BbtvRig(Options("bbtv", fluid=fluid, **{"sensor_errors": 0.0} | options))
        self.clock, self.lamps = ManualClock(), []
        described = edited(template("bbtv"), edit, folder / "rig.toml")
        described.path.write_text(described.text, encoding="utf-8")
        known = {"fluid": fluid, "density": self.rig.plant.fluid.density}
        self.session = Session(
            described, folder / f"{name}.h5", self.clock, known if details is None else details
        )
        self.editor = self.session.tester.editor
        self._inputs = {name: int(each.input) for name, each in described.channels.items() if each.input}

    @property
    def points(self):
        return self.session.logbook.points

    def choose(self, tube, **setup):
        self.rig.set("tube", tube)
        self.session.tester.change_details(setup={"tube": tube, **setup})

    def wait(self, seconds):
        for _ in range(seconds):
            rows = []
            for _ in range(round(1 / INTERVAL)):
                self.rig.advance(INTERVAL, step=INTERVAL / 2)
                now = self.clock.time = self.rig.plant.now
                rows.append([now, *(self.rig.dau.inputs[number](now) for number in self._inputs.values())])
            time, *columns = np.transpose(rows)
            for name, volts in zip(self._inputs, columns, strict=True):
                self.session.acquisition.readings(name, Block.of(time, volts))
            self.session.acquisition.step()
            self.session.tester.step()
            self.lamps.append(self.session.tester.lamp)

    def run(self, velocity, seconds=12, direction=None):
        """The point and the truth. The run is out of the fuller vessel unless a direction is given."""
        left_fuller = self.rig.plant.left_contents > self.rig.plant.right_contents
        self.rig.set("direction", direction or ("left-to-right" if left_fuller else "right-to-left"))
        self.rig.aim("velocity", velocity)
        self.wait(7)
        self.rig.set("valve", "open")
        self.wait(seconds)
        truth = self.rig.truth()
        self.rig.set("valve", "shut")
        self.rig.set("air_pressure", 0.0)
        self.wait(10)
        return self.points[-1], truth

    def runs(self, plan):
        for tube, velocities in plan.items():
            self.choose(tube)
            for velocity in velocities:
                self.run(velocity)
        return self
