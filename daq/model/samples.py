"""What a sample is: a time, a number and a quality."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import Flags, Floats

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
    DEAD_SENSOR = 11  # the signal is in range, but does not follow the process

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

    def part(self, rows: slice) -> "Block":
        return Block(self.time[rows], self.raw[rows], self.quality[rows])


class Samples(NamedTuple):
    """Calibrated samples of one channel. `value` is NaN wherever `quality` is not good."""

    time: Floats
    value: Floats
    raw: Floats
    quality: Qualities

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        return self._asdict()

    def part(self, rows: slice | Flags) -> "Samples":
        return Samples(self.time[rows], self.value[rows], self.raw[rows], self.quality[rows])


NO_SAMPLES = Samples(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.uint8))


class Line(NamedTuple):
    """From a channel's raw readings to its values."""

    slope: float
    intercept: float

    def __call__(self, raw: Floats) -> Floats:
        value = raw * self.slope
        value += self.intercept
        return value

    def values(self, raw: Floats, quality: Qualities) -> Floats:
        """Journals store values as their line, so this must give the same bits in every release."""
        value = self(raw)
        if np.count_nonzero(quality):
            value[quality != 0] = np.nan
        return value


class Reading(NamedTuple):
    """A channel's newest sample. One that is too old has the quality STALE and the value NaN."""

    time: float
    value: float
    raw: float
    quality: Quality

    @property
    def good(self) -> bool:
        return self.quality is Quality.GOOD
