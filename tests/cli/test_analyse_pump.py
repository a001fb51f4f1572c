import csv

import pytest

from tests.support.commands import EXAMPLES, slurrydaq

WARMAN = EXAMPLES / "warman-4x3"
GEOMETRY = ("--suction-bore", "101.6 mm", "--discharge-bore", "76.2 mm", "--gauge-rise", "-0.195 m")
DENSITIES = {
    "water": "998 kg/m^3",
    "cmc-5": "1030.3",
    "cmc-9": "1057.9",
    "kaolin-21": "1348.1",
    "kaolin-28": "1461.7",
    "kaolin-30": "1490.2",
}


def analyse(path, density="998 kg/m^3", *more):
    return slurrydaq("analyse", "pump", path, "--density", density, *GEOMETRY, *more)


@pytest.mark.parametrize("fluid", DENSITIES)
def test_every_published_head_and_efficiency(fluid):
    path = WARMAN / f"{fluid}.csv"
    points = analyse(path, DENSITIES[fluid], "--json").json["points"]
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    assert len(points) == len(rows) > 25
    for point, row in zip(points, rows, strict=True):
        assert point["flow"] == pytest.approx(float(row["flow [L/s]"]) / 1000)
        assert point["head"] == pytest.approx(float(row["published_head [m]"]), abs=0.05)
        assert point["efficiency"] * 100 == pytest.approx(float(row["published_efficiency [%]"]), abs=0.35)
        assert point["shaft_power"] == pytest.approx(float(row["published_shaft_power [W]"]), rel=0.005)


def test_the_best_efficiency_of_water_is_where_it_was_published(tmp_path):
    outcome = analyse(WARMAN / "water.csv", "998", "--plot", tmp_path / "curves.png")
    (line,) = [line for line in outcome.out.splitlines() if line.startswith("1600 rpm")]
    efficiency, flow, head = (float(word) for word in line.split()[2:] if word[0].isdigit())
    assert 60 <= efficiency <= 63
    assert (flow, head) == (pytest.approx(31, abs=3), pytest.approx(22.4, abs=1))
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_reading_is_null_and_keeps_its_row(tmp_path):
    lines = (WARMAN / "water.csv").read_text(encoding="utf-8").splitlines()[:4]
    (tmp_path / "gap.csv").write_text("\n".join(lines).replace(",39.0,", ",,"), encoding="utf-8")
    points = analyse(tmp_path / "gap.csv", "998", "--json").json["points"]
    assert [point["efficiency"] is None for point in points] == [False, True, False]
    assert points[1]["head"] == pytest.approx(12.40, abs=0.02)


def test_a_torque_with_the_wrong_sign_is_pointed_out(tmp_path):
    text = (WARMAN / "water.csv").read_text(encoding="utf-8")
    (tmp_path / "sign.csv").write_text(text.replace(",39.0,", ",-39.0,"), encoding="utf-8")
    assert "signs of torque" in analyse(tmp_path / "sign.csv").err
    assert not analyse(WARMAN / "water.csv").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--density", "1.03", *GEOMETRY), "not a liquid's density"),
        (("--density", "998 kPa", *GEOMETRY), "wrong kind of unit"),
        (GEOMETRY, "--density"),
        (("--density", "998", *GEOMETRY, "--suction-bore", "101.6"), '"101.6 mm"'),
        (("--density", "998", *GEOMETRY, "--gauge-rise", "-195"), '"-195 mm"'),
    ],
)
def test_bad_options_name_the_cause(arguments, words):
    outcome = slurrydaq("analyse", "pump", WARMAN / "water.csv", *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_an_unexpected_error_is_logged_and_shown_with_no_traceback(private_home, monkeypatch):
    monkeypatch.setattr("analysis.pump.total_head", lambda *_: 1 / 0)
    outcome = analyse(WARMAN / "water.csv")
    assert outcome.code == 3
    assert "slurrydaq.log" in outcome.err
    assert "Traceback" not in outcome.err
    assert "total_head" in (private_home / "logs" / "slurrydaq.log").read_text(encoding="utf-8")
