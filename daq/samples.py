"""What a sample is: a time, a number and a quality."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import Floats

Qualities = NDArray[np.uint8]


class Quality(IntEnum):
    """Why a sample can or cannot be used. The numbers are stored in archives: only ever add to them."""

    GOOD = 0
    OVERLOAD = 1
    LOOP_FAULT = 2
    STALE = 3
    GAP = 4
    OUT_OF_RANGE = 5
    DEVICE_FAULT = 6
    PAUSED = 7
    CALIBRATING = 8
    UNDEFINED = 9  # a derived value with no meaning, such as the efficiency of a pump at rest
    WRONG_SCALE = 10  # the transmitter's range is not the one that the channel's scale is for

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


class Block(NamedTuple):
    """Readings of one input as an instrument gave them, in SI, with rising session times."""

    time: Floats
    raw: Floats
    quality: Qualities

    @classmethod
    def of(cls, time: ArrayLike, raw: ArrayLike, quality: ArrayLike = Quality.GOOD) -> "Block":
        times = np.array(time, dtype=np.float64, ndmin=1)
        return cls(times, np.full(times.shape, raw, np.float64), np.full(times.shape, quality, np.uint8))


class Samples(NamedTuple):
    """Calibrated samples of one channel. `value` is NaN wherever `quality` is not good."""

    time: Floats
    value: Floats
    raw: Floats
    quality: Qualities

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        return self._asdict()


class Reading(NamedTuple):
    """A channel's newest sample. One that is too old has the quality STALE and the value NaN."""

    time: float
    value: float
    raw: float
    quality: Quality

    @property
    def good(self) -> bool:
        return self.quality is Quality.GOOD
