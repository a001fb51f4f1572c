"""Test sets that span archives and tables."""

import json
import shutil

import pytest

from analysis.tube import Rheology, Tube, TubePoint
from daq.errors import InputError
from daq.kinds.tubes.overview import overview
from daq.kinds.tubes.sets import EARLIER, FLUID, Member, gather, set_in_view
from daq.model.fluids import Fluid
from daq.model.logbook import plain
from desk import tube_study
from desk.tables.tubes import with_files
from tests.support.beam import Beam
from tests.support.commands import EXAMPLES

LIMESTONE = EXAMPLES / "limestone-pipes.csv"
UNKNOWN = Fluid("", None)


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    monday = Beam(folder, name="monday").runs({"46": (0.2, 0.6, 1.1)})
    tuesday = Beam(folder, name="tuesday", details={"fluid": "Kaolin-thin ", "density": 1083.0})
    tuesday.runs({"28": (0.5, 1.2, 4.0)})
    tuesday.session.tester.change_details(density=1177.9)  # the same name, but thickened
    tuesday.rig.set("fluid", "kaolin-thick")
    tuesday.run(1.0)
    return monday.session.close(), tuesday.session.close()


def view(members, **context):
    context = json.loads(json.dumps(plain({EARLIER: tube_study.stored(members)} | context)))
    return overview(set_in_view(None, [], context), context), context


def test_one_fluid_is_gathered_across_days_and_another_is_left_out(days):
    shown, context = view(with_files([], days, UNKNOWN), **{FLUID: ["kaolin-thin", 1080.3]})
    assert [row.verdict for row in shown.rows] == ["laminar"] * 5 + ["turbulent"]
    assert shown.found.curve().chosen.rheology.stress(300) == pytest.approx(
        5.505 + 0.28786 * 300**0.463, rel=0.02
    )
    assert "Left out, as another fluid: Kaolin-thin , 1177.9 kg/m³." in shown.results.statements

    members = tube_study.overruled(context, shown.rows[4].member, "turbulent")
    shown, _ = view(members, **{FLUID: context[FLUID]})
    assert shown.rows[4].verdict == "turbulent (overruled)" and shown.found.curve().fitted.sum() == 4
    assert len(view(members)[0].rows) == 1  # with no choice made, the latest fluid


def test_three_points_give_no_flow_curve(days):
    assert gather(with_files([], days[:1], UNKNOWN)).curve().chosen is None


def test_a_copy_of_an_archive_does_not_count_twice(days, tmp_path):
    copy = shutil.copy(days[0], tmp_path / "copy.h5")
    members = with_files([], [days[0], copy], UNKNOWN)
    assert [member.origin for member in members] == ["copy.h5"] * 3
    with pytest.raises(InputError, match="this very test"):
        tube_study.added({}, [copy], UNKNOWN, own=members[0].source)


def test_a_table_needs_a_density():
    with pytest.raises(InputError, match="density"):
        tube_study.added({}, [LIMESTONE], UNKNOWN)
    curve = gather(with_files([], [LIMESTONE], Fluid("", 1680.0))).curve("bingham")
    assert curve.chosen.rheology.yield_stress == pytest.approx(18.0, abs=0.1)


@pytest.mark.parametrize(
    ("name", "density", "water"),
    [
        ("Water", 998, True),
        ("tap water", None, True),
        ("0.5 % CMC in water", 1002, False),
        ("water", 1080, False),
    ],
)
def test_only_water_gets_the_water_check(name, density, water):
    assert Fluid(name, density).is_water == water


def test_a_run_whose_verdict_changes_is_named():
    """A fast run is out of the curve's reach until another bridges the gap."""
    fluid, tube = Rheology(0, 0.05, 1), Tube("46", 0.046, 2)
    runs = [
        TubePoint(tube, v, 8 / 0.046 * fluid.stress(8 * v / 0.046)) for v in (0.05, 0.1, 0.15, 0.2, 1.8, 0.9)
    ]
    members = [Member(run, Fluid("syrup", 1200), number) for number, run in enumerate(runs, start=1)]
    before, after = (overview(gather(members[:count]), {}) for count in (5, 6))
    assert (before.rows[4].verdict, after.rows[4].verdict) == ("turbulent", "laminar")
    assert "changed the verdict on point 5, to laminar" in after.results.statements[1]
