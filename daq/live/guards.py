"""Which interlocks hang on a channel."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from daq.live.session import Session


def interlocks_on(session: "Session", channels: Iterable[str]) -> list[str]:
    """Those that need any of these channels, directly or through a pair, a ratio or a derived channel."""
    lost = set(channels)
    lost |= {name for name, channel in session.rig.channels.items() if lost & set(channel.parents)}
    lost |= {each.name for each in session.acquisition.derived if lost & set(each.channels)}
    return session.control.alarms.blinded_by(lost)


def pump_turning(session: "Session") -> bool:
    pump = session.control.pump
    return bool(pump and (pump.state.running or pump.state.phase == "stopping"))
