import numpy as np
import pytest

from daq.control.plans.files import shipped_plan
from daq.control.plans.plan import Plan
from daq.control.plans.runner import PlanRunner
from daq.errors import RefusedCommandError
from tests.support.control_rig import DRIVE, HAND, LPS, OVERPRESSURE, RPM, VALVE, Rig

POSITIONS = {"speeds": ["1200 rpm"], "positions": ["100 %", "50 %", "20 %"]}


def planned(plan, pump=DRIVE, valve=VALVE, **options):
    rig = Rig(pump, valve, **{"tick": 0.5} | options)
    plan = plan if isinstance(plan, Plan) else Plan(name="Test", **plan)
    rig.runner = PlanRunner(plan, rig.control, rig, rig.clock, rig.log)
    return rig, rig.runner


def finish(rig):
    return rig.until(lambda: rig.runner.state.over, limit=6000)


def test_the_pump_test_runs_unattended():
    rig, runner = planned(shipped_plan("pump-test"), tick=2.0, noise=0.1 * LPS)
    rig.run(10)
    assert (rig.link.sent, rig.dau.sent, runner.takes_points) == ([], [], False)
    estimate = runner.state.time_left
    runner.start()
    assert runner.takes_points
    assert finish(rig) == pytest.approx(estimate, rel=0.25)
    assert (runner.state.progress, runner.state.time_left, runner.state.words) == (1, 0, "Finished.")
    assert not rig.link.run_wanted
    speeds = [round(point["nominal_speed"] / RPM) for point in rig.points]
    assert speeds == [speed for speed in range(1200, 2001, 200) for _ in range(12)]
    assert rig.points[0]["start"] > 1800
    for point, speed in zip(rig.points, speeds, strict=True):
        assert point["flow"] / LPS == pytest.approx(point["flow_share"] * speed / 40, rel=0.025, abs=0.4)
        assert point["end"] - point["start"] == pytest.approx(15)


def test_the_hose_programme_holds_for_30_s_and_ramps_for_5_s():
    hose = {"drive": "vsd", "max_speed": "100 rpm", "ramp": "20 rpm/s"}
    rig, runner = planned(shipped_plan("hose-programme"), hose, None, tick=0.25)
    runner.start()
    assert not runner.takes_points
    finish(rig)
    time, speed, *_ = rig.window("speed", 0, 200)
    holds = [time[np.isclose(speed, each * RPM)] for each in (22, 48, 78)]
    assert [np.ptp(hold) for hold in holds] == pytest.approx([30, 30, 30], abs=0.6)
    assert [holds[1][0] - holds[0][-1], holds[2][0] - holds[1][-1]] == pytest.approx([5, 5], abs=0.6)
    assert rig.points == []


def test_shares_need_not_begin_with_an_open_valve():
    rig, runner = planned({"speeds": ["1200 rpm"], "shares": ["50 %"]})
    runner.start()
    finish(rig)
    assert [point["flow"] / LPS for point in rig.points] == pytest.approx([15], rel=0.02)


def test_a_flow_out_of_reach_is_passed_over():
    rig, runner = planned({"speeds": ["1200 rpm"], "flows": ["40 L/s", "20 L/s"]})
    runner.start()
    finish(rig)
    assert "cannot be reached" in runner.state.outcomes[0].problem
    assert [point["nominal_flow"] for point in rig.points] == [20 * LPS]


def test_a_point_that_never_settles_is_kept_as_rejected():
    rig, runner = planned({"speeds": ["1200 rpm"], "settle_timeout": "30 s"})
    rig.unsteady = "torque is drifting"
    runner.start()
    finish(rig)
    assert [point["rejected"] for point in rig.points] == ["not settled in 30 s: torque is drifting"]


@pytest.mark.parametrize(("drifts_for", "rejected"), [(30, False), (300, True)])
def test_sets_of_readings_must_agree(drifts_for, rejected):
    rig, runner = planned({"speeds": ["1200 rpm"], "compare": ["pressure"]})
    runner.start()
    for _ in range(drifts_for):
        rig.values["pressure"] += 1e3
        rig.run(1)
    finish(rig)
    (point,) = rig.points
    assert ("readings of pressure differ" in point["rejected"]) == rejected
    assert point["start"] > 25


def test_a_hand_valve_is_talked_to_the_flow_and_the_point_takes_itself():
    rig, runner = planned({"speeds": ["1200 rpm"], "flows": ["15 L/s"]}, valve=None, shape="linear")
    runner.start()
    rig.run(200)
    assert runner.state.words == "Close the valve to 15.0 L/s. The flow is 30.0 L/s."
    assert runner.state.approach.value == pytest.approx(30 * LPS)
    rig.hand_opening = 0.4
    rig.run(30)
    assert runner.state.words.startswith("Open the valve")
    rig.hand_opening = 0.51
    finish(rig)
    assert [(round(point["flow"] / LPS, 1), point["rejected"]) for point in rig.points] == [(15.3, "")]


