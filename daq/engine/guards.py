"""Which interlocks hang on a channel, and keeping the pump at rest while that channel is disturbed."""

from collections.abc import Iterable

from daq.control.context import refuse
from daq.control.station import Control
from daq.engine.acquisition import Acquisition


class Guards:
    def __init__(self, acquisition: Acquisition, control: Control) -> None:
        self._acquisition, self._alarms, self._pump = acquisition, control.alarms, control.pump

    def interlocks_on(self, channels: Iterable[str]) -> list[str]:
        return self._alarms.blinded_by(self._with_dependants(channels))

    def _with_dependants(self, channels: Iterable[str]) -> set[str]:
        """And those that need any of them, directly or through another."""
        lost = self._acquisition.rig.with_dependants(channels)
        return lost | {each.name for each in self._acquisition.derived if lost & set(each.channels)}

    def set_aside(self, key: str, channels: Iterable[str], reason: str) -> None:
        """Their alarms, until `unblock`. Call it only if they cannot guard a running pump meanwhile."""
        self._alarms.set_aside(key, self._with_dependants(channels), reason)

    def objection(self, what: str, channels: Iterable[str]) -> str:
        """Why these channels may not be disturbed just now; empty if they may."""
        interlocks = self.interlocks_on(channels)
        if interlocks and self._pump and self._pump.state.turning:
            return f"{what} guards the running pump ({', '.join(interlocks)}). Stop the pump first."
        return ""

    def block(self, key: str, command: str, what: str, channels: Iterable[str], reason: str) -> bool:
        """Blocks starting until `unblock`, if an interlock needs the channels, and says whether one does."""
        if not (self._pump and self.interlocks_on(channels)):
            return False
        if not (objection := self.objection(what, channels)):
            self._pump.inhibit(key, reason)
            objection = self.objection(what, channels)  # a start may have slipped in ahead of the block
        if objection:
            self.unblock(key)
            refuse(self._acquisition.log, command, objection)
        return True

    def unblock(self, key: str) -> None:
        self._alarms.take_back(key)
        if self._pump:
            self._pump.release(key)
