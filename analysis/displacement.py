"""Slip of a displacement pump. Speed is in rev/s, and the displacement is the volume of one turn."""

import math
from typing import Any

import numpy as np

from analysis.arrays import Floats


def slip(flow: Any, speed: Any, displacement: Any) -> Any:
    """The flow that is swept but not delivered."""
    return displacement * speed - flow


def fit_displacement(speed: Floats, flow: Floats, pressure_rise: Floats) -> float:
    """From flow = displacement × speed - leakage × rise. NaN unless the points can tell the two apart."""
    known = np.isfinite(speed + flow + pressure_rise) & (speed > 0) & (flow > 0)
    terms = np.column_stack((speed[known], -pressure_rise[known]))
    if len(terms) < 3 or not (sizes := np.abs(terms).max(axis=0)).all():
        return math.nan
    solution, _, rank, _ = np.linalg.lstsq(terms / sizes, flow[known], rcond=0.05)
    return float(solution[0] / sizes[0]) if rank == 2 and solution[0] > 0 else math.nan
