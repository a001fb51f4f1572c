from itertools import pairwise

import numpy as np
import pytest

from analysis.errors import AnalysisError
from analysis.steadiness import Criterion, Stretch, segment
from tests.support.signals import CASES, accepted, pulse, speed_programme

FLOW = Criterion("flow", "Flow")
PRESSURE = Criterion("flow", "Pressure", pulsating=True)


def split(time, value, criterion=FLOW, **options):
    return segment({"flow": (time, value)}, [criterion], **options)


def noise(time, size):
    return size * np.random.default_rng(1).normal(size=len(time))


def verdicts(stretches):
    return [each.reason or "steady" for each in stretches]


def test_steady_time_is_kept_and_transient_time_is_not():
    wrongly_accepted = transient = 0
    for name, make in CASES.items():
        kept = steady = wrong = 0
        for seed in range(4):
            case = make(np.random.default_rng(seed))
            stretches = split(case.time, case.value)
            assert (stretches[0].start, stretches[-1].end) == (case.time[0], case.time[-1])
            assert all(one.end == other.start for one, other in pairwise(stretches))
            assert all(each.end > each.start and each.steady != bool(each.reason) for each in stretches)
            inside = accepted(stretches, case.time)
            kept, steady = kept + (inside & case.steady).sum(), steady + case.steady.sum()
            wrong, transient = wrong + (inside & case.transient).sum(), transient + case.transient.sum()
        assert kept >= 0.9 * steady, name
        wrongly_accepted += wrong
    assert wrongly_accepted <= 0.01 * transient


@pytest.mark.parametrize("level", [0.0, 0.1, -7e5])
def test_a_constant_reading_is_steady(level):
    time = np.arange(100.0)
    assert split(time, np.full(100, level)) == [Stretch(0, 99, True)]


@pytest.mark.parametrize(("step", "scatter"), [(0.015, 0.002), (0.02, 0.01), (-0.012, 0)])
def test_an_hour_of_steadiness_does_not_hide_a_small_step(step, scatter):
    time = np.arange(0, 3700, 0.5)
    steady = [s for s in split(time, 1 + step * (time > 3600) + noise(time, scatter)) if s.steady]
    assert len(steady) == 2
    assert steady[0].end == pytest.approx(3600, abs=3)
    assert steady[1].start == pytest.approx(3600, abs=6)


def test_a_small_change_that_is_noticed_late_does_not_cost_the_plateau_after_it():
    """Suction pressure as a pump stops and starts again, runs level from 13 s, and is throttled at 24 s."""
    time = np.arange(0, 50, 0.25)
    suction = np.interp(time, [0, 4, 7, 13, 24, 27], [4650, 5020, 4970, 4560, 4560, -16000])
    for seed in range(100):
        noisy = suction + np.random.default_rng(seed).normal(0, 30, len(time))
        stretches = split(time, noisy, Criterion("flow", "Suction", floor=250))
        assert any(each.steady and each.start < 16 and each.end > 22 for each in stretches), seed


@pytest.mark.parametrize("seconds_a_percent", [5, 20, 60, 200])
@pytest.mark.parametrize("scatter", [0, 0.003])
def test_an_endless_slow_ramp_is_rejected(seconds_a_percent, scatter):
    time = np.arange(0, 20.0 * seconds_a_percent)
    stretches = split(time, 1 + time / seconds_a_percent / 100 + noise(time, scatter))
    assert verdicts(stretches) == ["Flow is rising"]


def test_slow_heating_gives_several_steady_stretches_each_near_the_tolerance():
    time = np.arange(0, 7200.0)
    stretches = split(time, 1 - time / 1200 / 100 + noise(time, 0.001))
    assert accepted(stretches, time).mean() > 0.95
    assert max(each.duration for each in stretches) < 1.2 * 1200


