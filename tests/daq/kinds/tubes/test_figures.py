import numpy as np
import pytest

from analysis.bbtv import Readings, find_runs
from analysis.tube import analyse_set
from analysis.tube.turbulent_choice import TURBULENT_METHODS
from daq.kinds.bbtv.figures import run_figures
from daq.kinds.tubes.figures import (
    flow_curve_figures,
    friction_factors,
    roughness_functions,
    turbulent_predictions,
)
from tests.support.bbtv_logs import PLAIN, plain_log
from tests.support.tube_sets import TUBES, made_set


@pytest.fixture(scope="module")
def tailings():
    return analyse_set(made_set("tailings"), 1801.2)


def test_the_diagram_shows_every_point_once_with_turbulent_ones_hollow(tailings):
    series = flow_curve_figures(tailings, 85e-6)[0].series
    counts = [sum(len(each.x) for each in series if each.style == style) for style in ("points", "hollow")]
    assert counts == [tailings.laminar.sum(), tailings.turbulent.sum()]
    assert [each.label for each in series if each.label] == [
        *(tube.name if "rough" in tube.name else f"Tube {tube.name}" for tube in TUBES),
        "95 % band",
        "Bingham fit",
        "hollow: turbulent",
        "Slatter",
    ]


def test_turbulent_points_are_hollow_among_the_friction_factors_too(tailings):
    series = friction_factors(tailings).series
    assert sum(len(each.x) for each in series if each.style == "hollow") == tailings.turbulent.sum() > 0


def test_points_made_by_slatters_model_lie_on_its_curves(tailings):
    *points, line = roughness_functions(tailings, 85e-6).series
    for each in points:
        assert each.y == pytest.approx(np.interp(each.x, line.x, line.y), abs=0.4)
    *models, measured = turbulent_predictions(tailings, TUBES[5], tailings.turbulence(85e-6)).series
    assert [each.label for each in models] == list(TURBULENT_METHODS.values())
    assert measured.y == pytest.approx(np.interp(measured.x, models[2].x, models[2].y), rel=0.04)


def test_a_set_with_no_fit_shows_only_its_points():
    (figure,) = flow_curve_figures(analyse_set(made_set("glycerol", speeds=(2, 10)), 1091))
    assert {each.style for each in figure.series} == {"hollow"}


def test_a_runs_fit_is_drawn_over_its_window_and_a_gap_stays_a_gap():
    time, imbalance, pressure = plain_log([-1])
    pressure[10:40] = np.nan
    readings = Readings.of(time, imbalance, time, pressure)
    mass, drop = run_figures(readings, find_runs(readings, PLAIN))
    assert np.diff(mass.series[1].y) / np.diff(mass.series[1].x) == pytest.approx(1.388, rel=0.005)
    assert drop.series[1].y == pytest.approx(-8e3, rel=0.005)
    assert np.isnan(drop.series[0].y).sum() == 1
