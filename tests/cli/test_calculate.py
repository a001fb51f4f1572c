import math
import shlex

import pytest
from fluids.friction import friction_factor

from desk.calculator.sums import SUMS
from tests.support.commands import EXAMPLES, slurrydaq
from tests.support.pump_archives import pump_archive

STUDY = EXAMPLES / "warman-4x3" / "study.toml"
SYRUP = "--density 1000 --consistency 1 --bore 0.1"  # laminar: 41.53 m of head for each m³/s and m of pipe
RESISTANCE = 128 / (math.pi * 0.1**4 * 9810)


def calculate(line, *more):
    outcome = slurrydaq("calculate", *shlex.split(line), *more, "--json")
    assert outcome.code == 0, outcome.err
    return outcome.json


def pump_table(folder, head):
    rows = [f"{flow / 2},{head(flow / 2)}" for flow in range(61)]
    (path := folder / "pump.csv").write_text("\n".join(["flow [L/s],head [m]", *rows]), encoding="utf-8")
    return path


@pytest.mark.parametrize("given", ["--by-mass 46%", "--by-volume 21.56%", "--density '1.4527 kg/L'"])
def test_the_manuals_concentrations_from_each_of_the_three(given):
    found = calculate(f"mixture --solids 3.1 {given}")
    assert (found["by_mass"], found["by_volume"]) == pytest.approx((0.46, 0.216), abs=0.0006)
    assert found["relative_density"] == pytest.approx(1.45, abs=0.005)


def test_durands_velocity_without_and_with_fines():
    plain = calculate("settling --factor 1.05 --bore 0.15 --solids 3.1")
    assert (plain["settling_velocity"], plain["least_velocity"]) == pytest.approx((2.61, 2.87), abs=0.005)
    fine = calculate("settling --factor 1.1 --bore 0.15 --solids 3.1 --fines 29% --by-mass 46%")
    assert fine["carrier"] == pytest.approx(1.154, abs=0.002)
    assert fine["settling_velocity"] == pytest.approx(2.45, abs=0.005)


def test_npsh_available_from_a_tank():
    """8 m and 0.2 m of water."""
    line = "npsh --density 1600 --atmosphere 78480 --vapour-pressure 1962 --submergence 2 --losses 0.2"
    assert calculate(line)["npsh_available"] == pytest.approx(6.7, abs=0.05)
    assert "LESS THAN" in calculate(line, "--required", 6)["statements"][0]
    assert "at least" in calculate(line, "--required", 5.5)["statements"][0]
    warm = calculate("npsh --density 998 --temperature '20 degC' --submergence -1")
    assert warm["vapour_pressure"] == pytest.approx(2339, abs=2)


def test_discharge_pressure_where_no_gauge_is_fitted():
    found = calculate(
        "pipe --density 1013 --velocity 0.216 --consistency 0.0254 --length 3.8 --bore '68.9 mm' "
        "--fittings 0.6 --end-pressure '1 kPa'"
    )
    assert found["friction_loss"] == pytest.approx(140, rel=0.005)
    assert found["minor_loss"] == pytest.approx(14.2, abs=0.05)
    assert found["discharge_pressure"] == pytest.approx(1154.2, abs=1) and found["laminar"]


def test_turbulent_water_agrees_with_the_fluids_library():
    found = calculate(
        "pipe --density 1000 --consistency 0.001 --bore 0.1 --length 1 --velocity 2 --roughness 5e-5"
    )
    assert found["pressure_gradient"] == pytest.approx(friction_factor(2e5, 5e-4) / 0.1 * 2000, rel=1e-3)
    assert found["transition_velocity"] == pytest.approx(0.021) and not found["laminar"]


def test_a_gradient_from_a_fitted_rheology():
    """The manual's laminar points lie on 19.44 Pa + 0.0383 Pa s × 8V/D."""
    line = "pipe --density 1680 --bore 0.15 --length 100 --velocity 1.5 --rheology"
    found = calculate(line, EXAMPLES / "limestone-pipes.csv")
    assert found["pressure_gradient"] == pytest.approx(4 / 0.15 * (19.44 + 0.0383 * 80), rel=0.02)


def test_the_manuals_transition_velocity():
    found = calculate("transition --density 1680 --intercept 19.44 --slope 0.0383 --bore 0.15")
    assert found["transition_velocity"] == pytest.approx(1.86, abs=0.005)


def test_the_viscosity_correction_and_its_limit():
    duty = "--flow '110 m^3/h' --head 77 --speed '2950 rpm' --efficiency 68%"
    found = calculate(f"viscous --viscosity '120 cSt' {duty}")
    assert (found["flow_factor"], found["efficiency_factor"]) == pytest.approx((0.938, 0.738), abs=0.0006)
    beyond = calculate(f"viscous --viscosity '9000 cSt' {duty}")
    assert beyond["head"] is None and "B of 40" in beyond["marks"][0]


def test_both_duty_points_of_a_drooping_curve(tmp_path):
    """The pump's head less the system's is 0.02 (q - 5)(20 - q), with q in L/s."""
    table = pump_table(tmp_path, lambda q: 20 + RESISTANCE * q / 1000 + 0.02 * (q - 5) * (20 - q))
    plot = tmp_path / "duty.svg"
    found = calculate(f"duty {SYRUP} --length 1 --static-head 20", "--pump", table, "--plot", plot)
    assert [point["flow"] for point in found["duty_points"]] == pytest.approx([0.005, 0.02], rel=1e-3)
    assert [point["stable"] for point in found["duty_points"]] == [False, True]
    assert "more than once" in " ".join(found["statements"]) and plot.exists()


