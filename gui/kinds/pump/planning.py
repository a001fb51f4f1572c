"""A plan that takes the points which a guarantee needs."""

from analysis.acceptance.terms import Guarantee
from daq.control.plans.plan import Plan
from daq.errors import InputError
from daq.kinds.pump.guidance import wanted_flows
from daq.rig.control import PumpSettings, rpm


def plan_for(guarantee: Guarantee, pump: PumpSettings) -> Plan:
    """At the guaranteed speed, or as near it as the rig may run."""
    speed, terms = min(max(guarantee.speed, pump.min_speed), pump.max_speed), guarantee.terms()
    if not terms["slowest"].value <= (ratio := speed / guarantee.speed) <= terms["fastest"].value:
        raise InputError(
            f"This rig comes no nearer than {rpm(speed)} to the guaranteed {rpm(guarantee.speed)}, which is "
            "too far off for an acceptance test."
        )
    return Plan.model_validate(
        {
            "name": "Acceptance test",
            "speeds": [f"{60 * speed:.6g} rpm"],
            "flows": [f"{1000 * ratio * each.flow:.4g} L/s" for each in wanted_flows(guarantee)],
            "flow_tolerance": f"{max(30 * terms['beside'].value, 0.1):.3g} %",  # to stay on its side
        }
    )
