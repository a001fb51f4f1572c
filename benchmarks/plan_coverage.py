"""Do a whole plan's points hold the truth? python -m benchmarks.plan_coverage [SEEDS] [CLOCK_SPEED]

The shipped pump test, five speeds by twelve flows, runs unattended on the simulated rig with no warm-up.
A seed fixes the sensors' hidden errors, which all the points of a run share, so several are run. Exits 1
if a run does not finish, or if under 90 % of its 60 points hold both the true head and the true efficiency
inside their 95 % uncertainty.
"""

import sys
import tempfile
from pathlib import Path

from daq.control.plans.files import shipped_plan
from tests.support.plan_truth import run_against_truth
from tests.support.rigs import running


def main(seeds: int = 5, speed: int = 25) -> int:
    plan = shipped_plan("pump-test").model_copy(update={"warm_up": 0.0})
    steps, failed = len(plan.sequence()), False
    for seed in range(seeds):
        with tempfile.TemporaryDirectory() as folder, running(Path(folder), speed=speed, seed=seed) as rig:
            errors = run_against_truth(rig, plan)
            state, minutes = rig.session.plan.state, rig.session.now() / 60
        held = int((errors <= 1).all(axis=1).sum())
        head, efficiency = errors.max(axis=0, initial=0)
        print(
            f"seed {seed}: {len(errors)} points in {minutes:.0f} min, {held} of {steps} hold both; worst "
            f"error over uncertainty: head {head:.2f}, efficiency {efficiency:.2f}. {state.words}",
            flush=True,
        )
        for outcome in state.outcomes:
            if outcome and outcome.problem:
                print(f"  {outcome.problem}")
        failed |= state.phase != "finished" or held < 0.9 * steps
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
