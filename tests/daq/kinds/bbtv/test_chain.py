"""A short test set through the simulator's process, the 34970A and a live session."""

import pytest

from analysis.bbtv import Fault
from cli.operators.bbtv import await_readings
from tests.support.bbtv_chain import curve_error, points_of, right_verdict, trial
from tests.support.rigs import running

GOOD = [("46", 0.35), ("46", 1.0), ("28", 1.0), ("28", 2.0), ("28", 3.0), ("13", 3.9)]


def test_runs_become_true_points_and_a_true_curve(tmp_path):
    with running(tmp_path, "bbtv", speed=30, fluid="kaolin-thick", sensor_errors=0, seed=1) as rig:
        await_readings(rig.operator())
        # With much less moved, the load cell's noise alone can put V 0.5 % off.
        good = [trial(rig, *flow, volume=0.02) for flow in GOOD]
        spoiled = [trial(rig, "28", 1.0, fault) for fault in (Fault.SWINGING, Fault.LEAK)]
        for each in good + spoiled:
            assert right_verdict(points_of(rig.session, each), each.fault), points_of(rig.session, each)
        for each in good:
            (point,) = points_of(rig.session, each)
            for name in ("velocity", "pressure_drop"):
                assert point[name].mean == pytest.approx(each.truth[name], rel=0.005)
        error, curve = curve_error(rig.session, "kaolin-thick")
    assert error < 0.02 and curve.fitted.sum() == len(GOOD)
