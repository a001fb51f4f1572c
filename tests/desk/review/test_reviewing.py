from dataclasses import replace

import pytest

from daq import open_archive
from daq.errors import InputError, RefusedCommandError
from daq.kinds.rules import Rules
from daq.kinds.stages import stages
from desk.review.overlays import overlaid
from desk.review.resegmenting import adopt, find_runs
from tests.support.archives import WATER, changed_at, pump_archive, reviewer_of

CLAY = replace(WATER, fluid="clay", density=1300.0)
LOOSE = Rules({"torque": 0.08})


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    return pump_archive(folder / "water.h5"), pump_archive(folder / "two.h5", *changed_at(59.9, CLAY))


def resegment(archive, rules):
    editor = reviewer_of(archive)
    kind = rules.applied_to(editor.kinds["pump"])
    return adopt(editor, kind, find_runs(archive, kind))


def flows(archive):
    return {point.id: round(1e3 * point["flow"].mean) for point in archive.points()}


def test_other_tolerances_add_and_reject_points_and_erase_nothing(paths):
    archive = open_archive(paths[0])
    archive.reviewer, entries = "second operator", archive.logbook.entries[:]
    assert flows(archive) == {1: 30, 2: 24, 3: 12}
    assert "no change" in resegment(archive, Rules())
    assert "1 new" in resegment(archive, LOOSE)
    assert flows(archive) == {1: 30, 2: 24, 3: 12, 4: 18}
    assert sum(run.steady for run in archive.logbook.runs) == 4
    resegment(archive, Rules())
    assert "Torque is rising" in archive.logbook.points[3].rejected
    assert "1 restored" in resegment(archive, Rules(watch=["flow"]))
    assert archive.logbook.entries[: len(entries)] == entries
    assert {each.data["reviewer"] for each in archive.changes} == {"second operator"}


def test_the_operators_decisions_outlast_resegmenting(paths):
    archive = open_archive(paths[0])
    editor = reviewer_of(archive)
    editor.reject(1)
    editor.move(2, 40, 50)
    resegment(archive, LOOSE)
    resegment(archive, Rules())
    editor.restore(4)
    before = archive.logbook.points
    resegment(archive, Rules())
    assert archive.logbook.points == before and flows(archive) == {2: 24, 3: 12, 4: 18}


def test_cancelling_changes_nothing(paths):
    def cancel(_):
        raise RefusedCommandError

    archive = open_archive(paths[0])
    with pytest.raises(RefusedCommandError):
        find_runs(archive, reviewer_of(archive).kinds["pump"], cancel)
    assert not archive.unsaved


def test_a_new_point_has_the_fluid_of_its_own_time_as_corrected(paths):
    archive = open_archive(paths[1])
    editor = reviewer_of(archive)
    assert [point.tags["fluid"] for point in archive.points()] == ["water", "water", "clay"]
    clay = archive.points()[2]
    editor.correct_fluid(("water", 998.0), "brine", 1100.0)
    assert [stage.details.fluid for stage in stages(archive)] == ["brine", "clay"]
    assert archive.points()[2] == clay
    early, drifting = editor.take_window("pump", 5, 20), editor.take_window("pump", 62, 88)
    assert (early.tags["density"], drifting.tags["density"]) == (1100.0, 1300.0)
    assert "Torque" in drifting.tags["doubt"]
    # 188 kPa over 1100 kg/m³, less the gauges' 0.195 m, plus the velocity heads at 76.2 and 101.6 mm
    head = 188e3 / 1100 / 9.81 - 0.195 + (6.578**2 - 3.700**2) / 19.62
    assert [archive.points()[0]["head"].mean, early["head"].mean] == pytest.approx([head] * 2, rel=1e-3)
    with pytest.raises(InputError, match="within the recording"):
        editor.take_window("pump", 500, 600)
    with pytest.raises(InputError, match="not a liquid's density"):
        editor.correct_fluid(("clay", 1300.0), "clay", 1.3)


def test_a_later_note_takes_its_place_in_time(paths):
    archive = open_archive(paths[1])
    archive.log("note", "last")
    archive.mark(10.0, "note", "early")
    assert [each.text for each in archive.events] == ["Recording started", "early", "Changed", "last"]
    assert [each.text for each in archive.changes] == ["last", "early"]


def test_overlaid_tests_are_told_apart(paths):
    results = overlaid([open_archive(path) for path in paths], "pump")
    marked = [series for series in results.figures[0].series if series.style == "points"]
    assert [each.label for each in marked] == ["A: 1500 rpm", "B: 1500 rpm, water", "B: 1500 rpm, clay"]
    assert len({each.group for each in marked}) == 3
    assert results.statements[1] == "B is two.h5, water, clay."
