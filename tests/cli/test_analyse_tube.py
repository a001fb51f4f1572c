import numpy as np
import pytest

from tests.support.bbtv_logs import plain_log
from tests.support.commands import EXAMPLES, slurrydaq
from tests.support.tube_sets import made_set

WATER, LIMESTONE = EXAMPLES / "water-pipe-81mm.csv", EXAMPLES / "limestone-pipes.csv"
RIG = ["--density", "1100", "--diameter", "28.34 mm", "--length", "2 m"]


def saved(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
    return path


def test_the_published_water_test():
    outcome = slurrydaq("analyse", "roughness", WATER, "--temperature", "25.85 degC", "--json")
    assert outcome.code == 0 and outcome.json["roughness"] == pytest.approx(8e-6, abs=1e-6)
    assert [abs(point["deviation"]) < 0.05 for point in outcome.json["points"]] == [True] * 9


def test_a_water_test_by_flow_fails_on_a_point_outside_the_band(tmp_path):
    rows = np.loadtxt(WATER, delimiter=",", skiprows=1)
    rows[:, 2] *= 5.1785  # L/s for each m/s
    rows[3, 3] *= 1.1
    table = saved(tmp_path / "w.csv", "Bore [mm],length [m],Q [L/s],loss", rows)
    outcome = slurrydaq(
        "analyse", "roughness", table, "--temperature", 299, "--column", "pressure_drop=loss [Pa]",
        "--plot", tmp_path / "w.png",
    )  # fmt: skip
    assert outcome.code == 1 and "Colebrook-White: point 4." in outcome.out and "1.627 m/s" in outcome.out
    assert (tmp_path / "w.png").read_bytes().startswith(b"\x89PNG")


def test_a_rough_tube_is_checked_alone(tmp_path):
    rows = "plain,0.02718,2,1e-6,2,3100\n"
    rows += "".join(f"coarse,0.02718,2,3e-4,{v},{drop}\n" for v, drop in ((2, 5860), (4, 23150), (6, 51860)))
    table = tmp_path / "water.csv"
    header = "tube,diameter [m],length [m],roughness [m],velocity [m/s],pressure_drop [Pa]\n"
    table.write_text(header + rows, encoding="utf-8")
    arguments = ("analyse", "roughness", table, "--temperature", "20 degC")
    assert "one of: plain, coarse" in slurrydaq(*arguments).err
    assert slurrydaq(*arguments, "--tube", "coarse").code == 0


def test_the_published_limestone_slurry():
    result = slurrydaq(
        "analyse", "rheology", LIMESTONE, "--density", 1680, "--model", "bingham", "--json"
    ).json
    assert [point["laminar"] for point in result["points"]] == [True, True, True, False] * 2
    assert (result["model"], result["flow_index"]) == ("bingham", 1)
    assert result["yield_stress"] == pytest.approx(18.0, abs=0.05)
    assert result["consistency"] == pytest.approx(0.020, abs=0.0005)
    assert result["pseudo_bingham"]["intercept"] == pytest.approx(19.5, abs=0.05)
    assert result["pseudo_bingham"]["slope"] == pytest.approx(0.038, abs=0.0005)
    transitions = [tube["pseudo_bingham_transition_velocity"] for tube in result["tubes"]]
    assert transitions == pytest.approx([1.86, 1.82], abs=0.01)


def test_the_text_names_both_bingham_pairs_and_takes_an_overrule():
    out = slurrydaq("analyse", "rheology", LIMESTONE, "--density", "1.68 kg/L", "--turbulent", 3).out
    assert "\nBingham: yield" in out and "Pseudo-Bingham pair" in out and out.count("turbulent\n") == 3


def test_water_has_no_rheology_to_fit():
    outcome = slurrydaq("analyse", "rheology", WATER, "--density", 997, "--json")
    assert outcome.code == 1 and "No laminar points" in outcome.err
    assert outcome.json["model"] is None and outcome.json["yield_stress"] is None


def test_optional_columns_name_tubes_leave_out_rough_ones_and_show_end_effects(tmp_path):
    points = made_set(
        "CMC", bias=lambda tube, way: (1 + 0.04 * way * (tube.name == "13")) * (1 if tube.smooth else 1.3)
    )
    rows = [
        (
            p.tube.name,
            p.tube.diameter,
            2,
            p.tube.roughness,
            p.velocity,
            p.pressure_drop,
            ["LR", "RL"][p.direction < 0],
        )
        for p in points
    ]
    header = "tube,diameter [m],length [m],roughness [m],velocity [m/s],pressure_drop [Pa],direction"
    table = saved(tmp_path / "set.csv", header, [*rows, ("5", 0.00578, 2, 1.07e-6, 1, "", "LR")])
    result = slurrydaq("analyse", "rheology", table, "--density", 1027, "--json").json
    assert (
        result["consistency"] == pytest.approx(0.12106, rel=0.02) and result["points"][-1]["laminar"] is None
    )
    assert any("tube 13 the two directions" in warning for warning in result["warnings"])


def test_runs_are_found_in_a_log(tmp_path):
    time, imbalance, pressure = plain_log([1, -2, 3])
    imbalance += np.sin(3 * time) * (time > 130)
    rows = zip(time + 500, imbalance, pressure / 1e3, strict=True)
    log = saved(tmp_path / "log.csv", "time [s],imbalance [kg],pressure_drop [kPa]", rows)
    outcome = slurrydaq("analyse", "bbtv", log, *RIG, "--json")
    first, second, third = outcome.json["runs"]
    assert outcome.code == 0 and first["accepted"] and 22.5 < first["start"] < first["end"] < 53.5
    assert (second["velocity"], second["pressure_drop"]) == pytest.approx((2, 16e3), rel=0.005)
    assert second["direction"] == "right-to-left"
    assert not third["accepted"] and third["reason"].startswith("swinging")
    assert slurrydaq("analyse", "bbtv", log, *RIG).out.count("accepted") == 2


def test_a_log_with_no_transfer_says_so(tmp_path):
    log = saved(tmp_path / "log.csv", "time [s],imbalance [kg],dp [Pa]", [(t, 5, 0) for t in range(30)])
    outcome = slurrydaq("analyse", "bbtv", log, *RIG, "--json")
    assert (outcome.code, outcome.json) == (1, {"runs": []}) and "No transfer" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["roughness", WATER, "--temperature", "25.85"], "'25.85 degC'"),
        (["roughness", WATER], "--temperature"),
        (["rheology", LIMESTONE, "--density", "1.68"], "relative density"),
        (["rheology", LIMESTONE, "--density", "1680", "--model", "carreau"], "herschel-bulkley"),
        (["rheology", LIMESTONE, "--density", "1680", "--laminar", "9"], "from 1 to 8"),
        (["rheology", LIMESTONE, "--density", "1680", "--d85", "15"], "15 um"),
        (["bbtv", WATER, *RIG], "--column time"),
        (["bbtv", WATER, *RIG, "--diameter", "28.34"], '"28.34 mm"'),
    ],
)
def test_bad_input_names_the_cure(arguments, cure):
    outcome = slurrydaq("analyse", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and cure in outcome.err


def test_the_bore_and_length_may_be_options(tmp_path):
    rows = np.loadtxt(WATER, delimiter=",", skiprows=1)
    table = saved(tmp_path / "w.csv", "velocity [m/s],pressure_drop [Pa]", rows[:, 2:])
    tube = ("--bore", "81.2 mm", "--length", rows[0, 1])
    found = slurrydaq("analyse", "roughness", table, *tube, "--temperature", 299, "--json").json
    assert found["roughness"] == pytest.approx(8e-6, abs=1e-6)
    assert "Leave out --bore" in slurrydaq("analyse", "rheology", LIMESTONE, *tube, "--density", 1680).err
