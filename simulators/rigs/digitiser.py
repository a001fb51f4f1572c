"""A T7 with pressure transducers of its own, since a smart transmitter is far too slow for it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from analysis.arrays import Floats
from simulators.t7 import LabJackT7

Pressure = Callable[[Any], Any]  # of an array of times
SUCTION, DISCHARGE = (-1e5, 2e5), (-1e5, 24e5)  # for 0 to 10 V
NOISE = 0.002  # V


def digitiser(suction: Pressure, others: Sequence[Pressure], seed: int) -> LabJackT7:
    noise = np.random.default_rng(seed)

    def volts(pressure: Pressure, low: float, high: float, times: Floats) -> Floats:
        return 10 * (pressure(times) - low) / (high - low) + noise.normal(0, NOISE, len(times))

    signals = [partial(volts, suction, *SUCTION), *(partial(volts, each, *DISCHARGE) for each in others)]
    return LabJackT7(dict(enumerate(signals)), seed=seed)
