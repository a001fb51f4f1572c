"""The tolerances below are typed from the table of ISO 9906's grades, and the curves are worked by hand."""

import math
from dataclasses import replace

import pytest

from analysis.errors import AnalysisError
from daq.archive.reading import Archive
from daq.kinds.pump import verdict
from daq.kinds.pump.acceptance import accept
from daq.kinds.pump.cross import acceptance_figures
from daq.kinds.pump.guaranteed_npsh import Npsh3
from daq.kinds.pump.guidance import next_flow, wanted_flows
from daq.kinds.pump.kind import PumpTest
from daq.kinds.standing import Guide
from daq.model.job_card import GUARANTEE, stored
from daq.model.points import Estimate
from tests.support.commands import FIXTURES
from tests.support.guarantees import guarantee, points, shaft_power

# flow below and above, head below and above, power, efficiency; in %
GRADES = {
    "1U": (0, 10, 0, 6, 10, 0),
    "1E": (-5, 5, -3, 3, 4, 0),
    "1B": (-5, 5, -3, 3, 4, -3),
    "2B": (-8, 8, -5, 5, 8, -5),
    "2U": (0, 16, 0, 10, 16, -5),
    "3B": (-9, 9, -7, 7, 9, -7),
}
HAIR = 0.01  # %
EFFICIENCY = 9.81 * 20 * 22 / shaft_power(20)


def said(found):
    return " ".join([verdict.headline(found), *verdict.reasons(found), *verdict.remarks(found)])


def test_the_worked_example_passes_2b_on_the_flow_arm_alone():
    found = accept(points(), guarantee(20, 23.2))
    head, flow = found.judgement.checks.values()
    assert (round(100 * head.deviation, 1), round(100 * flow.deviation, 1)) == (-5.2, -7.8)
    assert (head.met, flow.met, found.passed) == (False, True, True)
    assert found.judgement.operating_flow == pytest.approx(0.01938, abs=5e-6)
    assert "the flow arm" in said(found) and "one arm of the cross is enough" in said(found)
    assert accept(points(), guarantee(20, 23.2, "1B")).passed is False


@pytest.mark.parametrize("grade", GRADES)
@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("beyond", "passed"), [(-HAIR, True), (0, True), (HAIR, False)])
def test_each_end_of_each_arm(grade, side, beyond, passed):
    """A steep line can touch only the flow arm, and a flat one only the head arm."""
    flow, head = (1 + (GRADES[grade][at + (side > 0)] + side * beyond) / 100 for at in (0, 2))
    steep = points(head=lambda q: 22 - 2.5 * (q - 20 * flow))
    flat = points(head=lambda q: 22 * head - 0.01 * (q - 20))
    assert [accept(each, guarantee(grade=grade)).passed for each in (steep, flat)] == [passed] * 2


@pytest.mark.parametrize("grade", GRADES)
@pytest.mark.parametrize(("beyond", "passed"), [(-HAIR, True), (HAIR, False)])
def test_power_and_efficiency_at_their_limits(grade, beyond, passed):
    power = shaft_power(20) / (1 + (GRADES[grade][4] + beyond) / 100)
    efficiency = EFFICIENCY / (1 + (GRADES[grade][5] - beyond) / 100)
    assert accept(points(), guarantee(grade=grade, power=power)).passed is passed
    assert accept(points(), guarantee(grade=grade, efficiency=efficiency)).passed is passed


def test_points_are_converted_to_the_guarantees_speed_and_density():
    found = accept(points(rpm=1100, density=990), guarantee(density=1300, power=8060, efficiency=EFFICIENCY))
    assert [check.deviation for check in found.judgement.checks.values()] == pytest.approx([0] * 4, abs=1e-9)
    assert "1100 rpm, and converted to 1450 rpm" in verdict.correction(found)
    assert "Efficiency may shift" in verdict.correction(found)


