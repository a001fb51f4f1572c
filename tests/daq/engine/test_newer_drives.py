"""Drives with a reset of their own and a pause after it, under the pump's control."""

import pytest

from tests.support.rigs import running
from tests.support.waiting import wait_until

SPEED = 20.0


@pytest.mark.slow
@pytest.mark.parametrize("drive", ["delta-ms300", "hitachi-wj200"])
def test_the_pump_starts_trips_is_reset_and_stops(tmp_path, drive):
    with running(tmp_path, speed=10, drive=drive, controls={"valve": 0.7}) as rig:
        pump = rig.ready()
        pump.start(SPEED)
        wait_until(lambda: pump.state.at_speed)
        assert rig.bench.truth()["speed"] == pytest.approx(SPEED, rel=0.03)
        rig.bench.set_fault("drive.trip", True)
        wait_until(lambda: rig.said("has tripped"))
        rig.bench.set_fault("drive.trip", False)
        wait_until(lambda: pump.state.stopped)
        pump.reset_fault()
        rig.ready()
        assert not rig.bench.truth()["driven"]
        pump.start(SPEED)
        wait_until(lambda: rig.bench.truth()["driven"])
        pump.stop()
        wait_until(lambda: pump.state.stopped)
        assert not rig.bench.truth()["driven"]
