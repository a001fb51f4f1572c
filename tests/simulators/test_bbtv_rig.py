import numpy as np
import pytest

from simulators.options import Options
from simulators.physics.liquids import BBTV_FLUIDS
from simulators.rigs import build
from tests.support.plants import readings, settled


def running(fluid="cmc", tube="13", velocity=1.0, fault=None, options=None, **controls):
    """A rig five seconds after its valve was opened."""
    rig = build(Options("bbtv", fluid=fluid, sensor_errors=0.0, **options or {}))
    settled(rig, 0.05, tube=tube, **controls)
    if fault:
        rig.set_fault(fault)
    rig.aim("velocity", velocity)
    settled(rig, 5.0, valve="open")
    return rig


def kilograms(rig):
    output, supply = (rig.dau.inputs[channel](rig.plant.now) for channel in (101, 102))
    return (2.24e6 * output / supply + 84.1) / 9.81


def run(rig, bore=0.01312, seconds=15):
    """Velocity, the scatter of mass about its line, and the pressure drops, from the voltages alone."""
    masses, volts = [], []
    for _ in range(seconds * 10):
        volts += readings(rig, 103, 1, 0.1)
        masses.append(kilograms(rig))
    times = np.arange(len(masses)) / 10
    line = np.polyfit(times, masses, 1)
    velocity = -line[0] / (2 * rig.plant.fluid.density * np.pi / 4 * bore**2)
    return velocity, np.std(masses - np.polyval(line, times)), (np.array(volts) - 0.04) / 0.16 * 210e3


@pytest.mark.parametrize("fluid", BBTV_FLUIDS)
@pytest.mark.parametrize(("tube", "bore", "velocity"), [("13", 0.01312, 1.5), ("28", 0.02834, 8.0)])
def test_a_regulated_run_is_steady_and_reads_true(fluid, tube, bore, velocity):
    rig = running(fluid, tube, velocity)
    truth = rig.truth()
    measured, scatter, drops = run(rig, bore)
    assert (measured, truth["velocity"]) == pytest.approx((velocity, velocity), rel=3e-3)
    assert drops.mean() == pytest.approx(truth["pressure_drop"], rel=5e-3)
    assert scatter < 0.1


def test_slow_glycerol_obeys_poiseuille_on_the_low_dpt():
    rig = running("glycerol", "5", 0.3)
    drop = (np.mean(readings(rig, 104, 50)) - 0.04) / 0.16 * 6e3
    assert drop == pytest.approx(32 * 0.00274 * 2.0 * 0.3 / 0.00578**2, rel=2e-3)


def test_with_no_regulator_the_flow_builds_up_slowly_and_follows_the_levels():
    rig = running("water", "46", 0.0, regulator="off", left_contents=0.12, right_contents=0.10)
    assert 0.3 < rig.truth()["velocity"] < 5 * 9.81 * 0.1 / 5.0  # slower than a column with no friction
    level = settled(rig, 60.0)
    assert level["velocity"] == 0
    assert level["left_contents"] == pytest.approx(0.11, abs=0.005)


def test_a_paste_does_not_move_below_its_yield_stress():
    rig = running("kaolin-thick", velocity=0.0)
    threshold = 4 * 35.789 * 5.0 / 0.01312
    assert settled(rig, 2.0, air_pressure=0.98 * threshold)["velocity"] == 0
    assert settled(rig, 2.0, air_pressure=1.05 * threshold)["velocity"] > 0


def test_a_vessel_draws_air_and_then_runs_empty():
    rig = running("water", "46", 5.0)
    assert settled(rig, rig.truth()["time_to_air"] - 0.2)["air_share"] == 0
    assert settled(rig, 0.8)["air_share"] > 0
    empty = settled(rig)
    assert (empty["left_contents"], empty["right_contents"], empty["velocity"]) == pytest.approx((0, 0.21, 0))


def test_the_dpt_lines_must_be_crossed_unless_it_reads_both_ways():
    back = {"direction": "right-to-left", "left_contents": 0.02, "right_contents": 0.19}
    rig = running(**back)
    velocity, _, drops = run(rig)
    assert velocity == pytest.approx(-1.0, rel=5e-3)
    settled(rig, 2.0, dpt_lines="left-high")
    assert readings(rig, 103, 1) == [pytest.approx(0.038)]
    both_ways = np.mean(readings(running(options={"bidirectional_dpt": True}, **back), 103, 20))
    assert (both_ways - 0.12) / 0.08 * 210e3 == pytest.approx(-drops.mean(), rel=5e-3)


def test_each_fault_leaves_its_own_mark():
    _, _, good = run(running())
    assert run(running(fault="rig.swinging"))[1] > 1.0
    velocity, _, drops = run(running(fault="rig.drawn_air"))
    assert velocity < 0.9
    assert drops.std() > 10 * good.std()
    velocity, _, drops = run(running(fault="rig.blocked_tapping"))
    assert velocity == pytest.approx(1.0, rel=5e-3)
    assert 2 * drops[0] < drops[-1] < 0.5 * good.mean()
    assert run(running(fault="rig.end_effect"))[2].mean() == pytest.approx(1.06 * good.mean(), rel=5e-3)
    leaking = running(fault="rig.leak")
    assert run(leaking)[0] > 1.2
    leaking.set("valve", "shut")
    assert run(leaking)[0] > 0.2


def test_weights_read_left_positive_through_a_drifting_supply():
    rig = build(Options("bbtv", sensor_errors=0.0))
    settled(rig, 0.05, left_contents=0.0, right_contents=0.0, left_weight=450.0)
    assert kilograms(rig) == pytest.approx(450, abs=0.25)
    assert np.ptp(readings(rig, 102, 100, 3.0)) > 0.1
    rig.set("right_weight", 550.0)
    assert kilograms(rig) == pytest.approx(-100, abs=0.25)
    rig.set_fault("load_cell.supply_off")
    assert readings(rig, 102, 1) == [0]
    rig.set_fault("load_cell.supply_off", False)
    assert kilograms(rig) == pytest.approx(-100.5, abs=0.25)


def test_a_velocity_beyond_the_vessels_rating_is_refused():
    with pytest.raises(ValueError, match="24 bar gives only"):
        running("water", "5", 24.0)