def test_a_small_pump_has_wider_tolerances_and_the_verdict_says_so():
    """Its greatest power is 6.84 kW, so efficiency may be 10.16 % low and power 12.34 % high."""
    small = guarantee(grade="1B", small_pump_rule=True)
    for beyond, passed in ((-HAIR, True), (HAIR, False)):
        low = points(head=lambda q: 22 * (0.92 - beyond / 100) - 0.01 * (q - 20))  # noqa: B023
        assert accept(low, small).passed is passed
        efficiency, power = EFFICIENCY / (1 - (10.16 + beyond) / 100), 6200 / (1 + (12.338 + beyond) / 100)
        assert accept(points(), replace(small, efficiency=efficiency)).passed is passed
        assert accept(points(), replace(small, power=power)).passed is passed
    words = said(accept(points(), replace(small, head=23.2)))
    assert "PASS against small-pump" in words and "grade 1B itself are NOT met" in words
    assert not accept(points(), replace(small, density=1500)).small_pump  # 10.26 kW
    assert not small.is_small(1000)


@pytest.mark.parametrize(
    ("measured", "words"),
    [
        ([], "Too few points: 0"),
        (points((13, 19.5, 20.5, 24)), "Too few points: 4"),
        (points((13, 13.1, 19.5, 20.5, 24)), "Too few points: 4"),
        (points((8, 13, 18.9, 20.5, 24)), "no point just below"),
        (points((8, 13, 19.5, 21.1, 24)), "no point just above"),
        (points((5, 10, 15, 20, 25)), "no point just below"),
        (points((2, 5, 8, 11, 14)), "no point just above"),
        (points(rpm=720), "49.7 % of the guaranteed speed"),
        (points(rpm=1745), "120.3 % of the guaranteed speed"),
        (points(density=1350), "not like clean cold water"),
        (points(head=lambda q: 30 - 0.02 * q**2 + 2 * (q == 19.5)), "misses point 4"),
        (points(speed={"amplitude": 0.0101 * 1450 / 60}), "speed fluctuates by up to ±1.0 %"),
        (points(shaft_power={"scatter": 80.0}), "shaft power fluctuates"),
        (points(flow={"count": 2}), "too few readings"),
    ],
)
def test_an_invalid_test_cannot_decide_and_says_why(measured, words):
    found = accept(measured, guarantee())
    assert found.passed is None and words in " ".join(verdict.reasons(found))
    assert all(row[-1] == "not judged" for row in verdict.check_rows(found))
    assert len(acceptance_figures(found)) == 4


@pytest.mark.parametrize(
    "measured",
    [
        points((8, 13, 19, 21, 24)),
        points((8, 13, 19.9, 20.1, 24)),
        points((8, 13, 20, 20.5, 24)),
        points(rpm=725),
        points(rpm=1740),
        points(speed={"amplitude": 0.0099 * 1450 / 60}),
        points((8, 13, 19.5), rpm=1200) + points((20.5, 24)),
        points(rpm=1200, head=lambda q: 15) + points() + points(density=1400, fluid="mud", head=lambda q: 9),
    ],
)
def test_a_test_just_within_the_conditions_decides(measured):
    assert accept(measured, guarantee()).passed is True


def test_nothing_is_read_off_the_end_of_the_curve():
    short = points((8, 13, 16, 19.5, 20.2))
    strong = accept(short, guarantee(20, 20.8))  # the curve would cross the flow arm at 21.4 L/s
    assert strong.passed is None and "Take a point at a higher flow" in said(strong)
    assert accept(points(), guarantee(20, 20.8)).passed is True
    unread = accept(short, guarantee(20, 21.2, efficiency=0.5))  # to be read at 20.4 L/s
    assert unread.passed is None and math.isnan(unread.judgement.checks["efficiency"].measured)
    assert accept(short, guarantee(20, 25, efficiency=0.5)).passed is False


@pytest.mark.parametrize(
    ("measured", "passed"),
    [
        ([], None),
        ([(1450, 20, 3.0)], True),
        ([(1450, 20, 3.01)], False),
        ([(1160, 16, 1.91)], True),  # 2.98 m at 1450 rpm
        ([(1160, 16, 1.93)], False),
        ([(1100, 15.2, 1.0)], None),
        ([(1450, 15, 2.0)], None),
        ([(1450, 19.85, 2.95)], True),
        ([(1450, 19.2, 2.95)], None),  # it may well be 3.2 m at 20 L/s
        ([(1450, 19.2, 3.05)], False),
        ([(1450, 20.8, 2.95)], True),
        ([(1450, 20.8, 3.05)], None),
        ([(1450, 15, 2.0), (1450, 25, 3.9)], True),
        ([(1450, 15, 2.2), (1450, 25, 3.9)], False),
    ],
)
def test_npsh_has_no_tolerance(measured, passed):
    series = [Npsh3(rpm / 60, flow / 1000, npsh) for rpm, flow, npsh in measured]
    found = accept(points(), guarantee(npsh=3.0), npsh=series)
    assert found.passed is passed and "NPSH3" in " ".join(verdict.reasons(found))


