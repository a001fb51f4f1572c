"""Turbulent methods, settling slurries, and the way from a duty to a motor."""

import shlex

import pytest
from fluids.friction import friction_factor

from tests.cli.test_calculate import RESISTANCE, STUDY, SYRUP, calculate, pump_table
from tests.cli.test_rheology_traps import TRAPS
from tests.support.commands import EXAMPLES, slurrydaq

LIMESTONE = ("--rheology", EXAMPLES / "limestone-pipes.csv")
SAND = "--factor 1.05 --solids 3.1"
CYCLONE = (
    "motor --flow '61.7 L/s' --density 1350 --static-head 16 --friction-head 1.98 --end-pressure '65 kPa' "
    "--head-ratio 0.88 --efficiency-ratio 0.88 --efficiency 69%"
)


@pytest.mark.parametrize(
    ("pipe", "measured", "manual"),
    [("--bore 0.15 --velocity 2.38", 96.4e3, 87e3), ("--bore 0.2 --velocity 2.23", 63.6e3, 54e3)],
)
def test_the_limestones_turbulent_losses(pipe, measured, manual):
    line = f"pipe --density 1680 --length 100 {pipe}"
    found = calculate(line, *LIMESTONE)
    assert found["friction_loss"] == pytest.approx(measured, rel=0.05)
    assert found["turbulent"]["method"] == "pseudo-bingham"
    assert "a fit, not a prediction" in " ".join(found["statements"])
    asked = calculate(line, *LIMESTONE, "--turbulent-method", "pseudo-bingham")
    assert asked["friction_loss"] == pytest.approx(manual, rel=0.015)


def test_the_laminar_floor_is_not_passed_off_as_a_turbulent_method():
    line = "pipe --density 1680 --length 100 --bore 0.15 --velocity 2.38 --turbulent-method wilson-thomas"
    assert "the laminar loss is shown" in " ".join(calculate(line, *LIMESTONE)["statements"])


def test_with_no_turbulent_point_the_design_is_on_the_most_cautious_method():
    found = calculate(
        "pipe --density 1680 --yield-stress 18 --consistency 0.02 --length 100 --bore 0.15 "
        "--velocity 4 --d85 '50 um'"
    )
    losses = found["turbulent"]["friction_losses"].values()
    assert len(losses) == 4 and found["friction_loss"] == pytest.approx(max(losses))
    assert found["intervals"]["friction_loss"] == pytest.approx([min(losses), max(losses)])


def test_the_viscous_sublayer_of_water():
    found = calculate(
        "pipe --density 1000 --consistency 0.001 --bore 0.1 --length 1 --velocity 2 --d85 '200 um'"
    )
    shear_velocity = 2 * (friction_factor(2e5, 2e-3) / 8) ** 0.5
    assert found["sublayer_thickness"] == pytest.approx(11.6e-6 / shear_velocity, rel=0.005)
    assert "act as roughness" in " ".join(found["statements"])


def test_the_interval_of_a_rheology_reaches_the_pipe_and_the_duty(tmp_path):
    """At 8V/D = 1.6 1/s, the true fluid's wall stress is 16.9 Pa."""
    fitted = ("--rheology", TRAPS / "two-loops.csv")
    found = calculate("pipe --density 1146 --bore 0.25 --length 1 --velocity 0.05", *fitted)
    low, high = found["intervals"]["friction_loss"]
    assert low < 16 * 16.9 < found["friction_loss"] <= high and "outside the" in " ".join(found["statements"])
    pump = pump_table(tmp_path, lambda q: 30 - q / 2)
    duty = calculate("duty --density 1146 --bore 0.25 --length 800", *fitted, "--pump", pump)
    (point,), (least, most) = duty["duty_points"], duty["intervals"]["flow"]
    assert least <= point["flow"] < most and most > 1.05 * least


def test_wilsons_velocity_lies_below_durands_and_peaks_near_half_a_millimetre():
    found = [calculate(f"settling {SAND} --bore 0.15 --d50 '{size} mm'") for size in (0.1, 0.45, 3)]
    fine, middle, coarse = (each["wilson_velocity"] for each in found)
    assert fine < middle > coarse and middle == pytest.approx(
        8.8 * 1.1418 * 0.2650 * 0.2472 / 0.23165, rel=0.002
    )
    sand = calculate("settling --factor 1.34 --solids 2.65 --bore 0.15 --d50 '0.5 mm'")
    assert sand["wilson_velocity"] < sand["durand_velocity"] == sand["settling_velocity"]


def test_the_bore_keeps_the_flow_10_to_15_percent_above_settling():
    """Solids settle at 2.61 m/s in 150 mm, which is 46.1 L/s."""
    assert calculate(f"bore {SAND} --flow {0.04612 * 1.1}")["widest_bore"] == pytest.approx(0.15, rel=0.001)
    assert calculate(f"bore {SAND} --flow {0.04612 * 1.15}")["narrowest_bore"] == pytest.approx(
        0.15, rel=0.001
    )


