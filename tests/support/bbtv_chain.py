"""Runs through the whole chain: simulated rig, 34970A, session, points. The truth is the simulator's."""

from typing import NamedTuple

import numpy as np

from analysis.bbtv import Fault
from analysis.bbtv.faults import QUICK_LEAK_FLOW
from cli.operators import bbtv
from daq.kinds.tubes.sets import set_in_view
from simulators.physics.liquids import BBTV_FLUIDS, ROOM
from simulators.physics.pipe import Pipe, friction
from simulators.physics.viscometer import TAPPINGS, TUBES

SWITCHED = (Fault.SWINGING, Fault.DRAWN_AIR, Fault.BLOCKED_TAPPING, Fault.LEAK)


class Trial(NamedTuple):
    fault: Fault | None
    start: float
    end: float
    truth: dict
    open_for: float  # s; on a busy computer, longer than was meant


def draw_flow(random, fluid, *, laminar, least_drop=30.0, least_flow=1.5e-5):
    """A tube and a velocity, from 0.01 to 24 m/s, that the vessels and the DPTs can manage."""
    while True:
        tube = str(random.choice(list(TUBES)[:4] if laminar else list(TUBES)))
        velocity = float(np.exp(random.uniform(*np.log([0.01, 24]))))
        wall = friction(BBTV_FLUIDS[fluid], TUBES[tube], ROOM)
        manageable = least_flow < velocity * TUBES[tube].area < 5e-3
        if (
            manageable
            and wall.is_laminar(velocity) == laminar
            and least_drop < TAPPINGS * wall.gradient(velocity) < 170e3
        ):
            return tube, velocity


def trial(rig, tube, velocity, fault=None, volume=0.008):
    """One run, as long as its flow needs, and held under pressure first as the instructions say."""
    operator, flow = rig.operator(), velocity * TUBES[tube].area
    seconds = min(max(15.0, volume / flow), 90.0, bbtv.MOST_MOVED / flow)
    # Only a leak can show in the long wait, so it is spared elsewhere.
    hold = 60.0 if fault is Fault.LEAK and flow < QUICK_LEAK_FLOW else bbtv.HOLD
    bbtv.choose_tube(operator, tube)
    start = rig.session.now()
    if fault in SWITCHED:
        rig.bench.set_fault(f"rig.{fault.name.lower()}", True)
    if fault is Fault.OUT_OF_RANGE:  # the lines were not crossed over
        truth = rig.bench.truth()
        rig.bench.set(
            "dpt_lines", "right-high" if truth["left_contents"] > truth["right_contents"] else "left-high"
        )
    bbtv.put_air_on(operator, (0.6 if fault is Fault.ACCELERATION else 1.0) * velocity, hold)
    opened = rig.bench.truth()["time"]
    rig.bench.set("valve", "open")
    if fault is Fault.ACCELERATION:
        _speed_up(operator, velocity, seconds)
    elif fault is not Fault.TOO_FEW_READINGS:
        operator.wait(seconds)
    else:
        operator.wait(0.4)
    truth = bbtv.shut(operator)
    operator.wait(6.0)
    end = rig.session.now()
    bbtv.choose_tube(operator, "13" if tube == "5" else "5")  # which has the run judged
    rig.bench.set("dpt_lines", "automatic")
    if fault in SWITCHED:
        rig.bench.set_fault(f"rig.{fault.name.lower()}", False)
        operator.wait(2.0)
    return Trial(fault, start, end, truth, truth["time"] - opened)


def _speed_up(operator, velocity, seconds):
    opened = operator.session.now()
    while (share := (operator.session.now() - opened) / seconds) < 1:
        operator.bench.aim("velocity", (0.6 + 0.4 * share) * velocity)
        operator.wait(0.2)


def points_of(session, trial):
    return [each for each in session.logbook.points if trial.start < (each.start + each.end) / 2 < trial.end]


def right_verdict(points, fault):
    """A leak may be listed before its run as well, as a transfer of its own."""
    if fault is None:
        return len(points) == 1 and points[0].accepted
    return not any(each.accepted for each in points) and any(
        each.rejected.startswith(fault) for each in points
    )


def curve_error(session, fluid):
    """The most that the chosen curve is off the simulator's over the fitted range, and the curve."""
    curve = set_in_view(session.rig, session.logbook.points, {}).curve()
    rates = curve.points.rate[curve.fitted]
    rates = np.geomspace(rates.min(), rates.max(), 30)
    # Laminar flow has one curve in every tube, and a hair of a tube stays laminar at any of these rates.
    hair = Pipe(2e-4, 0.0)
    wall = friction(BBTV_FLUIDS[fluid], hair, ROOM)
    true = np.array([wall.gradient(rate * hair.bore / 8) * hair.bore / 4 for rate in rates])
    return float(np.abs(curve.chosen.rheology.wall_stress(rates) / true - 1).max()), curve
