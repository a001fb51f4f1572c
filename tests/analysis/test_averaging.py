import math

import numpy as np
import pytest

from analysis.averaging import average, scatter_and_count
from tests.support.signals import damped_noise, pulse


@pytest.mark.parametrize(("count", "correlation"), [(16, 0), (60, 0), (60, 0.5), (100, 0.8), (400, 0.9)])
def test_the_interval_holds_the_truth_95_times_in_100(count, correlation):
    rng = np.random.default_rng(count)
    found = [average(np.arange(count), damped_noise(rng, count, correlation)) for _ in range(1500)]
    assert 0.92 <= np.mean([abs(each.mean) < each.uncertainty for each in found]) <= 0.99
    independent = count * (1 - correlation) / (1 + correlation)
    assert np.median([each.effective_count for each in found]) == pytest.approx(independent, rel=0.35)


@pytest.mark.parametrize(("count", "correlation"), [(16, 0.8), (16, 0.9), (30, 0.9)])
def test_so_does_that_of_a_short_damped_stretch(count, correlation):
    rng = np.random.default_rng(count)
    found = [average(np.arange(count), damped_noise(rng, count, correlation)) for _ in range(1500)]
    assert 0.92 <= np.mean([abs(each.mean) < each.uncertainty for each in found]) <= 0.98


def test_bad_readings_are_left_out():
    found = average([0, 1, 2, 3], [1, np.nan, 2, 3])
    assert (found.mean, found.scatter, found.count) == (2, 1, 3)
    assert math.isnan(average([0], [np.nan]).mean) and average([], []).count == 0
    assert average([0], [5]).mean == 5 and math.isnan(average([0], [5]).standard_error)


def test_a_constant_has_no_scatter():
    found = average(np.arange(11), np.full(11, 4.0))
    assert (found.mean, found.standard_error, found.coverage_factor) == (4, 0, pytest.approx(2.228))


@pytest.mark.parametrize("count", [30, 24_000])
def test_a_spike_is_left_out_and_counted(count):
    value = 10 + 0.01 * np.random.default_rng(0).normal(size=count)
    value[13] = 11
    found = average(np.arange(count), value)
    assert (found.mean, found.count, found.spikes) == (pytest.approx(10, abs=0.005), count - 1, 1)
    assert scatter_and_count(np.append(value, np.nan)) == pytest.approx((found.scatter, count - 1))


def test_the_flicker_of_a_last_digit_is_no_spike():
    value = np.where(np.arange(200) % 40 == 7, 33.0, 32.0)
    assert average(np.arange(200), value).mean == pytest.approx(32.025)


def test_a_pulsating_signal_is_averaged_over_whole_cycles():
    time = np.arange(0, 17.5, 0.02)
    value = 4 + 3 * pulse(0.37 * time) + 0.02 * np.random.default_rng(0).normal(size=len(time))
    assert abs(value.mean() - 4) > 0.05
    found = average(time, value, pulsating=True)
    assert abs(found.mean - 4) < found.uncertainty < 0.01
    assert average(time, np.full(len(time), 2.0), pulsating=True).mean == 2
