"""An archive of the Warman pump's published points."""

from functools import cache

import numpy as np

from tests.support.commands import EXAMPLES
from tests.support.offline import FIRST_POINT, Offline

DENSITIES = {"water": 998.0, "kaolin-21": 1348.1}


def published(fluid):
    """Five points at 1400 rpm, as rows of the example's table."""
    rows = np.loadtxt(EXAMPLES / "warman-4x3" / f"{fluid}.csv", delimiter=",", skiprows=1)
    return rows[np.abs(rows[:, 0] - 1400) < 20][:9:2]


def pump_archive(tmp_path_factory):
    """Water, then kaolin. It is made once, so no test may save changes to it."""
    return _recorded(tmp_path_factory.getbasetemp() / "warman")


@cache
def _recorded(folder):
    folder.mkdir()
    rig = Offline(folder)
    for fluid in DENSITIES:
        rig.session.tester.change_details(fluid=fluid, density=DENSITIES[fluid])
        for speed, _, _, *others in published(fluid)[:, :7]:
            rig.hold(12, **dict(zip(FIRST_POINT, (speed, *others), strict=True)))
        rig.hold(4, speed=0)
    return rig.session.close()
