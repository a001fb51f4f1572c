import shutil

import pytest

from daq import open_archive
from tests.support.as_saved import AS_SAVED, EFFICIENCIES, HEADS, LOGGERS, LOGS, PIPES, PUMPS
from tests.support.commands import EXAMPLES, FIXTURES, slurrydaq

GAUGES = ("--suction-bore", "50 mm", "--discharge-bore", "50 mm", "--gauge-rise", "0")
ROWS = [(2, -10, 190, 6.2), (4, -14, 176, 7.9), (6, -20, 152, 9.1), (8, -28, 118, 9.9)]


def pump(path, *more):
    return slurrydaq("analyse", "pump", path, "--density", "1000", *GAUGES, *more)


def of(outcome, name):
    assert outcome.code == 0, outcome.err
    return [point[name] for point in outcome.json["points"]]


def saved(folder, header, rows):
    path = folder / "saved.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows), ""]), encoding="utf-8")
    return path


@pytest.mark.parametrize("path", [*(AS_SAVED / name for name in PUMPS), LOGGERS / "teaching-bench.csv"])
def test_pump_tables(path):
    outcome = pump(path, "--json")
    assert of(outcome, "head") == pytest.approx(HEADS, abs=0.01)
    expected = [None] * 4 if "heads-only" in path.name else pytest.approx(EFFICIENCIES, abs=6e-4)
    assert of(outcome, "efficiency") == expected
    assert not any(of(outcome, "outlier"))


@pytest.mark.parametrize(
    ("name", "note"),
    [("us-units", "US gallons"), ("vacuum", "below atmosphere"), ("absolute", "101.325 kPa was taken off")],
)
def test_assumptions_are_stated(name, note):
    assert note in pump(AS_SAVED / f"pump-{name}.csv").err


def test_symbols_in_a_row_of_their_own_answer_to_column():
    swapped = ("--column", "suction_pressure=P2", "--column", "discharge_pressure=P1", "--json")
    heads = of(pump(AS_SAVED / "pump-label-rows.csv", *swapped), "head")
    assert heads == pytest.approx([-each for each in HEADS], abs=0.006)


def test_a_vacuum_that_is_named_with_column_is_still_a_vacuum():
    outcome = pump(
        AS_SAVED / "pump-vacuum.csv", "--column", "suction_pressure=suction vacuum [kPa]", "--json"
    )
    assert of(outcome, "head") == pytest.approx(HEADS, abs=0.006)


def test_the_atmosphere_can_be_given():
    heads = of(pump(AS_SAVED / "pump-absolute.csv", "--atmosphere", "91.515 kPa", "--json"), "head")
    assert heads == pytest.approx([each - 1 for each in HEADS], abs=0.006)


@pytest.mark.parametrize("name", LOGS)
def test_logs(name, tmp_path):
    named = ("--column", "time=#1 [s]", "--column", "flow=#2 [L/s]") * (name == "log-no-header.csv")
    (stretch,) = slurrydaq("segment", AS_SAVED / name, "--json", *named).json["segments"]
    (mean,) = stretch["means"].values()
    assert (stretch["start"], stretch["end"], stretch["steady"]) == (0, 110, True)
    assert mean["mean"] == pytest.approx(0.005, rel=1e-4)
    slurrydaq("import", AS_SAVED / name, "--out", tmp_path / "log.h5", *named)
    (point,) = open_archive(tmp_path / "log.h5").points()
    (flow,) = (each for channel, each in point.values.items() if channel.startswith(("flow", "ft101")))
    assert flow.mean == pytest.approx(0.005, rel=1e-3)


@pytest.mark.parametrize("name", PIPES)
def test_pipe_tables(name):
    pipe = ("--bore", "50 mm", "--length", "2 m") * ("head-loss" in name)
    outcome = slurrydaq("analyse", "roughness", AS_SAVED / name, "--temperature", "20 degC", *pipe, "--json")
    assert outcome.json["roughness"] == pytest.approx(50e-6, rel=0.01)
    assert ("without point 5," in outcome.err) == ("typo" in name)


