import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, nnls

from analysis.derating import (
    METHODS,
    Pump,
    PumpPoints,
    Slurry,
    SlurryTest,
    assess,
    two_stress,
    viscosities,
    viscous,
)
from analysis.errors import AnalysisError
from analysis.pump import fit_curve
from analysis.tube import Rheology
from desk.derating.study import read_study
from desk.derating.study_file import EXAMPLE

OIL = Slurry("oil", 900.0, Rheology(0, 0.108, 1))  # 120 cSt


@pytest.fixture(scope="module")
def study():
    return read_study(EXAMPLE)


@pytest.fixture(scope="module")
def assessed(study):
    return study.assess_all()


def worked_example_pump(top=1.4):
    """Best at 110 m³/h, 77 m and 2950 rpm."""
    share, speed = np.linspace(0, top, 9), 2950 / 60
    flow, head = share * 110 / 3600, 77 * (4 - share**2) / 3
    power = np.full(9, 9810 * 110 / 3600 * 77 / 0.68) * (2 + share) / 3
    curve = fit_curve(flow / speed, head / speed**2, power / speed**3, 1000.0)
    return Pump(0.25, curve, (speed,))


def predict(pump, slurry, rpm, flow, method="walker-goulas", **constants):
    return METHODS[method].curve(pump, slurry, rpm / 60, np.atleast_1d(flow), constants)


def test_the_hydraulic_institutes_worked_example():
    found = viscous.hydraulic_institute(120e-6, 110 / 3600, 77, 2950 / 60, 0.68)
    assert found.b == pytest.approx(5.52, abs=0.005)
    assert (found.flow, found.efficiency, found.head(1.0)) == pytest.approx((0.938, 0.738, 0.938), abs=0.0006)
    assert not any(found.beyond.values())


def test_a_thin_liquid_loses_only_efficiency():
    found = viscous.hydraulic_institute(3e-6, 110 / 3600, 77, 2950 / 60, 0.68)
    assert found.b < 1 and found.flow == found.head(0.5) == 1
    assert found.efficiency == pytest.approx(0.9624, abs=1e-4)  # (1 - 0.32 × 1.0799) / 0.68


@pytest.mark.parametrize(
    ("duty", "limit"),
    [
        ((3900e-6, 0.003, 10, 15), "B of 40"),
        ((5e-3, 1, 100, 25), "4000 cSt"),
        ((1e-5, 1, 10, 25), "specific speed"),
    ],
)
def test_each_limit_of_the_method_is_named(duty, limit):
    (passed,) = [reason for reason, where in viscous.hydraulic_institute(*duty, 0.7).beyond.items() if where]
    assert limit in passed


def test_davidson_and_berteles_screening():
    """25 L/s and 16 m give 10 cSt."""
    verdicts = [viscous.screening(cst * 1e-6, 0.025, 16) for cst in (9.9, 10.1, 990, 1010)]
    assert "hardly" in verdicts[0] and "displacement" in verdicts[3]
    assert verdicts[1] == verdicts[2] and "derated" in verdicts[1]


def test_the_best_point_moves_as_in_the_worked_example():
    found = predict(worked_example_pump(), OIL, 2950, 0.938 * 110 / 3600)
    assert (found.head[0], found.efficiency[0]) == pytest.approx((0.938 * 77, 0.738 * 0.68), rel=2e-3)
    assert not found.marks


def test_the_viscosities_of_a_yield_stress_slurry():
    pump, kaolin = worked_example_pump(), Slurry("kaolin", 1400, Rheology(20, 3, 0.4))
    duty = (pump, kaolin, np.array([25.0, 25.0]), np.array([0.001, 0.02]))
    assert viscosities.sery(*duty, 4) == pytest.approx((20 + 3 * 100**0.4) / 100)
    slow, slope = (20 + 3 * 314.159**0.4) / 314.159, 3 * (1000**0.4 - 100**0.4) / 900
    assert viscosities.walker_goulas(*duty, 0.25) == pytest.approx([slow, slope], rel=1e-5)

    bore = 2 * 0.02 * math.pi * 0.25 / (math.pi * 0.25 + 0.02)

    def flow_at(wall):
        moment = quad(lambda stress: stress**2 * ((stress - 20) / 3) ** 2.5, 20, wall)[0]
        return math.pi * (bore / 2) ** 3 * moment / wall**3

    wall = brentq(lambda each: flow_at(each) - 0.02, 21, 1e4)
    assert viscosities.pullum(*duty, 0.02)[1] == pytest.approx(wall / ((wall - 20) / 3) ** 2.5, rel=1e-5)


@pytest.mark.parametrize(
    ("slurry", "rpm", "flow", "mark", "has_number"),
    [
        (OIL, 2950, 0.045, "flow outside", True),
        (OIL, 2950, 0.09, "flow outside", False),
        (OIL, 2950, -0.01, "flow outside", False),
        (OIL, 1450, 0.01, "speed outside", True),
        (OIL, 0, 0.01, "no speed", False),
        (OIL, 2950, math.nan, "no flow", False),
        (Slurry("tar", 1000, Rheology(0, 50, 1)), 2950, 0.01, "B of 40", False),
    ],
)
def test_nothing_is_silently_extrapolated(slurry, rpm, flow, mark, has_number):
    found = predict(worked_example_pump(), slurry, rpm, flow)
    (reason,) = found.reasons(0)
    assert mark in reason and np.isfinite(found.head[0]) == np.isfinite(found.efficiency[0]) == has_number


