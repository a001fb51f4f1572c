"""The balanced beam through the whole chain, for each fluid: simulated rig, 34970A, session, points, fit.

Each fluid gets 12 laminar runs, 4 turbulent ones and one of each spoiled kind, drawn from the seed.
Run it from the project's folder: python -m benchmarks.bbtv_chain [SENSOR_ERRORS [SEED...]]
SENSOR_ERRORS is 0 for a freshly calibrated rig, and 1 for the errors that the data sheets allow.
"""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from analysis.bbtv import Fault
from cli.operators.bbtv import await_readings
from daq.engine.session import Session
from simulators.physics.liquids import BBTV_FLUIDS
from tests.support.bbtv_chain import Trial, curve_error, draw_flow, points_of, right_verdict, trial
from tests.support.rigs import running

SPEED = 25


def test_set(fluid: str, seed: int, errors: float, score: Counter[str]) -> None:
    random = np.random.default_rng(seed)
    flows: list[tuple[str, float, Fault | None]] = [
        (*draw_flow(random, fluid, laminar=index < 12), None) for index in range(16)
    ]
    for fault in Fault:
        # Wrongly crossed lines are out of range only from 2 kPa, and a brief run has to move the beam.
        least = {Fault.OUT_OF_RANGE: {"least_drop": 3e3}, Fault.TOO_FEW_READINGS: {"least_flow": 5e-4}}
        laminar = fault not in least and bool(random.integers(2))
        flows.append((*draw_flow(random, fluid, laminar=laminar, **least.get(fault, {})), fault))
    with (
        tempfile.TemporaryDirectory() as folder,
        running(Path(folder), "bbtv", speed=SPEED, fluid=fluid, seed=seed, sensor_errors=errors) as rig,
    ):
        await_readings(rig.operator())
        trials = [trial(rig, *flow) for flow in flows]
        for each in trials:
            tally(rig.session, each, score)
        error, curve = curve_error(rig.session, fluid)
    model = curve.chosen and curve.chosen.model
    print(
        f"{fluid:13} seed {seed}: {model}, off by {error:.2%}; {curve.fitted.sum()} fitted", *curve.warnings
    )


def tally(session: Session, made: Trial, score: Counter[str]) -> None:
    points, name = points_of(session, made), made.fault or "good"
    if made.fault is Fault.TOO_FEW_READINGS and made.open_for > 1.5:
        score["not spoiled after all, as the valve was shut late"] += 1
        return
    score[name] += 1
    score[f"{name}: right verdict"] += (right := right_verdict(points, made.fault))
    if not right:
        print(
            f"  {name} at {1e3 * made.truth['flow']:.3g} L/s:",
            [each.rejected or "accepted" for each in points],
        )
    for quantity in ("velocity", "pressure_drop") if right and not made.fault else ():
        found, true = points[0][quantity], made.truth[quantity]
        close, covered = abs(found.mean / true - 1) <= 0.005, abs(found.mean - true) <= found.uncertainty
        score[f"good: {quantity} within 0.5 %"] += close
        score[f"good: {quantity} within its uncertainty"] += covered
        if not close:
            size = f"{1e3 * made.truth['flow']:.3g} L/s, {made.truth['pressure_drop']:.0f} Pa"
            print(f"  {quantity} {found.mean / true - 1:+.2%} ± {found.uncertainty / true:.2%} at {size}")


def main() -> None:
    errors, seeds = (
        float(sys.argv[1]) if sys.argv[1:] else 0.0,
        [int(each) for each in sys.argv[2:]] or [400, 500],
    )
    score: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as home:
        os.environ["SLURRYDAQ_HOME"] = home  # for the archives
        for seed in seeds:
            for offset, fluid in enumerate(name for name in BBTV_FLUIDS if name != "water"):
                test_set(fluid, seed + offset, errors, score)
    for name, count in sorted(score.items()):
        print(f"{name:50}{count:5}")


if __name__ == "__main__":
    main()
