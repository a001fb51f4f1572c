"""Whole tests on the simulated rigs, held against the simulators' truth."""

from itertools import pairwise

import pytest

from cli.operators.programme import AtThePump
from cli.operators.script import InterruptedTestError
from daq.control.plans.files import shipped_plan
from daq.errors import InputError
from daq.kinds.registry import results_of
from daq.link.commands import LowerNpshTrip
from desk.review.resegmenting import find_runs
from tests.support.commands import slurrydaq
from tests.support.lockstep import Lockstep
from tests.support.rigs import running


def test_the_speed_programme_gives_three_points_and_two_ramps_and_no_flow_trips(tmp_path, monkeypatch):
    rig = Lockstep(tmp_path, monkeypatch, "hose", counter_pressure=4e5)
    session, pump = rig.session, rig.pump
    session.tester.change_details(setup={"counter_pressure": "4 bar"})
    rig.run_plan(shipped_plan("hose-programme"))
    last = session.now()
    rig.until(lambda: pump.state.stopped)
    pump.start(78 / 60)
    rig.until(lambda: pump.state.at_speed)
    rig.wait(4)
    truth = rig.plant.truth()
    pump.set_speed(22 / 60)
    rig.until(lambda: pump.state.at_speed)
    rig.plant.set("discharge_valve", "shut")
    rig.until(lambda: pump.state.stopped)
    assert "No flow" in pump.state.stop_reason
    _, uncut = find_runs(session, session.kind)[-1]  # with no word from the plan of where its ramps are
    session.close()

    points = [point for point in session.logbook.points if point.start < last]
    assert [round(point["speed"].mean * 60) for point in points if point.accepted] == [22, 48, 78]
    for runs in (session.logbook.runs, uncut):
        steady = [run for run in runs if run.steady and run.start < last]
        assert len(steady) == 3 and all(run.duration > 18 for run in steady)
        for before, after in pairwise(steady):
            (ramp,) = [run for run in runs if before.end <= run.start < after.start]
            assert not ramp.steady and ramp.reason and ramp.duration > 4
    for name in ("flow", "pressure_rise", "hydraulic_power", "efficiency"):
        assert points[2][name].mean == pytest.approx(truth[name], rel=0.01), name
    assert abs(points[2]["slip"].mean) < 0.005 * truth["flow"]
    results = results_of(session, session.kind)
    assert [each.label for each in results.figures[0].series if each.label] == ["against 4 bar"]
    told = slurrydaq("analyse", "displacement", session.archive, "--json").json["points"]
    assert told[2]["efficiency"] == pytest.approx(truth["efficiency"], rel=0.01)


def test_the_cavity_pumps_npsh_required_is_found_despite_a_passing_dip(tmp_path):
    with running(tmp_path, "cavity", speed=25) as rig:
        operator = rig.operator()
        operator.choose(test="npsh")
        pump = AtThePump(operator)
        pump.run_at(408)
        pump.next_npsh_point()
        for npsh, worn in ((9.5, False), (8.5, False), (7.5, True), (6.5, False)):
            rig.bench.set_fault("rig.worn", worn)
            pump.throttle_to(npsh)
            series = pump.next_npsh_point()
            assert not series.drop.confirmed
        assert series.drop.dips and not series.drop.reached
        pump.follow_npsh_guide()
        truth = rig.bench.truth()["npsh_required"]
    told = slurrydaq("analyse", "npsh", rig.session.archive, "--json").json
    assert told["npsh_required"] == pytest.approx(truth, rel=0.03)
    assert told["series"][0]["confirmed"]


def test_a_centrifugal_pump_is_tested_below_its_interlock_only_while_that_is_lowered(tmp_path):
    def raise_the_trip(document):
        next(row for row in document["alarms"] if row["channel"] == "npsh_available")["trip"] = "3 m"

    with running(tmp_path, "pump", speed=25, edit=raise_the_trip) as rig:
        session, operator, alarms = rig.session, rig.operator(), rig.session.control.alarms
        table, text = alarms.table, session.rig.path.read_text(encoding="utf-8")
        operator.choose(test="npsh")
        rig.bench.set("valve", 0.55)
        pump = AtThePump(operator)
        pump.run_at(1800)
        pump.wait(5)
        truth = rig.bench.truth()["npsh_required"]
        for level in (0.0, 3.0, float("nan")):
            with pytest.raises(InputError):
                operator.do(LowerNpshTrip(level))
        operator.do(LowerNpshTrip(1.0))
        assert any("trips at 1.00 m" in alarm.text for alarm in alarms.state)
        series = pump.follow_npsh_guide()
        assert series.drop.required == pytest.approx(truth, rel=0.03)
        assert series.drop.required < 3

        pump.wait(6)
        alarms.end_easing()
        rig.bench.aim("npsh_available", 2.8)
        with pytest.raises(InterruptedTestError, match="Low NPSH margin"):
            pump.wait(100)
        assert (alarms.table, session.rig.path.read_text(encoding="utf-8")) == (table, text)
