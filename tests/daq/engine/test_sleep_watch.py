import numpy as np
import pytest

from daq.engine import sleep_watch
from daq.model.samples import Quality
from tests.support.lockstep import Lockstep


@pytest.fixture
def rig(tmp_path, monkeypatch):
    """A running pump, on a computer that can be put to sleep."""
    rig = Lockstep(tmp_path, monkeypatch, "cavity")
    session, rig.slept = rig.session, 0.0
    monkeypatch.setattr(sleep_watch, "seconds_elapsed", session.now)
    monkeypatch.setattr(sleep_watch, "seconds_awake", lambda: session.now() - rig.slept)
    session.acquisition.slept_at = sleep_watch.SleepWatch(session.control, session.clock, 10.0).look
    rig.pump.start(session.rig.control.max_speed / 3)
    rig.until(lambda: rig.pump.state.at_speed)
    yield rig
    session.storage.discard()


@pytest.mark.parametrize(("seconds", "clocks_know"), [(1.5, True), (600, True), (12, False)])
def test_waking_stops_the_pump_and_no_reader_joins_the_two_sides(rig, seconds, clocks_know):
    session, began = rig.session, rig.session.now()
    session.clock.time += seconds
    rig.slept = seconds * clocks_know
    rig.until(lambda: rig.pump.state.stopped)
    assert "slept" in rig.pump.state.stop_reason
    assert any("The readings have a gap" in each.text for each in session.logbook.events)
    for channel in ("discharge_pressure", "speed"):
        time, value, _, quality = session.recent(channel, 1000)
        before = np.searchsorted(time, began + seconds) - 1
        assert quality[before] == Quality.GAP and np.isnan(value[before])
        assert quality[before - 1] == quality[before + 1] == Quality.GOOD


def test_a_short_stall_is_no_sleep(rig):
    rig.session.clock.time += 1.5
    rig.wait(1)
    assert rig.pump.state.at_speed
    assert (rig.session.recent("discharge_pressure", 5).quality == Quality.GOOD).all()
