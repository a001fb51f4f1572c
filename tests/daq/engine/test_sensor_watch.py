"""Sensors that fail within their range. The simulator knows which one did."""

import pytest

from daq.model.samples import Quality
from tests.support.offline import Offline
from tests.support.rigs import running
from tests.support.waiting import wait_until


def start(rig, rpm=2000, opening=0.8):
    pump = rig.ready()
    wait_until(lambda: rig.session.read("torque").good)
    rig.session.control.valve.set_position(opening)
    pump.start(rpm / 60)
    return pump


def accused(rig):
    return [event.data for event in rig.session.logbook.events if "distrusted" in event.data]


def accepted_after(rig, time):
    return [point for point in rig.session.logbook.points if point.accepted and point.end > time]


@pytest.mark.parametrize("sensor", ["discharge_pressure", "torque", "speed"])
@pytest.mark.parametrize("fault", ["dead", pytest.param("stuck", marks=pytest.mark.slow)])
def test_a_sensor_that_failed_before_the_start_stops_the_pump_and_gives_no_point(tmp_path, sensor, fault):
    with running(tmp_path, speed=10) as rig:
        rig.ready()
        rig.bench.set_fault(f"{sensor}.{fault}")
        rig.wait(10)
        pump = start(rig)
        wait_until(lambda: pump.state.stops and pump.state.stopped, "the interlock")
        assert {each["distrusted"] for each in accused(rig)} == {sensor}
        assert "cannot be watched" in pump.state.stop_reason and "dead sensor" in pump.state.stop_reason
        assert not accepted_after(rig, 0)

        rig.bench.set_fault(f"{sensor}.{fault}", False)  # mended, it lets the pump start again
        wait_until(lambda: rig.session.control.alarms.acknowledge() or not pump.state.objections)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sensor", "fault"),
    [
        *((name, "dead") for name in ("discharge_pressure", "torque", "speed", "flow")),
        *((name, "stuck") for name in ("discharge_pressure", "torque", "flow", "suction_pressure")),
    ],
)
def test_a_sensor_that_fails_in_a_steady_run_is_named(tmp_path, sensor, fault):
    with running(tmp_path, speed=10) as rig:
        start(rig)
        wait_until(lambda: accepted_after(rig, 0), "a point")
        rig.wait(12)
        rig.bench.set_fault(f"{sensor}.{fault}")
        failed = rig.session.now()
        (found,) = wait_until(lambda: [each for each in accused(rig) if each["distrusted"] == sensor], sensor)
        # The flowmeter's digital reading comes from the same sensor.
        assert {each["distrusted"].removesuffix("_digital") for each in accused(rig)} == {sensor}
        assert rig.session.channels[sensor].label.lower() in found["reason"]
        wait_until(lambda: Quality.DEAD_SENSOR in rig.session.samples(sensor, failed, 1e9).quality)
    assert not accepted_after(rig, failed + 3)


def test_a_shaft_that_disagrees_with_the_drive_gives_no_point_but_is_not_dead(tmp_path):
    def wrong_pulley(document):
        document["channels"]["speed"]["range"] = ["0 rpm", "2400 rpm"]

    with running(tmp_path, speed=10, edit=wrong_pulley) as rig:
        pump = start(rig, 1500)
        wait_until(lambda: accused(rig) and rig.session.logbook.points and not accepted_after(rig, 0))
        assert "while the drive says 1500 rpm" in rig.session.logbook.points[0].rejected
        assert pump.state.running


def test_shut_off_and_cavitation_are_not_accused(tmp_path):
    with running(tmp_path, speed=10, edit=lambda document: document.remove("alarms")) as rig:
        pump, valve = start(rig, 1200, 0.0), rig.session.control.valve
        for rpm, opening, suction in (
            (1200, 0, 1),
            (2000, 0, 1),
            (1600, 1, 0.12),
            (2200, 1, 0.12),
            (2200, 1, 0.03),
        ):
            valve.set_position(opening)
            rig.bench.set("suction_valve", suction)
            pump.set_speed(rpm / 60)
            rig.wait(30)
        assert not accused(rig)
        assert rig.session.logbook.points[0].accepted


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"torque": 20.0}, "above 100 %"),
        ({"torque": 0.1}, "torque"),
        ({"suction_pressure": 150}, "below zero"),
    ],
)
def test_an_impossible_efficiency_is_rejected(tmp_path, changes, words):
    rig = Offline(tmp_path)
    rig.hold(15, **changes)
    assert words in rig.session.logbook.points[0].rejected
    rig.session.close()


def test_a_point_across_an_unannounced_change_of_range_is_rejected_later(tmp_path):
    def with_hart(document):
        document["instruments"]["ppt"] = {"type": "hart", "port": "COM9"}
        document["channels"]["discharge_pressure"]["transmitter"] = "ppt"

    rig = Offline(tmp_path, with_hart)
    rig.hold(15)
    rig.hold(15, flow=20.0)
    rig.session.log("warning", "range changed", instrument="ppt", setting="range", since=20.0)
    rig.step()
    first, second = rig.session.logbook.points
    assert first.accepted and "range of Discharge pressure's transmitter was changed" in second.rejected
    rig.session.close()
