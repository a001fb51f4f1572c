"""The commands that record, run as a user runs them."""

import json
import subprocess
import sys

import h5py
import numpy as np
import pytest

from daq import open_archive
from tests.support.commands import slurrydaq
from tests.support.waiting import wait_until


def test_the_demo_gives_a_pump_curve_and_an_archive_that_h5py_alone_reads(tmp_path):
    out = tmp_path / "demo.h5"
    outcome = slurrydaq("demo", "pump", "--headless", "--fluid", "water", "--out", out, "--json")
    assert outcome.code == 0, outcome.err
    points = outcome.json["points"]
    assert outcome.json["archive"] == str(out)
    assert len(points) >= 8
    assert 0.58 <= max(point["efficiency"] for point in points) <= 0.65
    assert not list(tmp_path.glob("demo.h5.*"))
    with h5py.File(out) as file:
        assert (file.attrs["format_version"], file.attrs["simulated"], file.attrs["fluid"]) == (
            1,
            True,
            "water",
        )
        flow = file["channels/flow"]
        assert (flow["time"].attrs["units"], flow["value"].attrs["units"]) == ("s", "m^3/s")
        good = flow["quality"][:] == 0
        assert flow["value"][:][good] == pytest.approx((flow["raw"][:][good] - 1) / 4 * 0.060)
        first = (flow["time"][:] >= points[0]["start"]) & (flow["time"][:] <= points[0]["end"])
        assert flow["value"][:][first].mean() == pytest.approx(points[0]["flow"], rel=0.002)
        accepted = file["points/accepted"][:]
        assert list(file["points/values/head/mean"][:][accepted]) == [point["head"] for point in points]
        assert all(file["runs/reason"][:][~file["runs/steady"][:]])
        assert any(b"34970A" in identity for identity in file["instruments/identity"])
        assert b"[channels.flow]" in file["rig_file"][()]

    before = out.read_bytes()
    again = slurrydaq("demo", "pump", "--headless", "--out", out)
    assert (again.code, out.read_bytes()) == (2, before)
    assert "never overwritten" in again.err


@pytest.mark.parametrize(
    ("arguments", "choice"), [(["pmup"], "pump"), (["pump", "--fluid", "oil"], "kaolin-21")]
)
def test_an_unknown_rig_or_fluid_lists_the_choices(arguments, choice):
    outcome = slurrydaq("demo", *arguments, "--headless")
    assert outcome.code == 2
    assert choice in outcome.err


def test_the_rest_record_while_one_instrument_is_unreachable(tmp_path):
    rig, out = tmp_path / "rig.toml", tmp_path / "out.h5"
    command = [sys.executable, "-m", "cli", "simulate", "pump", "--rig-out", rig, "--speed", "2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as simulator:
        try:
            wait_until(rig.exists, "the rig file")
            head, mark, tail = rig.read_text(encoding="utf-8").partition("[instruments.flowmeter]")
            port = next(line for line in tail.splitlines() if line.startswith("port"))
            rig.write_text(
                head + mark + tail.replace(port, f"port = '{tmp_path / 'no port'}'", 1), encoding="utf-8"
            )
            outcome = slurrydaq("record", rig, "--out", out, "--duration", "20", "--json")
        finally:
            simulator.terminate()
    assert outcome.code == 0, outcome.err
    saved = [json.loads(line)["saved_through"] for line in outcome.out.splitlines()]
    assert len(saved) >= 2
    assert saved == sorted(saved)
    with h5py.File(out) as file:
        assert 0 < saved[-1] <= file["channels/flow/time"][-1]
        assert np.count_nonzero(file["channels/flow/quality"][:] == 0) > 10
        assert file["channels/flow_digital/quality"][:].all()
        assert any(b"flowmeter is offline" in text for text in file["events/text"])


def test_simulate_does_not_overwrite_a_real_rig_file(tmp_path):
    (tmp_path / "rig.toml").write_text("format_version = 1", encoding="utf-8")
    assert slurrydaq("simulate", "pump", "--rig-out", tmp_path / "rig.toml").code == 2
    assert (tmp_path / "rig.toml").read_text(encoding="utf-8") == "format_version = 1"


def test_a_replayed_log_gives_the_same_stretches_as_segment(tmp_path):
    time = np.arange(0, 150, 0.5)
    flow = np.interp(time, [0, 50, 60, 100, 110, 150], [30, 30, 20, 20, 25, 25])
    flow += np.random.default_rng(0).normal(0, 0.05, len(time))
    log = tmp_path / "log.csv"
    np.savetxt(log, np.column_stack((time, flow)), "%.3f", ",", header="Time [s],Flow [l/s]", comments="")
    points = slurrydaq("replay", log, "--speed", "200", "--headless", "--json").json["points"]
    steady = [each for each in slurrydaq("segment", log, "--json").json["segments"] if each["steady"]]
    assert [(each["start"], each["end"]) for each in points] == [
        (each["start"], each["end"]) for each in steady
    ]
    assert [each["flow"] for each in points] == pytest.approx([0.030, 0.020, 0.025], rel=0.002)


def test_with_no_display_a_window_is_refused_in_plain_words(monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    outcome = slurrydaq()
    assert outcome.code == 2
    assert "no display" in outcome.err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux leaves Qt's libraries to the system")
def test_a_missing_qt_library_gets_the_command_that_installs_it(monkeypatch):
    def missing(name):
        raise OSError("libEGL.so.1: cannot open shared object file")

    monkeypatch.setattr("ctypes.CDLL", missing)
    outcome = slurrydaq()
    assert outcome.code == 2
    assert "libEGL.so.1" in outcome.err
    assert "sudo " in outcome.err


def test_a_dense_log_is_replayed_no_faster_than_it_can_be_kept(tmp_path):
    log, time = tmp_path / "dense.csv", np.arange(100_000) / 1000
    np.savetxt(
        log, np.column_stack((time, 20 + time // 50)), "%.3f", ",", header="time [s],flow [L/s]", comments=""
    )
    outcome = slurrydaq("replay", log, "--speed", 1000, "--headless", "--out", tmp_path / "dense.h5")
    assert "played at 40 times real time" in outcome.err
    assert open_archive(tmp_path / "dense.h5").samples("flow").time == pytest.approx(time)
