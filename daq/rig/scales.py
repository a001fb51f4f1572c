"""Whether a channel's scale fits the range that its transmitter is really set to."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from daq.model import units
from daq.rig.channels import ChannelSettings

if TYPE_CHECKING:
    from drivers.hart import Configuration

SAME_RANGE = 0.001  # of span: a change of unit rounds a range
AIR = (70e3, 110e3)  # Pa


def loop_of(channel: ChannelSettings) -> str:
    """The transmitter whose current the channel reads; empty for a digital value, which needs no scale."""
    if channel.input == "current":
        return channel.transmitter or channel.instrument
    return channel.transmitter if channel.input.upper().removeprefix("AIN").isdigit() or channel.ratio else ""


def misfit(
    transmitter: str,
    known: "Configuration",
    channel: ChannelSettings,
    calibrated_at: Sequence[float] | None = None,
) -> str:
    """Why the channel's scale is wrong for the transmitter; empty if it is right, or has none."""
    assumed = calibrated_at or channel.range
    if not (assumed and channel.signal):
        return ""
    if not known.si_unit:
        return (
            f"the range of {transmitter} cannot be checked until it is given a unit other than {known.unit}"
        )
    if not math.isfinite(known.upper - known.lower):
        return f"{transmitter} gives no number for its range"
    if not known.linear:
        return f"the current of {transmitter} is not set to be linear over its range"
    allowed = SAME_RANGE * abs(assumed[1] - assumed[0])
    air = known.lower - assumed[0]  # the rig file may give an absolute range as gauge pressures
    air = air if known.is_absolute and not calibrated_at and AIR[0] < air < AIR[1] else 0.0
    shifted = abs(known.lower - air - assumed[0]) > allowed or abs(known.upper - air - assumed[1]) > allowed
    if known.si_unit == channel.si and not shifted:
        return ""
    low, high = (f"{units.from_si(end, channel.unit):.6g} {units.symbol(channel.unit)}" for end in assumed)
    return (
        f"the range of {transmitter} is {known.show(known.lower)} to {known.show(known.upper)}, but "
        f"{'it was calibrated at' if calibrated_at else 'the rig file says'} {low} to {high}"
    )
