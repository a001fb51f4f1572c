import math

import numpy as np
import pytest

from daq.errors import InputError
from tests.support.offline import Offline


@pytest.fixture
def rig(tmp_path):
    rig = Offline(tmp_path, fluid="water")
    yield rig
    rig.session.close()


def ramp(start, flow, slope):
    return lambda time: flow + slope * (time - start)


def test_a_stretch_is_a_point_at_once_and_grows_until_it_ends(rig):
    logbook = rig.session.logbook
    rig.hold(12)
    (early,) = logbook.points
    rig.hold(18)
    rig.hold(10, flow=ramp(30, 28.7, -1))
    rig.hold(15, flow=18.7)
    first, second = logbook.points
    assert early.end < 12
    assert first.end == pytest.approx(30, abs=1.5)
    assert [first["flow"].mean, second["flow"].mean] == pytest.approx([0.0287, 0.0187], rel=0.002)
    rig.session.tester.finish()
    (rejected,) = [run for run in logbook.runs if run.start < 35 < run.end]
    assert not rejected.steady
    assert rejected.reason.startswith("Flow is falling")


def test_a_pump_at_rest_gives_no_point(rig):
    rig.hold(20, speed=0, flow=0, torque=0)
    rig.session.tester.finish()
    assert rig.session.logbook.points == []
    assert "the pump is at rest" in [run.reason for run in rig.session.logbook.runs]


def test_uncertainty_is_the_root_sum_of_squares_of_independent_inputs(rig):
    rig.hold(12)
    point = rig.session.logbook.points[0]
    assert point["shaft_power"].uncertainty / point["shaft_power"].mean == pytest.approx(
        math.hypot(2 / 42.7, 6 / 1203.4), rel=1e-4
    )
    budget = point["head"].budget
    assert budget["Discharge pressure: instrument"] == pytest.approx(3750 / 998 / 9.81, rel=1e-4)
    assert point["head"].uncertainty == pytest.approx(math.hypot(*budget.values()))
    # Density divides the pressure head and multiplies it again, so it all but cancels in efficiency.
    assert budget["Density"] / point["head"].mean > 0.003
    assert point["efficiency"].budget["Density"] / point["efficiency"].mean < 0.0005


def test_scatter_is_the_samples_standard_deviation(rig):
    noise = np.random.default_rng(1)
    rig.hold(60, flow=lambda _: noise.normal(28.7, 0.1))
    rig.session.tester.finish()
    flow = rig.session.logbook.points[0]["flow"]
    assert flow.scatter == pytest.approx(0.1e-3, rel=0.2)
    assert flow.budget["Flow: scatter"] == pytest.approx(2 * 0.1e-3 / math.sqrt(flow.count), rel=0.4)


def test_the_operator_can_take_move_reject_and_restore(rig):
    tester, editor = rig.session.tester, rig.session.tester.editor
    rig.hold(20, flow=ramp(0, 10, 1))
    point = tester.take_by_hand()
    assert point.accepted
    assert point.tags["doubt"].startswith("Flow is rising")
    rig.hold(20, flow=30)
    moved = editor.move(point.id, 25, 38)
    assert (moved["flow"].mean, moved.tags["doubt"]) == (pytest.approx(0.030), "")
    editor.reject(point.id)
    assert not editor.move(point.id, 26, 38).accepted
    assert editor.restore(point.id).accepted
    with pytest.raises(InputError, match="within the recording"):
        editor.move(point.id, 100, 120)
    trail = [event.text for event in rig.session.logbook.events if event.data.get("point") == point.id]
    assert [text.split()[2].rstrip(":") for text in trail] == [
        "taken",
        "moved",
        "rejected",
        "moved",
        "restored",
    ]


def test_a_point_with_a_dead_channel_is_rejected(rig):
    rig.hold(15, torque=None)
    assert rig.session.tester.take_by_hand().rejected == "Torque has no good readings"


def test_a_new_fluid_leaves_earlier_points_alone_unless_it_is_a_correction(rig):
    tester, logbook = rig.session.tester, rig.session.logbook
    rig.hold(12)
    tester.change_details(fluid="kaolin", density=1400.0)
    assert logbook.points[0]["head"].mean == pytest.approx(11.16, abs=0.02)
    tester.change_details(earlier_points_too=True)
    assert logbook.points[0]["head"].mean == pytest.approx(11.16 - 9.98 * (1 - 998 / 1400), abs=0.02)
    with pytest.raises(InputError, match="not a liquid's density"):
        tester.change_details(density=1.4)


def test_a_window_older_than_the_ring_is_read_back_from_the_journal(rig):
    times = np.arange(100_000) / 100
    for part in np.split(times, 10):
        rig.clock.time = part[-1]
        rig.send("torque", part, part / 10)
        rig.acquisition.step()
        rig.session.recorder.step()
    assert np.array_equal(rig.session.samples("torque", 5, 900).time, times[500:90_001])
