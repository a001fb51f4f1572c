import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from analysis.bbtv import Fault, Readings, RunFinder, find_runs, judge_window
from analysis.errors import AnalysisError
from benchmarks.bbtv_verdicts import simulated
from tests.support.bbtv_logs import PLAIN, joined, made_run, plain_log
from tests.support.bbtv_simulated import simulated_run
from tests.support.tube_sets import TUBES


def runs_in(time, imbalance, pressure):
    return find_runs(Readings.of(time, imbalance, time, pressure), PLAIN)


def assert_found(runs, velocities, within=0.005):
    assert [run.reason for run in runs] == [""] * len(velocities)
    assert [run.transfer.direction * run.velocity for run in runs] == pytest.approx(velocities, rel=within)
    assert [run.pressure_drop for run in runs] == pytest.approx(8e3 * np.abs(velocities), rel=within)


def test_moving_a_kilogram_changes_the_imbalance_by_two():
    time = np.arange(0, 20, 0.5)
    (run,) = runs_in(time, -2.2 * time, np.full(40, 5e3))  # 1.1 kg/s is 1 L/s, in 630.8 mm²
    assert run.accepted and run.transfer.direction == 1
    assert (run.velocity, run.pressure_drop) == pytest.approx((1.5853, 5e3), rel=1e-4)


def test_good_runs_are_accepted_and_true_within_their_uncertainty():
    made = [made_run(seed) for seed in range(60)]
    pairs = [(each, run) for each in made for run in find_runs(each.readings, each.setup) if run.accepted]
    assert 57 <= len(pairs) <= 60
    for each, run in pairs:
        assert run.transfer.direction == each.direction
        assert (run.velocity, run.pressure_drop) == pytest.approx(
            (each.velocity, each.pressure_drop), rel=0.005
        )
    assert np.mean([abs(r.velocity - m.velocity) < r.velocity_uncertainty for m, r in pairs]) > 0.85
    assert (
        np.mean([abs(r.pressure_drop - m.pressure_drop) < r.pressure_drop_uncertainty for m, r in pairs])
        > 0.85
    )


@pytest.mark.parametrize("fault", Fault)
def test_spoiled_runs_are_rejected_for_the_right_reason(fault):
    made = [made_run(seed, fault, slowest=0.25) for seed in range(20)]
    verdicts = [{run.fault for run in find_runs(each.readings, each.setup)} for each in made]
    assert verdicts.count({fault}) >= 19


@pytest.mark.parametrize(
    ("fault", "expected"),
    [(None, None), ("swinging", Fault.SWINGING), ("drawn_air", Fault.DRAWN_AIR), ("leak", Fault.LEAK),
     ("blocked_tapping", Fault.BLOCKED_TAPPING)],
)  # fmt: skip
@pytest.mark.parametrize("flow", [("kaolin-thin", "13", 2.0, 30), ("tailings", "46", 5.0, 14)])
def test_the_simulated_rigs_runs(flow, fault, expected):
    readings, setup, truth = simulated_run(*flow, fault)
    (run,) = find_runs(readings, setup)
    assert run.fault == expected
    if run.accepted:
        assert run.velocity == pytest.approx(truth["velocity"], rel=0.005)
        assert run.pressure_drop == pytest.approx(truth["pressure_drop"], rel=0.005)


def test_the_slowest_run_is_found_by_its_pressure_drop():
    for duration, fault in ((1500, None), (100, Fault.TOO_FEW_READINGS)):  # 0.4 kg, and 0.03 kg
        made = made_run(0, fluid="thin kaolin", tube=TUBES[0], velocity=0.01, duration=duration)
        (run,) = find_runs(made.readings, made.setup)
        assert run.fault == fault and abs(run.velocity - 0.01) < 1.5 * run.velocity_uncertainty


VELOCITIES = [1.0, -2.0, -0.7, 4.0]


@pytest.mark.parametrize(
    "how",
    [{"mass_noise": 0, "pressure_noise": 0}, {"per_second": 1}, {"rest": 5}, {"ramp": 8}, {"ramp": 0.1},
     {"run": 6, "per_second": 10, "ramp": 1}, {"mass_noise": 0.3, "pressure_noise": 0.01, "run": 90}],
    ids=str,
)  # fmt: skip
def test_other_manners_of_running(how):
    assert_found(runs_in(*plain_log(VELOCITIES, **how)), VELOCITIES)


def test_a_reversal_needs_no_rest():
    assert_found(runs_in(*plain_log([1, -2, 3], rest=0)), [1, -2, 3])


