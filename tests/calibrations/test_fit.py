import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from calibrations.acceptance import Rule, judge
from calibrations.fit import fit_line

LOADS = np.linspace(0, 6000, 9)
VOLTS = 1 + LOADS / 1500 + np.array([1, -2, 0, 2, -1, 1, -2, 2, -1]) * 1e-4
RULE = Rule(0.999, 15, to_cover=(0, 6000), fewest_points=6)


@pytest.mark.parametrize(
    ("slope", "intercept", "low", "high"), [(1500, -1500, 1, 5), (2.24e6, 84.1, -2e-3, 3e-3)]
)
def test_agrees_with_scipy_and_numpy_to_nine_digits(slope, intercept, low, high):
    random = np.random.default_rng(1)
    x = random.uniform(low, high, 12)
    y = slope * x + intercept + random.normal(0, 20, 12)
    fit, other = fit_line(x, y), stats.linregress(x, y)
    ours = (fit.slope, fit.intercept, fit.r, fit.slope_error, fit.intercept_error, fit.covariance)
    theirs = (*other[:3], other.stderr, other.intercept_stderr, np.polyfit(x, y, 1, cov=True)[1][0, 1])
    assert ours == pytest.approx(theirs, rel=1e-9, abs=0)
    assert fit.residuals == pytest.approx(y - other.slope * x - other.intercept, rel=1e-9)


def test_anscombes_published_line_and_his_outlier():
    x = [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5]
    first = fit_line(x, [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68])
    third = fit_line(x, [7.46, 6.77, 12.74, 7.11, 7.81, 8.84, 6.08, 5.39, 8.15, 6.42, 5.73])
    for fit in (first, third):
        found = (fit.slope, fit.intercept, fit.slope_error, fit.r_squared)
        assert found == pytest.approx((0.5, 3, 0.118, 0.667), abs=3e-3)
    assert (first.suspect, third.suspect) == (None, 2)


def test_the_uncertainty_holds_95_percent_of_fresh_readings_and_few_sound_points_are_suspect():
    random, x = np.random.default_rng(2), np.linspace(1, 5, 8)
    fits = [fit_line(x, 100 * x + random.normal(0, 1, 8)) for _ in range(2000)]
    held = [abs(f.slope * 5 + f.intercept - random.normal(500, 1)) < f.uncertainty(500) for f in fits]
    assert np.mean(held) == pytest.approx(0.95, abs=0.015)
    assert np.mean([fit.suspect is not None for fit in fits]) < 0.02


def test_hysteresis_needs_a_load_met_both_ways():
    loads = np.array([0, 25, 50, 75, 100, 75, 50, 25, 0.0])
    lag = np.array([0, 0, 0, 0, 0, 1, 2, 1, 0])
    assert fit_line(loads + lag, loads).hysteresis == pytest.approx(2, rel=0.01)
    assert np.isnan(fit_line(VOLTS, LOADS).hysteresis)
    assert "hysteresis" in judge(loads + 2 * (np.arange(9) > 4), loads, Rule(0.999, 0.25)).problems[0]


def test_shift_from_an_earlier_line():
    shift = fit_line([1, 3, 5], [0, 202, 404]).shift_from(SimpleNamespace(slope=100, intercept=-98))
    assert shift == pytest.approx((-2, 0.01, 2))


def changed(values, index, value):
    return np.where(np.arange(len(values)) == index, value, values)


@pytest.mark.parametrize(
    ("signal", "reference", "cause"),
    [
        ([], [], "Too few points: 0"),
        (VOLTS[:2], LOADS[:2], "Too few points: 2"),
        (VOLTS[::2], LOADS[::2], "Too few points: 5 of the 6"),
        (VOLTS, [0.1] * 9, "identical"),
        ([1.1] * 9, LOADS, "dead"),
        (VOLTS - LOADS / 1500, LOADS, "dead"),
        (changed(VOLTS, 3, -9.9e37), LOADS, "point 4 is an overload"),
        (changed(VOLTS, 3, np.nan), LOADS, "Point 4 has no signal"),
        (VOLTS, changed(LOADS, 4, 3050), "Point 5 is suspect"),
        (np.minimum(VOLTS, 4.2), LOADS, "points 8, 9 .* end of its range"),
        (1 + 4 * np.sqrt(LOADS / 6000), LOADS, "bent"),
        (VOLTS + 0.03 * (-1) ** np.arange(9), LOADS, "scatter"),
        (VOLTS[:7], LOADS[:7], "25% short of the top"),
        (VOLTS, LOADS * 1000, "Check the unit"),
        (np.repeat(VOLTS[::8], 3), np.repeat(LOADS[::8], 3), "only at the two ends"),
    ],
)
def test_each_failure_names_its_cause(signal, reference, cause):
    verdict = judge(signal, reference, RULE)
    assert not verdict.accepted
    assert re.search(cause, " ".join(verdict.problems))


def test_a_sound_sensor_is_accepted_without_remark():
    verdict = judge(VOLTS, LOADS, RULE)
    assert (verdict.accepted, verdict.remarks, verdict.suspects) == (True, (), ())


def test_a_bend_that_r_squared_passes_is_caught_by_the_residual():
    bent = VOLTS + 0.04 * np.sin(np.pi * LOADS / 6000)
    by_r_squared, by_both = judge(bent, LOADS, Rule(0.999)), judge(bent, LOADS, RULE)
    assert by_r_squared.accepted and "bent" in by_r_squared.remarks[0]
    assert not by_both.accepted and "bent" in by_both.problems[0]


@pytest.mark.parametrize("wrong", [(1,), (8,), (3, 4)])
def test_weights_on_the_wrong_side_are_named(wrong):
    masses = np.array([0, 100, -100, 200, -200, 300, -300, 450, -450.0])
    placed = masses * np.where(np.isin(np.arange(9), wrong), -1, 1)
    verdict = judge(placed / 2.3e5 + (VOLTS - 1 - LOADS / 1500) / 1000, masses, Rule(0.9998, 0.3))
    assert verdict.suspects == wrong
    assert "wrong side" in verdict.problems[0]
