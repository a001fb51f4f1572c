"""Plans on the simulated pump rig: a hand on the valve, and each point beside the simulator's truth."""

import time

import numpy as np

QUANTITIES = ("head", "efficiency")


def turn_hand_valve(rig, index):
    """Sets the hand valve as a plan's step asks. True once that step is done, so call it until then."""
    state = rig.session.plan.state
    approach = state.approach if state.index == index else None
    if approach and abs(approach.value - approach.target) > approach.tolerance:
        rig.bench.aim("flow", approach.target)
    return state.outcomes[index] is not None


def run_against_truth(rig, plan):
    """For each accepted point and quantity, the error as a share of the stated 95 % uncertainty."""
    session, times, truths = rig.session, [], []
    rig.ready()
    session.start_plan(plan).result()
    while session.plan.state.active:
        truths.append(rig.bench.truth())
        times.append(session.now())
        time.sleep(session.clock.real(1.0))
    errors = []
    for point in session.logbook.points:
        if point.accepted:
            moments = np.linspace(point.start + 1, point.end - 1, 20)
            true = {n: np.interp(moments, times, [each[n] for each in truths]).mean() for n in QUANTITIES}
            errors.append([(point[n].mean - true[n]) / point[n].uncertainty for n in QUANTITIES])
    return np.abs(np.reshape(errors, (-1, len(QUANTITIES))))