@pytest.mark.parametrize(("static", "words"), [(40, "needs more head"), (1, "beyond it")])
def test_a_duty_off_the_known_curve_is_not_extrapolated(tmp_path, static, words):
    table = pump_table(tmp_path, lambda q: 30 - q / 10)
    found = calculate(f"duty {SYRUP} --length 1 --static-head {static}", "--pump", table)
    assert not found["duty_points"] and words in found["statements"][0]


def test_a_duty_point_from_an_archive(tmp_path_factory):
    """Published: water gives 19.69 m at 17.6 L/s and 1404 rpm."""
    line = "duty --density 998 --consistency 0.001 --bore 1 --length 1 --static-head 19.69 --speed '1404 rpm'"
    (water,) = calculate(line, "--pump", pump_archive(tmp_path_factory))["duty_points"]
    assert water["flow"] == pytest.approx(0.0176, rel=0.03)


def test_a_duty_point_from_a_study_lies_on_the_predicted_curve():
    points = slurrydaq("analyse", "derate", STUDY, "--json").json["points"]
    known = next(each for each in points if each["fluid"] == "kaolin-30")
    kaolin = (
        "duty --density 1490.2 --yield-stress 78.02 --consistency 76.72 --flow-index 0.171 --bore 1 "
        f"--length 0.001 --static-head {known['predicted_head']}"
    )
    (point,) = calculate(kaolin, "--speed", known["speed"], "--pump", STUDY)["duty_points"]
    assert point["flow"] == pytest.approx(known["flow"], rel=1e-3)
    too_fast = calculate(kaolin, "--speed", "3000 rpm", "--pump", STUDY)
    assert not too_fast["duty_points"] and "speed outside" in " ".join(too_fast["statements"])


@pytest.mark.parametrize("typed", ["25.4 cP", "0.0254 Pa s", "0.0254 Pa·sⁿ", "25.4 mPas"])
def test_a_viscosity_may_be_typed_with_its_unit(typed):
    line = "pipe --density 1013 --bore 0.0689 --length 3.8 --velocity 0.216"
    assert calculate(line, "--consistency", typed)["friction_loss"] == pytest.approx(140, abs=1)


def test_the_rheology_is_that_of_the_fluid_meant(tmp_path):
    path, rows = tmp_path / "day.csv", []
    fluids = {"water": (998, 0.001), "syrup": (1300, 0.5), "honey": (1420, 5.0)}
    for name, (density, viscosity) in fluids.items():
        rows += [f"{name},{density},0.02,1,{v / 50},{32 * viscosity * v / 50 / 0.02**2}" for v in range(1, 6)]
    header = "fluid,density [kg/m^3],diameter [m],length [m],velocity [m/s],pressure_drop [Pa]"

    def pipe(rows, *more):
        path.write_text("\n".join([header, *rows]), encoding="utf-8")
        line = ("calculate", "pipe", "--bore=0.02", "--length=1", "--velocity=0.05", "--json")
        return slurrydaq(*line, "--rheology", path, *more)

    for found in (pipe(rows, "--density=1305"), pipe(rows[:10])):
        assert found.json["friction_loss"] == pytest.approx(2000, rel=0.01)
        assert "Fitted to syrup" in found.err
    assert "Give the density" in pipe(rows).err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("mixture --solids 3.1", "exactly one of"),
        ("mixture --solids 3.1 --by-mass 46", "--by-mass: 46 means 4600 %"),
        ("mixture --solids 2.6 --density 3000", "must lie between"),
        ("settling --factor 1 --bore 150 --solids 3", "Check its unit"),
        ("settling --factor 1 --bore 0.1 --solids 0.9", "do not settle"),
        ("settling --factor 1 --bore 0.1 --solids 3 --fines 20%", "solids by mass too"),
        ("npsh --density 1000 --temperature 25 --submergence 1", "25 degC"),
        ("npsh --density 998 --temperature 300 --submergence 2 --atmosphere 101.3", "'101.3 kPa'"),
        ("npsh --density 1.6 --temperature 300 --submergence 1", "not a liquid's density"),
        (f"pipe {SYRUP} --flow 0.01", "--length: this is needed"),
        (f"pipe {SYRUP} --length -1 --flow 0.01", "above zero"),
        (f"pipe {SYRUP} --length 1 --flow '3 kPa'", "wrong kind of unit"),
        (f"pipe {SYRUP} --length 1 --flow 0.01 --rheology x.csv", "either --rheology"),
        (f"duty {SYRUP} --length 1 --pump missing.csv", "cannot be read"),
    ],
)
def test_bad_input_names_its_cause(line, words):
    outcome = slurrydaq("calculate", *shlex.split(line))
    assert outcome.code == 2 and words in outcome.err


def test_the_readable_answer_has_units_and_every_sum_has_help():
    assert (
        "2.610 m/s"
        in slurrydaq("calculate", "settling", "--factor", 1.05, "--bore", 0.15, "--solids", 3.1).out
    )
    for name, each in SUMS.items():
        assert f"--{each.inputs[0].name}" in slurrydaq("calculate", name, "--help").out
