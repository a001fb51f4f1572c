"""The demonstrations of the two tube tests, each cut to a few points."""

import pytest

from cli.operators import bbtv, pipe
from tests.support.commands import slurrydaq


def demo(rig, out):
    outcome = slurrydaq("demo", rig, "--headless", "--out", out, "--json")
    assert outcome.code == 0, outcome.err
    return outcome.json["points"]


def test_the_bbtv_demo_gives_runs_that_its_archive_gives_again(tmp_path, monkeypatch):
    monkeypatch.setattr(bbtv, "SLURRY_RUNS", {"28": (0.8,), "13": (3.5,)})
    points = demo("bbtv", tmp_path / "demo.h5")
    again = slurrydaq("analyse", "bbtv", tmp_path / "demo.h5", "--json").json["runs"]
    # Shares of the transition velocity, which is 1.59 and 1.76 m/s in these tubes.
    assert [each["velocity"] for each in points] == pytest.approx([1.27, 6.16], rel=0.01)
    assert [each["velocity"] for each in again] == pytest.approx([1.27, 6.16], rel=0.01)


def test_the_pipe_demo_gives_a_point_in_each_loop(tmp_path, monkeypatch):
    monkeypatch.setattr(pipe, "OPENINGS", (30,))
    wide, narrow = demo("pipe", tmp_path / "demo.h5")
    assert 1 < wide["velocity"] < narrow["velocity"] < 6
    assert 50 < wide["wall_stress"] < narrow["wall_stress"] < 80
