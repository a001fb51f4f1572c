from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.tube import MODELS, TubePoint, analyse_set
from analysis.tube.turbulent import slatter, wilson_thomas
from tests.support.tube_sets import FLUIDS, TUBES, made_set

EXPECTED = dict(zip(FLUIDS, ["newtonian", "power-law", *["herschel-bulkley"] * 2, "bingham"], strict=True))


def analysed(name, seed=0, **how):
    return analyse_set(made_set(name, seed, **how), FLUIDS[name][0])


@pytest.mark.parametrize(("seed", "model"), [(0, slatter), (1, wilson_thomas)])
@pytest.mark.parametrize("name", FLUIDS)
def test_each_fluids_curve_is_found_within_two_percent_among_turbulent_points(name, seed, model):
    density, fluid, _ = FLUIDS[name]
    curve = analysed(name, seed, model=model)
    data, rate = curve.points, curve.points.rate[curve.fitted]
    assert curve.chosen.model == EXPECTED[name] and not curve.warnings
    assert curve.chosen.rheology.wall_stress(rate) == pytest.approx(fluid.wall_stress(rate), rel=0.02)
    turbulent = data.stress > 1.06 * fluid.wall_stress(data.rate)
    assert turbulent.sum() > 15 and not curve.laminar[turbulent].any()
    assert curve.laminar[fluid.reynolds(density, data.velocity, data.diameter) < 1900].all()
    expected = fluid.transition_velocity(density, TUBES[2].diameter)
    assert curve.transition_velocity[TUBES[2]] == pytest.approx(expected, rel=0.02)


def test_the_correlation_of_the_parameters_is_given():
    curve = analysed("thin kaolin", tubes=TUBES[1:2], count=24, speeds=(0.02, 1.2))
    assert curve.fits["herschel-bulkley"].correlation[1, 2] < -0.9


@pytest.mark.parametrize("name", ["CMC", "thick kaolin", "tailings"])
def test_the_model_free_rheogram_lies_on_the_true_curve(name):
    curve = analysed(name)
    used = curve.fitted
    assert FLUIDS[name][1].stress(curve.true_shear_rate[used]) == pytest.approx(
        curve.points.stress[used], rel=0.04
    )
    assert np.isnan(curve.true_shear_rate[~used]).all()


def test_laminar_points_close_to_the_transition_are_known_by_their_slope():
    curve = analysed("glycerol", tubes=TUBES[:1], count=6, speeds=(0.55, 0.8))
    assert curve.laminar.all()


def test_no_laminar_points_give_no_fit():
    for curve in (analysed("glycerol", speeds=(1.5, 10)), analyse_set([], 1000)):
        assert curve.chosen is None and not curve.fits and not curve.laminar.any()
        assert curve.statement.startswith("No laminar points")


def test_rough_tubes_are_never_fitted():
    curve = analysed("CMC", tubes=TUBES[4:])
    assert curve.laminar.any() and curve.chosen is None


def test_too_few_points_give_no_fit():
    points = made_set("thick kaolin", tubes=TUBES[:2], count=2, speeds=(0.1, 1))
    assert analyse_set(points[:3], 1178).chosen is None
    assert "too few" in analyse_set(points[:3], 1178).statement
    asked = analyse_set(points, 1178, model="herschel-bulkley")
    assert asked.chosen is None and "needs 5 laminar points" in asked.statement
    assert analyse_set(points[:1] * 20, 1178).chosen is None


def test_one_tube_gives_a_provisional_fit():
    (warning,) = analysed("CMC", tubes=TUBES[1:2]).warnings
    assert "one tube" in warning and "provisional" in warning


def test_a_model_that_does_not_suit_is_called_poor():
    (warning,) = analyse_set(made_set("thick kaolin"), 1178, model="newtonian").warnings
    assert "fit is poor" in warning


def test_an_end_effect_is_reported_for_its_tube_alone():
    curve = analysed("thin kaolin", bias=lambda tube, direction: 1 + 0.03 * direction * (tube.name == "28"))
    (warning,) = [each for each in curve.warnings if "end effect" in each]
    assert "tube 28 " in warning


def test_a_tube_with_wall_slip_is_reported():
    curve = analysed("thin kaolin", bias=lambda tube, _: 0.93 if tube.name == "13" else 1)
    (warning,) = [each for each in curve.warnings if "disagree" in each]
    assert "below 28" in warning and "above 46" not in warning and "wall slip" in warning


def test_a_run_with_an_unseen_leak_stands_out_against_the_others():
    points = made_set("CMC")
    points[4] = replace(points[4], velocity=1.2 * points[4].velocity)
    assert any("point 5." in warning and "leak" in warning for warning in analyse_set(points, 1027).warnings)


def test_the_operator_overrules_either_way():
    points = made_set("glycerol")
    points[0], points[19] = replace(points[0], laminar=False), replace(points[19], laminar=True)
    assert analyse_set(points, 1091).laminar[[0, 1, 18, 19]].tolist() == [False, True, False, True]


def test_an_uncertain_point_counts_for_little():
    points = made_set("CMC", tubes=TUBES[:2], count=4, speeds=(0.1, 1), noise=0)
    drop = points[0].pressure_drop
    points[0] = replace(points[0], pressure_drop=1.5 * drop, pressure_drop_uncertainty=drop)
    assert analyse_set(points, 1027).fits["power-law"].rheology.flow_index == pytest.approx(0.827, abs=0.002)


def test_the_suggested_run_is_laminar_and_in_the_largest_gap():
    density, fluid, _ = FLUIDS["CMC"]
    points = [p for p in made_set("CMC") if not 100 < 8 * p.velocity / p.tube.diameter < 1000]
    run = analyse_set(points, density).suggestion
    rate = 8 * run.velocity / run.tube.diameter
    assert 250 < rate < 400 and run.tube.smooth
    assert fluid.reynolds(density, run.velocity, run.tube.diameter) < 2100
    assert run.pressure_drop == pytest.approx(8 / run.tube.diameter * fluid.wall_stress(rate), rel=0.02)


VALUES = st.floats(1e-3, 1e6) | st.sampled_from([0.0, -1.0, np.nan, np.inf, 1.0])


@settings(max_examples=30)
@given(st.lists(st.builds(TubePoint, st.sampled_from(TUBES[1:5]), VALUES, VALUES), max_size=20))
def test_any_points_give_a_statement(points):
    curve = analyse_set(points, 1200)
    assert curve.statement and len(curve.laminar) == len(points) and set(curve.fits) <= set(MODELS)
    assert not curve.laminar[~curve.points.usable].any()
