"""Each profile against its simulated drive, and the rule that nothing starts by itself."""

import math

import pytest

from daq.model.clock import ManualClock
from simulators.modbus.device import BAD_ADDRESS, Refusal
from tests.support.modbus import (
    DRIVE,
    METER,
    PROFILES,
    make_source,
    more_readings,
    polling,
    run_at,
    simulated_bus,
    watch_until,
)
from tests.support.waiting import wait_until

every_profile = pytest.mark.parametrize("profile", PROFILES)
WATCHDOG_UNREAD = ("eaton-da1", "yaskawa-v1000", "hitachi-wj200", "siemens-v20")


def stays_stopped(rig):
    more_readings(rig, "speed", 6)
    return not (rig.drive.driving or rig.link.run_wanted)


@every_profile
def test_starts_changes_speed_stops_trips_and_resets(profile):
    with simulated_bus(profile) as rig, polling(rig):
        run_at(rig, 20.0)
        rig.link.set_speed(31.0)
        watch_until(rig, lambda: rig.motor.shaft_speed == pytest.approx(31.0, abs=0.003))
        rig.link.stop()
        wait_until(lambda: not rig.link.status.running)
        assert not rig.motor.powered

        run_at(rig, 25.0)
        rig.fault(rig.drive, "trip")
        watch_until(rig, lambda: rig.link.status.faulted)
        code = "alarm word 00000020 hex" if profile == "danfoss-fc" else f"fault code {rig.drive.OVERCURRENT}"
        assert rig.link.status.fault == code
        rig.link.start(25.0)
        assert rig.sink.said("was not started: it has tripped")
        rig.fault(rig.drive, "trip", False)
        rig.link.reset_fault()
        watch_until(rig, lambda: not rig.link.status.faulted)
        assert stays_stopped(rig)
        run_at(rig, 15.0)
        assert not rig.sink.said("offline") and not rig.sink.said("misread")
    assert not rig.motor.powered
    assert rig.sink.events[-1].text == "drive is stopped."


@every_profile
def test_readings_are_in_si_and_keep_their_sign(profile):
    with simulated_bus(profile) as rig, polling(rig):
        rig.motor.torque, rig.motor.electric_power = -71.62, -9000.0
        run_at(rig, 25.0)
        more_readings(rig, "current")
        # Half of rated torque, and 81.2 A rated: 81.2 * sqrt(0.3² + 0.91 * 0.5²) = 45.7 A.
        expected = {"speed": 25, "frequency": 25, "torque": -71.62, "power": -9000, "current": 45.7}
        expected["voltage"] = 200
        found = {name: rig.sink.good(name)[-1] for name in rig.source.instruments["drive"].units()}
        assert found == pytest.approx({name: expected[name] for name in found}, rel=0.003)


@every_profile
@pytest.mark.parametrize(("seconds", "reported"), [(3.0, "untested"), (None, "off")])
def test_the_watchdog_is_reported_and_launch_writes_nothing(profile, seconds, reported):
    with simulated_bus(profile, watchdog=seconds) as rig:
        assert [result.ok for result in make_source(rig).check()] == [True, True]
        with polling(rig):
            status = wait_until(lambda: rig.link.status)
    assert status.watchdog == ("unknown" if profile in WATCHDOG_UNREAD else reported)
    assert rig.drive.writes == 0


@pytest.mark.parametrize(
    ("profile", "seconds", "reported"),
    [("eaton-dg1", 3.0, "on"), ("eaton-da1", 3.0, "on"), ("eaton-dg1", None, "off")],
)
def test_a_tested_watchdog_is_on_unless_the_drive_says_otherwise(profile, seconds, reported):
    with simulated_bus(profile, watchdog=seconds) as rig, polling(rig, drive={"watchdog_tested": True}):
        assert wait_until(lambda: rig.link.status).watchdog == reported


def test_a_drive_of_no_chosen_make_is_sent_nothing_and_the_meter_is_read():
    with simulated_bus() as rig, polling(rig, drive={"profile": ""}) as source:
        rig.link.start(20.0)
        rig.link.stop()
        more_readings(rig, "volume_flow")
        wait_until(lambda: "nameplate" in source.health["drive"].detail)
    assert rig.link.status is None
    assert {each.data[0] for each in source.traffic if each.direction == "sent"} == {METER}


@pytest.mark.parametrize("stopped_first", [True, False])
def test_closing_raises_an_alarm_only_if_a_silent_drive_was_not_seen_to_stop(monkeypatch, stopped_first):
    monkeypatch.setattr("daq.sources.modbus.source.STOP_ON_CLOSE_UNHEARD", 0.1)
    with simulated_bus(watchdog=None) as rig, polling(rig):
        run_at(rig, 20.0)
        if stopped_first:
            rig.link.stop()
            wait_until(lambda: (now := rig.link.status) and not now.running)
        rig.fault(rig.line, "port_gone")
        watch_until(rig, lambda: rig.link.status is None)
    assert bool(rig.sink.said("has NOT confirmed")) != stopped_first


