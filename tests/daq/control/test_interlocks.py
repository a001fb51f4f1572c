import math
import tomllib

import numpy as np
import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from daq.control.watch import Threshold
from daq.errors import InputError, RefusedCommandError
from daq.model.samples import Quality
from daq.rig.control import AlarmSettings
from tests.support.control_rig import ANALOG, DRIVE, OVERPRESSURE, RPM, UNITS, VALVE, Rig

NO_FLOW = {"name": "No flow", "channel": "flow", "when": "below", "trip": "1 L/s", "while_running": True}
HOT = {"name": "Hot", "channel": "temperature", "trip": "60 degC", "hysteresis": "2 degC"}
NPSH = {"name": "NPSH", "channel": "npsha", "minus": "npshr", "when": "below", "trip": "1 m"}
SWING = {"name": "Pulsation", "channel": "pressure", "swing_over": "3 s", "trip": "2 bar"}


def hold(rig, channel, value, seconds=1):
    rig.values[channel] = value
    rig.run(seconds)


@pytest.mark.parametrize(
    ("row", "channel", "safe", "unsafe"),
    [(OVERPRESSURE, "pressure", 599e3, 601e3), (HOT, "temperature", 333.0, 333.3), (NPSH, "npsha", 4.1, 3.9)],
)
def test_a_trip_stops_the_pump_at_its_level(row, channel, safe, unsafe):
    rig = Rig(alarms=[row]).running()
    hold(rig, channel, safe)
    assert rig.link.run_wanted
    hold(rig, channel, unsafe, 0.5)
    assert not rig.link.run_wanted
    assert rig.pump.state.stop_reason.startswith(row["name"])


def test_a_warning_leaves_the_pump_running_and_does_not_chatter():
    rig = Rig(alarms=[OVERPRESSURE]).running()
    for _ in range(5):
        hold(rig, "pressure", 550e3)
        hold(rig, "pressure", 100e3)
    assert rig.link.run_wanted
    assert len(rig.logged("Overpressure")) == 1
    rig.run(5)
    assert rig.standing() == {}


@pytest.mark.parametrize("latching", [True, False])
@pytest.mark.parametrize("quality", [Quality.GOOD, Quality.OVERLOAD, Quality.OUT_OF_RANGE])
def test_a_peak_between_two_steps_trips(latching, quality):
    rig = Rig(alarms=[OVERPRESSURE | {"latching": latching}]).running()
    rig.quality["pressure"] = quality
    rig.sample("pressure", 900e3, after=0.01)
    rig.quality.clear()
    rig.sample("pressure", 100e3, after=0.02)
    rig.run(0.25)
    assert not rig.link.run_wanted
    assert ("trip:Overpressure" in rig.standing()) == latching


@pytest.mark.parametrize(("volts", "cause"), [(5.2, "went off its scale"), (0.95, "no good reading")])
def test_a_reading_under_its_scale_trips_as_a_lost_signal_and_not_as_too_high(volts, cause):
    rig = Rig(alarms=[OVERPRESSURE]).running()
    rig.quality["pressure"], rig.bad_raw = Quality.OUT_OF_RANGE, volts
    rig.until(lambda: not rig.link.run_wanted, limit=3)
    assert cause in rig.pump.state.stop_reason


def test_a_latched_trip_needs_its_cause_gone_and_an_acknowledgement():
    rig = Rig(alarms=[HOT]).running()
    hold(rig, "temperature", 335, 5)
    assert rig.alarms.sounding
    hold(rig, "temperature", 320)
    with pytest.raises(RefusedCommandError, match="Acknowledge"):
        rig.pump.start(1200 * RPM)
    hold(rig, "temperature", 335)
    rig.alarms.acknowledge("trip:Hot")
    assert not rig.alarms.sounding
    hold(rig, "temperature", 331.5)  # 58.35 °C is inside the hysteresis
    with pytest.raises(RefusedCommandError, match="Remove the cause"):
        rig.pump.start(1200 * RPM)
    hold(rig, "temperature", 331.0, 5)
    assert (rig.standing(), rig.speed) == ({}, 0)
    assert rig.running().speed > 0


def test_no_flow_trips_after_grace_and_delay_and_only_while_running():
    rig = Rig(alarms=[NO_FLOW | {"grace": "10 s", "delay": "5 s"}])
    rig.hand_opening = 0
    rig.run(30)
    rig.pump.start(1200 * RPM)
    assert rig.until(lambda: not rig.link.run_wanted) == pytest.approx(15, abs=0.6)


def test_an_ordinary_stop_does_not_trip_on_no_flow():
    rig = Rig(alarms=[NO_FLOW | {"grace": "5 s"}]).running()
    rig.pump.stop()
    rig.run(15)
    assert rig.standing() == {}


