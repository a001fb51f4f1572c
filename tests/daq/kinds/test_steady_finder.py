"""Live steadiness at the pace that the readings come."""

import numpy as np
import pytest

from analysis.steadiness import Criterion, segment
from daq.kinds.base import SteadyFinder
from daq.model.samples import Samples
from daq.rig.model import General

CRITERIA = [Criterion("flow", "Flow")]


def live(time, value, **rig):
    finder, found = SteadyFinder(CRITERIA, General(name="rig", **rig)), []
    for row in range(len(time)):
        one = slice(row, row + 1)
        finder.feed("flow", Samples(time[one], value[one], value[one], np.zeros(1, np.uint8)))
        found += finder.advance(time[row])
    return found + finder.finish()


@pytest.mark.parametrize("interval", [0.5, 3, 10, 60])
@pytest.mark.parametrize("rig", [{"kind": "log", "clock_speed": 200}, {"kind": "pump"}], ids=["log", "scan"])
def test_slow_readings_give_the_stretches_of_the_whole_log(interval, rig):
    time = interval * np.arange(120.0)
    value = np.repeat([10.0, 14.0, 9.0], 40) + np.random.default_rng(0).normal(0, 0.01, 120)
    found = live(time, value, **rig)
    assert found == segment({"flow": (time, value)}, CRITERIA)
    assert sum(each.steady for each in found) == 3


def test_a_fast_simulation_bridges_a_stall_and_a_real_rig_does_not():
    time = np.concatenate([np.arange(0, 30, 0.5), np.arange(40, 70, 0.5)])
    value = np.full(len(time), 10.0)
    assert sum(each.steady for each in live(time, value, kind="pump")) == 2
    assert sum(each.steady for each in live(time, value, kind="pump", simulated=True, clock_speed=25)) == 1
