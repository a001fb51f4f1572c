import numpy as np
import pytest

from calibrations import Wizard, procedures
from calibrations.errors import CalibrationError
from calibrations.settling import settle
from tests.support.calibrating import NOON, Bench, calibration, dpt_wizard

TIMES = np.arange(60) / 2
NOISE = np.random.default_rng(3).normal(0, 1, 60)
# Each with its sensor's true slope and intercept, which are off nominal, and the signal's scatter.
SENSORS = {
    "low dpt": (procedures.dpt((0, 6e3)), 1510, -1490, 1e-3),
    "two-way dpt": (procedures.dpt((-130e3, 130e3)), 65.3e3, -196e3, 1e-3),
    "manometer": (procedures.dpt_manometer((0, 210e3)), 1.32e6, -52e3, 3e-5),
    "suction": (procedures.ppt((-100e3, 200e3)), 75.4e3, -176e3, 1e-3),
    "discharge": (procedures.ppt((0, 1500e3)), 372e3, -376e3, 1.3e-3),
    "load cell": (procedures.load_cell(), 2.283e5, 8.57, 3e-7),
    "torque": (procedures.torque(200), 100.6, -1.2, 4e-3),
    "flowmeter": (procedures.flowmeter(0.06), 0.0152, -0.0151, 0.012),
}


def bench_for(name, sign=1):
    procedure, slope, intercept, noise = SENSORS[name]
    return Bench(Wizard(procedure, name), lambda load: (sign * load - intercept) / slope, noise)


def at_first_point(bench):
    while bench.wizard.step.target is None:
        bench.wizard.confirm()
    return bench.wizard


@pytest.mark.parametrize("name", SENSORS)
def test_after_each_procedure_the_channel_reads_true_within_its_accuracy(name):
    bench = bench_for(name)
    result, rule = bench.run().finish("AB", NOON), bench.wizard.procedure.rule
    loads = np.linspace(*rule.to_cover, 20)
    assert result.accepted
    assert (np.abs(result.apply(bench.response(loads)) - loads) < rule.tolerance(loads)).all()


def targets(name):
    return [step.target for step in SENSORS[name][0].steps if step.target is not None]


def test_the_procedures_follow_the_laboratorys():
    assert targets("load cell") == [0, 100, -100, 200, -200, 300, -300, 450, -450]
    assert (min(targets("suction")), min(targets("discharge"))) == (-75e3, 0)
    assert targets("manometer")[2:] == pytest.approx(np.linspace(210e3, 0, 11))
    result = bench_for("load cell").run().finish("AB", NOON)
    assert (result.supply, result.signal_unit, result.unit) == (12, "V/V", "kg")
    assert min(point.readings for point in result.points) >= 10


def test_a_weight_on_the_wrong_side_is_shown_and_retaken():
    bench = bench_for("load cell")
    wizard = at_first_point(bench)
    for load in (0, 100):
        bench.apply(load)
        wizard.record()
    bench.apply(100)
    with pytest.raises(CalibrationError, match="wrong side"):
        wizard.record()
    for load in (-100, -200):
        bench.apply(load)
        wizard.record()
    assert wizard.verdict.suspects == (3,)
    wizard.retake(3)
    assert "200 kg on the LEFT" in wizard.step.instruction
    assert bench.run().verdict.accepted
    assert [point.reference for point in wizard.points] == targets("load cell")


def test_weights_added_side_by_side_give_the_same_loads_for_less_lifting():
    in_turn, added = procedures.load_cell(), procedures.load_cell(side_by_side=True)
    assert [step.target for step in added.steps[2:]] == [0, 100, 200, 300, 450, -100, -200, -300, -450]
    assert (procedures.mass_lifted(in_turn), procedures.mass_lifted(added)) == (2100, 900)
    assert in_turn.steps[-1].load == added.steps[-1].load == "450 kg RIGHT"
    bench = bench_for("load cell")
    bench.wizard = Wizard(added, "load cell")
    assert bench.run().verdict.fit.slope == pytest.approx(SENSORS["load cell"][1], rel=1e-3)


