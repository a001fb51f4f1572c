"""Stretches in which a channel's readings cannot be true. Events record them, so that review agrees."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from daq.record import Record
from daq.rig.scales import loop_of


class Distrust(NamedTuple):
    channel: str
    start: float
    end: float
    reason: str


def distrusted(record: Record) -> Iterator[Distrust]:
    standing: dict[str, Distrust] = {}
    for event in record.logbook.events:
        data = event.data
        if "distrusted" in data:
            standing[data["distrusted"]] = Distrust(
                data["distrusted"], data["since"], math.inf, data["reason"]
            )
        elif data.get("trusted") in standing:
            yield standing.pop(data["trusted"])._replace(end=event.time)
        elif "since" in data and "setting" in data:  # changed at a transmitter, between two looks at it
            for name, channel in record.rig.channels.items():
                if loop_of(channel) == data["instrument"]:
                    label = record.channels[name].label
                    reason = f"the {data['setting']} of {label}'s transmitter was changed meanwhile. Check it"
                    yield Distrust(name, data["since"], event.time, reason)
    yield from standing.values()


def reason_to_distrust(record: Record, channels: Collection[str], start: float, end: float) -> str:
    used = record.rig.with_inputs(channels)
    reasons = (
        each.reason
        for each in distrusted(record)
        if each.channel in used and each.start < end and start < each.end
    )
    return next(reasons, "")
