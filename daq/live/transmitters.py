"""What HART tells about the channels on a transmitter's loop, and when the transmitter may be disturbed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from daq.control.context import refuse
from daq.live.guards import interlocks_on, pump_turning
from daq.rig.scales import loop_of, misfit
from daq.samples import Quality
from daq.sources.hart import HartSource

if TYPE_CHECKING:
    from daq.live.session import Session

# Readings taken while a transmitter was disturbed may still be on their way from the 34970A.
IN_TRANSIT, SHORTEST_IN_TRANSIT = 1.5, 0.2  # session seconds, real seconds


class Transmitters:
    def __init__(self, session: "Session") -> None:
        self._session = session
        self.sources = {name: each for name, each in session.sources.items() if isinstance(each, HartSource)}
        self._scaled_by = {
            name: loop for name, channel in session.rig.channels.items() if (loop := loop_of(channel))
        }
        self._disturbed: set[str] = set()
        self._doubted_until: dict[str, float] = {}
        for source in self.sources.values():
            source.guard = self._disturbing

    def channels(self, transmitter: str) -> list[str]:
        """Those that it feeds, digitally or by its current."""
        return [
            name
            for name, channel in self._session.rig.channels.items()
            if transmitter in (channel.instrument, channel.transmitter)
        ]

    def withholds(self, channel: str) -> Quality:
        """Why a sound reading of its current is not the process's value. It does no I/O."""
        name, clock = self._scaled_by.get(channel, ""), self._session.clock
        if name not in self.sources:
            return Quality.GOOD
        source = self.sources[name]
        # A hand-held can change a range or fix the current, and put it back before HART could tell.
        if name in self._disturbed or source.current_fixed(name) or source.settings_unknown(name):
            self._doubted_until[channel] = clock.now() + max(IN_TRANSIT, SHORTEST_IN_TRANSIT * clock.speed)
        if clock.now() < self._doubted_until.get(channel, -math.inf):
            return Quality.CALIBRATING
        words, certain = self._wrong_scale(channel)
        return Quality.WRONG_SCALE if words and certain else Quality.GOOD

    def notices(self) -> dict[str, str]:
        """Standing warnings by key. The text is empty for one that does not stand."""
        found = {f"range:{channel}": self._wrong_scale(channel)[0] for channel in self._scaled_by}
        for name, source in self.sources.items():
            testing = source.transmitter(name).loop_test is not None
            words = f"{name} is in a loop test, so it measures nothing. Release it on the Instruments page."
            found[f"loop test:{name}"] = words if testing else ""
            found[f"hand-held:{name}"] = self._hand_held_notice(name)
        return found

    def objection(self, transmitter: str) -> str:
        """Why it may not be disturbed just now; empty if it may."""
        return self._objection(self.channels(transmitter))

    def hand_held(self, transmitter: str, connected: bool) -> None:
        """Leaves its loop to a hand-held, unless that would blind a running pump's interlock."""
        source = self.sources[transmitter]
        blanked = [channel for name in source.instruments for channel in self.channels(name)]
        if connected and (objection := self._objection(blanked)):
            refuse(self._session.log, f"Hand-held on {transmitter}", objection)
        source.hand_held(connected)

    def _hand_held_notice(self, name: str) -> str:
        source = self.sources[name]
        if source.hand_held_connected:
            return (
                f"{name} is left to a hand-held, so a change of its range goes unseen. Its channels are "
                "left blank until you untick 'Hand-held connected' on the Instruments page."
            )
        if source.settings_unknown(name) and source.health[name].online is False:
            return (
                f"The range of {name} has not been read since the hand-held was on, so its channels are "
                "left blank. Connect its HART modem again."
            )
        return ""

    def _wrong_scale(self, channel: str) -> tuple[str, bool]:
        """What is amiss, and whether the scale in force is known to be for another range."""
        session, name = self._session, self._scaled_by[channel]
        known = self.sources[name].configuration(name) if name in self.sources else None
        settings, calibration = (
            session.rig.channels[channel],
            session.logbook.calibration_at(channel, math.inf),
        )
        calibrated_at = calibration and calibration.get("transmitter_range")
        if not (known and (cause := misfit(name, known, settings, calibrated_at or None))):
            return "", False
        label = session.channels[channel].label
        if calibration and not calibrated_at:
            return f"{label} may read wrongly: {cause}, and its calibration names none. Calibrate it.", False
        cure = "Set the range back on the Instruments page, or calibrate the channel at this range."
        return f"{label} is left blank: {cause}. {cure}", True

    def _objection(self, channels: list[str]) -> str:
        interlocks = interlocks_on(self._session, channels)
        if interlocks and pump_turning(self._session):
            return f"This transmitter guards the running pump ({', '.join(interlocks)}). Stop the pump first."
        return ""

    @contextmanager
    def _disturbing(self, name: str, job: str) -> Iterator[None]:
        session, key = self._session, f"transmitter:{name}"
        pump = session.control.pump if interlocks_on(session, self.channels(name)) else None
        objection = self.objection(name)
        try:
            if pump and not objection:  # asked again, since a start may have slipped in ahead of the block
                pump.inhibit(key, f"The {job} of {name} is under way.")
                objection = self.objection(name)
            if objection:
                refuse(session.log, f"The {job} of {name}", objection)
            self._disturbed.add(name)
            yield
        finally:
            self._disturbed.discard(name)
            if pump:
                pump.release(key)
