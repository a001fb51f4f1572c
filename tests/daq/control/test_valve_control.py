import math

import pytest

from daq.errors import RefusedCommandError
from daq.model.samples import Quality
from tests.support.control_rig import CHARACTERISTICS, LPS, RPM, VALVE, Rig


def pumping(**options):
    rig = Rig(valve=VALVE, **{"tick": 0.5} | options)
    rig.valve.set_position(1)
    return rig.running(2000 * RPM)


def test_a_position_becomes_a_voltage_either_way_round():
    rig = Rig(valve=VALVE | {"shut": "10 V", "open": "2 V"})
    rig.valve.set_position(0.25)
    assert rig.dau.sent == [(304, 8.0)]
    assert rig.until(lambda: rig.valve.state.settled) == 5


@pytest.mark.parametrize("value", [-1, math.nan, math.inf])
def test_nonsense_is_refused_with_nothing_sent(value):
    rig = Rig(valve=VALVE)
    for command in (rig.valve.set_position, rig.valve.hold_flow):
        with pytest.raises(RefusedCommandError):
            command(value)
    rig.run(1)
    assert rig.dau.sent == []


@pytest.mark.parametrize("tick", [0.5, 2.0])  # 2 s is one step of a clock at 40 times real time
@pytest.mark.parametrize("shape", CHARACTERISTICS)
def test_the_loop_finds_each_flow_and_then_keeps_still(shape, tick):
    rig = pumping(shape=shape, tick=tick, noise=0.18 * LPS)
    for flow in (45, 32, 14, 2, 40):
        rig.valve.hold_flow(flow * LPS)
        rig.until(lambda: rig.valve.state.phase == "reached", limit=90)
        rig.dau.sent.clear()
        rig.run(30)
        assert rig.dau.sent == []
        assert rig.flow / LPS == pytest.approx(flow, rel=0.025, abs=0.4)


def test_a_frozen_valve_moves_again_when_the_flow_strays():
    rig = pumping()
    rig.valve.hold_flow(20 * LPS)
    rig.until(lambda: rig.valve.state.settled)
    rig.pump.set_speed(1400 * RPM)
    rig.run(60)
    assert rig.flow / LPS == pytest.approx(20, rel=0.02)


def test_a_flow_out_of_reach_is_reported_and_winds_nothing_up():
    rig = pumping()
    rig.valve.hold_flow(55 * LPS)
    rig.run(200)
    assert "cannot be reached: the valve is fully open" in rig.standing()["valve:unreachable"].text
    rig.valve.hold_flow(30 * LPS)
    rig.run(2)
    assert rig.valve.state.position < 1
    assert rig.standing() == {}


def test_the_valve_holds_still_on_a_bad_reading_or_a_stopped_pump():
    rig = pumping()
    rig.valve.hold_flow(10 * LPS)
    rig.run(3)
    rig.quality["flow"] = Quality.LOOP_FAULT
    rig.dau.sent.clear()
    rig.run(10)
    assert "good flow reading" in rig.valve.state.words
    rig.pump.stop()
    rig.quality.clear()
    rig.run(10)
    assert rig.dau.sent == []


def test_the_position_is_restored_after_a_power_dip():
    rig = Rig(valve=VALVE)
    rig.valve.set_position(0.6)
    rig.run(6)
    rig.dau.in_contact = False
    rig.dau.reset()
    rig.run(2)
    with pytest.raises(RefusedCommandError, match="out of contact"):
        rig.valve.set_position(0.2)
    rig.dau.in_contact = True
    rig.run(0.25)
    assert rig.dau.values[304] == 6.0
    assert not rig.valve.state.settled
