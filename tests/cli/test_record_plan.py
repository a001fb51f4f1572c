"""`record --plan` against a simulated rig that outlives it."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from cli import simulated
from daq.archive.reading import Archive
from daq.control.plans.plan import Plan
from daq.link import cards
from tests.support.commands import slurrydaq
from tests.support.plan_truth import run_against_truth
from tests.support.rigs import edited, running
from tests.support.waiting import wait_until

ALLOWED = ("--plan", "pump-test", "--allow-pump-start", "--density", "998")


@pytest.fixture
def rig(tmp_path):
    with simulated.simulation("pump", speed=15) as simulation:
        path = tmp_path / "rig.toml"
        path.write_text(simulated.rig_text(simulation), encoding="utf-8")
        yield path, simulation.bench


@contextmanager
def recording(path, bench):
    command = [sys.executable, "-m", "cli", "record", path, "--out", path.with_name("run.h5"), *ALLOWED]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: bench.truth()["speed"] > 15, "the pump to start", 60)
            yield process
        finally:
            process.kill()


def test_after_both_processes_are_killed_the_drives_watchdog_stops_the_pump(rig):
    path, bench = rig
    with recording(path, bench) as process:
        psutil.Process(process.pid).suspend()
        cards.running(path)[0].kill()
        process.kill()
        wait_until(lambda: bench.truth()["speed"] == 0, "the watchdog")
    again = slurrydaq("record", path, "--out", path.with_name("again.h5"), *ALLOWED)
    assert again.code == 1 and "The plan could not start" in again.err and "has a fault" in again.err
    assert bench.truth()["speed"] == 0


@pytest.mark.skipif(sys.platform == "win32", reason="daq/system/test_windows.py has Windows' Ctrl-C")
def test_ctrl_c_stops_the_pump(rig):
    path, bench = rig
    with recording(path, bench) as process:
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "did not finish" in said
    with Archive(path.with_name("run.h5")) as archive:
        assert any(event.data.get("confirmed") == "stop" for event in archive.logbook.events)
    wait_until(lambda: bench.truth()["speed"] == 0)


def test_a_plan_is_refused_without_the_flag_a_density_or_someone_to_confirm_the_valve(rig):
    path, bench = rig
    unallowed = slurrydaq("record", path, "--plan", "pump-test")
    assert unallowed.code == 2 and "--allow-pump-start" in unallowed.err
    no_density = slurrydaq("record", path, *ALLOWED[:3])
    assert no_density.code == 1 and "--density" in no_density.err
    by_hand = edited(path.read_text(encoding="utf-8"), lambda document: document.remove("valve"))
    path.write_text(by_hand.text, encoding="utf-8")
    unconfirmed = slurrydaq("record", path, *ALLOWED)
    assert unconfirmed.code == 2 and "hand valve" in unconfirmed.err
    assert bench.truth()["speed"] == 0


@pytest.mark.slow
def test_a_short_unattended_plan_holds_the_truth(tmp_path):
    """The whole plan, over several seeds, is in benchmarks/plan_coverage.py."""
    plan = Plan(name="Short", speeds=["2000 rpm"], shares=["100 %", "55 %", "0 %"], reading_time="2 s")
    with running(tmp_path, speed=12) as rig:
        errors = run_against_truth(rig, plan)
        assert rig.session.plan.state.words == "Finished.", rig.session.plan.state.outcomes
    assert len(errors) == 3 and (errors <= 1).all()
