from dataclasses import replace

import numpy as np
import pytest

from analysis.tube import Casson, Tube, TubePoint, analyse_set
from daq.kinds.tubes.words import headline
from tests.support.random_fluids import (
    LOOPS,
    VISCOMETER,
    TrueFluid,
    held,
    measured,
    sand_trial,
    trial,
    water_trial,
)

KAOLIN = TrueFluid("herschel-bulkley", 1146, 14.29, 0.879, 0.443)
CHOCOLATE = TrueFluid("casson", 1300, 12.0, 0.05, np.nan)


def points_of(fluid, sizes=VISCOMETER, velocities=None, noise=0.01, shared=0.0, seed=0):
    spread = np.geomspace(0.03, 1.5, 10) if velocities is None else np.array(velocities)
    return measured(np.random.default_rng(seed), fluid, sizes, noise, shared, lambda _: spread)


@pytest.mark.slow
def test_intervals_hold_the_truth_about_as_often_as_they_claim():
    """The quick form of benchmarks/rheology_coverage.py. Fewer trials could leave the band by chance."""
    trials = [trial(seed) for seed in range(50_000, 50_800)]
    assert all(curve.chosen for _, curve in trials)
    found = [held(*each) for each in trials]
    assert 0.93 <= np.mean([each["yield_stress"] for each in found]) <= 0.98
    assert 0.93 <= np.mean([inside for each in found for inside in each.values()]) <= 0.98


def test_four_tubes_at_one_percent_fix_the_yield_stress_within_five():
    curve = analyse_set(points_of(KAOLIN), 1146)
    low, high = curve.plausible.intervals["yield_stress"]
    assert low < 14.29 < high and (high - low) / 2 < 0.05 * 14.29 and not curve.narrowing


def test_an_error_that_a_tube_shares_is_not_averaged_away():
    def width(repeats):
        sets = [points_of(KAOLIN, VISCOMETER[1:3], noise=0.002, seed=seed) for seed in range(repeats)]
        curve = analyse_set([point for each in sets for point in each], 1146)
        return np.log(np.divide(*curve.plausible.band(np.array([100.0]))[::-1]))[0]

    assert width(9) > 0.6 * width(1) > 0.003


def test_runs_at_the_advised_rate_narrow_the_yield_stress():
    points = points_of(KAOLIN, LOOPS, np.linspace(0.5, 2.2, 10))
    before = analyse_set(points, 1146)
    more = points_of(KAOLIN, LOOPS[:1], before.narrowing.velocity * np.array([1, 0.5, 0.25]), seed=1)
    after = analyse_set(points + more, 1146)
    assert before.narrowing.tube.diameter == LOOPS[0][0]
    assert (
        np.ptp(after.plausible.intervals["yield_stress"])
        < np.ptp(before.plausible.intervals["yield_stress"]) / 2
    )


def test_a_casson_fluid_flows_as_its_integral_says_and_is_recognised():
    rates = np.array([0.1, 10, 5000])
    assert Casson.of(12.0, 0.05).wall_stress(rates) == pytest.approx(CHOCOLATE.wall_stress(rates), rel=1e-3)
    assert Casson.of(12.0, 0.05).pseudo_shear_rate(CHOCOLATE.wall_stress(rates)) == pytest.approx(
        rates, rel=0.01
    )
    chosen = analyse_set(points_of(CHOCOLATE, noise=0.003), 1300).chosen
    assert chosen.model == "casson"
    assert (chosen.rheology.yield_stress, chosen.rheology.viscosity) == pytest.approx((12, 0.05), rel=0.02)


def test_a_closer_model_that_is_passed_over_for_want_of_points_is_said_to_be():
    points = points_of(KAOLIN, VISCOMETER[1:2], np.geomspace(0.03, 2, 5), noise=0)
    points[1::2] = [replace(p, pressure_drop=1.03 * p.pressure_drop) for p in points[1::2]]
    curve = analyse_set(points, 1146)
    assert curve.fits["herschel-bulkley"].log_standard_error < curve.chosen.log_standard_error / 2
    assert "too few" in curve.statement and "no better" not in curve.statement


