import numpy as np
import pytest

from analysis.displacement import fit_displacement
from analysis.errors import AnalysisError
from analysis.npsh import fall_rate, find_drop


def drop_of(*rows):
    return find_drop(*np.array(rows, float).T)


def knee(npsh, required=3.0):
    """An exponential knee, unlike the simulator's, after a slight rise."""
    rise = 0.008 * np.exp(-(((npsh - 1.7 * required) / 0.5) ** 2))
    return 30 * (1 + rise - 0.03 * np.exp((required - npsh) / 0.4))


def test_the_drop_is_interpolated_between_the_points_on_either_side():
    drop = drop_of((9, 20), (7, 20), (5, 20), (3.0, 19.8), (2.8, 19.0), (2.6, 17))
    assert drop.required == pytest.approx(2.9)
    assert drop.confirmed and not drop.coarse


def test_it_is_measured_from_the_level_and_not_from_a_rise_before_the_fall():
    drop = drop_of((9, 100), (8, 100), (7, 100), (4, 102), (3.5, 102), (3, 98), (2.8, 96), (2.5, 80))
    assert drop.required == pytest.approx(2.9)


@pytest.mark.parametrize("where", [1, 2, 4])
def test_a_passing_dip_does_not_count(where):
    rows = [[9, 100], [8, 100], [7, 100], [6, 100], [5, 100], [4, 100], [3, 98], [2.8, 96], [2.5, 80]]
    rows[where][1] = 93
    drop = drop_of(*rows)
    assert drop.required == pytest.approx(2.9)
    assert drop.dips == (rows[where][0],)


def test_it_is_not_reached_if_the_head_came_back_or_never_fell_far_enough():
    for last in ((4, 99.5), (4, 97.2)):
        drop = drop_of((9, 100), (8, 100), (7, 100), (5, 95), last)
        assert not drop.reached
        assert np.isnan(drop.required)


def test_one_low_point_at_the_end_is_not_confirmed_and_a_wide_step_is_coarse():
    drop = drop_of((9, 100), (7, 100), (5, 100), (3, 90))
    assert drop.reached and drop.coarse and not drop.confirmed


def test_a_test_begun_in_cavitation_is_noticed():
    assert not drop_of((3.2, 100), (3.0, 98), (2.8, 95), (2.6, 90)).began_level


@pytest.mark.parametrize(("count", "noise"), [(25, 0.001), (3000, 0.01)])
def test_noisy_steps_and_logs_in_any_order_are_within_three_percent(count, noise):
    for seed in range(30):
        random = np.random.default_rng(seed)
        npsh = random.permutation(np.geomspace(10, 2.3, count))
        head = knee(npsh) * (1 + noise * random.standard_normal(count))
        head[0] = np.nan
        assert find_drop(npsh, head).required == pytest.approx(3.0, rel=0.03)


def test_no_readings_and_a_pump_at_rest_are_refused():
    for value in (np.nan, 0):
        with pytest.raises(AnalysisError):
            drop_of((9, value), (8, value), (7, value))


def test_the_rate_of_throttling_is_taken_just_before_the_drop():
    time = np.arange(0, 100, 0.1)
    assert fall_rate(time, 10 - 0.09 * time, 3.0) == pytest.approx(0.03)
    assert np.isnan(fall_rate(time, 10 - 0.01 * time, 3.0))


def test_displacement_is_told_from_leakage_only_if_the_pressure_varies_by_itself():
    speed, rise = np.array([1, 3, 5, 1, 3, 5.0]), np.array([2, 2, 2, 6, 6, 6.0]) * 1e5
    assert fit_displacement(speed, 4e-4 * speed - 3e-10 * rise, rise) == pytest.approx(4e-4)
    assert np.isnan(fit_displacement(speed, 3e-4 * speed, 1e5 * speed))


def test_a_rise_before_the_fall_is_no_reference_among_few_points():
    drop = find_drop(np.array([8, 4, 3, 2.5, 2]), np.array([20, 20.4, 20.5, 18, 15]))
    assert drop.reference == 20 and drop.required == pytest.approx(2.78)
