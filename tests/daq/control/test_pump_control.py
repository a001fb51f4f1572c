import math
import threading
from itertools import pairwise

import pytest

from daq.errors import RefusedCommandError
from daq.model.samples import Quality
from tests.support.control_rig import ANALOG, DRIVE, HAND, OVERPRESSURE, RPM, VALVE, Rig


@pytest.mark.parametrize("pump", [DRIVE, ANALOG, HAND])
def test_nothing_is_sent_at_launch(pump):
    rig = Rig(pump, VALVE, [OVERPRESSURE])
    rig.run(10)
    assert (rig.link.sent, rig.dau.sent, rig.pump.state.phase) == ([], [], "stopped")


@pytest.mark.parametrize("speed", [-1, math.nan, 1e6, math.inf, 0, 299 * RPM, 2101 * RPM])
def test_a_speed_outside_the_limits_is_refused_with_nothing_sent(speed):
    rig = Rig()
    with pytest.raises(RefusedCommandError, match="300 rpm to 2100 rpm"):
        rig.pump.start(speed)
    assert rig.link.sent == []
    rig.running().link.sent.clear()
    with pytest.raises(RefusedCommandError):
        rig.pump.set_speed(speed)
    rig.run(1)
    assert rig.link.sent == []
    assert len(rig.logged("refused")) == 2


def test_the_ramp_keeps_to_its_limit_even_after_a_stall():
    rig = Rig()
    rig.pump.start(2000 * RPM, over=0.1)
    rig.run(5)
    assert rig.link.reference == pytest.approx(1000 * RPM)
    rig.clock.time += 2
    rig.until(lambda: rig.pump.state.at_speed)
    speeds = [speed for _, speed in rig.link.sent]
    assert max(b - a for a, b in pairwise(speeds)) <= 100.001 * RPM


def test_a_new_speed_does_not_start_the_pump():
    rig = Rig()
    with pytest.raises(RefusedCommandError, match="Start it first"):
        rig.pump.set_speed(1000 * RPM)
    assert rig.link.sent == []


def test_only_a_later_status_confirms_a_stop():
    rig = Rig()
    rig.pump.stop()
    assert rig.pump.state.phase == "stopping"
    rig.control.step()
    assert not rig.pump.state.stopped
    rig.run(0.25)
    assert rig.pump.state.stopped


def test_an_ignored_stop_calls_for_the_emergency_stop_however_often_it_is_pressed():
    rig = Rig().running()
    rig.link.deaf = True
    for _ in range(6):
        rig.pump.stop()
        rig.run(1)
    assert "EMERGENCY STOP" in rig.standing()["pump:stop"].text
    assert rig.alarms.sounding
    rig.link.deaf = False
    rig.until(lambda: rig.pump.state.stopped)
    assert rig.standing() == {}


def test_a_long_run_down_raises_no_alarm():
    rig = Rig().running(2100 * RPM)
    rig.pump.stop()
    assert rig.until(lambda: rig.pump.state.stopped) > 5
    assert not rig.logged("EMERGENCY")


def test_an_ignored_start_is_withdrawn():
    rig = Rig()
    rig.link.deaf = True
    rig.pump.start(1200 * RPM)
    rig.run(7)
    rig.link.deaf = False
    rig.run(5)
    assert rig.speed == 0
    assert "did not confirm the start" in rig.standing()["pump:stopped"].text


def test_a_speed_that_is_not_reached_is_reported():
    rig = Rig().running()
    rig.link.set_speed = lambda speed: None
    rig.pump.set_speed(1500 * RPM)
    rig.run(8)
    assert not rig.pump.state.at_speed
    assert "has not reached 1500 rpm" in rig.standing()["pump:speed"].text
    rig.pump.stop()
    assert rig.pump.state.words == "Stopping"


def test_nothing_restarts_when_contact_returns():
    rig = Rig().running()
    rig.link.in_contact = False
    rig.run(7)
    assert "pump:stop" in rig.standing()
    rig.link.in_contact = True
    rig.alarms.acknowledge()
    rig.run(10)
    assert (rig.speed, rig.pump.state.phase) == (0, "stopped")