@pytest.mark.parametrize("per_second", [1, 5])
def test_a_short_rest_parts_runs_in_one_direction(per_second):
    log = plain_log([1, 2, 2, 0.5], rest=2, ramp=1, per_second=per_second)
    assert_found(runs_in(*log), [1, 2, 2, 0.5])


def test_a_faster_run_alongside_is_no_leak():
    time, imbalance, pressure = plain_log([1, -3, 0.5], rest=0, ramp=0.05, per_second=2)
    assert_found(runs_in(time[1:], imbalance[1:], np.abs(pressure[1:])), [1, -3, 0.5])


def test_a_noiseless_log_is_neither_clipped_nor_vague():
    time, imbalance, pressure = plain_log([1], per_second=1, rest=2, ramp=1, mass_noise=0, pressure_noise=0)
    assert_found(runs_in(time, imbalance, pressure), [1])
    time, imbalance, pressure = plain_log([0.2], run=15, ramp=0.01, mass_noise=0, pressure_noise=0)
    assert_found(runs_in(time, imbalance, pressure), [0.2])


def test_a_slow_run_is_found_whole_under_a_swing():
    (run,) = find_runs(*simulated_run("glycerol", "5", 0.65, 90, "swinging", per_second=8)[:2])
    assert run.fault is Fault.SWINGING and run.transfer.end - run.transfer.start > 80


@pytest.mark.parametrize("seed", [5033, 5072])
def test_no_piece_of_a_slow_run_that_air_broke_up_is_accepted(seed):
    runs = find_runs(*simulated(seed, Fault.DRAWN_AIR)[:2])
    assert runs[0].fault is Fault.DRAWN_AIR and not any(run.accepted for run in runs)


def test_a_valve_opened_for_an_instant_gives_too_few_readings():
    (run,) = find_runs(*simulated_run("kaolin-thin", "13", 5.0, 0.375, per_second=8)[:2])
    assert run.fault is Fault.TOO_FEW_READINGS


def test_speeding_up_through_the_transition_is_no_blocked_tapping():
    time = np.arange(0, 30, 0.2)
    velocity = 1 + time / 75
    (run,) = runs_in(time, -1.388 * 0.2 * np.cumsum(velocity), 8e3 * velocity**3.5)
    assert run.fault is Fault.ACCELERATION


def test_missing_readings_spikes_and_crossed_lines_do_no_harm():
    time, imbalance, pressure = plain_log(VELOCITIES)
    imbalance[::7], pressure[3::5] = np.nan, np.nan
    pressure[[151, 181, 211]] *= 1.3
    imbalance[[50, 170]] += 20
    assert_found(runs_in(time, imbalance, np.abs(pressure)), VELOCITIES)


def test_damped_noise_is_not_drift_and_widens_the_uncertainty():
    time, imbalance, pressure = plain_log(VELOCITIES, pressure_noise=0)
    white = 20 * np.random.default_rng(0).standard_normal(len(time))
    damped = runs_in(time, imbalance, pressure + lfilter([0.6], [1, -0.8], white))  # of the same size
    assert_found(damped, VELOCITIES)
    plain = runs_in(time, imbalance, pressure + white)
    assert damped[0].pressure_drop_uncertainty > 2 * plain[0].pressure_drop_uncertainty


def test_a_rig_at_rest_has_no_runs_though_its_beam_swings():
    time, imbalance, pressure = plain_log([0] * 10)
    assert runs_in(time, imbalance, pressure) == runs_in(time, imbalance + np.sin(3 * time), pressure) == []
    assert runs_in([], [], []) == []


@pytest.mark.parametrize("period", [4, 6, 9, 14])
@pytest.mark.parametrize("amplitude", [0.5, 3])
def test_nor_has_one_that_sways_slowly(period, amplitude):
    time, imbalance, pressure = plain_log([0] * 2)
    sway = amplitude * np.sin(2 * np.pi * time / period) * np.exp(-time / 60)
    assert runs_in(time, imbalance + sway, pressure) == []


def test_a_slow_run_just_before_a_fast_one_is_no_leak():
    time, imbalance, pressure = plain_log([0.05, 2.0], run=60, rest=9, ramp=1, pressure_noise=0.0005)
    assert [run.fault for run in runs_in(time, imbalance, pressure)] == [None, None]


def test_a_pressure_drop_that_shows_only_as_the_valve_opens_is_no_leak():
    runs = find_runs(*simulated_run("glycerol", "46", 0.05, 25)[:2])  # 4 Pa
    assert runs and Fault.LEAK not in [run.fault for run in runs]