def test_a_reset_at_the_panel_does_not_restart_it():
    with simulated_bus() as rig, polling(rig):
        run_at(rig, 20.0)
        rig.fault(rig.drive, "trip")
        watch_until(rig, lambda: rig.link.status.faulted)
        more_readings(rig, "speed")
        rig.fault(rig.drive, "trip", False)
        rig.fault(rig.drive, "panel_reset")
        watch_until(rig, lambda: rig.link.status.ready)
        assert stays_stopped(rig)


def test_a_start_is_forgotten_when_contact_is_lost_and_not_kept_meanwhile():
    with simulated_bus(watchdog=None) as rig, polling(rig):
        run_at(rig, 20.0)
        rig.fault(rig.line, "port_gone")
        watch_until(rig, lambda: rig.link.status is None)
        rig.link.start(20.0)
        assert not rig.link.run_wanted
        assert rig.drive.driving
        rig.fault(rig.line, "port_gone", False)
        assert stays_stopped(rig)


def leave_running(rig):
    """As a program does that dies with the pump running."""
    source = make_source(rig, meter=False)
    source.connect()
    wait_until(lambda: source.poll() < 0 or rig.link.status)
    rig.link.start(20.0)
    watch_until(rig, lambda: source.poll() < 0 or rig.link.status.speed > 10)
    source.disconnect()


@every_profile
def test_a_run_command_left_in_the_drive_is_withdrawn_before_its_first_reading(profile):
    with simulated_bus(profile, watchdog=None) as rig:
        leave_running(rig)
        assert rig.drive.driving
        with polling(rig):
            wait_until(lambda: rig.link.status)
            assert not rig.drive.driving and rig.sink.said("earlier test")


def test_a_run_is_withdrawn_from_a_delta_whose_control_word_cannot_be_read():
    with simulated_bus("delta-vfd-e", watchdog=None) as rig:
        leave_running(rig)
        readable = rig.drive._read

        def read(first, count):
            if first == 0x2000:
                raise Refusal(BAD_ADDRESS)
            return readable(first, count)

        rig.drive._read = read
        assert "withdrawn" in make_source(rig, meter=False).check()[0].detail
        assert not rig.drive.driving


@every_profile
def test_a_drive_in_local_control_is_written_nothing(profile):
    with simulated_bus(profile) as rig:
        rig.fault(rig.drive, "run_from_panel")
        wait_until(lambda: rig.motor.shaft_speed == 25.0)
        assert "running, 1500 rpm" in make_source(rig, meter=False).check()[0].detail
        with polling(rig):
            more_readings(rig, "speed")
        assert (rig.drive.writes, rig.drive.driving) == (0, True)


def test_a_reset_coil_that_was_left_on_does_not_hold_the_drive():
    with simulated_bus("hitachi-wj200") as rig:
        rig.drive.control = 0b1000
        with polling(rig):
            run_at(rig, 20.0)


def test_a_stop_at_a_deltas_keypad_is_not_undone_while_it_ramps_down():
    with simulated_bus("delta-ms300") as rig, polling(rig):
        run_at(rig, 40.0)
        with rig.server.lock:
            rig.drive.ramp_down()
        watch_until(rig, lambda: rig.sink.said("stopped by itself"))
        assert stays_stopped(rig)


@pytest.mark.parametrize(
    ("make", "profile", "fault", "said"),
    [
        ("invertek-p2", "eaton-da1", "trip", "running, but its speed is zero"),
        ("invertek-p2", "eaton-da1", "run_from_panel", "stopped, but it puts out 25.0 Hz"),
        ("eaton-da1", "invertek-p2", None, "running, but its speed is zero"),
    ],
)
def test_status_bits_that_contradict_the_speed_fail_the_check(monkeypatch, make, profile, fault, said):
    monkeypatch.setattr("daq.sources.modbus.stations.SETTLING", (0.0,))
    monkeypatch.setattr("daq.sources.modbus.drive_link.CONTRADICTION_FOR", 0.05)
    with simulated_bus(make) as rig:
        if fault:
            rig.fault(rig.drive, fault)
        wait_until(lambda: rig.motor.shaft_speed == rig.motor.target)
        (result,) = make_source(rig, meter=False, drive={"profile": profile}).check()
        assert not result.ok and said in result.detail and "nameplate" in result.detail
        with polling(rig, drive={"profile": profile}):
            wait_until(lambda: rig.sink.said("may be misread"))