def test_a_log_without_headers_says_how_to_name_its_columns():
    outcome = slurrydaq("segment", AS_SAVED / "log-no-header.csv")
    assert outcome.code == 2
    assert '--column time="#1 [s]"' in outcome.err


def test_an_oscilloscope_trace():
    found = slurrydaq(
        "analyse", "pulsation", AS_SAVED / "log-oscilloscope.csv", "--channel", "CH1", "--json"
    ).json
    assert (found["frequency"], found["mean"]) == pytest.approx((2.5, 2), rel=1e-3)
    assert found["unit"] == "V"


def test_two_rows_say_why_they_make_no_curve():
    outcome = pump(FIXTURES / "tables" / "spreadsheet-pump-test.csv")
    assert "no curve is drawn through 2 points" in outcome.out


def test_all_that_is_missing_is_named_at_once(tmp_path):
    outcome = pump(saved(tmp_path, "a [s],b [kPa]", [(1, 2)]))
    assert "'flow'; 'suction_pressure'; 'discharge_pressure'" in outcome.err
    outcome = pump(saved(tmp_path, "flow,suction,discharge", [(1, 2, 3)]))
    assert "'flow', 'suction', 'discharge' has no unit" in outcome.err
    outcome = slurrydaq("analyse", "pump", AS_SAVED / "pump-vacuum.csv")
    assert "density, suction bore, discharge bore, gauge rise" in outcome.err


@pytest.mark.parametrize(
    ("header", "watts"), [("Shaft power [kW]", 1e3), ("Power (HP)", 745.7), ("BHP", 745.7)]
)
def test_power_stands_for_torque_and_speed(tmp_path, header, watts):
    rows = [(*row[:3], row[3] * 151.844 / watts) for row in ROWS]  # 1450 rpm is 151.844 rad/s
    path = saved(tmp_path, f"Q [L/s],Pin [kPa],Pout [kPa],{header}", rows)
    assert of(pump(path, "--json"), "efficiency") == pytest.approx(EFFICIENCIES, abs=6e-4)
    assert "highest efficiency is 77.8 %" in pump(path).out


def test_a_motors_input_gives_no_pump_efficiency(tmp_path):
    path = saved(tmp_path, "Q [L/s],dp [kPa],Motor power [W]", [(2, 200, 1000)])
    outcome = pump(path, "--json")
    assert (of(outcome, "efficiency"), of(outcome, "overall_efficiency")) == ([None], [pytest.approx(0.4)])


def test_a_total_head_needs_no_options(tmp_path):
    outcome = slurrydaq("analyse", "pump", saved(tmp_path, "Flow (gpm),TDH (ft)", [(100, 50)]), "--json")
    assert of(outcome, "head") == pytest.approx([15.24])


def test_label_rows_part_the_curves(tmp_path):
    rows = [["1450 rpm"], *zip((2, 4, 6, 8), HEADS, strict=True), ["2900 rpm"]]
    rows += [(4 * step, 4 * head) for step, head in enumerate(HEADS, start=1)]
    said = slurrydaq("analyse", "pump", saved(tmp_path, "flow [L/s],head [m]", rows)).out
    assert "1450 rpm: the head goes from 20.4 m" in said
    assert "2900 rpm: the head goes from 81.6 m" in said


@pytest.mark.parametrize(
    ("column", "factor"), [(0, 10), (0, 0.1), (1, 10), (3, 10), (3, 0.1), (3, 0.8), (4, 10), (4, 0.1)]
)
@pytest.mark.parametrize("row", [0, 3, 7])
def test_a_mistyped_pump_row_is_named_and_left_out(tmp_path, row, column, factor):
    rows = [[1450, q, -10, 200 - q**2 + (-1) ** q, 5 + 0.6 * q] for q in range(2, 10)]
    header = "speed [rpm],flow [L/s],suction [kPa],discharge [kPa],torque [N m]"
    right = pump(saved(tmp_path, header, rows[:row] + rows[row + 1 :])).out.splitlines()[-1]
    rows[row][column] *= factor
    outcome = pump(saved(tmp_path, header, rows))
    if factor == 0.8 and row != 3:  # an end of the curve may really bend so far
        assert "Fitted without" not in outcome.err
    else:
        assert f"Fitted without point {row + 1}," in outcome.err
        assert outcome.out.splitlines()[-1] == right


