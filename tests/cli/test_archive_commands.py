"""Archives where tables and logs are taken, and logs made into archives."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

from daq import open_archive
from daq.archive.writing import write_archive
from daq.model.events import Event
from daq.model.logbook import Details
from daq.model.points import Estimate, Point
from daq.model.samples import Quality
from daq.rig.templates import template
from tests.support.archives import WATER, changed_at, good, header_of, logbook_of, pump_archive, pump_header
from tests.support.commands import FIXTURES, slurrydaq
from tests.support.rigs import edited

VERSION_1 = FIXTURES / "archive-v1.h5"


def test_analyse_pump_takes_accepted_points_geometry_and_fluid():
    outcome = slurrydaq("analyse", "pump", VERSION_1, "--json")
    first, last = outcome.json["points"]
    assert (first["flow"], last["flow"]) == pytest.approx((0.030, 0.012), rel=1e-3)
    assert first["head"] == pytest.approx(188e3 / 998 / 9.81 - 0.195 + (6.578**2 - 3.7**2) / 19.62, rel=1e-3)
    assert "SIMULATED" in outcome.err
    denser = slurrydaq("analyse", "pump", VERSION_1, "--density", "1996", "--json").json["points"][0]
    assert first["head"] - denser["head"] == pytest.approx(94e3 / 998 / 9.81, rel=1e-3)
    assert "no accepted points of a pipe or bbtv test" in slurrydaq("analyse", "rheology", VERSION_1).err


def test_two_fluids_are_never_mixed(tmp_path):
    path = pump_archive(tmp_path / "two.h5", *changed_at(59.9, replace(WATER, fluid="clay", density=1300.0)))
    mixed = slurrydaq("analyse", "pump", path)
    assert mixed.code == 2 and "'water', 'clay'" in mixed.err
    assert len(slurrydaq("analyse", "pump", path, "--fluid", "Clay", "--json").json["points"]) == 1


def test_rheology_gets_each_points_own_tube(tmp_path):
    points, oil = [], {"fluid": "oil", "density": 900.0}
    for tube, bore, length in (("81", 0.0812, 2.5), ("56", 0.0556, 3.0)):
        for velocity in (0.2, 0.5, 1.0):
            values = {"velocity": velocity, "pressure_drop": 32 * 0.5 * length * velocity / bore**2}
            estimates = {name: Estimate(value) for name, value in values.items()}
            points.append(Point(len(points) + 1, "pipe", 0, 1, estimates, oil | {"tube": tube}))
    write_archive(tmp_path / "oil.h5", pump_header(), logbook_of(WATER, *points), [])
    found = slurrydaq("analyse", "rheology", tmp_path / "oil.h5", "--model", "newtonian", "--json").json
    assert found["consistency"] == pytest.approx(0.5, rel=1e-3)


def test_bbtv_runs_use_the_tube_of_their_time(tmp_path):
    rig = edited(template("bbtv"))
    first, second = (Details("", "water", 1000.0, test="bbtv", setup={"tube": name}) for name in ("13", "28"))
    weighed, read = np.arange(0, 120, 0.25), np.arange(0.1, 120, 0.2)
    imbalance = np.interp(weighed, [20, 40, 80, 100], [60, 30, 30, 0])
    drop = 5000.0 * ((read % 60 > 20) & (read % 60 < 40))
    noise = np.random.default_rng(0).normal
    pieces = {
        "imbalance": good(weighed, imbalance + noise(0, 0.02, len(weighed))),
        "pressure_drop": good(read, drop + noise(0, 2, len(read))),
    }
    write_archive(
        tmp_path / "b.h5", header_of(rig), logbook_of(first, *changed_at(60, second)), pieces.items()
    )
    runs = slurrydaq("analyse", "bbtv", tmp_path / "b.h5", "--json").json["runs"]
    expected = [0.75e-3 / (np.pi / 4 * rig.tubes[name].bore ** 2) for name in ("13", "28")]
    assert [run["velocity"] for run in runs] == pytest.approx(expected, rel=0.01)


def test_pulsation_gets_every_fast_reading(tmp_path):
    time = np.concatenate([np.arange(0, 100, 0.5), np.arange(100, 110, 0.005), np.arange(110, 200, 0.5)])
    events = [
        Event(at, "command", "", {"fast_mode": name})
        for at, name in ((100, "discharge_pressure"), (110, None))
    ]
    wave = good(time, 2e5 + 3e4 * np.sin(2 * np.pi * 7.3 * time))
    write_archive(
        tmp_path / "p.h5", pump_header(), logbook_of(WATER, *events), [("discharge_pressure", wave)]
    )
    found = slurrydaq("analyse", "pulsation", tmp_path / "p.h5", "--json").json
    assert [found[key] for key in ("frequency", "sample_rate", "half_range")] == pytest.approx(
        [7.3, 200, 3e4], rel=0.02
    )


def test_segment_and_replay_take_an_archives_samples(tmp_path):
    steady = [each for each in slurrydaq("segment", VERSION_1, "--json").json["segments"] if each["steady"]]
    assert [each["means"]["flow"]["mean"] for each in steady] == pytest.approx(
        [0.030, 0.024, 0.012], rel=1e-3
    )
    played = slurrydaq(
        "replay", VERSION_1, "--headless", "--speed", 200, "--out", tmp_path / "r.h5", "--json"
    )
    assert played.json["simulated"]
    original, again = (open_archive(path).samples("torque") for path in (VERSION_1, tmp_path / "r.h5"))
    assert np.array_equal(again.time[again.quality == 0], original.time)


@pytest.mark.parametrize("interval", [1, 60])
def test_import_keeps_every_reading_and_finds_the_steps(tmp_path, interval):
    log, out = tmp_path / "log.csv", tmp_path / "log.h5"
    times = np.datetime64("2026-03-17T12:00:00") + np.arange(80) * np.timedelta64(interval, "s")
    rows = [
        f"{t}Z;{10 + 10 * (at >= 40)},0{at % 3};{'9,9E+37' if at == 5 else 7}" for at, t in enumerate(times)
    ]
    log.write_text("\n".join(["Time;Flow [L/s];Level", *rows]), encoding="utf-8")
    outcome = slurrydaq("import", log, "--out", out, "--operator", "operator one", "--json")
    assert [point["flow"] for point in outcome.json["points"]] == pytest.approx([0.01001, 0.02001], rel=1e-3)
    assert "plain numbers, having no known unit: Level" in outcome.err
    with h5py.File(out) as file:
        assert file.attrs["start_time"] == "2026-03-17T12:00:00+00:00"
        assert np.array_equal(file["channels/flow/time"], interval * np.arange(80))
        assert file["channels/level/quality"][5] == Quality.OVERLOAD and np.isnan(
            file["channels/level/value"][5]
        )
    before = out.read_bytes()
    assert "never overwritten" in slurrydaq("import", log, "--out", out).err and out.read_bytes() == before


def test_bad_input_is_refused_and_leaves_no_file(tmp_path):
    (tmp_path / "points.csv").write_text("flow [L/s]\n1\n2\n", encoding="utf-8")
    (tmp_path / "one.csv").write_text("time [s],flow [L/s]\n0,2\n", encoding="utf-8")
    for log, words in (
        ("points.csv", "no column of times"),
        ("one.csv", "covers no time"),
        (VERSION_1, "already"),
    ):
        outcome = slurrydaq("import", tmp_path / log, "--out", tmp_path / "new.h5")
        assert outcome.code == 2 and words in outcome.err
    assert len(list(tmp_path.iterdir())) == 2
    outcome = slurrydaq("view", tmp_path / "one.csv")
    assert outcome.code == 2 and "not a slurrydaq archive" in outcome.err


@pytest.mark.parametrize("interval", [5, 60, 900])
def test_a_slow_loggers_steps_become_points(tmp_path, interval):
    flows = np.repeat([30.0, 20.0, 25.0], 30) + np.random.default_rng(0).normal(0, 0.02, 90)
    log, rows = tmp_path / "log.csv", np.column_stack((interval * np.arange(90), flows))
    np.savetxt(log, rows, "%.3f", ",", header="Time [s],Flow [L/s]", comments="")
    points = slurrydaq("import", log, "--out", tmp_path / "log.h5", "--json").json["points"]
    assert [each["flow"] for each in points] == pytest.approx([0.030, 0.020, 0.025], rel=0.002)
    assert all(each["end"] - each["start"] >= 24 * interval for each in points)
