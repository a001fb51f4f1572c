"""Windows' ways of ending a program, done to the real processes while the simulated pump runs."""

import ctypes
import sys

import psutil
import pytest

from daq import open_archive
from daq.archive.journal import journal_path
from daq.system.power import staying_awake
from tests.support import win32
from tests.support.guards import guarded_rig
from tests.support.kills import is_alive
from tests.support.waiting import wait_until

pytestmark = [win32.windows_only, pytest.mark.slow]


@pytest.fixture
def rig(tmp_path):
    with guarded_rig(tmp_path, heartbeat_timeout="60 s") as made:  # so that no silence stops the pump
        yield made


def assert_ended_well(rig):
    assert not rig.driven() and not journal_path(rig.out).exists()
    events = [each.text for each in open_archive(rig.out).events]
    assert "Confirmed: the pump has stopped." in events and "Recording ended" in events
    assert not any("has gone" in each for each in events)  # that is the engine's last resort


def test_ctrl_c(rig):
    launcher = rig.running("record", **win32.own_console())
    win32.press_ctrl_c(launcher)
    assert launcher.wait(60) == 0
    assert_ended_well(rig)


def test_ctrl_break(rig):
    launcher = rig.running("run", **win32.own_console())
    win32.deliver(win32.interpreter_of(launcher), win32.CTRL_BREAK, patience=60)
    assert launcher.wait(60) == 0
    assert_ended_well(rig)


@pytest.mark.parametrize("command", ["record", "run"])
def test_a_closing_console_is_held_until_the_test_is_sealed(rig, command):
    win32.close_console(win32.interpreter_of(rig.running(command, **win32.own_console())), patience=60)
    rig.cut_power()
    assert_ended_well(rig)


@pytest.mark.parametrize(
    ("command", "first", "why"), [("run", "engine", win32.LOG_OFF), ("record", "launcher", win32.SHUT_DOWN)]
)
def test_log_off_and_shutdown_wait_for_the_stop_and_the_seal(rig, command, first, why):
    launcher = win32.interpreter_of(rig.running(command))
    win32.end_session(rig.engine if first == "engine" else launcher, why)
    rig.cut_power()
    assert_ended_well(rig)


def test_an_update_is_refused_and_it_or_sleep_stops_the_pump_but_not_the_recording(rig):
    rig.running("record")
    assert not win32.tell(rig.engine, win32.QUERY_END_SESSION, 0, win32.FOR_AN_UPDATE)
    win32.tell(rig.engine, win32.END_SESSION, False, win32.FOR_AN_UPDATE)
    rig.await_stop()
    with rig.script() as script:
        rig.start_pump(script)
    win32.tell(rig.engine, win32.POWER_BROADCAST, win32.SUSPEND, 0)
    rig.await_stop()
    assert "sleep" in rig.status().pump.stop_reason and rig.status().phase == "recording"
    assert win32.tell(rig.engine, win32.QUERY_END_SESSION, 0, win32.FOR_AN_UPDATE | win32.FORCED)


def test_ending_the_whole_tree_of_processes_spares_the_engine(rig):
    launcher = rig.running("record")
    for each in (*launcher.children(recursive=True), launcher):  # as Task Manager does
        assert each != rig.engine
        if each.is_running():
            psutil.Process.kill(each)
    wait_until(lambda: not is_alive(rig.engine), "the engine to end", 60)
    assert not rig.driven() and not journal_path(rig.out).exists()


def test_windows_is_asked_to_stay_awake_only_while_recording():
    assert sys.platform == "win32"
    change = ctypes.WinDLL("kernel32").SetThreadExecutionState
    change.argtypes, change.restype = [ctypes.c_uint], ctypes.c_uint
    continuous, system, display = 0x80000000, 1, 2
    with staying_awake("Recording", print):
        assert change(continuous | system | display) == continuous | system | display  # the state before
    assert change(continuous) == continuous