@pytest.mark.parametrize(("share", "as_water_at"), [(0.7, 1.0), (1.3, 1.3), (1.8, 1.8)])
def test_a_settling_slurrys_system_curve(share, as_water_at):
    found = calculate(
        f"settling-system {SAND} --bore 0.15 --length 100 --static-head 5 --flow {0.04612 * share}"
    )
    velocity = 2.61 * as_water_at
    water = friction_factor(velocity * 0.15 / 1.004e-6, 0) * 100 / 0.15 * velocity**2 / 19.62
    assert found["head"] == pytest.approx(5 + water, rel=0.002) and ("BLOCK" in found["headline"]) == (
        share < 1
    )


def test_a_pump_on_a_settling_slurry_runs_where_its_derated_head_is_needed(tmp_path):
    line = f"settling-system {SAND} --bore 0.08 --length 100 --head-ratio 0.9"
    found = calculate(line, "--pump", pump_table(tmp_path, lambda q: 30 - q / 2))
    assert found["head"] == pytest.approx(0.9 * (30 - 500 * found["flow"]), rel=1e-3)
    assert "not derated" not in " ".join(found["statements"])


def test_a_pump_too_weak_for_a_settling_slurry_is_named_whatever_flow_is_asked(tmp_path):
    line = f"settling-system {SAND} --bore 0.1 --length 20 --static-head 22 --flow 0.02"
    found = calculate(line, "--pump", pump_table(tmp_path, lambda q: 30 - q / 2))
    assert "where the pipe may BLOCK" in " ".join(found["statements"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--bore 0.08 --length 40", "outside the 2.23 to 2.38 m/s"),
        ("--bore 0.4 --length 1500", "outside the 27.2 to 99.2 1/s"),
    ],
)
def test_a_duty_beyond_the_measured_flows_says_so(tmp_path, line, words):
    pump = pump_table(tmp_path, lambda q: 30 - q / 2)
    said = " ".join(calculate(f"duty --density 1680 {line}", *LIMESTONE, "--pump", pump)["statements"])
    assert words in said and "not derated" in said


def test_the_manuals_way_from_duty_to_motor():
    found = calculate(CYCLONE)
    assert (found["head"], found["water_head"]) == pytest.approx((22.9, 26.0), abs=0.05)
    assert (found["shaft_power"], found["motor"]) == pytest.approx((30.8e3, 37e3), abs=50)
    assert found["motor_margin"] == pytest.approx(0.2, abs=0.005) and "37 kW" in found["headline"]
    assert calculate(CYCLONE, "--in-series", 2)["shaft_power"] == pytest.approx(15.4e3, abs=50)


def test_the_speed_for_a_duty(tmp_path):
    """Published: water gives 19.69 m at 17.6 L/s and 1404 rpm. The table's 10 L/s at 28 m is doubled."""
    water = calculate("motor --flow 0.0176 --density 998 --static-head 19.69 --pump", STUDY)
    assert water["speed"] == pytest.approx(1404 / 60, rel=0.015)
    line = f"speed {SYRUP} --length 1 --flow 0.02 --static-head {112 - 0.02 * RESISTANCE} --curve-speed 10"
    assert calculate(line, "--pump", pump_table(tmp_path, lambda q: 30 - q**2 / 50))[
        "speed"
    ] == pytest.approx(20, rel=1e-3)


def test_the_speed_found_from_a_study_gives_that_duty():
    kaolin = "--density 1347 --yield-stress 40 --consistency 5 --flow-index 0.3"
    line = f"{kaolin} --bore 0.1 --length 50 --static-head 10"
    found = calculate(f"speed {line} --flow 0.02 --pump", STUDY)
    duty = calculate(f"duty {line} --speed {found['speed']} --pump", STUDY)
    assert duty["duty_points"][-1]["flow"] == pytest.approx(0.02, rel=0.005)
    assert duty["shaft_power"] == pytest.approx(found["shaft_power"], rel=0.005)


@pytest.mark.parametrize(("series", "parallel"), [(2, 1), (1, 2)])
def test_pumps_in_series_and_in_parallel(tmp_path, series, parallel):
    line = f"duty {SYRUP} --length 50 --in-series {series} --in-parallel {parallel}"
    (point,) = calculate(line, "--pump", pump_table(tmp_path, lambda q: 30 - q / 2))["duty_points"]
    assert point["flow"] == pytest.approx(30 * series / (50 * RESISTANCE + 500 * series / parallel), rel=1e-3)


@pytest.mark.slow
def test_a_sum_has_a_report(tmp_path):
    calculate(CYCLONE, "--report", tmp_path / "motor.html")
    page = (tmp_path / "motor.html").read_text(encoding="utf-8")
    assert "a motor of 37 kW" in page and "61.70 L/s" in page


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("settling --bore 0.1 --solids 3", "or the particle size"),
        ("settling --bore 0.1 --solids 3 --d50 0.5", "Check its unit"),
        (f"{CYCLONE} --in-series 1.5", "whole number"),
        ("motor --flow 0.01 --density 1000 --static-head 5", "efficiency on water"),
        ("motor --flow 0.01 --density 1000 --static-head -5 --efficiency 0.5", "needs no pump"),
        (f"pipe {SYRUP} --length 1 --flow 0.01 --turbulent-method dodge", "wilson-thomas"),
        (f"pipe {SYRUP} --length 1 --velocity 40 --turbulent-method slatter", "needs a d85"),
    ],
)
def test_bad_input_names_its_cause(line, words):
    outcome = slurrydaq("calculate", *shlex.split(line))
    assert outcome.code == 2 and words in outcome.err