def test_nothing_restarts_after_a_fault_is_reset():
    rig = Rig().running()
    rig.link.faulted = True
    rig.run(4)
    assert "overcurrent" in rig.standing()["pump:fault"].text
    with pytest.raises(RefusedCommandError, match="Reset it"):
        rig.pump.start(1200 * RPM)
    rig.pump.reset_fault()
    rig.run(5)
    assert (rig.speed, rig.pump.state.phase) == (0, "stopped")
    assert rig.logged("Confirmed: the fault is reset")


def test_a_fault_that_will_not_reset_is_reported():
    rig = Rig()
    rig.link.faulted = rig.link.deaf = True
    rig.run(1)
    rig.pump.reset_fault()
    rig.run(6)
    assert "pump:reset" in rig.standing()


def test_a_pump_started_at_the_panel_is_shown_and_still_tripped():
    rig = Rig(alarms=[OVERPRESSURE])
    rig.link.local, rig.hand_speed = True, 900 * RPM
    rig.run(5)
    assert rig.pump.state.words == "Running at 900 rpm, not started by this program"
    assert rig.link.sent == []
    rig.values["pressure"] = 700e3
    rig.run(5)
    assert rig.speed == 0


def test_a_pump_past_its_limit_is_stopped_with_no_alarm_table():
    rig = Rig()
    rig.link.local, rig.hand_speed = True, 2700 * RPM
    rig.run(15)
    assert rig.speed == 0
    assert rig.logged("past its limit")


@pytest.mark.parametrize(
    ("watchdog", "words"), [("off", "is off"), ("untested", "is untested"), ("unknown", "cannot be checked")]
)
def test_a_missing_watchdog_is_a_standing_warning(watchdog, words):
    rig = Rig()
    rig.link.watchdog = watchdog
    rig.run(1)
    assert words in rig.standing()["pump:watchdog"].text


def test_an_inhibit_blocks_starting_until_released():
    rig = Rig()
    rig.pump.inhibit("calibration", "The pressure is being calibrated.")
    with pytest.raises(RefusedCommandError, match="being calibrated"):
        rig.pump.start(1200 * RPM)
    rig.pump.release("calibration")
    rig.run(2)
    assert rig.link.sent == []
    assert rig.running().speed > 0


def test_shutting_down_stops_the_pump_for_good():
    rig = Rig().running()
    rig.control.shut_down()
    rig.until(lambda: rig.pump.state.stopped)
    with pytest.raises(RefusedCommandError, match="closing"):
        rig.pump.start(1200 * RPM)


def test_broken_interlocks_stop_the_pump_and_starve_the_watchdog():
    rig = Rig(alarms=[OVERPRESSURE]).running()
    fed, rig.window = rig.link.fed, lambda *_: 1 / 0
    with pytest.raises(ZeroDivisionError):
        rig.control.step()
    assert fed > 0
    assert (rig.link.run_wanted, rig.link.fed) == (False, fed)


def test_stop_does_not_wait_for_a_stuck_engine():
    rig = Rig().running()
    stuck, free = threading.Event(), threading.Event()
    rig.link.keep_alive = lambda: (stuck.set(), free.wait(60))
    engine = threading.Thread(target=rig.control.step)
    engine.start()
    assert stuck.wait(60)
    rig.pump.stop()
    seen = engine.is_alive(), rig.link.run_wanted, rig.pump.state.phase
    free.set()
    engine.join()
    assert seen == (True, False, "stopping")


def test_a_stop_that_crosses_a_start_wins():
    rig = Rig()
    start = rig.link.start
    rig.link.start = lambda speed: (rig.pump.stop(), start(speed))
    rig.pump.start(1200 * RPM)
    assert not rig.link.run_wanted
    rig.run(3)
    assert rig.speed == 0


