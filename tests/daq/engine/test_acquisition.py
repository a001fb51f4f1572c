import numpy as np
import pytest

from daq.model.samples import Block, Quality
from tests.support.offline import Offline


@pytest.fixture
def rig(tmp_path):
    rig = Offline(tmp_path)
    yield rig
    rig.session.close()


def test_derived_channels_give_the_published_point(rig):
    rig.hold(3, suction_temperature=30.7)
    read = rig.session.read
    assert read("head").value == pytest.approx(11.16, abs=0.02)
    assert read("shaft_power").value == pytest.approx(5377, abs=10)
    assert read("efficiency").value == pytest.approx(0.583, abs=0.002)
    # By hand, with 4.42 kPa of vapour pressure and 3.54 m/s in the suction pipe.
    assert read("npsh_available").value == pytest.approx(8.653 + 0.639 + 0.375, abs=0.01)


def test_inputs_are_interpolated_to_one_time(rig):
    rig.hold(5, speed=lambda t: 600 * t / 5, torque=lambda t: 10 * t)
    power = rig.all("shaft_power")
    good = power.quality == 0
    assert good.sum() >= 8
    assert power.value[good] == pytest.approx(2 * np.pi * (2 * power.time[good]) * 10 * power.time[good])


def test_there_is_no_head_without_a_density(tmp_path):
    rig = Offline(tmp_path, density=None)
    rig.hold(12)
    assert rig.session.read("head").quality is Quality.UNDEFINED
    assert np.isnan(rig.session.logbook.points[0]["head"].mean)
    rig.session.tester.change_details(fluid="water", density=998.0)
    assert rig.session.logbook.points[0]["head"].mean == pytest.approx(11.16, abs=0.02)
    rig.session.close()


@pytest.mark.parametrize(
    ("milliamps", "quality"),
    [
        (0, "LOOP_FAULT"),
        (3.5, "LOOP_FAULT"),
        (3.8, "OUT_OF_RANGE"),
        (4, "GOOD"),
        (20.4, "GOOD"),
        (20.8, "OUT_OF_RANGE"),
        (21.6, "LOOP_FAULT"),
    ],
)
def test_loop_current_sets_the_quality(rig, milliamps, quality):
    rig.acquisition.readings("flow", Block.of(0.0, milliamps / 4))
    rig.step()
    reading = rig.session.read("flow")
    assert reading.quality.name == quality
    assert reading.raw == milliamps / 4
    assert np.isnan(reading.value) == (quality != "GOOD")


def test_a_silent_channel_is_stale_and_so_is_all_that_needs_it(rig):
    rig.hold(3)
    rig.hold(10, torque=None)
    read = rig.session.read
    assert [read(name).quality for name in ("torque", "efficiency", "head")] == [
        Quality.STALE,
        Quality.STALE,
        Quality.GOOD,
    ]
    assert np.isnan(read("torque").value)
    rig.hold(3)
    assert read("efficiency").good
    power = rig.all("shaft_power")
    assert np.isnan(power.value[(power.time > 3) & (power.time < 12.9)]).all()
    assert list(rig.all("torque").quality).count(Quality.STALE) == 1


def test_readings_go_stale_if_the_engine_stalls(rig):
    rig.hold(2)
    rig.clock.time += 4
    assert rig.session.read("flow").quality is Quality.STALE


def test_a_pair_changes_over_with_hysteresis_and_says_which_it_used(rig):
    drops = np.array([1, 5.5, 5.8, 5.5, 5.2, 5.0, 5.5, 40, 2])
    times = np.arange(len(drops)) / 10
    rig.send("dp_low", times, np.minimum(drops, 6.3))
    rig.send("dp_high", times, drops + 0.1)
    rig.step()
    pair = rig.all("pressure_drop")
    assert list(pair.raw) == [0, 0, 1, 1, 1, 0, 0, 1, 0]
    assert pair.value == pytest.approx((drops + 0.1 * pair.raw) * 1000)


def test_a_pair_goes_on_with_whichever_is_left(rig):
    rig.hold(8, dp_high=3.1)
    assert rig.session.read("pressure_drop")[1:3] == pytest.approx((3100, 1))
    rig.hold(8, dp_low=3.0)
    assert rig.session.read("pressure_drop")[1:3] == pytest.approx((3000, 0))


def test_water_in_a_tapping_line_is_taken_off(tmp_path):
    rig = Offline(tmp_path, lambda file: file["channels"]["suction_pressure"].update(water_leg="1 m"))
    rig.hold(1)
    assert rig.session.read("suction_pressure").value == pytest.approx(-12189 - 9790, abs=1)
    rig.session.close()


def test_an_alarm_names_a_channel_as_the_screen_does(tmp_path):
    rig = Offline(tmp_path)
    rig.hold(1)
    rig.session.control.step()
    rig.hold(30, discharge_temperature=99.0)
    rig.session.control.step()
    assert any("discharge temperature reached 99" in each.text for each in rig.session.control.alarms.state)