@pytest.mark.parametrize("loss", [lambda v: 1500.0, lambda v: 4000 * v**0.4])
def test_bagleys_correction_takes_off_the_end_loss(loss):
    points = points_of(KAOLIN, [(0.01312, length) for length in (0.5, 1, 2)], noise=0.005)
    curve = analyse_set([replace(p, pressure_drop=p.pressure_drop + loss(p.velocity)) for p in points], 1146)
    assert curve.correction.names == ["end losses"]
    assert curve.correction.end_loss(8 * 0.3 / 0.01312)[0] == pytest.approx(loss(0.3), rel=0.05)
    assert curve.best.chosen.rheology.stress([30, 500]) == pytest.approx(
        KAOLIN.stress(np.array([30, 500])), rel=0.02
    )


@pytest.mark.parametrize("change", [-0.08, 0.0])
def test_a_repeat_of_an_early_run_shows_drift(change):
    points = points_of(KAOLIN, VISCOMETER[1:3], noise=0.005)
    assert analyse_set(points, 1146).drift is None
    points.append(points_of(KAOLIN, VISCOMETER[1:2], noise=0.005, seed=1)[1])
    points = [
        replace(p, pressure_drop=p.pressure_drop * (1 + change * at / 19)) for at, p in enumerate(points)
    ]
    curve = analyse_set(points, 1146)
    assert curve.drift[:2] == (1, 20) and curve.drift.change == pytest.approx(change, abs=0.015)
    assert any("changing with time" in each for each in curve.warnings) == bool(change)
    assert curve.correction is None


def test_a_set_that_warmed_is_provisional():
    curve = analyse_set(points_of(KAOLIN), 1146, temperature=np.linspace(293.15, 313.15, 40))
    assert "20 to 40 °C" in curve.warnings[0]


def test_turbulent_water_in_random_tubes_is_never_fitted():
    assert not any(water_trial(seed).chosen for seed in range(30))


@pytest.mark.parametrize("slowest", [0.6, 1.0])
def test_nobody_is_sent_to_run_sand_slower_unwarned(slowest):
    for seed in range(12):
        curve = sand_trial(seed, slowest)
        assert "settling" in headline(curve) and not curve.narrowing


def test_slip_too_slight_to_correct_for_still_widens_the_interval():
    def slipping(point):
        stress = point.pressure_drop * point.tube.diameter / (4 * point.tube.length)
        return replace(point, velocity=point.velocity + 0.0005 * stress)

    curve = analyse_set([slipping(each) for each in points_of(KAOLIN, VISCOMETER[:3])], 1146)
    low, high = curve.plausible.intervals["yield_stress"]
    assert curve.suspected.names == ["wall slip"] and not curve.correction and low < 14.29 < high


@pytest.mark.parametrize("seed", range(6))
def test_turbulent_water_in_one_tube_of_unstated_roughness_has_no_laminar_point(seed):
    from fluids.friction import friction_factor

    random, roughness = np.random.default_rng(seed), (0, 3e-4, 1.5e-3)[seed % 3]
    points = [
        TubePoint(
            Tube("25", 0.025, 2),
            v,
            friction_factor(25e3 * v, roughness / 0.025) * 4e4 * v**2 * random.normal(1, 0.02),
        )
        for v in np.geomspace(0.2, 3, 12)
    ]
    assert not analyse_set(points, 998).laminar.any()


def test_a_shear_thickening_fluid_is_still_fitted():
    starch = TrueFluid("power-law", 1200, 0.0, 0.05, 1.5)
    points = [
        TubePoint(Tube(str(bore), bore, 2), v, 8 / bore * float(starch.wall_stress(8 * v / bore)))
        for bore in (0.013, 0.028)
        for v in np.geomspace(0.03, 1, 8)
    ]
    assert analyse_set(points, 1200).chosen.rheology.flow_index == pytest.approx(1.5, abs=0.01)
