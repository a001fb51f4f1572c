"""Tube data that mislead a fit, and a rheometer's flow curve. The made-up fluid is 14.29 Pa, 0.879, 0.443."""

from pathlib import Path

import numpy as np
import pytest
from fluids.friction import friction_factor

from tests.support.commands import slurrydaq
from tests.support.tube_sets import rheometer_table

TRAPS = Path(__file__).parents[1] / "fixtures" / "rheology-traps"


def rheology(name, density, *more):
    return slurrydaq("analyse", "rheology", TRAPS / f"{name}.csv", "--density", density, "--json", *more)


def kaolin(rate):
    return 14.29 + 0.879 * rate**0.443


def test_two_loops_give_a_range_that_holds_the_truth_and_the_rates_that_would_narrow_it():
    found = rheology("two-loops", 1146).json
    for name, truth in (("yield_stress", 14.29), ("consistency", 0.879), ("flow_index", 0.443)):
        assert found["intervals"][name][0] < truth < found["intervals"][name][1]
    assert "lies between" in found["headline"] and "shear rates" in found["headline"]
    assert found["narrowing"]["pseudo_shear_rate"] < 25 and not found["warnings"] and not found["corrected"]


def test_turbulent_water_in_rough_tubes_has_no_laminar_point():
    outcome = rheology("turbulent-water", 998.2)
    assert outcome.code == 1 and not any(point["laminar"] for point in outcome.json["points"])
    assert outcome.json["model"] is None and outcome.json["intervals"]["yield_stress"] is None
    assert outcome.json["headline"].startswith("No laminar points")


def test_settling_sand_has_a_deposition_velocity_and_no_yield_stress():
    outcome = rheology("settling-sand", 1246)
    assert outcome.code == 1 and outcome.json["settling"] and outcome.json["yield_stress"] is None
    measured = slurrydaq("calculate", "deposition", "--tests", TRAPS / "settling-sand.csv", "--json").json
    for found in (outcome.json, measured):
        assert [tube["deposition_velocity"] for tube in found["tubes"]] == pytest.approx(
            [2.15, 2.7], abs=0.15
        )
    line = ("--density=1246", "--bore=0.1", "--length=1", "--velocity=3")
    assert "settling" in slurrydaq("calculate", "pipe", *line, "--rheology", TRAPS / "settling-sand.csv").err


def test_wall_slip_is_corrected_for():
    found = rheology("wall-slip", 1146).json
    corrected = found["corrected"]
    assert "disagree" in " ".join(found["warnings"]) and corrected["for"] == ["wall slip"]
    assert corrected["slip_velocity"] == pytest.approx(0.002 * corrected["wall_stress"], rel=0.15)
    for each in (found, corrected):
        assert each["intervals"]["yield_stress"][0] < 14.29 < each["intervals"]["yield_stress"][1]
    stress = corrected["yield_stress"] + corrected["consistency"] * 300 ** corrected["flow_index"]
    assert stress == pytest.approx(kaolin(300), rel=0.02)


@pytest.mark.slow
def test_the_report_has_the_findings_and_a_rheometers_curve(tmp_path):
    table = rheometer_table(tmp_path, lambda rate: 1.2 * kaolin(rate))
    rheology("wall-slip", 1146, "--flow-curve", table, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "corrected for wall slip" in page and "Warning: From" in page and "above the tubes" in page


@pytest.mark.parametrize("down", [1.0, 0.9])
def test_a_rheometers_ramps_are_compared(tmp_path, down):
    found = slurrydaq("analyse", "flow-curve", rheometer_table(tmp_path, kaolin, down=down), "--json").json
    assert found["thixotropic"] == (down < 1) and found["hysteresis"]["change"] == pytest.approx(
        down - 1, abs=0.005
    )
    low, high = found["intervals"]["yield_stress"]
    assert 0.95 * 14.29 * down < low < 14.29 * down < high < 1.05 * 14.29 * down
    assert found["flow_index"] == pytest.approx(0.443, abs=0.03)


def test_a_flow_curve_of_three_rows_gives_no_fit(tmp_path):
    (table := tmp_path / "f.csv").write_text(
        "shear_rate [1/s],shear_stress [Pa]\n0,0\n1,2\n2,3\n", encoding="utf-8"
    )
    outcome = slurrydaq("analyse", "flow-curve", table)
    assert outcome.code == 1 and "at least four points; this has 2" in outcome.out


def test_each_point_of_a_water_test_has_its_own_temperature(tmp_path):
    water = ((20, 998.2, 1.0016e-3), (40, 992.2, 0.6527e-3), (60, 983.2, 0.4660e-3))
    rows = [
        (v, friction_factor(density * v * 0.05 / viscosity, 2e-4) * 40 * v**2 / 2 / 9.81, celsius)
        for v, (celsius, density, viscosity) in zip((1, 2, 3), water, strict=True)
    ]
    header = "velocity [m/s],head loss [m],temperature [degC]"
    np.savetxt(table := tmp_path / "w.csv", rows, delimiter=",", header=header, comments="")
    found = slurrydaq("analyse", "roughness", table, "--bore", "50 mm", "--length", 2, "--json").json
    assert found["roughness"] == pytest.approx(10e-6, rel=0.02)
