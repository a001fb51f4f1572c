"""A pump rig's session with no threads and no instruments: the test supplies readings and time."""

import numpy as np

from daq.engine.session import Session
from daq.model import units
from daq.model.clock import ManualClock
from daq.model.samples import Block
from daq.rig.templates import template
from tests.support.commands import EXAMPLES
from tests.support.rigs import edited

# The first water point of examples/warman-4x3: 11.16 m, 5377 W and 58.3 % as published.
FIRST_POINT = {
    "speed": 1203.4,
    "flow": 28.7,
    "suction_pressure": -12.189,
    "discharge_pressure": 85.522,
    "torque": 42.7,
}


class Offline:
    def __init__(self, folder, edit=None, **details):
        self.clock = ManualClock()
        rig = edited(template("pump"), edit, folder / "rig.toml")
        self.session = Session(rig, folder / "test.h5", self.clock, {"density": 998.0} | details)
        self.acquisition = self.session.acquisition

    def send(self, name, times, values):
        self.acquisition.readings(name, self.block(name, times, values))

    def block(self, name, times, values):
        """Values in the channel's own unit, as the signal that stands for them."""
        channel = self.session.rig.channels[name]
        raw = units.to_si(np.asarray(values, float), channel.unit)
        if channel.signal:
            (low, high), signal = channel.range, channel.signal
            raw = signal.low + (raw - low) / (high - low) * (signal.high - signal.low)
        return Block.of(times, raw)

    def hold(self, seconds, **changes):
        """Two sweeps a second of the first point, with each change a number or a function of time."""
        for _ in range(round(seconds * 2)):
            self.clock.time += 0.5
            for index, (name, value) in enumerate((FIRST_POINT | changes).items()):
                time = self.clock.time - 0.3 + 0.05 * index
                if value is not None:
                    self.send(name, time, value(time) if callable(value) else value)
            self.step()

    def step(self):
        self.session.convert()
        self.session.tester.step()

    def all(self, name):
        return self.session.samples(name, 0, np.inf)


HOSTILE = "=1+1 <b>x</b> & $y^$"


def water_test(folder, edit=None):
    """An archive of the first six published water points, the last rejected, with awkward text everywhere."""
    rig = Offline(folder, edit, operator=HOSTILE, fluid=HOSTILE, notes=HOSTILE)
    rows = np.loadtxt(EXAMPLES / "warman-4x3" / "water.csv", delimiter=",", skiprows=1, max_rows=6)
    for speed, temperature, _, *others in rows[:, :7]:
        rig.hold(12, suction_temperature=temperature, **dict(zip(FIRST_POINT, (speed, *others), strict=True)))
    rig.session.log("note", HOSTILE)
    rig.session.tester.editor.reject(6, HOSTILE)
    return rig.session.close()