def test_uncertainty_is_stated_beside_the_verdict_and_does_not_change_it():
    budget = {"uncertainty": 0.00045, "budget": {"Flow: instrument": 0.00045}}
    found = accept(points(flow=budget), guarantee(grade="1B"))
    assert found.passed and "beyond the limits of grade 1B: flow ±2.31 % (limit 2 %)" in said(found)
    assert "no accuracy is stated for suction pressure" in said(found)
    assert "beyond" not in said(accept(points(flow=budget), guarantee(grade="2B")))


def test_an_agreed_figure_replaces_an_unconfirmed_one():
    usual = accept(points(), guarantee(20, 23.2, "1B"))
    assert verdict.check_rows(usual)[0][4] == "±3 % †"
    agreed = accept(points(), guarantee(20, 23.2, "1B", agreed={"head_below": 0.06, "head_above": 0.03}))
    assert agreed.passed and verdict.check_rows(agreed)[0][4] == "−6 to +3 %"
    assert "Head tolerance, below: 6 %" in said(agreed)
    for wrong in ({"head_below": 6}, {"head_below": -0.03}, {"colour": 0.1}, {"npsh_exponent": 1}):
        with pytest.raises(AnalysisError):
            guarantee(agreed=wrong)


@pytest.mark.parametrize("grade", GRADES)
@pytest.mark.parametrize("rpm", [1450, 1200])
def test_following_the_named_flows_gives_a_test_that_decides(grade, rpm):
    promised, flows = guarantee(20, 18, grade, efficiency=0.5), []
    while wanted := next_flow(points(flows, rpm), promised):
        flows.append(1000 * (wanted.flow + 0.8 * wanted.tolerance) * (1450 / rpm if flows else 1))
        assert len(flows) <= len(wanted_flows(promised))
    assert accept(points(flows, rpm), promised).passed is False


@pytest.mark.parametrize("state", ["taken", "stopped"])
def test_the_operator_is_told_to_end_only_a_test_that_decides(state):
    kind, flows = PumpTest(Archive(FIXTURES / "archive-v1.h5").rig), (23, 20.5, 19.5, 17, 13, 8.5, 4)

    def told(taken):
        return kind.briefed(Guide(state, "", ""), taken, {GUARANTEE: stored(guarantee())}).instruction

    assert told(points(flows)).startswith("The curve has all its points.")
    assert told(points(flows, speed={"amplitude": 0.5})).startswith("No verdict yet. The speed fluctuates")
    assert "not like clean cold water" in told(points(flows, density=1350))


def test_only_a_point_beside_the_guarantee_vouches_for_its_uncertainty():
    stated = {"uncertainty": 1e-6, "budget": {"instrument": 1e-6}}
    named = ("flow", "suction_pressure", "discharge_pressure", "speed", "torque")
    taken = [
        replace(each, values=each.values | {name: replace(each[name], **stated) for name in named})
        for each in points()
    ]
    assert "within the limits" in said(accept(taken, guarantee()))
    assert "within the limits" not in said(accept(taken, guarantee(flow=30)))


@pytest.mark.parametrize(("promised", "passed"), [(2.6, True), (2.4, False)])
def test_npsh3_comes_from_the_same_records_npsh_test(promised, passed):
    """The head holds down to 3 m, and is 6 % lower at 2 m: the 3 % lies at 2.5 m."""
    (duty,), series = points([20]), []
    for available, kept in ((9, 1), (7, 1), (5, 1), (3, 1), (2, 0.94), (1.8, 0.9)):
        values = {"npsh_available": Estimate(available), "head": Estimate(22 * kept)}
        series.append(replace(duty, id=10 + len(series), kind="npsh", values=duty.values | values))
    context = {GUARANTEE: stored(guarantee(npsh=promised)), "every_point": [*points(), *series]}
    found = PumpTest(Archive(FIXTURES / "archive-v1.h5").rig).acceptance(points(), context)
    assert (found.passed, found.judgement.checks["npsh"].measured) == (passed, pytest.approx(2.5, abs=0.09))