def test_a_hand_drive_and_a_hand_valve_position_wait_for_the_operator():
    rig, runner = planned({"speeds": ["1200 rpm"], "positions": ["50 %"]}, HAND, None)
    runner.start()
    rig.hand_speed = 1000 * RPM
    rig.run(200)
    assert runner.state.words == "Set the pump to 1200 rpm. It is at 1000 rpm."
    rig.hand_speed = 1200 * RPM
    rig.run(60)
    assert (runner.state.words, rig.points) == ("Set the valve 50% open, then confirm.", [])
    runner.confirm()
    finish(rig)
    rig.run(1)
    assert len(rig.points) == 1
    assert "pump:stop by hand" in rig.standing()


def test_a_trip_halts_the_plan_until_the_operator_starts_it_again():
    rig, runner = planned(POSITIONS, alarms=[OVERPRESSURE])
    runner.start()
    rig.until(lambda: rig.points)
    rig.values["pressure"] = 700e3
    rig.run(1)
    rig.values["pressure"] = 100e3
    rig.alarms.acknowledge()
    rig.run(60)
    assert (runner.state.phase, rig.speed, len(rig.points)) == ("halted", 0, 1)
    assert "Overpressure" in runner.state.words
    with pytest.raises(RefusedCommandError, match="not running"):
        runner.resume()
    runner.start()
    finish(rig)
    assert [point["valve_position"] for point in rig.points] == [1, 0.5, 0.2]


def test_a_stop_and_restart_between_two_looks_still_halts_the_plan():
    rig, runner = planned(POSITIONS)
    runner.start()
    rig.runner = None
    rig.pump.stop()
    rig.run(5)
    rig.running()
    runner.step()
    assert runner.state.phase == "halted"


def test_pause_skip_and_redo():
    rig, runner = planned(POSITIONS)
    runner.start()
    runner.pause()
    rig.run(60)
    assert (rig.points, rig.link.run_wanted) == ([], True)
    runner.resume()
    assert runner.steps[runner.state.index + 1].words() == "1200 rpm, valve 50% open"
    rig.until(lambda: rig.points)
    runner.skip()
    runner.redo(0)
    finish(rig)
    assert [point["valve_position"] for point in rig.points] == [1, 1, 0.2]
    assert rig.rejections == {1: "taken again"}
    runner.redo()
    rig.run(20)
    assert (runner.state.phase, rig.speed) == ("halted", 0)


@pytest.mark.parametrize(
    "meddle", [lambda r: r.pump.set_speed(900 * RPM), lambda r: r.valve.set_position(0.7)]
)
def test_a_change_by_hand_pauses_the_plan(meddle):
    rig, runner = planned(POSITIONS)
    runner.start()
    meddle(rig)
    rig.run(60)
    assert (runner.state.phase, rig.points) == ("paused", [])
    runner.resume()
    rig.until(lambda: rig.points)
    assert rig.points[0]["flow"] / LPS == pytest.approx(30, rel=0.01)


def test_abort_stops_the_pump_and_is_final():
    rig, runner = planned(POSITIONS)
    runner.start()
    runner.abort()
    assert not rig.link.run_wanted
    rig.run(5)
    with pytest.raises(RefusedCommandError, match="aborted"):
        runner.start()


def test_losing_the_valve_halts_the_plan_and_stops_the_pump():
    rig, runner = planned(POSITIONS)
    runner.start()
    rig.dau.in_contact = False
    rig.until(lambda: runner.state.phase == "halted", limit=200)
    assert not rig.link.run_wanted
    assert all(point["rejected"] for point in rig.points)


def test_a_stop_pressed_while_a_start_waited_its_turn_wins():
    rig, runner = planned(POSITIONS)
    asked_at = rig.pump.state.stops
    rig.pump.stop()
    rig.until(lambda: rig.pump.state.stopped)
    with pytest.raises(RefusedCommandError, match="Stop was pressed meanwhile"):
        runner.start(asked_at)
    assert not rig.link.run_wanted


def test_a_step_that_fails_unexpectedly_does_not_leave_the_pump_running():
    rig, runner = planned(POSITIONS)
    rig.take_point = lambda *_: 1 / 0
    runner.start()
    with pytest.raises(ZeroDivisionError):
        finish(rig)
    assert (runner.state.phase, rig.link.run_wanted) == ("halted", False)


def test_abort_stops_a_pump_that_was_started_by_hand_after_a_halt():
    rig, runner = planned(POSITIONS)
    runner.start()
    rig.pump.stop()
    rig.until(lambda: rig.pump.state.stopped)
    rig.running()
    runner.abort()
    assert (runner.state.phase, rig.link.run_wanted) == ("aborted", False)


def test_a_hand_valves_point_is_taken_on_a_slow_scan_too():
    rig, runner = planned({"speeds": ["1200 rpm"], "flows": ["30 L/s"]}, valve=None)
    sample = rig.sample
    rig.sample = lambda channel, value: rig.clock.time % 4 or sample(channel, value)
    runner.start()
    assert finish(rig) < 60 and rig.points[0]["flow"] / LPS == pytest.approx(30, rel=0.03)