def test_a_water_test_that_stops_short_of_its_best_point_is_marked():
    assert "best efficiency" in predict(worked_example_pump(top=0.7), OIL, 2950, 0.01).reasons(0)[0]


def test_published_shares_on_the_warman_pump(study, assessed):
    pullum = assessed["pullum"]
    assert pullum.score.count == sum(np.count_nonzero(test.points.flow > 1e-3) for test in study.tests)
    assert assessed["walker-goulas"].score.share_within("head", 0.10) == pytest.approx(0.92, abs=0.04)
    assert pullum.constants["w"] == pytest.approx(0.026, abs=0.004)
    assert pullum.score.share_within("head", 0.08) == pytest.approx(0.95, abs=0.04)
    assert pullum.score.share_within("efficiency", 0.18) == pytest.approx(0.95, abs=0.04)


def test_the_sludge_pumps_constant_fits_this_pump_badly(study, assessed):
    assert study.assess("sery", {"k_s": 4.0}).score.band("head") > 3 * assessed["sery"].score.band("head")


def test_combined_takes_head_from_pullum_and_efficiency_from_walker_and_goulas(assessed):
    combined, pullum, walker = (
        assessed[name].score.errors for name in ("combined", "pullum", "walker-goulas")
    )
    assert np.array_equal(combined["head"], pullum["head"])
    assert np.array_equal(combined["efficiency"], walker["efficiency"])


def test_the_two_stress_model_is_kept_only_while_it_beats_the_others(assessed):
    for quantity in ("head", "efficiency"):
        assert min(assessed, key=lambda name: assessed[name].left_out_score.band(quantity)) == "two-stress"


def test_a_band_is_the_narrowest_that_holds_nine_points_in_ten(assessed):
    score = assessed["pullum"].left_out_score
    band = score.band("head")
    assert score.share_within("head", band) >= 0.9 > score.share_within("head", 0.9999 * band)


@pytest.mark.parametrize(
    ("method", "truth"), [("sery", {"k_s": 37.0}), ("pullum-two-w", {"w": 0.031, "efficiency_w": 0.017})]
)
def test_a_fit_finds_the_constants_that_made_the_points(study, method, truth):
    made = study.assess(method, truth).predictions
    tests = [
        SlurryTest(test.slurry, replace(test.points, head=each.head, efficiency=each.efficiency))
        for test, each in zip(study.tests[:2], made, strict=False)
    ]
    assert assess(study.pump, tests, METHODS[method]).constants == pytest.approx(truth, rel=2e-3)


@pytest.mark.parametrize("method", ["sery", "pullum-two-w", "two-stress"])
def test_a_slurry_left_out_has_no_part_in_its_own_prediction(study, assessed, method):
    first, *others = study.tests
    points = replace(first.points, **{n: 0.7 * getattr(first.points, n) for n in ("head", "efficiency")})
    spoilt, true = (
        assess(study.pump, [SlurryTest(first.slurry, points), *others], METHODS[method]),
        assessed[method],
    )
    np.testing.assert_array_equal(spoilt.left_out[0].head, true.left_out[0].head)
    np.testing.assert_array_equal(spoilt.left_out[0].efficiency, true.left_out[0].efficiency)
    assert spoilt.constants != true.constants


def test_one_slurry_cannot_be_left_out_and_a_newtonian_one_settles_no_width(study):
    found = assess(study.pump, [SlurryTest(OIL, study.tests[0].points)], METHODS["pullum"])
    assert found.left_out_score is None and "do not settle w" in found.doubts[0]


def test_the_rim_stress_of_a_newtonian_liquid_is_that_of_a_disc():
    """ρR√(νω³), less the same for water's viscosity."""
    rim, _ = two_stress.stresses(worked_example_pump(), OIL, np.array([25.0]))[0]
    disc = 900 * 0.125 * (50 * math.pi) ** 1.5
    assert rim == pytest.approx(disc * (math.sqrt(120e-6) - math.sqrt(1e-3 / 900)))


def test_two_stress_constants_match_scipys_non_negative_least_squares():
    for rows in np.random.default_rng(1).normal(size=(12, 6, 8)):
        expected = [*nnls(rows[:, :2], rows[:, 2])[0], *nnls(rows[:, 3:5], rows[:, 5])[0]]
        assert list(two_stress.fit(rows).values())[:4] == pytest.approx(expected)


def test_two_stress_marks_a_slurry_thicker_than_those_fitted(study, assessed):
    paste = Slurry("paste", 1500, Rheology(600, 80, 0.17))
    found = predict(study.pump, paste, 1600, 0.02, "two-stress", **assessed["two-stress"].constants)
    assert "thicker" in found.reasons(0)[0]


def test_too_few_water_points_are_refused():
    with pytest.raises(AnalysisError, match="four or more"):
        Pump.from_water(0.25, PumpPoints(*np.ones((5, 3))), 998)
