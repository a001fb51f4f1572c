"""The balanced beam's test, on the simulator's physics with no ports between."""

from itertools import groupby

import pytest

from daq.kinds.bbtv import finder
from daq.kinds.bbtv.lines import fitted_lines
from daq.kinds.registry import results_of
from tests.support.beam import Beam


@pytest.fixture
def make(tmp_path):
    made = []
    yield lambda *edit, **options: made.append(Beam(tmp_path, *edit, **options)) or made[-1]
    made[0].session.close()


def assert_true(point, truth, within=0.005):
    assert point.accepted, point.rejected
    for name in ("velocity", "pressure_drop", "wall_stress"):
        assert point[name].mean == pytest.approx(truth[name], rel=within)


def statements(beam):
    return " ".join(results_of(beam.session, beam.session.kind).statements)


def one_dpt(document):
    channels = document["channels"]
    del channels["dp_low"], channels["pressure_drop"], document["alarms"]
    channels["pressure_drop"] = channels.pop("dp_high")


def both_ways(document):
    document["channels"]["dp_low"]["range"] = ["-6 kPa", "6 kPa"]
    document["channels"]["dp_high"]["range"] = ["-210 kPa", "210 kPa"]


@pytest.mark.parametrize("edit", [None, one_dpt, both_ways])
def test_every_arrangement_of_dpts_gives_both_directions_less_its_zero(make, edit):
    beam = make(edit, bidirectional_dpt=edit is both_ways)
    beam.rig.sensors["dp_high"].offset_error = 400.0  # 4 % of what it will read
    beam.choose("28")
    for direction in ("left-to-right", "right-to-left"):
        point, truth = beam.run(4.4, direction=direction)
        assert_true(point, truth)
        assert point.tags["direction"] == direction and point.tags["tube"] == "28"
        assert point["dpt_zero"].mean == pytest.approx(400, abs=40)
    assert len(beam.points) == 2
    lines = fitted_lines(beam.points)
    for name, within in (("imbalance", 0.3), ("pressure_drop", 150)):
        for time, value in lines[name].T:
            assert beam.session.samples(name, time - 0.01, time + 0.12).value[0] == pytest.approx(
                value,
                abs=within + 0.75 * (name == "imbalance"),  # it moves so much between two readings
            )


def test_a_reading_at_rest_beyond_the_dpts_accuracy_is_told_and_not_taken_off(make):
    beam = make(one_dpt)
    beam.rig.sensors["dp_high"].offset_error = 2000.0
    point, truth = beam.run(3.0)
    assert point["pressure_drop"].mean == pytest.approx(truth["pressure_drop"] + 2000, rel=0.005)
    assert "at rest, which is beyond its accuracy" in statements(beam)


def test_the_budget_takes_the_bore_thrice_in_the_shear_rate(make):
    beam = make()
    point, _ = beam.run(3.0)
    shares = {
        name: {source: size / point[name].mean for source, size in point[name].budget.items()}
        for name in ("velocity", "pseudo_shear_rate", "wall_stress")
    }
    bore = 0.01 / 13.12
    assert [each["Bore"] for each in shares.values()] == pytest.approx([2 * bore, 3 * bore, bore])
    assert shares["velocity"]["Density"] == pytest.approx(0.0035)
    assert shares["velocity"]["Imbalance: instrument"] == pytest.approx(3e-4, rel=0.02)
    assert point["pressure_drop"].budget["High DPT: instrument"] == pytest.approx(525)


def test_lines_that_were_not_crossed_over_reject_the_run(make):
    beam = make()
    beam.rig.set("dpt_lines", "right-high")
    point, _ = beam.run(3.0)
    assert point.rejected.startswith("DPT out of range")
    assert "lines suit the direction" in beam.session.kind.instruction(beam.points, beam.lamps[-1], None)


def test_the_lamp_follows_a_run_and_a_moved_window_is_judged_again(make):
    beam = make()
    beam.choose("28")
    point, truth = beam.run(1.0, 16)
    seen = [reason for reason, _ in groupby(lamp.reason for lamp in beam.lamps)]
    assert seen[:3] == [finder.AT_REST, finder.SETTLING, ""] and seen[-2:] == [finder.JUDGING, finder.AT_REST]
    assert beam.editor.move(1, point.start, point.end + 5).rejected
    assert_true(beam.editor.move(1, point.start + 1, point.end - 1), truth)
    assert beam.editor.move(1, 1.0, 5.0).rejected  # at rest
    assert beam.editor.move(1, 1.0, 1.01).rejected.startswith("too few readings")


def test_the_warning_comes_seconds_before_a_vessel_draws_air(make):
    beam = make()
    beam.choose("46", charge=0.21)
    beam.rig.aim("velocity", 4.0)
    beam.wait(3)
    assert beam.session.read("left_contents").value == pytest.approx(0.19, abs=1e-3)
    beam.rig.set("valve", "open")
    for _ in range(40):
        beam.wait(1)
        if beam.lamps[-1].reason == finder.RUNNING_OUT:
            break
    assert 4.5 < beam.rig.truth()["time_to_air"] < 7
    assert finder.SHUT_NOW in [alarm.text for alarm in beam.session.control.alarms.state if alarm.sounding]
    beam.rig.set("valve", "shut")
    beam.wait(5)
    assert finder.SHUT_NOW not in [alarm.text for alarm in beam.session.control.alarms.state]


def test_a_window_that_reaches_a_nearly_empty_vessel_is_pointed_out(make):
    beam = make(lambda document: document["vessels"].update(reserve="30 L"))
    beam.rig.set("left_contents", 0.033)
    beam.choose("28", charge=0.053)
    assert beam.run(1.0)[0].accepted
    assert "in point 1 the vessel was nearly empty" in statements(beam)


def test_a_run_before_the_density_is_typed_is_worked_out_afterwards(make):
    beam = make(details={})
    point, truth = beam.run(3.0)
    assert point.accepted and not point["velocity"].count
    assert "density" in statements(beam)
    beam.session.tester.change_details(fluid="kaolin", density=truth["density"])
    assert_true(beam.points[0], truth)


def test_a_wrong_tube_can_be_corrected(make):
    beam = make()
    beam.rig.set("tube", "28")  # while the session still says 13
    _, truth = beam.run(4.0)
    point = beam.editor.retag(1, {"tube": "28"}, "corrected")
    assert point["velocity"].mean == pytest.approx(truth["velocity"], rel=0.005)


def test_a_rejection_that_the_wrong_tube_caused_goes_with_it(make):
    beam = make()
    beam.choose("28")
    beam.rig.set("tube", "46")
    point, truth = beam.run(3.0)
    assert "right tube" in point.rejected
    assert_true(beam.editor.retag(1, {"tube": "46"}, "corrected"), truth)


def test_typing_the_charge_does_not_undo_the_choice_of_tube(make):
    beam = make()
    beam.choose("28")
    beam.session.tester.change_details(setup={"charge": 0.05})
    assert beam.session.logbook.details.setup == {"tube": "28", "charge": 0.05}
