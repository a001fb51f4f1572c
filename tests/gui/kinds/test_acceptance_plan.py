import pytest

from daq.archive.reading import Archive
from gui.kinds.pump.planning import plan_for
from tests.support.commands import FIXTURES
from tests.support.guarantees import guarantee, points

ALL = [22.8, 20.5, 19.5, 17, 12.75, 8.5, 4.25]


@pytest.mark.parametrize(
    ("taken", "planned"),
    [([], ALL), (points([28, 20.7]), ALL[2:]), (points([28, 20.7], rpm=1200), ALL), (points(ALL), ALL)],
)
def test_a_plan_takes_the_flows_that_are_still_missing_at_its_speed(taken, planned):
    plan = plan_for(guarantee(), Archive(FIXTURES / "archive-v1.h5").rig.control, taken)
    assert [1000 * each for each in plan.flows] == pytest.approx(planned)
