"""The state and the instruction, held against the simulators' own truth."""

import random
from collections import deque
from contextlib import suppress

import pytest

from daq.control.pump_state import PumpState
from daq.errors import RefusedCommandError
from daq.link.guide import STOP_UNCONFIRMED, guide_when_lost
from tests.support import run_scenes
from tests.support.stepped import Stepped

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 5))]
HAND_LAG = 2.5  # s for a change that the program did not make to show in the readings


@pytest.mark.parametrize("seed", SEEDS)
def test_a_pump_rigs_state_is_true_whatever_is_done_to_it(tmp_path, seed):
    rig, dice = Stepped(tmp_path), random.Random(seed)
    pump, plant, seen, past, by_hand = rig.pump, rig.plant, set(), deque(maxlen=9), -HAND_LAG
    moves = {
        "start": lambda: pump.start(dice.uniform(12, 28)),
        "speed": lambda: pump.set_speed(dice.uniform(12, 28)),
        "valve": lambda: rig.valve.set_position(dice.uniform(0.3, 1)),
        "hand": lambda: plant.set("suction_valve", dice.uniform(0.6, 1)),
        "stop": pump.stop,
    }
    rig.valve.set_position(0.8)
    chosen = dice.choices([*moves, "start"], k=7)
    for move, seconds in [
        ("start", 36),
        *((each, dice.choice([1, 4, 9, 20])) for each in chosen),
        ("stop", 20),
    ]:
        with suppress(RefusedCommandError):
            moves[move]()
        by_hand = rig.clock.time if move == "hand" else by_hand
        for _ in range(2 * seconds):
            rig.step()
            truth, guide = plant.truth(), rig.guide
            past.append(truth)
            seen.add(guide.state)
            if guide.state == "stopped":
                assert truth["speed"] < 0.5 and not rig.link.driven
            if guide.state in ("steady", "taken"):
                assert truth["speed"] == pytest.approx(pump.state.target, rel=0.04)
                if rig.clock.time > by_hand + HAND_LAG:
                    for name in ("speed", "flow", "head"):
                        assert truth[name] == pytest.approx(past[0][name], rel=0.03), (name, guide)
            if guide.state == "taken":
                assert rig.session.logbook.points[-1]["speed"].mean == pytest.approx(truth["speed"], rel=0.02)
            assert ("press Start" in guide.instruction) == (guide.state == "stopped")
            assert "times the limit" not in guide.detail or guide.state == "settling"
        assert seconds < 36 or guide.state == "taken"
    assert seen >= {"stopped", "ramping", "settling", "taken"}
    assert guide.state == "stopped"


def test_the_countdown_ends_about_when_the_point_is_taken(tmp_path):
    rig = run_scenes.idle(tmp_path, "pump")
    run_scenes.run(rig, "pump", 1)
    rig.valve.set_position(0.5)
    rig.until(lambda: rig.guide.state == "ramping")
    rig.until(lambda: rig.guide.state == "settling")
    rig.wait(4)
    promised = rig.clock.time + rig.guide.wait
    rig.until(lambda: rig.guide.state == "taken")
    assert rig.clock.time == pytest.approx(promised, abs=4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_viscometers_state_and_live_velocity_are_true(tmp_path, seed):
    rig, dice = run_scenes.idle(tmp_path, "bbtv"), random.Random(seed)
    plant, titles = rig.plant, set()
    for direction, sign in (("left-to-right", 1), ("right-to-left", -1)):
        plant.set("direction", direction)
        plant.aim("velocity", dice.uniform(0.4, 1.6))
        for valve, seconds in (("shut", 7), ("open", 14), ("shut", 12)):
            plant.set("valve", valve)
            for since in range(1, seconds + 1):
                rig.wait(1)
                guide, rates = rig.guide, rig.session.kind.rates(rig.session)
                titles.add(guide.title)
                if valve == "shut" and since >= 3:
                    assert guide.state in ("stopped", "taken") and "under way" not in guide.instruction
                    assert rates["velocity"] == 0
                if valve == "open" and since >= 6:
                    assert guide.state in ("settling", "steady") and rates["direction"] == sign
                    assert rates["velocity"] == pytest.approx(plant.truth()["velocity"], rel=0.1)
                assert "is steady" not in guide.instruction or guide.state == "steady"
    assert titles >= {"NO FLOW", "SETTLING", "ENOUGH", "JUDGING", "RUN 1 TAKEN", "RUN 2 TAKEN"}


def test_with_the_engine_lost_nothing_is_called_steady():
    unconfirmed = guide_when_lost(PumpState("stopping", overdue=True), "The engine has died.", False)
    assert (unconfirmed.title, unconfirmed.instruction) == ("NOT STOPPED", STOP_UNCONFIRMED)
    stopped = guide_when_lost(PumpState("stopped"), "The engine has died.", True)
    assert (stopped.state, stopped.title) == ("unknown", "NOT RECORDING")


def test_a_test_thread_that_has_stopped_judging_does_not_leave_its_last_word(tmp_path):
    rig = run_scenes.idle(tmp_path, "pump")
    run_scenes.run(rig, "pump", 1)
    assert rig.guide.state == "taken"
    rig.session._step_test = lambda: None
    rig.plant.set("suction_valve", 0.6)
    rig.wait(4)
    assert (rig.guide.state, rig.guide.title) == ("unknown", "NOT JUDGED")
    rig.pump.stop()
    rig.until(lambda: rig.guide.title == "STOPPED")


def test_an_alarm_takes_the_place_of_the_instruction_until_it_is_acknowledged(tmp_path):
    rig = run_scenes.idle(tmp_path, "general")
    alarms, usual = rig.session.control.alarms, rig.guide
    alarms.notify("level", "The tank is low.")
    assert rig.guide == usual
    alarms.notify("heat", "Hot bearing: it reached 95.5 °C.", "trip")  # with no pump to stop
    assert (rig.guide.title, rig.guide.urgent) == ("ALARM", True)
    assert rig.guide.instruction == "Hot bearing. Read the alarm, then press Acknowledge."
    alarms.acknowledge()
    assert rig.guide == usual


def test_weights_hung_for_a_calibration_raise_no_alarm_until_it_is_over(tmp_path):
    rig = Stepped(tmp_path, "bbtv")
    rig.session.calibrating.hold("imbalance", out_of_service=False)
    rig.plant.set("left_weight", 350.0)
    rig.wait(3)
    status = rig.door.status()
    assert rig.plant.truth()["imbalance"] > 520 and not status.alarms
    assert "Load cell near its limit, left" in status.suspended[0] and status.guide.state == "paused"
    rig.session.calibrating.release("imbalance")
    rig.wait(1)
    status = rig.door.status()
    assert "Load cell near its limit" in status.alarms[0].text and not status.suspended


def test_a_calibration_that_needs_the_pump_suspends_no_interlock(tmp_path):
    rig = run_scenes.idle(tmp_path, "pump")
    rig.session.calibrating.hold("torque", out_of_service=False)
    rig.valve.set_position(1.0)
    rig.pump.start(1600 / 60)
    assert not rig.door.status().suspended
    run_scenes.alarm(rig, "pump")
    assert rig.guide.title == "TRIPPED" and rig.guide.instruction.startswith("High torque.")
