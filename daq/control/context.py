"""What the pump, the valve and the alarms share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import RLock
from typing import NoReturn

from daq.control.annunciator import Annunciator
from daq.errors import RefusedCommandError
from daq.model.clock import Clock
from daq.model.events import Log
from daq.model.samples import Reading, Samples
from daq.model.wording import in_sentence
from daq.rig.channels import ChannelSettings


@dataclass(frozen=True)
class Context:
    units: Mapping[str, str]
    read: Callable[[str], Reading]
    recent: Callable[[str, float], Samples]
    clock: Clock
    log: Log
    annunciator: Annunciator
    has_pump: bool
    lacking: Callable[[str], str]  # what the operator has yet to type for a derived channel, if anything
    channels: Mapping[str, ChannelSettings]  # those of the rig file, so not the derived ones
    labels: Mapping[str, str]
    lock: RLock = field(default_factory=RLock)  # one for all, so no start slips between a trip and its stop

    def named(self, channel: str) -> str:
        """As the screen calls it, for the middle of a sentence."""
        return in_sentence(self.labels.get(channel, channel))


def refuse(log: Log, command: str, reason: str) -> NoReturn:
    log("command", f"{command} refused: {reason}", refused=True)
    raise RefusedCommandError(reason)