def test_back_undoes_steps_in_the_order_in_which_they_were_done():
    bench = bench_for("load cell")
    wizard = at_first_point(bench)
    for load in (0, 100, -100):
        bench.apply(load)
        wizard.record()
    wizard.skip()
    wizard.retake(1)
    bench.apply(100)
    wizard.record()
    met = []
    while wizard.can_go_back:
        wizard.back()
        met.append((wizard.step.target, len(wizard.points)))
    assert met == [(100, 2), (200, 2), (-100, 1), (0, 0), (None, 0), (None, 0)]
    with pytest.raises(CalibrationError, match="first step"):
        wizard.back()
    assert [point.reference for point in bench.run().points] == targets("load cell")


def test_a_dead_sensor_is_named_at_the_second_point_but_not_before_the_load_is_said_to_be_on():
    wizard = at_first_point(bench_for("low dpt"))
    wizard.observe(TIMES, np.ones(60))
    wizard.record()
    assert wizard.observe(TIMES + 100, np.ones(60)).reason == "Waiting for you to change the load."
    with pytest.raises(CalibrationError, match="dead or valved off"):
        wizard.record()


def test_all_weights_on_the_wrong_sides_get_a_remark():
    assert "swapped" in bench_for("load cell", -1).run().verdict.remarks[0]


def test_readings_from_the_step_before_are_not_used_again():
    wizard = at_first_point(bench_for("low dpt"))
    assert wizard.observe(TIMES, np.ones(60)).steady
    wizard.record()
    assert not wizard.observe(TIMES, np.ones(60)).steady
    with pytest.raises(CalibrationError, match="Waiting for readings"):
        wizard.record(3000)


def test_a_target_is_not_taken_for_the_reference_unless_it_is_exact():
    bench = bench_for("torque")
    bench.apply(0)
    for reference in (None, np.nan):
        with pytest.raises(CalibrationError, match="Enter what the reference shows"):
            bench.wizard.record(reference)
    with pytest.raises(CalibrationError, match="no instruction"):
        bench.wizard.confirm()
    with pytest.raises(CalibrationError, match="Too few points"):
        bench.wizard.finish("AB", NOON)


def test_a_skipped_vacuum_leg_fails():
    bench = bench_for("suction")
    wizard = bench.run()
    for _ in range(3):
        wizard.retake(len(wizard.points) - 1)
        wizard.skip()
    assert "bottom of the range" in wizard.finish("AB", NOON).problems[0]


def test_a_load_cell_with_no_supply_is_not_steady():
    wizard = at_first_point(bench_for("load cell"))
    assert "no supply" in wizard.observe(TIMES, np.zeros(60), np.zeros(60)).reason


def test_the_shift_from_the_previous_calibration():
    assert dpt_wizard().shift is None
    assert dpt_wizard(offset=1.02, previous=calibration()).shift.zero == pytest.approx(-30, abs=0.5)


@pytest.mark.parametrize("make", [lambda: procedures.dpt((6e3, 0)), lambda: procedures.load_cell(4500)])
def test_an_impossible_range_is_refused(make):
    with pytest.raises(CalibrationError):
        make()


@pytest.mark.parametrize(
    ("signal", "reason"),
    [
        (2 + 0.01 * TIMES, "still rising"),
        (2 - 0.01 * TIMES + 1e-3 * NOISE, "still falling"),
        (2 + 0.1 * NOISE, "unsteady"),
        (np.where(TIMES < 28.6, 2, 3), "rising|unsteady"),
        (np.where(TIMES < 29, 2, 9.9e37), "overload"),
        (np.where(TIMES < 29, 2, np.nan), "bad"),
        (np.where(TIMES == 28, np.nan, 2), "Collecting readings: 3"),
    ],
)
def test_an_unsettled_signal_says_why(signal, reason):
    result = settle(TIMES, signal, 0.005)
    assert not result.steady and np.isnan(result.mean)
    assert any(each in result.reason for each in reason.split("|"))


def test_only_the_settled_end_is_averaged_and_noise_for_longer():
    quiet = settle(TIMES, 2 - np.exp(-TIMES / 2) + 5e-4 * NOISE, 0.005)
    noisy = settle(TIMES, 2 + 4e-3 * NOISE, 0.005)
    assert (quiet.mean, noisy.mean) == pytest.approx((2, 2), abs=2e-3)
    assert noisy.count > quiet.count


def test_a_swing_is_not_averaged_off_centre_at_any_phase():
    for phase in np.linspace(0, 6.2, 32):
        result = settle(TIMES, 2 + 0.05 * np.sin(TIMES * 2 + phase), 0.005)
        assert not result.steady or abs(result.mean - 2) < 0.005
