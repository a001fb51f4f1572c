"""Putting together a session's parts from its rig file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from daq.control.station import Control
from daq.engine.acquisition import Acquisition
from daq.errors import InputError
from daq.model.derived import Derived
from daq.model.events import Log
from daq.record import ChannelInfo, label_of
from daq.sources.base import Source
from daq.sources.dau.source import DauSource
from daq.sources.modbus.source import ModbusSource
from daq.sources.wiring import Wiring


def channels_of(wiring: Wiring, derived: Sequence[Derived]) -> dict[str, ChannelInfo]:
    rates = defaultdict(float, wiring.rig.stream_rates(derived))
    return {
        name: ChannelInfo(channel.label or label_of(name), channel.unit, wiring.raw_units[name], rates[name])
        for name, channel in wiring.rig.channels.items()
    } | {each.name: ChannelInfo(each.label, each.unit, "", rates[each.name]) for each in derived}


def control_of(
    acquisition: Acquisition,
    sources: Mapping[str, Source[Any]],
    channels: Mapping[str, ChannelInfo],
    log: Log,
) -> Control:
    """Making it checks the rig file's control and alarm tables, and sends nothing."""
    rig = acquisition.rig
    drive = sources.get(rig.control.drive) if rig.control else None

    def lacking(channel: str) -> str:
        wanted = (name for each in acquisition.derived if each.name == channel for name in each.constants)
        return next((name for name in wanted if name not in acquisition.constants), "")

    try:
        return Control(
            rig.control,
            rig.valve,
            rig.alarms,
            units={name: info.unit for name, info in channels.items()},
            link=drive.drive(rig.control.drive) if rig.control and isinstance(drive, ModbusSource) else None,
            outputs={name: source for name, source in sources.items() if isinstance(source, DauSource)},
            read=acquisition.read,
            recent=acquisition.recent,
            clock=acquisition.clock,
            log=log,
            lacking=lacking,
            channels=rig.channels,
            labels={name: info.label for name, info in channels.items()},
        )
    except InputError as error:
        raise InputError(f"{rig.path}: {error}") from None