def test_pulsation_trips_on_its_swing_and_not_on_a_slow_rise():
    rig = Rig(alarms=[SWING]).running()
    for pressure in range(100, 900, 50):
        hold(rig, "pressure", pressure * 1e3)
    assert rig.link.run_wanted
    hold(rig, "pressure", 640e3)
    assert "210.0 kPa" in rig.pump.state.stop_reason


@given(
    st.lists(st.sampled_from([0.0, 9.5, 11.0, 11.0, math.nan]), min_size=1, max_size=30), st.integers(1, 8)
)
def test_a_threshold_matches_a_sample_by_sample_model_in_blocks_of_any_size(values, size):
    threshold, since, active = Threshold(10, 1, hysteresis=1, delay=2), None, False
    for first in range(0, len(values), size):
        block, fired = values[first : first + size], False
        for time, value in enumerate(block, first):
            if value <= 9:
                since, active = None, False
            elif value > 10:
                since = time if since is None else since
                if time - since >= 2:
                    active = fired = True
        worst = threshold.feed(np.arange(len(block)) + float(first), np.array(block))
        assert (worst is not None, threshold.active) == (fired, active)


@pytest.mark.parametrize("quality", [each for each in Quality if each is not Quality.GOOD])
def test_a_lost_signal_trips_and_blocks_starting(quality):
    rig = Rig(alarms=[OVERPRESSURE | {"delay": "60 s"}]).running()
    rig.quality["pressure"] = quality
    rig.run(3)
    assert not rig.link.run_wanted
    rig.run(5)
    rig.alarms.acknowledge()
    with pytest.raises(RefusedCommandError, match=f"needs a good reading of pressure .now {quality.words}"):
        rig.pump.start(1200 * RPM)


def test_a_row_that_only_warns_guards_nothing():
    rig = Rig(alarms=[OVERPRESSURE | {"trip": None}, HOT | {"enabled": False}, NPSH]).running()
    assert [name for name in UNITS if rig.alarms.guards(name)] == ["npsha", "npshr"]
    rig.quality |= {"pressure": Quality.GAP, "temperature": Quality.GAP}
    rig.run(5)
    assert rig.link.run_wanted
    assert [(alarm.key, alarm.level) for alarm in rig.alarms.state] == [("loss:Overpressure", "warning")]


def test_a_value_with_no_meaning_blocks_starting_unless_the_row_has_a_grace():
    strict = Rig(alarms=[NPSH | {"while_running": True}])
    strict.quality["npshr"] = Quality.UNDEFINED
    strict.run(1)
    with pytest.raises(RefusedCommandError, match="undefined"):
        strict.pump.start(1200 * RPM)
    rig = Rig(alarms=[NPSH | {"while_running": True, "grace": "10 s"}])
    rig.quality["npshr"] = Quality.UNDEFINED
    rig.run(1)
    rig.pump.start(1200 * RPM)
    assert rig.until(lambda: not rig.link.run_wanted) == pytest.approx(12, abs=0.6)


def test_blindness_needs_a_permission_that_is_shown_and_runs_out():
    rig = Rig(alarms=[OVERPRESSURE, HOT]).running()
    assert rig.alarms.blinded_by(["temperature", "flow"]) == ["Hot"]
    with pytest.raises(RefusedCommandError):
        rig.alarms.permit_blindness(["temperature"], math.inf)
    rig.alarms.permit_blindness(["temperature", "flow"], 30)
    rig.quality["temperature"] = Quality.PAUSED
    rig.run(29)
    assert "Hot" in rig.standing()["interlocks:blind"].text
    assert rig.until(lambda: not rig.link.run_wanted) == pytest.approx(3, abs=0.3)
    assert "interlocks:blind" not in rig.standing()


def test_a_permission_covers_neither_a_fault_nor_a_start_and_can_be_withdrawn():
    rig = Rig(alarms=[HOT]).running()
    rig.alarms.permit_blindness(["temperature"], 300)
    rig.quality["temperature"] = Quality.LOOP_FAULT
    rig.run(8)
    rig.quality["temperature"] = Quality.PAUSED
    rig.run(1)
    rig.alarms.acknowledge()
    with pytest.raises(RefusedCommandError, match="paused"):
        rig.pump.start(1200 * RPM)
    rig.alarms.end_blindness()
    rig.run(4)
    assert rig.standing() == {}


def test_replacing_the_table_keeps_timers_and_latches_and_refuses_a_bad_one():
    slow = AlarmSettings(**OVERPRESSURE, delay="10 s")
    rig = Rig(alarms=[slow.to_table()]).running()
    hold(rig, "pressure", 700e3, 8)
    rig.alarms.replace([slow, AlarmSettings(**HOT)])
    with pytest.raises(InputError, match="Did you mean 'pressure'"):
        rig.alarms.replace([AlarmSettings(**OVERPRESSURE | {"channel": "presure"})])
    rig.run(3)
    assert not rig.link.run_wanted
    rig.alarms.replace([])
    assert "trip:Overpressure" in rig.standing()
    assert rig.logged("Alarm 'Hot' added") and rig.logged("Alarm 'Overpressure' removed")


