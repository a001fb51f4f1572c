"""The real processes, killed and frozen while the simulated pump runs."""

import signal
import sys

import numpy as np
import pytest

from daq import open_archive
from daq.link.status import STOP_UNCONFIRMED
from tests.support.commands import slurrydaq
from tests.support.guards import guarded_rig
from tests.support.kills import is_alive
from tests.support.waiting import wait_until

QUICK = {"heartbeat_timeout": "4 s"}
slow = pytest.mark.slow
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


def said(archive, words):
    return any(words in event.text for event in open_archive(archive).events)


@slow
def test_a_hung_window_stops_the_pump_and_waking_starts_nothing(tmp_path):
    with guarded_rig(tmp_path, **QUICK) as rig:
        rig.running("run")
        rig.hang.touch()
        rig.await_stop()
        assert "silent for 4 s" in rig.status().pump.stop_reason
        rig.hang.unlink()
        wait_until(lambda: rig.status().pump.stopped and not rig.status().pump.objections, "the window")
        assert rig.stays_stopped()


@slow
@posix
def test_a_signal_stops_the_pump_and_seals_though_the_window_hangs(tmp_path):
    with guarded_rig(tmp_path, heartbeat_timeout="60 s") as rig:
        window = rig.running("run")
        rig.hang.touch()
        hung = rig.status().time
        wait_until(lambda: rig.status().time > hung + 1)
        window.send_signal(signal.SIGTERM)
        window.wait(50)
        assert not rig.driven()
        assert said(rig.out, "asked to end")


@slow
def test_a_lost_window_loses_no_data_and_attaching_starts_nothing(tmp_path):
    with guarded_rig(tmp_path, **QUICK) as rig:
        rig.running("run").kill()
        first, engine = rig.out, rig.engine
        rig.await_stop()
        lost = rig.status().time
        rig.launch("run")
        wait_until(lambda: rig.status().guards == 2, "the second window", 90)
        assert rig.engine == engine and rig.stays_stopped()
        with rig.script() as script:
            time = script.samples("flow").time
            assert script.status.saving.archive == first
        assert time[0] < 5 < lost < time[-1] and np.diff(time).max() < 2


@slow
def test_an_engine_without_its_window_seals_after_the_stated_time(tmp_path):
    with guarded_rig(tmp_path, record_on="3 s", **QUICK) as rig:
        rig.running("run").kill()
        wait_until(lambda: not is_alive(rig.engine), "the engine to end", 60)
        assert not rig.driven() and said(rig.out, "has gone")


@pytest.mark.parametrize("drive", ["eaton-dg1", pytest.param("analog", marks=slow)])
def test_when_record_is_killed_its_engine_stops_the_pump_and_seals(tmp_path, drive):
    with guarded_rig(tmp_path, drive, **QUICK) as rig:
        record = rig.running("record")
        saved = rig.status().saving.through
        record.kill()
        recovered = slurrydaq("recover", rig.out, "--json")
        assert recovered.code == 0, recovered.err
        assert recovered.json["saved_through"] > saved > 0
        assert not rig.driven()
        wait_until(lambda: not is_alive(rig.engine), "the engine to end")


@slow
@pytest.mark.parametrize("drive", ["eaton-dg1", "analog"])
@pytest.mark.parametrize("blow", ["kill", "suspend"])
def test_when_the_engine_dies_or_freezes_its_launcher_stops_the_pump(tmp_path, drive, blow):
    with guarded_rig(tmp_path, drive, **QUICK) as rig:
        record = rig.running("record")
        saved = rig.status().saving.through
        getattr(rig.engine, blow)()
        assert record.wait(90) == 1
        assert not rig.driven() and not is_alive(rig.engine)
        assert "engine failed" in rig.words()
        assert open_archive(rig.out).samples("flow").time[-1] >= saved > 0


@slow
def test_a_run_line_left_on_is_switched_off_by_the_next_launch(tmp_path):
    with guarded_rig(tmp_path, "analog") as rig:
        rig.running("record")
        rig.cut_power()
        assert rig.driven()
        rig.launch("record")
        wait_until(lambda: rig.status().pump.stopped, "the panel to say Stopped", 60)
        assert rig.stays_stopped()


@slow
def test_reset_on_the_drives_panel_starts_nothing_after_a_crash_and_a_relaunch(tmp_path):
    with guarded_rig(tmp_path, watchdog=3.0) as rig:
        rig.running("record")
        rig.cut_power()
        rig.await_stop()
        rig.launch("record")
        wait_until(lambda: rig.status().pump.phase == "faulted", "the drive's trip to be seen")
        rig.bench.set_fault("drive.panel_reset")
        assert rig.stays_stopped()


@slow
def test_a_relaunch_does_not_keep_an_unguarded_pump_running(tmp_path):
    with guarded_rig(tmp_path, watchdog=600.0) as rig:
        rig.running("record")
        rig.cut_power()
        assert rig.driven()
        rig.launch("record")
        wait_until(lambda: rig.status().pump.phase != "unknown", "the drive to answer")
        assert not rig.driven()


@slow
def test_a_plan_does_not_end_while_an_analog_drive_is_owed_its_stop(tmp_path):
    with guarded_rig(tmp_path, "analog") as rig:
        record = rig.launch("record", "--plan", "pump-test", "--allow-pump-start", "--density", "998")
        wait_until(rig.driven, "the plan to start the pump", 60)
        rig.bench.set_fault("dau.cable_pulled")
        wait_until(lambda: rig.words().count(STOP_UNCONFIRMED) > 7, "15 s of warnings", 90)
        assert rig.driven() and record.poll() is None
        rig.bench.set_fault("dau.cable_pulled", False)
        assert record.wait(60) == 1
        assert not rig.driven()


def test_status_and_stop_go_through_the_engine(tmp_path):
    with guarded_rig(tmp_path) as rig:
        assert slurrydaq("status", rig.path).code == 1
        rig.running("record")
        status = slurrydaq("status", rig.path, "--json").json
        assert status["channels"]["speed"]["quality"] == "good"
        assert status["channels"]["speed"]["value"] == pytest.approx(15, rel=0.2)
        assert status["pump"]["state"] == "running" and status["saved_through"] > 0
        assert any("watchdog" in each for each in status["alarms"])
        assert "Running at 900 rpm" in slurrydaq("status", rig.path).out
        assert slurrydaq("stop", rig.path).code == 0
        assert not rig.driven() and is_alive(rig.engine)


@slow
@pytest.mark.parametrize("drive", ["eaton-dg1", "analog"])
@pytest.mark.parametrize("frozen", [False, True])
def test_stop_takes_the_ports_itself_if_no_engine_answers(tmp_path, drive, frozen):
    with guarded_rig(tmp_path, drive) as rig:
        record = rig.running("record")
        if frozen:
            record.suspend()
            rig.engine.suspend()
        else:
            rig.cut_power()
        assert rig.driven()
        assert slurrydaq("stop", rig.path).code == 0
        assert not rig.driven()


def test_stop_fails_loudly_when_the_drive_does_not_answer(tmp_path):
    with guarded_rig(tmp_path) as rig:
        rig.bench.set_fault("drive.dead")
        outcome = slurrydaq("stop", rig.path, "--timeout", "2 s")
    assert outcome.code == 1 and "emergency stop" in outcome.err
