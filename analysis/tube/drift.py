"""A fluid that changes while it is tested: repeats of earlier runs, and its temperature."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.points import PointArrays

SAME_FLOW = 1.1
RUNS_APART = 4  # a repeat any sooner shows only scatter
NOTABLE = 0.02
WARMING = 5.0  # K


class Drift(NamedTuple):
    earlier: int  # the places of the pair furthest apart
    later: int
    change: float  # in stress, later over earlier less one; the mean of the pairs nearly as far apart
    clear: bool


def find_drift(data: PointArrays, used: Flags, excess: Floats) -> Drift | None:
    """The points are in the order that they were taken. `excess` is ln(measured/fitted)."""
    from scipy.special import stdtrit

    pairs = []
    for members in data.tubes.values():
        waiting = np.flatnonzero(members & used)
        while len(waiting) > 1:
            first, rest = waiting[0], waiting[1:]
            same = np.abs(np.log(data.velocity[rest] / data.velocity[first])) < np.log(SAME_FLOW)
            repeats = rest[same & (data.direction[rest] == data.direction[first])]
            # In a close sweep, neighbours are as near in flow without being repeats.
            if len(repeats) and not same[rest < repeats[-1]].all() and repeats[-1] - first >= RUNS_APART:
                pairs.append((first, repeats[-1]))
            waiting = rest[~same]
    if not pairs:
        return None
    earlier, later = np.transpose(pairs)
    apart = later - earlier
    steps = (excess[later] - excess[earlier])[apart >= apart.max() / 2]
    # From one run to the next there is scatter, but hardly any drift.
    between = np.abs(np.diff(excess[used]))
    error = 1.48 * np.median(between) / np.sqrt(len(steps))
    clear = abs(steps.mean()) > max(NOTABLE, stdtrit(max(len(between) // 3, 2), 0.995) * error)
    return Drift(
        int(earlier[apart.argmax()]), int(later[apart.argmax()]), float(np.expm1(steps.mean())), bool(clear)
    )


def drift_words(data: PointArrays, drift: Drift) -> str:
    first, repeat = (data.name(np.arange(len(data.usable)) == at) for at in (drift.earlier, drift.later))
    if not drift.clear:
        return f"No drift shows: {repeat} repeats {first}, and repeats differ by {abs(drift.change):.1%}."
    return (
        f"The fluid is changing with time: {repeat} repeats {first}, and repeats read "
        f"{abs(drift.change):.1%} {'higher' if drift.change > 0 else 'lower'}. Mix it until repeats agree, "
        "and watch its temperature."
    )


def warming(kelvin: Floats) -> list[str]:
    known = kelvin - 273.15
    if not len(known) or np.ptp(known) <= WARMING:
        return []
    return [
        f"The laminar points were taken at {known.min():.0f} to {known.max():.0f} °C, so the fit blends "
        f"different fluids. Hold the temperature within {WARMING:g} °C."
    ]