def test_notices_share_the_list_and_a_trip_notice_stops_the_pump():
    rig = Rig().running()
    for _ in range(3):
        rig.alarms.notify("overdue", "A calibration is overdue.")
    rig.alarms.notify("disk", "The disk is full.", "trip")
    rig.run(0.25)
    assert [alarm.key for alarm in rig.alarms.state] == ["disk", "overdue"]
    assert not rig.link.run_wanted
    assert len(rig.logged("overdue")) == 1
    rig.alarms.clear("overdue")
    assert list(rig.standing()) == ["disk"]


def test_alarms_work_on_a_rig_with_no_pump():
    rig = Rig(None, alarms=[OVERPRESSURE])
    hold(rig, "pressure", 700e3)
    assert rig.pump is None
    assert rig.standing()["trip:Overpressure"].sounding


@pytest.mark.parametrize(
    "row", [OVERPRESSURE, HOT, NPSH, SWING, NO_FLOW | {"delay": "2 min", "sound": False}]
)
def test_a_row_goes_back_to_toml(row):
    settings = AlarmSettings(**row)
    assert AlarmSettings(**tomllib.loads(tomlkit.dumps(settings.to_table()))) == settings


@pytest.mark.parametrize(
    ("rig", "words"),
    [
        ({"alarms": [OVERPRESSURE | {"trip": 600}]}, "needs a unit"),
        ({"alarms": [OVERPRESSURE | {"trip": "600 rpm"}]}, "wrong kind of unit"),
        ({"alarms": [OVERPRESSURE | {"trip": "4 bar"}]}, "trip before it warns"),
        ({"alarms": [OVERPRESSURE | {"hysteresis": "-1 kPa"}]}, "negative"),
        ({"alarms": [OVERPRESSURE | {"minus": "flow"}]}, "wrong kind of unit"),
        ({"alarms": [HOT, HOT]}, "Two alarms"),
        ({"alarms": [HOT | {"trip": None}]}, "needs a warn level"),
        ({"pump": DRIVE | {"drive": "analog"}}, "needs 'outputs'"),
        ({"pump": DRIVE | {"min_speed": "3000 rpm"}}, "below max_speed"),
        ({"pump": ANALOG | {"speed_channel": "flow"}}, "wrong kind of unit"),
        ({"pump": ANALOG, "valve": VALVE | {"output": 305}}, "both use output 305"),
        ({"pump": ANALOG | {"run_output": 304}}, "301 or 302"),
        ({"valve": {"outputs": "daq"}}, "Did you mean 'dau'"),
    ],
)
def test_bad_settings_name_their_cause(rig, words):
    with pytest.raises(ValueError, match=words):
        Rig(**rig)


@pytest.mark.parametrize("ending", ["time", "stop", "new table"])
def test_an_eased_interlock_comes_back_by_itself(ending):
    rig = Rig(alarms=[OVERPRESSURE])
    eased = AlarmSettings(name="Overpressure", channel="pressure", trip="900 kPa")
    with pytest.raises(RefusedCommandError, match="not running"):
        rig.alarms.ease(eased, 20, "Eased.")
    rig.running().alarms.ease(eased, 20, "Eased.")
    hold(rig, "pressure", 700e3, 10)
    assert rig.link.run_wanted and eased not in rig.alarms.table and "interlocks:eased" in rig.standing()
    if ending == "stop":
        rig.pump.stop()
    elif ending == "new table":
        rig.alarms.replace(list(rig.alarms.table))
    rig.run(12 if ending == "time" else 2)
    assert rig.alarms.eased is None and not rig.link.run_wanted
    assert "trip:Overpressure" in rig.standing() and "interlocks:eased" not in rig.standing()


def test_a_lost_signal_is_not_over_until_it_is_back():
    rig = Rig(alarms=[OVERPRESSURE]).running()
    rig.quality["pressure"] = Quality.GAP
    rig.run(15)
    assert rig.pump.state.stopped
    assert rig.standing()["loss:Overpressure"].active
    del rig.quality["pressure"]
    rig.run(1)
    assert not rig.standing()["loss:Overpressure"].active


def test_a_trip_goes_on_naming_the_peak():
    rig = Rig(alarms=[OVERPRESSURE]).running()
    for pressure in (1500e3, 1300e3):
        rig.values["pressure"] = pressure
        rig.run(2)
    assert "reached 1500 kPa" in rig.standing()["trip:Overpressure"].text
