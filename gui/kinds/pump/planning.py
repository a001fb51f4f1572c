"""A plan that takes the points which a guarantee needs."""

from collections.abc import Sequence

from analysis.acceptance.terms import Guarantee
from analysis.pump import SAME_SPEED
from daq.control.plans.plan import Plan
from daq.errors import InputError
from daq.kinds.pump.acceptance import points_that_count
from daq.kinds.pump.guidance import missing_flows, wanted_flows
from daq.model.points import Point
from daq.rig.control import PumpSettings, rpm


def plan_for(guarantee: Guarantee, pump: PumpSettings, points: Sequence[Point] = ()) -> Plan:
    """At the guaranteed speed, or as near it as the rig may run. Flows that `points` have at that speed
    are left out, unless they have all."""
    speed, terms = min(max(guarantee.speed, pump.min_speed), pump.max_speed), guarantee.terms()
    if not terms["slowest"].value <= (ratio := speed / guarantee.speed) <= terms["fastest"].value:
        raise InputError(
            f"This rig comes no nearer than {rpm(speed)} to the guaranteed {rpm(guarantee.speed)}, which is "
            "too far off for an acceptance test."
        )
    counted = points_that_count([each for each in points if each.kind == "pump"], guarantee)
    taken = [each for each in counted if abs(each["speed"].mean / speed - 1) <= SAME_SPEED]
    flows = missing_flows(taken, guarantee) or wanted_flows(guarantee)
    return Plan.model_validate(
        {
            "name": "Acceptance test",
            "speeds": [f"{60 * speed:.6g} rpm"],
            "flows": [f"{1000 * ratio * each.flow:.4g} L/s" for each in flows],
            "flow_tolerance": f"{max(30 * terms['beside'].value, 0.1):.3g} %",  # to stay on its side
        }
    )