@pytest.mark.parametrize("path", sorted((EXAMPLES / "warman-4x3").glob("*.csv")), ids=lambda path: path.name)
def test_published_pump_tests_have_no_outlier(path):
    gauges = ("--suction-bore", "101.6 mm", "--discharge-bore", "76.2 mm", "--gauge-rise", "-0.195")
    assert not any(of(pump(path, *gauges, "--json"), "outlier"))


def test_a_calibration_is_fitted_without_a_mistyped_point_and_not_accepted(tmp_path):
    rows = [(volts, 100 * volts + (-1) ** volts * 0.01) for volts in range(1, 8)]
    rows[3] = (4, 4000)
    outcome = slurrydaq("calibrate", "fit", saved(tmp_path, "signal [V],reference [Pa]", rows), "--json")
    assert (outcome.code, outcome.json["slope"]) == (1, pytest.approx(100, rel=1e-4))
    assert [each["suspect"] for each in outcome.json["points"]] == [at == 3 for at in range(7)]
    assert "fitted without point 4" in outcome.err


def test_a_derating_study_goes_without_a_mistyped_row(tmp_path):
    folder = shutil.copytree(EXAMPLES / "warman-4x3", tmp_path / "study")
    header, *rows = (folder / "water.csv").read_text(encoding="utf-8").splitlines()
    cells, at = rows[4].split(","), next(n for n, name in enumerate(header.split(",")) if "torque" in name)
    found = []
    for row in ([], [",".join([*cells[:at], f"{float(cells[at]) * 10}", *cells[at + 1 :]])]):
        (folder / "water.csv").write_text("\n".join([header, *rows[:4], *row, *rows[5:]]), encoding="utf-8")
        found.append(slurrydaq("analyse", "derate", folder / "study.toml"))
    assert found[0].code == 0
    assert found[0].out.splitlines()[:8] == found[1].out.splitlines()[:8]
    assert "Fitted without point 5," in found[1].out + found[1].err


def test_published_displacement_pump_tests_have_no_outlier():
    outcome = slurrydaq("analyse", "displacement", EXAMPLES / "displacement-pumps.csv")
    assert (outcome.code, "Fitted without" in outcome.err) == (0, False)


def test_a_mistyped_flow_does_not_move_the_fitted_displacement(tmp_path):
    rows = [[n, 0.6 * n - 0.5 * bar, bar, 100 + n * bar] for n in (20, 40, 60) for bar in (1, 3, 5)]
    rows[4][1] *= 10
    path = saved(tmp_path, "speed [rpm],flow [L/min],dp [bar],input power [W]", rows)
    said = slurrydaq("analyse", "displacement", path).err
    assert "without point 5," in said
    assert "0.600 L a turn" in said


@pytest.mark.parametrize(
    ("row", "column", "factor"), [(5, 1, 10), (0, 1, 10), (0, 1, 0.1), (1, 0, 0.1), (4, 0, 10)]
)
def test_a_mistyped_row_does_not_move_the_npsh_required(tmp_path, row, column, factor):
    rows = [[9, 20], [7, 20], [5, 20], [3, 20], [2, 18.8], [1.5, 16], [1.2, 12]]
    rows.insert(4, [2.75, 19.7]) if row == 4 else None
    rows[row][column] *= factor
    outcome = slurrydaq("analyse", "npsh", saved(tmp_path, "NPSHa [m],Head [m]", rows), "--json")
    assert outcome.json["npsh_required"] == pytest.approx(2.5)  # 19.4 m lies half way from 20 to 18.8
    assert f"without point {row + 1}," in outcome.err
