"""Channels made from others. Each input has its own time stamps, so they are brought on to one's."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from analysis.arrays import Floats
from daq.model.derived import Constants, Derived
from daq.model.samples import Block, Qualities, Quality, Samples

Aligned = tuple[Floats, Qualities]
# Shares of the low transducer's range. They differ so that noise cannot flick between the two.
HAND_UP, HAND_DOWN = 0.95, 0.85


def at_times(samples: Samples, times: Floats) -> Aligned:
    """Interpolated between two good neighbours; never carried over a bad sample or past the last one."""
    if not len(samples.time):
        return np.full(len(times), np.nan), np.full(len(times), Quality.GAP, np.uint8)
    if (
        not np.count_nonzero(samples.quality)
        and len(times)
        and samples.time[0] <= times[0]
        and times[-1] <= samples.time[-1]
    ):
        return np.interp(times, samples.time, samples.value), np.zeros(len(times), np.uint8)
    after = np.minimum(samples.time.searchsorted(times), len(samples.time) - 1)
    before = np.where(samples.time[after] <= times, after, np.maximum(after - 1, 0))
    quality = np.where(samples.quality[before] != 0, samples.quality[before], samples.quality[after])
    quality[((times > samples.time[-1]) | (times < samples.time[0])) & (quality == 0)] = Quality.GAP
    return np.where(quality == 0, np.interp(times, samples.time, samples.value), np.nan), quality


def _first_fault(inputs: Sequence[Aligned]) -> Qualities:
    quality = inputs[0][1].copy()
    for _, other in inputs[1:]:
        if np.count_nonzero(other):
            np.copyto(quality, other, where=quality == 0)
    return quality


def derive(quantity: Derived, times: Floats, inputs: Sequence[Aligned], constants: Constants) -> Samples:
    known = [constants[name].value if name in constants else np.nan for name in quantity.constants]
    return work_out(lambda *values: quantity.formula(*values, *known), times, inputs)


def work_out(formula: Callable[..., Any], times: Floats, inputs: Sequence[Aligned]) -> Samples:
    with np.errstate(all="ignore"):
        value = np.asarray(formula(*(values for values, _ in inputs)), np.float64)
    quality = _first_fault(inputs)
    if np.count_nonzero(quality) or not np.isfinite(value).all():
        quality[~np.isfinite(value) & (quality == 0)] = Quality.UNDEFINED
        value = np.where(quality == 0, value, np.nan)
    return Samples(times, value, np.full(len(times), np.nan), quality)


def ratio(times: Floats, inputs: Sequence[Aligned]) -> Block:
    """A bridge's output over its supply. With the supply switched off there is nothing to measure."""
    (output, _), (supply, _) = inputs
    quality = _first_fault(inputs)
    quality[(np.abs(supply) < 1.0) & (quality == 0)] = Quality.DEVICE_FAULT
    return Block(times, output / np.where(quality == 0, supply, np.nan), quality)


class Pair:
    """A low-range and a high-range transducer as one channel. `raw` says which was used: 0 low, 1 high."""

    def __init__(self, low_range: tuple[float, float]) -> None:
        self.reach = max(map(abs, low_range))
        self.using_high = False

    def choose(self, times: Floats, inputs: Sequence[Aligned]) -> Samples:
        (low, low_quality), (high, high_quality) = inputs
        up = (low_quality != 0) | (np.abs(low) > HAND_UP * self.reach)
        down = np.abs(low) < HAND_DOWN * self.reach
        last_decision = np.maximum.accumulate(np.where(up | down, np.arange(len(times)), -1))
        use_high = np.where(last_decision < 0, self.using_high, up[last_decision])
        self.using_high = bool(use_high[-1])
        use_high &= (high_quality == 0) | (low_quality != 0)
        quality = np.where(use_high, high_quality, low_quality)
        return Samples(times, np.where(use_high, high, low), use_high.astype(np.float64), quality)