@pytest.mark.parametrize(("framing", "reported"), [("rtu", "untested"), ("tcp", "off")])
def test_an_altivars_watchdog_is_that_of_the_port_in_use(framing, reported):
    with simulated_bus("altivar", framing) as rig:
        rig.drive.ethernet_response = 0
        assert make_source(rig, meter=False).check()[0].detail.endswith(f"watchdog {reported}")


def test_a_drive_found_running_by_other_means_is_left_alone_until_stop():
    with simulated_bus(watchdog=None) as rig:
        with rig.server.lock:
            rig.drive.write(2002, 4000)
            rig.drive.write(2000, 0)
            rig.drive.run()  # as its panel does, which leaves the control word alone
        with polling(rig):
            more_readings(rig, "speed")
            rig.link.set_speed(5.0)
            rig.link.reset_fault()
            more_readings(rig, "speed")
            assert rig.link.status.running
            assert rig.sink.said("was not started from here")
        assert (rig.drive.writes, rig.drive.driving) == (2, True)
        with polling(rig):
            wait_until(lambda: rig.link.stop() or (rig.link.status and not rig.link.status.running))
        assert not rig.motor.powered


def test_closing_opens_a_lost_port_again_to_stop_the_drive():
    with simulated_bus(watchdog=None) as rig, polling(rig) as source:
        run_at(rig, 20.0)
        rig.fault(rig.line, "port_gone")
        watch_until(rig, lambda: rig.link.status is None)
        source.ask_to_close()
        rig.fault(rig.line, "port_gone", False)
        source.close()
        assert not rig.motor.powered


@pytest.mark.parametrize("speed", [-1.0, math.nan, 1e6])
def test_an_impossible_speed_is_refused_with_nothing_sent(speed):
    with simulated_bus() as rig, polling(rig):
        wait_until(lambda: rig.link.status)
        with pytest.raises(ValueError, match="outside the drive's 0 to 3000 rpm"):
            rig.link.start(speed)
        assert stays_stopped(rig)
        assert rig.drive.writes == 0


def test_stop_is_the_next_frame_on_the_wire():
    with simulated_bus() as rig:
        source = make_source(rig)
        source.connect()
        source.poll()
        source.traffic.clear()
        rig.link.stop()
        source.poll()
        source.disconnect()
    assert source.traffic[0].data[:6] == bytes([DRIVE, 6, 0x07, 0xD0, 0x03, 0x00])


@every_profile
def test_the_drives_own_watchdog_stops_it_when_the_cable_is_pulled(profile):
    with simulated_bus(profile) as rig, polling(rig):
        run_at(rig, 20.0)
        rig.fault(rig.line, "cable_pulled")
        rig.drive.speed = 1.0  # so that its three seconds are simulated ones
        watch_until(rig, lambda: not rig.motor.powered)
        assert rig.drive.fault_code == rig.drive.BUS_LOST
        rig.fault(rig.line, "cable_pulled", False)
        with rig.server.lock:
            rig.line.hang_up()  # spares the test a time-out
        watch_until(rig, lambda: (now := rig.link.status) and now.faulted)
        assert not rig.link.run_wanted


def test_it_stops_when_the_interlocks_are_no_longer_watched():
    clock = ManualClock()
    with simulated_bus() as rig, polling(rig, clock=clock, interval="20 ms"):
        run_at(rig, 20.0)
        clock.time += 2.9
        assert rig.link.run_wanted
        clock.time += 0.2
        wait_until(lambda: not rig.drive.driving)
        assert stays_stopped(rig)
    assert rig.sink.said("no longer being watched")


def test_a_start_that_does_not_take_is_withdrawn():
    clock = ManualClock()
    with simulated_bus() as rig, polling(rig, clock=clock, interval="20 ms"):
        rig.drive.obey = lambda: None  # as when its control place is the terminals
        wait_until(lambda: rig.link.status)
        rig.link.start(20.0)
        more_readings(rig, "speed")
        assert rig.drive.control == 0x0301
        for _ in range(2):
            clock.time += 2.0
            rig.link.keep_alive()
        wait_until(lambda: rig.drive.control == 0x0300)
    assert rig.sink.said("it did not start")


@pytest.mark.parametrize("cause", ["local", "stop button"])
def test_a_drive_stopped_at_its_panel_stays_stopped(cause):
    with simulated_bus() as rig, polling(rig):
        run_at(rig, 20.0)
        if cause == "local":
            rig.fault(rig.drive, "local")
        else:
            rig.drive.obey = rig.drive.ramp_down
        watch_until(rig, lambda: rig.drive.control == 0x0300)
        vars(rig.drive).pop("obey", None)
        rig.fault(rig.drive, "local", False)
        assert stays_stopped(rig)