def test_a_slow_leak_shows_in_a_minute_under_pressure():
    flow = ("kaolin-thin", "5", 0.5, 90)  # the leak is 0.01 kg/s
    runs = {fault: find_runs(*simulated_run(*flow, fault, hold=60)[:2]) for fault in (None, "leak")}
    assert [run.fault for run in runs[None]] == [None]
    assert runs["leak"][-1].fault == Fault.LEAK and not any(run.accepted for run in runs["leak"])


@pytest.mark.parametrize("beyond", [2e4, np.nan])
def test_a_dpt_out_of_range_is_seen_without_flags(beyond):
    time, imbalance, pressure = plain_log([1, -4])
    runs = runs_in(time, imbalance, np.where(np.abs(pressure) > 2e4, beyond, np.abs(pressure)))
    assert [run.fault for run in runs] == [None, Fault.OUT_OF_RANGE]


def test_a_pressure_drop_that_sags_late_under_a_steady_flow_is_a_blocked_tapping():
    time, imbalance, pressure = plain_log([1])
    (run,) = runs_in(time, imbalance, pressure * np.interp(time, [42, 56], [1, 0.5]))
    assert run.fault is Fault.BLOCKED_TAPPING


def test_the_operators_window_is_judged_alone():
    time, imbalance, pressure = plain_log([2])
    pressure[225:265] *= np.random.default_rng(0).uniform(0.5, 1, 40)  # air from 45 s
    readings = Readings.of(time, imbalance, time, pressure)
    (run,) = find_runs(readings, PLAIN)
    assert run.fault is Fault.DRAWN_AIR
    assert_found(
        [judge_window(readings, 25, 44, PLAIN, run.transfer), judge_window(readings, 25, 44, PLAIN)], [2, 2]
    )
    assert judge_window(readings, 20, 30, PLAIN).fault is Fault.ACCELERATION
    assert judge_window(readings, 30, 52, PLAIN).fault is Fault.DRAWN_AIR
    assert judge_window(readings, 30, 31, PLAIN).fault is Fault.TOO_FEW_READINGS
    assert not judge_window(readings, 2, 15, PLAIN).accepted
    assert np.isnan(judge_window(readings, 900, 950, PLAIN).velocity)
    with pytest.raises(AnalysisError, match="must end after"):
        judge_window(readings, 30, 20, PLAIN)


@pytest.mark.parametrize("block", [0.7, 45])
def test_live_readings_give_the_runs_of_the_whole_log(block):
    made = [
        made_run(seed, fault, fluid="CMC", tube=TUBES[2], velocity=velocity)
        for seed, (fault, velocity) in enumerate([(None, 0.1), *((each, 1.5) for each in Fault), (None, 6)])
    ]
    readings, finder = Readings.of(*joined(made)), RunFinder(made[0].setup)
    live = [
        run
        for t in np.arange(0, readings.latest(), block)
        for run in finder.feed(readings.between(t, t + block))
    ]
    live += finder.finish()
    whole = find_runs(readings, finder.setup)
    assert [run.fault for run in live] == [run.fault for run in whole] == [None, *Fault, None]
    for index in (0, -1):
        assert live[index].velocity == pytest.approx(whole[index].velocity, rel=1e-3)


def test_the_finder_says_when_a_transfer_is_under_way():
    time, imbalance, pressure = plain_log([-1])  # from 20 s to 56 s
    readings, finder, seen, handed = Readings.of(time, imbalance, time, pressure), RunFinder(PLAIN), {}, []
    for second in range(1, 77):
        handed += [second] * len(finder.feed(readings.between(second - 1, second)))
        seen[second] = finder.under_way
    assert not any(seen[second] for second in (*range(1, 20), *range(61, 77)))
    assert all(seen[second].direction == -1 and 19 < seen[second].start < 22 for second in range(26, 56))
    assert len(handed) == 1 and handed[0] <= 66 and finder.finish() == []


@pytest.mark.parametrize("rate", [0.0, 0.05])
def test_the_finder_forgets_old_readings(rate):
    finder, runs = RunFinder(PLAIN), []
    for start in range(0, 7200, 300):
        time = start + np.arange(0, 300, 0.5)
        runs += finder.feed(Readings.of(time, rate * time, time, np.full(600, 1e5 * rate)))
        assert finder.readings.imbalance.time[0] > start + 300 - 1850
    assert bool(runs) == bool(rate)


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.floats(0, 5), *[st.floats(-1e4, 1e4) | st.just(np.nan)] * 2), min_size=20, max_size=80
    )
)
def test_any_readings_give_a_verdict(rows):
    steps, moves, pressure = np.transpose(rows)
    time = np.cumsum(steps.round(3))
    for run in runs_in(time, np.cumsum(np.nan_to_num(np.abs(moves))), pressure):
        assert run.reason or (np.isfinite(run.velocity) and run.pressure_drop > 0)
