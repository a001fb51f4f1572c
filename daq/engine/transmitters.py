"""What HART tells about the channels on a transmitter's loop, and when the transmitter may be disturbed."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from daq.control.context import refuse
from daq.engine.guards import Guards
from daq.link.status import Transmitter
from daq.model.samples import Quality
from daq.record import Record
from daq.rig.scales import loop_of, misfit
from daq.sources.base import Source
from daq.sources.hart.source import HartSource

# Readings taken while a transmitter was disturbed may still be on their way from the 34970A.
IN_TRANSIT, SHORTEST_IN_TRANSIT = 1.5, 0.2  # session seconds, real seconds
THIS = "This transmitter"


class Transmitters:
    def __init__(self, record: Record, sources: Mapping[str, Source[Any]], guards: Guards) -> None:
        self._record, self._guards = record, guards
        self.sources = {name: each for name, each in sources.items() if isinstance(each, HartSource)}
        self._scaled_by = {
            name: loop for name, channel in record.rig.channels.items() if (loop := loop_of(channel))
        }
        self._disturbed: set[str] = set()
        self._doubted_until: dict[str, float] = {}
        for source in self.sources.values():
            source.guard = self._disturbing

    def withholds(self, channel: str) -> Quality:
        """Why a sound reading of its current is not the process's value. It does no I/O."""
        name = self._scaled_by.get(channel, "")
        if name not in self.sources:
            return Quality.GOOD
        source = self.sources[name]
        clock = source.clock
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

    def state(self, name: str) -> Transmitter:
        source, objection = self.sources[name], self._guards.objection(THIS, self._record.rig.fed_by(name))
        testing = source.transmitter(name).loop_test
        return Transmitter(source.configuration(name), source.hand_held_connected, testing, objection)

    def hand_held(self, transmitter: str, connected: bool) -> None:
        """Leaves its loop to a hand-held, unless that would blind a running pump's interlock."""
        source = self.sources[transmitter]
        blanked = [channel for name in source.instruments for channel in self._record.rig.fed_by(name)]
        if connected and (objection := self._guards.objection(THIS, blanked)):
            refuse(self._record.log, f"Hand-held on {transmitter}", objection)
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
        record, name = self._record, self._scaled_by[channel]
        known = self.sources[name].configuration(name) if name in self.sources else None
        settings, calibration = (
            record.rig.channels[channel],
            record.logbook.calibration_at(channel, math.inf),
        )
        calibrated_at = calibration and calibration.get("transmitter_range")
        if not (known and (cause := misfit(name, known, settings, calibrated_at or None))):
            return "", False
        label = record.channels[channel].label
        if calibration and not calibrated_at:
            return f"{label} may read wrongly: {cause}, and its calibration names none. Calibrate it.", False
        cure = "Set the range back on the Instruments page, or calibrate the channel at this range."
        return f"{label} is left blank: {cause}. {cure}", True

    @contextmanager
    def _disturbing(self, name: str, job: str) -> Iterator[None]:
        key, channels = f"transmitter:{name}", self._record.rig.fed_by(name)
        command = f"The {job} of {name}"
        self._guards.block(key, command, THIS, channels, f"{command} is under way.")
        try:
            self._disturbed.add(name)
            yield
        finally:
            self._disturbed.discard(name)
            self._guards.unblock(key)
