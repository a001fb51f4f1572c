"""Where a plateau really began and ended. Both are noticed late, so they are found by looking back."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats


def _from_each(values: Floats) -> Floats:
    """Sums from each element to the last."""
    return values[..., ::-1].cumsum(axis=-1)[..., ::-1]


def settled_index(value: Floats, limit: float, latest: int) -> int:
    """How many first readings to drop, at most `latest`, by the marginal standard error rule (MSER).

    The added variance keeps readings within a third of `limit`, which on a quiet signal MSER would drop.
    """
    if latest <= 0:
        return 0
    offset = value - value[-1]
    count = np.arange(len(value), 0, -1)
    variance = _from_each(offset**2) / count - (_from_each(offset) / count) ** 2
    dropped = int(((variance + limit**2 / 9) / count)[: latest + 1].argmin())
    if not dropped:
        return 0
    # MSER also drops any first reading that is a little noisier than most.
    bias = offset[:dropped].sum() / dropped - offset[dropped:].sum() / count[dropped]
    clear = bias**2 * dropped > 12 * variance[dropped] or variance[0] > 1.5 * variance[dropped]
    return dropped if clear else 0


def hidden_tail(value: Floats, limit: float) -> int:
    """Readings to drop for safety next to a change, where noise could hide its beginning or its end."""
    count = min(len(value) // 50, 5)
    if not count:
        return 0
    offset = value - value.sum() / len(value)
    return count if offset @ offset / len(value) > (limit / 4) ** 2 else 0


class Departure(NamedTuple):
    last: int  # the last reading on the plateau
    rate: float  # of the ramp that follows it; zero for a step


def departure(time: Floats, value: Floats) -> Departure:
    """The best least-squares fit of a level that is followed by either a step or a ramp."""
    total = len(value)
    time, value = time - time[-1], value - value.sum() / total
    after = np.arange(total - 1, 0, -1)
    times, squares, values, products = _from_each(np.array([time, time**2, value, time * value])[:, 1:])
    knee = time[:-1]
    step_gain = values**2 / (after - after**2 / total)
    spread = squares - 2 * knee * times + after * knee**2 - (times - after * knee) ** 2 / total
    rate = (products - knee * values) / spread
    ramp_gain = rate**2 * spread
    step, ramp = int(step_gain.argmax()), int(ramp_gain.argmax())
    # Noise can make a ramp look like a step, and the part before it like a plateau: a step must be clear.
    noise = (value @ value - step_gain[step]) / total
    if step_gain[step] > ramp_gain[ramp] + 4 * noise + 1e-9 * step_gain[step]:
        return Departure(step, 0.0)
    return Departure(ramp, float(rate[ramp]))
