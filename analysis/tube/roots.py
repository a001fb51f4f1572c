from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats


def solve_rising(function: Callable[[Floats], Floats], target: ArrayLike, low: float, high: float) -> Floats:
    """Where a rising function meets each target, between two positive bounds; NaN if it does not.

    Bisection, because it takes whole arrays and is not upset by the kink in Slatter's model.
    """
    target = np.asarray(target, dtype=float)
    below, above = np.full(np.shape(target), low), np.full(np.shape(target), high)
    bracketed = (function(below) <= target) & (function(above) >= target)
    for _ in range(40):
        middle = np.sqrt(below * above)
        short = function(middle) < target
        below, above = np.where(short, middle, below), np.where(short, above, middle)
    return np.where(bracketed, above, np.nan)
