"""Runs on the simulated viscometer, whose physics shares nothing with the analysis."""

import numpy as np

from analysis.bbtv import Readings, RunSetup
from simulators.options import Options
from simulators.physics.viscometer import TAPPINGS, TUBES
from simulators.rigs.bbtv import BbtvRig


def simulated_run(fluid, tube, velocity, seconds, fault=None, *, seed=0, per_second=5, hold=6, **controls):
    """The readings, the setup, and the truth as the valve shuts. The air is on `hold` s before."""
    rig = BbtvRig(Options("bbtv", fluid=fluid, seed=seed, sensor_errors=0.0))
    for name, value in {"tube": tube, **controls}.items():
        rig.set(name, value)
    if fault:
        rig.set_fault(f"rig.{fault}")
    rows = []

    def read_for(duration):
        for _ in range(round(duration * per_second)):
            rig.advance(1 / per_second, step=0.05)
            now = rig.plant.now
            low, high = (rig.sensors[name].measure(now) for name in ("dp_low", "dp_high"))
            rows.append(
                (now, round(rig.sensors["load_cell"].measure(now)) / 9.81, low if low < 5.7e3 else high)
            )

    read_for(6)
    rig.aim("velocity", velocity)
    read_for(hold)
    rig.set("valve", "open")
    read_for(seconds)
    truth = rig.truth()
    rig.set("valve", "shut")
    read_for(3)
    rig.set("air_pressure", 0.0)
    read_for(9)
    time, imbalance, pressure = np.array(rows).T
    readings = Readings.of(time, imbalance, time, pressure, pressure > 210e3)
    return readings, RunSetup(truth["density"], TUBES[tube].bore, TAPPINGS), truth
