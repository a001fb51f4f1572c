"""How often the 95 % intervals of a rheology hold the truth, over random fluids, tubes and noise.

Exits 1 if the yield stress is held outside 93 to 98 % of the time, if a fluid is refused, if turbulent water
is fitted, or if four tubes at 1 % noise do not fix the median yield stress within ±5 %.
Run it from the project's folder: python -m benchmarks.rheology_coverage [TRIALS [FIRST_SEED]]
"""

import sys
from collections import defaultdict

import numpy as np

from analysis.tube.advice import DISAGREE
from tests.support.random_fluids import held, sand_trial, trial, water_trial


def main(count: int = 4000, first: int = 7_000_000) -> int:
    tallies: dict[str, list[bool]] = defaultdict(list)
    for seed in range(first, first + count):
        fluid, curve = trial(seed)
        tallies["refused"].append(not curve.chosen)
        tallies["tubes said to disagree"].append(any(DISAGREE in each for each in curve.warnings))
        tallies["said perhaps to settle"].append(curve.perhaps_settling)
        tallies["a point called an outlier"].append(curve.outliers.any())
        if curve.chosen:
            found = held(fluid, curve)
            for name, inside in found.items():
                tallies[f"held: {name}"].append(inside)
            for group in (fluid.family, f"{len(curve.points.tubes)} tubes"):
                tallies[f"held: yield_stress, {group}"].append(found["yield_stress"])
    for seed in range(first, first + count // 10):
        tallies["turbulent water: fitted"].append(bool(water_trial(seed).chosen))
        for slowest in (0.6, 1.0):
            sand, name = sand_trial(seed, slowest), f"sand from {slowest} of its deposition velocity"
            tallies[f"{name}: settling"].append(sand.settling)
            tallies[f"{name}: perhaps"].append(sand.perhaps_settling)
            tallies[f"{name}: fitted, unwarned"].append(bool(sand.chosen) and not sand.perhaps_settling)
    for name, each in sorted(tallies.items()):
        print(f"{name:60}{np.mean(each):7.1%} of {len(each)}")

    widths, errors = [], []
    for seed in range(first + count, first + count + count // 5):
        fluid, curve = trial(seed, tubes=4, noise=0.01)
        if fluid.yield_stress:
            widths.append(np.ptp(curve.plausible.intervals["yield_stress"]) / 2 / fluid.yield_stress)
            errors.append(abs(curve.chosen.rheology.yield_stress / fluid.yield_stress - 1))
    print(
        f"Four tubes at 1 %, {len(widths)} fluids: the median interval is ±{np.median(widths):.1%}, and "
        f"{np.mean(np.less(widths, 0.05)):.0%} are within ±5 %; {np.mean(np.less(errors, 0.05)):.0%} of the "
        "estimates are within 5 % of the truth."
    )
    covered = 0.93 <= np.mean(tallies["held: yield_stress"]) <= 0.98
    wrong = any(tallies["refused"] + tallies["turbulent water: fitted"])
    return int(not covered or wrong or np.median(widths) > 0.05)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
