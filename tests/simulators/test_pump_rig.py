import math
from statistics import fmean, stdev

import numpy as np
import pytest

from simulators.options import Options
from simulators.physics import curves
from simulators.physics.liquids import PUMP_FLUIDS
from simulators.physics.refit import fit_warman, read_rows
from simulators.rigs import build
from tests.support.plants import EXAMPLES, hand_rig, readings, settled


def published(fluid):
    return read_rows(EXAMPLES / "warman-4x3" / f"{fluid}.csv")


@pytest.mark.parametrize("fluid", PUMP_FLUIDS)
def test_shipped_curves_are_the_fit_and_follow_the_data(fluid):
    shipped = curves.WARMAN[fluid]
    for ours, refitted in zip(shipped, fit_warman(EXAMPLES, fluid), strict=True):
        assert ours == pytest.approx(refitted, rel=1e-3)
    errors = []
    for row in published(fluid):
        terms = curves.centrifugal_terms(float(row["speed [rpm]"]) / 60, float(row["flow [L/s]"]) / 1e3)
        head = curves.total(shipped.head, terms) / float(row["published_head [m]"])
        errors.append((head - 1, curves.total(shipped.torque, terms) / float(row["torque [N*m]"]) - 1))
    head_error, torque_error = np.sqrt(np.mean(np.square(errors), axis=0))
    assert head_error < (0.01 if fluid == "water" else 0.04)
    assert torque_error < (0.025 if fluid == "water" else 0.05)


@pytest.mark.parametrize("fluid", PUMP_FLUIDS)
def test_open_valve_flow_is_like_the_data(fluid):
    most = max(
        float(row["flow [L/s]"]) for row in published(fluid) if 1750 < float(row["speed [rpm]"]) < 1850
    )
    flow = hand_rig("pump", 1800, fluid, valve=1.0).truth()["flow"]
    assert flow * 1e3 == pytest.approx(most, rel=0.02 if fluid == "water" else 0.15)


def test_the_voltages_give_the_published_best_point_and_the_truth():
    rig = hand_rig("pump", 1603.7)
    rig.aim("flow", 0.0305)
    truth = settled(rig)
    volts = {channel: fmean(readings(rig, channel, 60)) for channel in (101, 102, 105, 107, 108)}
    suction, discharge = (volts[101] - 1) * 75e3 - 1e5, (volts[102] - 1) * 375e3
    flow, power = (volts[105] - 1) * 0.015, math.tau * volts[108] * 5 * volts[107] * 100
    velocity_head = (flow * 4 / math.pi) ** 2 * (0.0762**-4 - 0.1016**-4) / (2 * 9.81)
    head = (discharge - suction) / (998 * 9.81) + velocity_head - 0.195
    assert (flow, head, power) == pytest.approx((0.0305, 22.68, 11011), rel=0.02)
    assert (flow, head, power) == pytest.approx([truth[x] for x in ("flow", "head", "shaft_power")], rel=3e-3)
    assert truth["efficiency"] == pytest.approx(0.616, abs=0.015)


def test_the_dac_moves_the_valve_slowly_and_spreads_the_flows():
    rig = hand_rig("pump", 1600)
    assert rig.truth()["flow"] < 1e-6
    rig.dau.outputs[304] = 10.0
    assert settled(rig, 2.0)["valve_opening"] == pytest.approx(0.5)
    flows = []
    for volts in range(10, -1, -1):
        rig.dau.outputs[304] = float(volts)
        flows.append(settled(rig, 5.0)["flow"])
    assert all(0.002 < step < 0.005 for step in -np.diff(flows))


def test_the_handwheel_overrules_the_dac_until_it_is_given_back():
    rig = hand_rig("pump", 1200, valve=0.4)
    rig.dau.outputs[304] = 9.0
    assert settled(rig, 4.0)["valve_opening"] == pytest.approx(0.4)
    assert settled(rig, 4.0, valve_mode="powered")["valve_opening"] == pytest.approx(0.9)
    rig.set_fault("rig.valve_stuck")
    assert settled(rig, 4.0, valve=0.0)["valve_opening"] == pytest.approx(0.9)


def test_an_analog_drive_needs_its_run_bit():
    rig = build(Options("pump", drive="analog"))
    rig.dau.outputs[305] = 4.0
    assert settled(rig, 1.0)["speed"] == 0
    rig.dau.outputs[301] = 0b1111_1110
    assert settled(rig, 4.0)["speed"] * 60 == pytest.approx(1100)
    rig.dau.outputs[301] = 0b1111_1111
    stopped = settled(rig)
    assert (stopped["speed"], stopped["flow"], stopped["torque"]) == (0, 0, 0)


@pytest.mark.parametrize(("route", "bore", "tappings"), [("81.2", 0.0812, 2.5), ("55.6", 0.0556, 3.0)])
def test_a_pipe_loop_shows_a_power_law_pressure_drop(route, bore, tappings):
    rig = hand_rig("pipe", 1600, "cmc-5", route=route)
    rig.aim("velocity", 1.5)
    assert settled(rig)["velocity"] == pytest.approx(1.5, rel=1e-3)
    stress = 6.32 * ((3 * 0.521 + 1) / (4 * 0.521) * 8 * 1.5 / bore) ** 0.521
    assert (fmean(readings(rig, 104, 40)) - 1) * 32.5e3 == pytest.approx(
        4 * stress * tappings / bore, rel=5e-3
    )
    assert readings(rig, 103, 1) == [pytest.approx(5.2)]  # the low DPT is over its range
    assert (fmean(readings(rig, 106, 10)) > 1.2) == (route == "55.6")


@pytest.mark.parametrize("fluid", ["water", "kaolin-21"])
def test_head_is_three_percent_down_at_the_true_npsh_required(fluid):
    rig = hand_rig("pump", 1600, fluid)
    rig.aim("flow", 0.025)
    free = settled(rig)
    shares = []
    for margin in (1.5, 1.0, 0.8):
        rig.aim("npsh_available", margin * free["npsh_required"])
        starved = settled(rig)
        assert starved["flow"] == pytest.approx(0.025, rel=2e-3)
        shares.append(starved["head"] / free["head"])
    assert shares[0] > 1
    assert shares[1] == pytest.approx(0.97, abs=1e-3)
    assert shares[2] < 0.92
    assert settled(rig, suction_valve=0.0)["flow"] < 1e-6


def test_the_tank_warms_slowly_and_a_shut_pump_quickly():
    rig = hand_rig("pump", 2000, valve=1.0)
    before, after = rig.truth(), settled(rig, 30.0)
    expected = before["shaft_power"] * 30 / (3.11 * 998 * 4180)
    assert after["temperature"] - before["temperature"] == pytest.approx(expected, rel=0.1)
    shut = settled(rig, 60.0, valve=0.0)
    assert shut["discharge_temperature"] - shut["temperature"] > 3


def test_scatter_is_what_the_lab_sees():
    rig = hand_rig("pump", 1600, valve=0.6)
    seen = {101: (75.0, 0.02, 0.07), 102: (375.0, 0.2, 0.5), 105: (15.0, 0.02, 0.18), 107: (100.0, 0.2, 0.4)}
    for channel, (per_volt, least, most) in seen.items():
        assert least < per_volt * stdev(readings(rig, channel)) < most
