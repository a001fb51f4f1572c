"""From an instrument's raw readings to a channel's values and qualities."""

import math
from typing import TYPE_CHECKING

import numpy as np

from analysis.arrays import Floats
from daq.rig.channels import ChannelSettings
from daq.samples import Block, Quality, Samples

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

    def scale(self, raw: Floats) -> Floats:
        return raw * self.slope + (self.intercept - self.channel.water_leg * WATER_WEIGHT)

    def convert(self, block: Block, withheld: Quality = Quality.GOOD) -> Samples:
        """`withheld` marks readings that are sound but are not the process's, as during a calibration."""
        quality = block.quality.copy()
        if self.signal and self.channel.current_loop:
            channel, (low, high, _) = self.channel, self.signal
            current = 0.004 + (block.raw - low) * (0.016 / (high - low))
            suspect = ((current < channel.valid_from) | (current > channel.valid_to)) & (quality == 0)
            quality[suspect] = Quality.OUT_OF_RANGE
            failed = ((current <= channel.fault_below) | (current >= channel.fault_above)) & (
                block.quality == 0
            )
            quality[failed] = Quality.LOOP_FAULT
        quality[~np.isfinite(block.raw) & (quality == 0)] = Quality.DEVICE_FAULT
        if withheld:
            quality[quality == 0] = withheld
        value = self.scale(block.raw)
        value[quality != 0] = np.nan
        return Samples(np.maximum(block.time, self._earliest), value, block.raw, quality)
