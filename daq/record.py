"""A test as its readers see it, whether it is still being recorded or is an archive."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from analysis.arrays import Floats
from daq.buffers.trace import STREAM_HELD, Envelope
from daq.model.compatibility import rebuilt
from daq.model.events import Event, EventKind
from daq.model.logbook import Details, Logbook
from daq.model.samples import Samples
from daq.rig.model import Rig

LONGEST_STREAMED = STREAM_HELD - 18.0  # s; the rest is for a point that is measured a little late


@dataclass(frozen=True)
class ChannelInfo:
    label: str
    unit: str  # the one shown
    raw_unit: str = ""  # SI; empty for a derived channel, whose raw readings are NaN
    stream_rate: float = 0.0  # samples a second, if they come from a fast digitiser


@dataclass(frozen=True)
class Header:
    """What is fixed when a recording begins."""

    started: datetime
    rig_path: str
    rig_text: str
    channels: dict[str, ChannelInfo]
    program_version: str

    def to_dict(self) -> dict[str, Any]:
        # Pairs, because the journal numbers channels by their order.
        channels = [[name, asdict(info)] for name, info in self.channels.items()]
        return asdict(self) | {"started": self.started.isoformat(), "channels": channels}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Header":
        channels = {name: rebuilt(ChannelInfo, info) for name, info in stored["channels"]}
        return cls(
            datetime.fromisoformat(stored["started"]),
            stored["rig_path"],
            stored["rig_text"],
            channels,
            stored["program_version"],
        )


def label_of(name: str) -> str:
    return name.replace("_", " ").capitalize()


class Record(ABC):
    header: Header
    rig: Rig
    logbook: Logbook

    @property
    def channels(self) -> dict[str, ChannelInfo]:
        return self.header.channels

    @property
    def units(self) -> dict[str, str]:
        return {name: info.unit for name, info in self.channels.items()}

    @property
    def started(self) -> datetime:
        return self.header.started

    @property
    def simulated(self) -> bool:
        return self.rig.rig.simulated

    @property
    def details(self) -> Details:
        return self.logbook.details

    @property
    def events(self) -> list[Event]:
        return list(self.logbook.events)

    @abstractmethod
    def now(self) -> float:
        """The session time reached, in s."""

    @abstractmethod
    def samples(self, channel: str, start: float, end: float) -> Samples:
        """Every sample in the window. This may read the disk."""

    def analysed_part(self, channel: str, start: float, end: float) -> tuple[float, float]:
        """The window, or its last part for a streamed channel, of which an hour would not fit in memory."""
        return max(start, end - LONGEST_STREAMED) if self.channels[channel].stream_rate else start, end

    def values(self, channel: str, start: float, end: float) -> Floats:
        return self.samples(channel, start, end).value

    def analysed_values(self, channel: str, start: float, end: float) -> Floats:
        return self.values(channel, *self.analysed_part(channel, start, end))

    @abstractmethod
    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        """What a chart needs to draw the window."""

    def log(self, kind: EventKind, text: str, **data: Any) -> None:
        self.logbook.write(Event(self.now(), kind, text, data))
