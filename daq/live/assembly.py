"""Putting together a session's parts from its rig file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from daq.control.station import Control
from daq.derived import Derived
from daq.errors import InputError
from daq.record import ChannelInfo, label_of
from daq.rig.wiring import Wiring
from daq.sources.dau import DauSource
from daq.sources.modbus import ModbusSource

if TYPE_CHECKING:
    from daq.live.session import Session


def channels_of(wiring: Wiring, derived: Sequence[Derived]) -> dict[str, ChannelInfo]:
    return {
        name: ChannelInfo(channel.label or label_of(name), channel.unit, wiring.raw_units[name])
        for name, channel in wiring.rig.channels.items()
    } | {each.name: ChannelInfo(each.label, each.unit) for each in derived}


def control_of(session: "Session") -> Control:
    rig, sources, acquisition = session.rig, session.sources, session.acquisition
    drive = sources.get(rig.control.drive) if rig.control else None

    def lacking(channel: str) -> str:
        wanted = (name for each in acquisition.derived if each.name == channel for name in each.constants)
        return next((name for name in wanted if name not in acquisition.constants), "")

    try:
        return Control(
            rig.control,
            rig.valve,
            rig.alarms,
            units={name: info.unit for name, info in session.channels.items()},
            link=drive.drive(rig.control.drive) if rig.control and isinstance(drive, ModbusSource) else None,
            outputs={name: source for name, source in sources.items() if isinstance(source, DauSource)},
            read=session.read,
            recent=session.recent,
            clock=session.clock,
            log=session.log,
            lacking=lacking,
            channels=rig.channels,
        )
    except InputError as error:
        raise InputError(f"{rig.path}: {error}") from None
