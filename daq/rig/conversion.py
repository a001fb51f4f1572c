"""From an instrument's raw readings to a channel's values and qualities."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from daq.model.samples import Block, Line, Qualities, Quality, Samples
from daq.rig.channels import ChannelSettings

if TYPE_CHECKING:
    from calibrations import Calibration

WATER_WEIGHT = 998.0 * 9.81


class Converter:
    def __init__(self, channel: ChannelSettings, raw_unit: str) -> None:
        self.channel = channel
        self.raw_unit = raw_unit
        # A digital source gives the quantity itself, so a `signal` left in the rig file does not apply.
        self.signal = channel.signal if channel.signal and channel.signal.unit == raw_unit else None
        self.nominal = (1.0, 0.0)
        if self.signal and channel.range:
            slope = (channel.range[1] - channel.range[0]) / (self.signal.high - self.signal.low)
            self.nominal = (slope, channel.range[0] - slope * self.signal.low)
        self.slope, self.intercept = self.nominal
        self._earliest = -math.inf

    def use(self, calibration: "Calibration | None", since: float = -math.inf) -> None:
        """None is the rig file's scale. Every sample from now on is stamped later than `since`, so that its
        time alone says which line made it."""
        self.slope, self.intercept = (
            (calibration.slope, calibration.intercept) if calibration else self.nominal
        )
        self._earliest = math.nextafter(since, math.inf)

    @property
    def line(self) -> Line:
        return Line(self.slope, self.intercept - self.channel.water_leg * WATER_WEIGHT)

    def convert(self, block: Block, withheld: Quality = Quality.GOOD) -> Samples:
        """`withheld` marks readings that are sound but are not the process's, as during a calibration."""
        quality = block.quality
        # Every limit is on a rising or falling line, so if the extremes are sound then all are.
        if withheld or not all(map(self._sound, (float(block.raw.min()), float(block.raw.max())))):
            quality = self._qualities(block, withheld)
        time = block.time if block.time.min() >= self._earliest else np.maximum(block.time, self._earliest)
        return Samples(time, self.line.values(block.raw, quality), block.raw, quality)

    def _sound(self, raw: float) -> bool:
        return math.isfinite(raw) and not any(self._loop_faults(raw))

    def _loop_faults(self, raw: Any) -> tuple[Any, Any]:
        """Whether a 4-20 mA signal is out of its range, and whether it has failed."""
        if not (self.signal and self.channel.current_loop):
            return False, False
        channel, (low, high, _) = self.channel, self.signal
        current = 0.004 + (raw - low) * (0.016 / (high - low))
        return (
            (current < channel.valid_from) | (current > channel.valid_to),
            (current <= channel.fault_below) | (current >= channel.fault_above),
        )

    def _qualities(self, block: Block, withheld: Quality) -> Qualities:
        suspect, failed = self._loop_faults(block.raw)
        quality, unmarked = block.quality.copy(), block.quality == 0
        quality[suspect & unmarked] = Quality.OUT_OF_RANGE
        quality[failed & unmarked] = Quality.LOOP_FAULT
        quality[~np.isfinite(block.raw) & (quality == 0)] = Quality.DEVICE_FAULT
        quality[quality == 0] = withheld
        return quality
