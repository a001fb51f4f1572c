from dataclasses import replace

import numpy as np
import pytest

from analysis.tube import analyse_set, check_water
from tests.analysis.test_tube_flow import water_points
from tests.support.tube_sets import FLUIDS, TUBES, made_set


def mistyped(points, at, name, factor):
    return [replace(p, **{name: factor * getattr(p, name)}) if i == at else p for i, p in enumerate(points)]


@pytest.mark.parametrize("at", [0, 4, 8])
@pytest.mark.parametrize(
    ("name", "factor"),
    [("pressure_drop", 10), ("pressure_drop", 0.1), ("pressure_drop", 1.4), ("velocity", 10)],
)
def test_a_mistyped_water_point_is_the_only_one_named_and_leaves_the_roughness(at, name, factor):
    check = check_water(mistyped(water_points(50e-6, np.linspace(1, 5, 9)), at, name, factor), 293.15)
    assert check.roughness == pytest.approx(50e-6, rel=0.01)
    assert np.flatnonzero(check.outliers).tolist() == np.flatnonzero(check.outside_band).tolist() == [at]
    assert f"without point {at + 1}," in check.notes[0]


def test_two_mistyped_points_do_not_hide_each_other():
    points = mistyped(water_points(50e-6, np.linspace(1, 5, 14)), 2, "pressure_drop", 10)
    check = check_water(mistyped(points, 9, "pressure_drop", 10), 293.15)
    assert np.flatnonzero(check.outliers).tolist() == [2, 9]


def test_a_water_test_that_is_wrong_all_over_has_no_outlier():
    points = water_points(50e-6, np.linspace(1, 5, 9))
    points = [replace(p, pressure_drop=p.pressure_drop * (0.8, 1.3)[i % 2]) for i, p in enumerate(points)]
    assert not check_water(points, 293.15).outliers.any()


@pytest.mark.parametrize(
    ("at", "name", "factor"),
    [(at, "pressure_drop", factor) for at in (0, 3, 9) for factor in (10, 0.1)]
    + [(3, "pressure_drop", 1.4), (0, "pressure_drop", 0.7), (4, "velocity", 10)],
)
def test_a_mistyped_slurry_point_is_named_and_leaves_the_curve(at, name, factor):
    density, fluid, _ = FLUIDS["thick kaolin"]
    points = made_set("thick kaolin", tubes=TUBES[1:3], count=10, speeds=(0.1, 12))
    curve = analyse_set(mistyped(points, at, name, factor), density)
    assert np.flatnonzero(curve.outliers).tolist() == [at]
    assert f"without point {at + 1}," in " ".join(curve.warnings)
    assert curve.chosen.rheology.stress([100, 2000]) == pytest.approx(fluid.stress([100, 2000]), rel=0.015)


def test_a_point_that_the_operator_has_classed_stays_in():
    points = mistyped(made_set("CMC", tubes=TUBES[1:3]), 3, "pressure_drop", 10)
    points[3] = replace(points[3], laminar=True)
    assert analyse_set(points, 1027).fitted[3]