@pytest.mark.parametrize("rate", [1, 2, 100])
def test_one_spike_does_not_split_a_plateau(rate):
    time = np.arange(0, 60, 1 / rate)
    value = 1 + noise(time, 0.002)
    value[len(time) // 2] = 40
    assert verdicts(split(time, value)) == ["steady"]


def test_noise_about_zero_is_steady_but_a_swing_about_zero_is_not():
    time = np.arange(0, 100, 0.5)
    assert accepted(split(time, noise(time, 0.02)), time).mean() > 0.9
    assert verdicts(split(time, np.sin(time))) == ["Flow fluctuates too much"]


def test_a_floor_allows_for_a_small_level():
    time = np.arange(0, 100, 0.5)
    value = 0.1 + noise(time, 0.02)
    assert verdicts(split(time, value)) == ["Flow fluctuates too much"]
    assert verdicts(split(time, value, Criterion("flow", "Flow", floor=0.05))) == ["steady"]


def test_every_channel_must_be_steady_and_the_reason_names_the_one_that_is_not():
    slow, fast = np.arange(0, 200.0), np.arange(0.1, 199, 0.02)
    torque = np.where((fast > 120) & (fast < 150), np.nan, 50 + noise(fast, 0.3))
    signals = {"flow": (slow, np.interp(slow, [50, 60], [10, 8])), "torque": (fast, torque)}
    stretches = segment(signals, [FLOW, Criterion("torque", "Torque")])
    assert verdicts(stretches) == [
        "steady",
        "Flow is falling",
        "steady",
        "Torque has no good readings",
        "steady",
    ]
    assert [each.end for each in stretches] == pytest.approx([50, 60, 120, 150, 199], abs=1)


@pytest.mark.parametrize("flows", [(10, 8, 10), (10, 8, 6)])
def test_a_drift_between_two_steps_of_another_channel_gets_the_blame(flows):
    time = np.arange(0, 180, 0.5)
    flow = np.take(flows, (time // 60).astype(int)) + noise(time, 0.01)
    torque = np.interp(time, [60, 120], [50, 56]) + noise(time, 0.05)
    signals = {"flow": (time, flow), "torque": (time, torque)}
    stretches = segment(signals, [FLOW, Criterion("torque", "Torque")])
    assert verdicts(stretches) == ["steady", "Torque is rising", "steady"]


def test_short_and_empty_logs():
    assert verdicts(split(np.arange(5.0), np.ones(5))) == ["steady for too short a time"]
    assert verdicts(split(np.arange(50.0), np.full(50, np.nan))) == ["Flow has no good readings"]
    assert split(np.empty(0), np.empty(0)) == []


def test_a_log_of_one_reading_a_minute_needs_no_settings():
    time = np.arange(0, 6000.0, 60)
    assert verdicts(split(time, np.where(time < 3000, 5.0, 6.0))) == ["steady", "Flow is rising", "steady"]


def test_a_year_long_gap_is_only_a_gap():
    time = np.append(np.arange(0, 30, 0.1), 3e7 + np.arange(0, 30, 0.1))
    for criterion in (FLOW, PRESSURE):
        stretches = split(time, np.ones(600), criterion)
        assert verdicts(stretches) == ["steady", f"{criterion.label} has no good readings", "steady"]


@pytest.mark.parametrize("rate", [4, 5, 12, 300])
@pytest.mark.parametrize("means", [(2e5, 3e5, 4.2e5), (4e5, 4e5, 4e5)])
def test_the_speed_programme_gives_three_points_and_two_ramps(rate, means):
    stretches = split(*speed_programme(np.random.default_rng(rate), rate, means), PRESSURE)
    assert [each.steady for each in stretches] == [True, False, True, False, True]
    assert [each.end for each in stretches] == pytest.approx([30, 35, 65, 70, 100], abs=2.5)


def test_pulsation_is_steady_only_on_cycle_means_and_hides_no_step():
    time = np.arange(0, 80, 0.02)
    value = np.where(time < 40, 1, 1.04) + 0.7 * pulse(0.8 * time)
    assert verdicts(split(time, value)) == ["Flow fluctuates too much"]
    assert verdicts(split(time, value, PRESSURE)) == ["steady", "Pressure is rising", "steady"]


def test_bad_settings_and_times_are_refused():
    with pytest.raises(AnalysisError, match="tolerance"):
        Criterion("flow", "Flow", tolerance=0)
    with pytest.raises(AnalysisError, match="minimum duration"):
        split(np.arange(9.0), np.ones(9), min_duration=0)
    with pytest.raises(AnalysisError, match="backwards"):
        split(np.array([0.0, 2, 1]), np.ones(3))
    with pytest.raises(AnalysisError, match="no readings of Flow"):
        segment({}, [FLOW])
