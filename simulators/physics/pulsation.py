"""The hose pump's pressure wave, one to a turn, from the measurements on water at 48 rpm."""

import cmath
import math
from itertools import pairwise
from typing import Any

BAR = 1e5
MEASURED = {  # mean, half range and standard deviation, in bar
    "steel": ((2.08, 1.69, 1.20), (4.35, 3.53, 2.27), (7.19, 5.44, 3.45)),
    "elastic": ((1.82, 0.39, 0.21), (4.43, 2.53, 1.53), (7.40, 4.61, 3.22)),
    "dampener": ((1.68, 0.39, 0.22), (5.04, 2.48, 1.65), (7.19, 4.92, 2.91)),
}
LEAN = cmath.rect(1.0, math.acos(-0.4))  # drops further than it rises: about 0 to 12 bar at worst


def _size(pipework: str, mean: float) -> tuple[float, float]:
    """Half range and deviation: interpolated, and in proportion to the mean outside the table."""
    rows = MEASURED[pipework]
    for low, high in pairwise(rows):
        if low[0] <= mean <= high[0]:
            share = (mean - low[0]) / (high[0] - low[0])
            return low[1] + share * (high[1] - low[1]), low[2] + share * (high[2] - low[2])
    nearest = rows[0] if mean < rows[0][0] else rows[-1]
    return nearest[1] * mean / nearest[0], nearest[2] * mean / nearest[0]


def wave_size(pipework: str, mean: float) -> tuple[float, float]:
    """The half range in Pa, and the ratio of each harmonic to the one before it.

    For such a series, deviation / half range = √((1 - ratio²) / 2).
    """
    if mean <= 0:
        return 0.0, 0.0
    half_range, deviation = _size(pipework, mean / BAR)
    return half_range * BAR, math.sqrt(max(1 - 2 * (deviation / half_range) ** 2, 0.02))


def wave(turns: Any, ratio: float) -> Any:
    """The sum of those harmonics, with a mean of zero and a half range of one. `turns` may be an array."""
    phase = math.e ** (1j * math.tau * turns)
    return (1 - ratio**2) * (LEAN * phase / (1 - ratio * phase)).real
