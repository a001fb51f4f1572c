"""Which flows an acceptance test needs, and whether the instruments are fit for it."""

import math
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from analysis import pump
from analysis.acceptance.terms import Guarantee
from calibrations.record import NOMINAL, Calibration
from daq.kinds.measuring import instrument_errors
from daq.kinds.pump.acceptance import different_flows, points_that_count, sides_taken
from daq.kinds.pump.guarantee import as_typed
from daq.kinds.pump.references import WATER_DENSITY
from daq.model.points import Point, means
from daq.model.wording import in_sentence
from daq.record import Record

USUAL_EFFICIENCY = 0.6  # only to guess the torque, when neither efficiency nor power is guaranteed


class Wanted(NamedTuple):
    """A flow to take, and how near it has to be."""

    flow: float
    tolerance: float


def wanted_flows(guarantee: Guarantee) -> list[Wanted]:
    """At the guaranteed speed, from the open valve down: past each end of the flow tolerance, one on each
    side of the guarantee, and the rest spread towards shut-off."""
    terms = guarantee.terms()
    half = terms["beside"].value / 2
    above, below = (max(terms[name].value, 0.1) for name in ("flow_above", "flow_below"))
    shares = [(1.04 + above, 0.04), (1 + half, half), (1 - half, half), (0.95 - below, 0.05)]
    count = max(math.ceil(terms["fewest_points"].value) - 4, 3)
    step = shares[-1][0] / (count + 1)
    shares += [(step * place, step / 2) for place in range(count, 0, -1)]
    return [Wanted(share * guarantee.flow, near * guarantee.flow) for share, near in shares]


def next_flow(points: list[Point], guarantee: Guarantee) -> Wanted | None:
    """At the speed of the last point. None once the test has all that it needs."""
    used, wanted = points_that_count(points, guarantee), wanted_flows(guarantee)
    if not used:
        return wanted[0]
    ratios, terms = means(used, "speed") / guarantee.speed, guarantee.terms()
    flows = means(used, "flow") / ratios
    taken = [bool(np.any(np.abs(flows - each.flow) <= each.tolerance)) for each in wanted]
    taken[2], taken[1] = sides_taken(flows, guarantee, terms)
    # The valve may not open as far as the highest flow, so any point past the next will do.
    taken[0] = flows.max() > wanted[1].flow + wanted[1].tolerance
    if all(taken[1:]) and different_flows(flows, guarantee) >= terms["fewest_points"].value:
        return None
    missing = [each for each, done in zip(wanted, taken, strict=True) if not done] or wanted[:1]
    # On the way down, a missed point beside the guarantee comes before any further step.
    beside = [each for each in missing if each in wanted[1:3]]
    onward = [each for each in missing if each.flow < flows[-1]]
    chosen = (beside or onward or missing[::-1])[0]
    return Wanted(chosen.flow * float(ratios[-1]), chosen.tolerance * float(ratios[-1]))


def readiness(record: Record, channels: Iterable[str], guarantee: Guarantee | None) -> tuple[bool, str]:
    """Whether a test that begins now could be certified, and what stands in the way."""
    when, amiss = record.header.started + timedelta(seconds=record.now()), dict[str, list[str]]()
    for name in channels:
        for sensor in record.rig.channels[name].pair or (name,):
            stored, label = (
                record.logbook.calibration_at(sensor, math.inf),
                in_sentence(record.channels[sensor].label),
            )
            if not stored or stored["procedure"] == NOMINAL:
                amiss.setdefault("Not calibrated", []).append(label)
            elif Calibration.from_dict(stored).overdue(when):
                amiss.setdefault("Calibration overdue", []).append(label)
    said = [f"{what}: {', '.join(labels)}." for what, labels in amiss.items()] or [
        "The calibrations are valid."
    ]
    short = instrument_shortfalls(record, guarantee) if guarantee else []
    if guarantee:
        can = (
            f"cannot meet grade {guarantee.grade}: {', '.join(short)}"
            if short
            else f"can meet grade {guarantee.grade}"
        )
        said.append(f"The instruments {can}.")
    return not (amiss or short), " ".join(said)


def instrument_shortfalls(record: Record, guarantee: Guarantee) -> list[str]:
    """The instruments whose error at the guarantee point is beyond the grade's limit, or is not known."""
    rig, terms, now = record.rig, guarantee.terms(), record.now()
    density = record.logbook.details.density or WATER_DENSITY
    weight = density * rig.rig.gravity
    if guarantee.power:
        power = guarantee.power * density / (guarantee.density or density)
    else:
        power = weight * guarantee.flow * guarantee.head / (guarantee.efficiency or USUAL_EFFICIENCY)
    readings = {
        "flow": guarantee.flow,
        "speed": guarantee.speed,
        "torque": power / pump.shaft_power(guarantee.speed, 1.0),
        "suction_pressure": 0.0,
        "discharge_pressure": weight * guarantee.head,
    }
    errors = {
        name: math.hypot(*instrument_errors(record, name, now, now + 1, value).values())
        for name, value in readings.items()
    }
    shares = {name: errors[name] / readings[name] for name in ("flow", "speed", "torque")}
    shares["head"] = math.hypot(errors["suction_pressure"], errors["discharge_pressure"]) / (
        weight * guarantee.head
    )
    if guarantee.npsh:
        shares["npsh"] = errors["suction_pressure"] / (weight * guarantee.npsh)
    beyond = [
        f"{name.replace('npsh', 'inlet head for NPSH')} ±{100 * share:.2f} % (limit {as_typed(limit, '%')})"
        for name, share in shares.items()
        if share > (limit := terms[f"{name}_instrument"].value)
    ]
    unstated = [
        f"{in_sentence(record.channels[n].label)} (no accuracy is stated)" for n in errors if not errors[n]
    ]
    return beyond + unstated
