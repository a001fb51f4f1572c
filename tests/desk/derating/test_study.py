import json

import numpy as np
import pytest

from daq.errors import InputError
from daq.kinds.base import Results
from daq.kinds.pump.figures import pump_results, speed_groups
from daq.kinds.pump.forecast import Forecast
from daq.kinds.pump.prediction import with_prediction
from daq.kinds.pump.water_ratios import against_water
from daq.model.logbook import plain
from daq.model.points import Estimate, Point
from daq.tables import read_table
from desk.derating import findings, picking
from desk.derating.report import with_studies
from desk.derating.study import load_study, read_study
from desk.derating.study_file import EXAMPLE, parse_study, read_study_file, save_study_file, written
from desk.reports.document import Chapter, Report
from desk.tables.pump import pump_points
from tests.support.commands import FIXTURES
from tests.support.pump_archives import published, pump_archive

STORED = FIXTURES / "derating" / "study-v1.toml"


def point(rpm, fluid="thin", density=1000.0):
    values = {"speed": rpm / 60, "flow": 0.01, "head": 15.0, "shaft_power": 3e3, "efficiency": 0.5}
    estimates = {name: Estimate(value) for name, value in values.items()}
    return Point(1, "pump", 0, 1, estimates, {"fluid": fluid, "density": density})


def predicted(points, **changes):
    stored = json.loads((FIXTURES / "derating" / "prediction-v1.json").read_text("utf-8")) | changes
    return with_prediction(Results(*pump_results(points)), points, {"prediction": stored})


def test_a_saved_study_has_a_version_and_finds_its_files_from_its_new_folder(tmp_path):
    file, copy = read_study_file(STORED), tmp_path / "copy.toml"
    save_study_file(file, STORED.parent, copy)
    again = read_study(copy)
    assert copy.read_text("utf-8").startswith("format_version = 1")
    assert (again.file.pump, again.file.constants) == (file.pump, file.constants)
    assert again.file.fluids[0].model_dump(exclude={"points"}) == file.fluids[0].model_dump(
        exclude={"points"}
    )
    assert len(again.tests[0].points.flow) == 43


def test_an_archive_of_two_fluids_makes_a_whole_study(tmp_path, tmp_path_factory):
    archive = pump_archive(tmp_path_factory)
    water, pump = picking.water_entry(archive)
    (slurry,) = picking.slurry_entries([archive])
    tables = {
        "pump": written(pump),
        "water": written(water),
        "fluids": [slurry | {"consistency": 21.21, "flow_index": 0.15}],
    }
    study = load_study(parse_study(tables, "study"), tmp_path)
    (test,) = study.tests
    assert (test.slurry.name, test.slurry.density) == ("kaolin-21", pytest.approx(1348.1))
    assert test.points.head == pytest.approx(published("kaolin-21")[:, 7], abs=0.05)
    speed, flow, head = published("water")[:, [0, 3, 7]].T * [[1 / 60], [1e-3], [1]]
    assert study.pump.curve.head(flow / speed) * speed**2 == pytest.approx(head, rel=0.01)
    del tables["water"]["fluid"]
    with pytest.raises(InputError, match="'water' and 'kaolin-21'"):
        load_study(parse_study(tables, "study"), tmp_path)


def test_a_forecast_leaves_out_its_own_slurry_and_survives_the_logbook():
    study = read_study(EXAMPLE)
    forecast = study.forecast(study.tests[1].slurry, "two-stress")
    assert forecast.constants == study.assess("two-stress").left_out_constants[1]
    again = Forecast.from_dict(json.loads(json.dumps(plain(forecast.to_dict()))))
    flows = np.linspace(0.002, 0.03, 5)
    assert again.at(25, flows).efficiency == pytest.approx(forecast.at(25, flows).efficiency)
    with pytest.raises(InputError, match="other slurries"):
        read_study(STORED).forecast(study.tests[0].slurry, "sery")


def test_a_stored_prediction_is_drawn_behind_its_own_slurrys_points():
    """The slurry is as thin as water, so the stored water curve comes back."""
    results = predicted([point(1500, "water"), point(1200)])
    curve, *measured = results.figures[0].series
    assert (curve.style, curve.group, len(measured)) == ("dashed", measured[1].group, 2)
    assert curve.y[1:] == pytest.approx(16 - 1e4 * curve.x[1:] ** 2)
    power = results.figures[1].series[0]
    assert power.y[20:] == pytest.approx(1600 + 1.2e5 * power.x[20:]) and np.isnan(power.y[1])
    assert results.statements == ["Dashed: predicted for thin by Pullum (w = 25.0 mm)."]


def test_before_the_first_point_the_water_tests_speeds_are_drawn():
    assert [each.label for each in predicted([]).figures[0].series] == [
        "1200 rpm, predicted",
        "1500 rpm, predicted",
    ]


def test_a_prediction_that_does_not_apply_says_so():
    fast = predicted([point(2000)])
    assert np.isnan(fast.figures[0].series[0].y).all() and "speed outside" in fast.statements[1]
    assert "another density" in predicted([point(1200, density=1300)]).statements[1]
    newer = predicted([point(1200)], format_version=2)
    assert "Update" in newer.statements[0] and len(newer.figures[0].series) == 1


def test_a_study_becomes_a_chapter_of_a_report():
    alone = Report("Pump test", "", [Chapter("", [])], simulated=True)
    assert with_studies(alone, []) == alone
    report = with_studies(alone, [STORED])
    assert [each.title for each in report.chapters] == ["Pump test", "Derating study: study-v1.toml"]
    assert ("Rheology of cmc-5", "the thesis") in report.chapters[1].sections[0].facts and report.simulated


def test_a_study_and_a_pump_test_give_the_same_ratios():
    def groups(fluid, density):
        table = read_table(EXAMPLE.with_name(f"{fluid}.csv"))
        return speed_groups(pump_points(table, density, (0.1016, 0.0762), -0.195))

    slurry, study = groups("kaolin-30", 1490.2), read_study(EXAMPLE)
    figures = against_water(groups("water", 998) + slurry, None, 9.81).figures
    rows = [row for row in findings.point_rows(study, study.assess("pullum")) if row["fluid"] == "kaolin-30"]
    in_order = [rows[point.id - 1] for group in slurry for point in group.points]
    for figure, name in zip(figures, ("head_ratio", "efficiency_ratio"), strict=True):
        shown = np.concatenate([series.y for series in figure.series[1:]])
        assert np.isfinite(shown).mean() > 0.8
        assert [row[name] for row in in_order] == pytest.approx(shown, nan_ok=True)
