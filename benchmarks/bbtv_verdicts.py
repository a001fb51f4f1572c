"""How often a run of the balanced beam gets the right verdict, over the rig's whole range.

First on made-up logs, then on the simulated rig. The seeds are not those of the tests.
Run it from the project's folder: python -m benchmarks.bbtv_verdicts [RUNS_OF_EACH_KIND]
"""

import sys
from collections.abc import Iterable

import numpy as np

from analysis.bbtv import Fault, Readings, RunSetup, find_runs
from analysis.bbtv.faults import QUICK_LEAK_FLOW
from simulators.physics.liquids import BBTV_FLUIDS, ROOM
from simulators.physics.pipe import friction
from simulators.physics.viscometer import TAPPINGS, TUBES
from tests.support.bbtv_logs import made_run
from tests.support.bbtv_simulated import simulated_run

SLOW = 0.25  # kg/s of imbalance
SIMULATED = (None, Fault.SWINGING, Fault.DRAWN_AIR, Fault.BLOCKED_TAPPING, Fault.LEAK)
Case = tuple[Readings, RunSetup, float, float]  # with the true velocity and pressure drop


def made_up(seed: int, fault: Fault | None) -> Case:
    made = made_run(seed, fault)
    return made.readings, made.setup, made.velocity, made.pressure_drop


def simulated(seed: int, fault: Fault | None) -> Case:
    """Any fluid, tube and velocity that gives 50 Pa to 190 kPa and a run of 10 to 200 s."""
    random = np.random.default_rng(seed)
    while True:
        fluid = str(random.choice([name for name in BBTV_FLUIDS if name != "water"]))
        tube, velocity = str(random.choice(list(TUBES))), float(np.exp(random.uniform(*np.log([0.01, 24]))))
        flow, per_second = velocity * TUBES[tube].area, int(random.choice([2, 5, 10]))
        seconds = min(max(random.uniform(15, 40), 0.004 / flow), 0.13 / flow)
        drop = TAPPINGS * friction(BBTV_FLUIDS[fluid], TUBES[tube], ROOM).gradient(velocity)
        if 10 < seconds < 200 and seconds * per_second >= 36 and 50 < drop < 190e3:
            break
    hold = 60 if flow < QUICK_LEAK_FLOW else 6  # as the operator is told
    name = fault and fault.name.lower()
    readings, setup, truth = simulated_run(
        fluid, tube, velocity, seconds, name, seed=seed, per_second=per_second, hold=hold
    )
    return readings, setup, truth["velocity"], truth["pressure_drop"]


def score(fault: Fault | None, cases: Iterable[Case]) -> None:
    right, right_if_fast, accepted, off = [], [], 0, 0
    for readings, setup, velocity, pressure_drop in cases:
        runs = find_runs(readings, setup)
        verdicts = {run.fault for run in runs}  # a long leak is also listed before its run
        right.append(
            verdicts == {fault} or (fault is Fault.LEAK and fault in verdicts and None not in verdicts)
        )
        if velocity > setup.velocity(SLOW):
            right_if_fast.append(right[-1])
        for run in (run for run in runs if run.accepted):
            ratios = (run.velocity / velocity, run.pressure_drop / pressure_drop)
            accepted, off = accepted + 1, off + any(abs(ratio - 1) > 0.005 for ratio in ratios)
    every, fast = (f"{sum(each)}/{len(each)}" for each in (right, right_if_fast))
    print(f"{fault or 'good':18}{every:>8}{fast:>20}{accepted:>10}{off:>18}")


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    for source, faults in ((made_up, (None, *Fault)), (simulated, SIMULATED)):
        headers = f"{'right':>8}{'right, if not slow':>20}{'accepted':>10}{'and off by 0.5 %':>18}"
        print(f"{source.__name__:18}{headers}")
        for fault in faults:
            score(fault, (source(5000 + index, fault) for index in range(count)))


if __name__ == "__main__":
    main()
