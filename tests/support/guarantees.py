"""A made-up pump whose head is H = 30 − 0.02 Q², with Q in L/s, and its guarantee."""

from analysis.acceptance.terms import Guarantee
from daq.model.points import Estimate, Point

FLOWS = (8, 13, 16, 19.5, 20.5, 24)


def guarantee(flow=20.0, head=22.0, grade="2B", **more):
    """The pump gives 22 m at 20 L/s."""
    return Guarantee(flow / 1000, head, 1450 / 60, grade, **{"small_pump_rule": False} | more)


def shaft_power(flow):
    return 3000 + 160 * flow


def points(
    flows=FLOWS, rpm=1450, density=1000.0, head=lambda flow: 30 - 0.02 * flow**2, fluid="water", **values
):
    """At `rpm`, those that correspond to `flows` at 1450 rpm."""
    n, made = rpm / 1450, []
    for number, flow in enumerate(flows, start=1):
        means = {
            "speed": rpm / 60, "flow": flow * n / 1000, "head": head(flow) * n**2,
            "shaft_power": shaft_power(flow) * n**3 * density / 1000,
            "efficiency": 9.81 * flow * head(flow) / shaft_power(flow),
        }  # fmt: skip
        estimates = {name: Estimate(mean, **values.get(name, {})) for name, mean in means.items()}
        made.append(Point(number, "pump", 0, 1, estimates, {"density": density, "fluid": fluid}))
    return made
