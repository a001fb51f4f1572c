"""How often a run of the balanced beam gets the right verdict, on made-up logs over the rig's whole range.

The seeds are not those of the tests. Run it from the project's folder: python -m benchmarks.bbtv_verdicts
"""

from analysis.bbtv import Fault, find_runs
from tests.support.bbtv_logs import made_run

SEEDS = range(1000, 1200)
SLOW = 0.25  # kg/s of imbalance


def main() -> None:
    print(f"{'':18}{'right':>8}{'right, if not slow':>20}{'accepted':>10}{'and off by 0.5 %':>18}")
    for fault in (None, *Fault):
        right, right_if_fast, accepted, wrong = [], [], 0, 0
        for seed in SEEDS:
            made = made_run(seed, fault)
            runs = find_runs(made.readings, made.setup)
            right.append({run.fault for run in runs} == {fault})
            if made.velocity > made.setup.velocity(SLOW):
                right_if_fast.append(right[-1])
            for run in (run for run in runs if run.accepted):
                ratios = (run.velocity / made.velocity, run.pressure_drop / made.pressure_drop)
                accepted, wrong = accepted + 1, wrong + any(abs(ratio - 1) > 0.005 for ratio in ratios)
        all_runs, fast = (f"{sum(each)}/{len(each)}" for each in (right, right_if_fast))
        print(f"{fault or 'good':18}{all_runs:>8}{fast:>20}{accepted:>10}{wrong:>18}")


if __name__ == "__main__":
    main()