def test_an_analog_drive_sets_the_dac_and_pulls_the_run_line_low():
    rig = Rig(ANALOG).running(1500 * RPM)
    assert (rig.dau.values[305], rig.dau.values[301]) == (5.0, 0b1111_1110)
    assert "no watchdog" in rig.standing()["pump:watchdog"].text
    rig.pump.stop()
    assert (rig.dau.values[305], rig.dau.values[301]) == (0.0, 0b1111_1111)
    rig.until(lambda: rig.pump.state.stopped)
    assert rig.speed < 30 * RPM


def test_the_run_line_can_be_another_bit_and_active_high():
    rig = Rig(ANALOG | {"run_level": "high", "run_bit": 3})
    rig.pump.start(1200 * RPM)
    assert rig.dau.values[301] == 0b1000


def test_an_analog_stop_is_sent_again_when_contact_returns():
    rig = Rig(ANALOG).running()
    rig.dau.in_contact = False
    rig.run(7)
    assert rig.speed > 0
    assert "pump:stop" in rig.standing()
    rig.dau.in_contact = True
    rig.until(lambda: rig.pump.state.stopped, limit=5)
    assert rig.demand == 0


def test_an_analog_stop_is_not_confirmed_while_the_run_line_may_be_on():
    rig = Rig(ANALOG)
    rig.pump.start(1200 * RPM)
    set_byte, rig.dau.set_byte = rig.dau.set_byte, lambda channel, byte: None
    rig.pump.stop()
    rig.run(6)
    assert (rig.speed, rig.pump.state.words) == (0, "STOP NOT CONFIRMED")
    rig.dau.set_byte = set_byte
    rig.until(lambda: rig.pump.state.stopped, limit=4)


def test_an_analog_drive_stops_once_the_interlocks_have_gone_unwatched():
    rig = Rig(ANALOG).running()
    rig.clock.time += 4
    rig.run(0.5)
    assert rig.demand == 0


def test_an_analog_drive_needs_its_speed_channel():
    rig = Rig(ANALOG).running()
    assert rig.alarms.guards("speed")
    rig.alarms.permit_blindness(["speed"], 10)
    rig.quality["speed"] = Quality.PAUSED
    rig.run(9)
    assert rig.demand > 0
    rig.run(2)
    assert rig.demand == 0


def test_a_hand_drive_has_no_cable_to_blame_for_a_lost_speed():
    rig = Rig(HAND)
    rig.pump.start(1200 * RPM)
    rig.hand_speed = 1200 * RPM
    rig.until(lambda: rig.pump.state.at_speed)
    rig.quality["speed"] = Quality.GAP
    rig.until(lambda: "pump:stop by hand" in rig.standing())
    assert "reading of the speed was lost" in rig.standing()["pump:stop by hand"].text


def test_a_hand_drive_tells_the_operator():
    rig = Rig(HAND, alarms=[OVERPRESSURE])
    rig.pump.start(1200 * RPM)
    rig.run(40)
    assert rig.standing()["pump:speed"].text == "Set the pump to 1200 rpm by hand."
    rig.hand_speed = 1210 * RPM
    rig.until(lambda: rig.pump.state.at_speed)
    rig.values["pressure"] = 700e3
    rig.run(1)
    assert rig.standing()["pump:stop by hand"].sounding
    rig.run(21)
    assert "EMERGENCY STOP" in rig.standing()["pump:stop"].text
    rig.hand_speed = 0
    rig.until(lambda: rig.pump.state.stopped)
    assert (rig.link.sent, rig.dau.sent) == ([], [])


@pytest.mark.parametrize("stopped_first", [True, False])
def test_a_drive_switched_off_is_a_worry_on_closing_only_if_it_was_not_seen_to_stop(stopped_first):
    rig = Rig().running()
    if stopped_first:
        rig.pump.stop()
        rig.until(lambda: rig.pump.state.stopped)
    rig.link.in_contact = False
    rig.run(1)
    rig.control.shut_down()
    rig.run(10)
    assert rig.pump.state.may_be_running != stopped_first
