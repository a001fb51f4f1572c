"""Standing warnings about the calibrations in force. `Transmitters` warns of a changed range."""

import contextlib
import math
from collections import Counter
from datetime import datetime, timedelta

import numpy as np

from calibrations.errors import CalibrationError
from calibrations.history import Voiding, why_void
from calibrations.record import NOMINAL, Calibration
from daq.calibration.listing import between
from daq.control.alarms import Alarms
from daq.engine.acquisition import Acquisition
from daq.engine.calibrating import Calibrating
from daq.model.events import Event
from daq.record import Record

JUDGED_OVER = 3.0  # s
OUTSIDE_FOR = 3  # steps in a row, so that a passing surge is not warned of
_ADJUSTED = {"zero": "its transmitter was zeroed", "trim": "its transmitter's output was trimmed"}


def _slight(event: Event, accuracy: float | None) -> bool:
    """Zeroing a transmitter that read zero already changes nothing."""
    return event.data["setting"] == "zero" and abs(event.data["old"] - event.data["new"]) < 0.2 * (
        accuracy or 0
    )


class CalibrationWatch:
    def __init__(
        self, record: Record, acquisition: Acquisition, calibrating: Calibrating, alarms: Alarms
    ) -> None:
        self._record, self._acquisition, self._calibrating, self._alarms = (
            record,
            acquisition,
            calibrating,
            alarms,
        )
        self.warnings: dict[str, dict[str, str]] = {}  # by channel and cause
        self._outside: Counter[str] = Counter()
        self._supply_seen: dict[str, float] = {}
        self._events_seen = len(record.logbook.events)

    def step(self) -> None:
        self._calibrating.step()
        self._follow_transmitters()
        alarms, found = self._alarms, {}
        for name in self._acquisition.converters:
            label = self._record.channels[name].label
            found[name] = {cause: f"{label} {words}" for cause, words in self._amiss(name).items() if words}
            for cause in self.warnings.get(name, {}).keys() - found[name].keys():
                alarms.clear(f"calibration:{name}:{cause}")
            for cause, text in found[name].items():
                alarms.notify(
                    f"calibration:{name}:{cause}", text, "alarm" if cause == "damaged" else "warning"
                )
        self.warnings = found

    def _amiss(self, name: str) -> dict[str, str]:
        calibrating = self._calibrating
        if cause := calibrating.damaged.get(name):
            return {"damaged": f"is left blank, as its calibration cannot be read. {cause}"}
        if cause := calibrating.unused.get(name):
            return {"unused": f"is on the rig file's scale, as {cause}. Calibrate it again."}
        if not (calibration := calibrating.in_force.get(name)):
            return {}
        self._follow_supply(calibration)
        if name in calibrating.held:
            return {}
        void, overdue = self._why_void(calibration), calibration.overdue(datetime.now())
        return {
            "void": f"may read wrongly: {void} after its calibration. Calibrate it again." if void else "",
            "overdue": f"was due for calibration on {calibration.valid_until:%Y-%m-%d}." if overdue else "",
            "outside": self._outside_range(calibration),
        }

    def _outside_range(self, calibration: Calibration) -> str:
        record, name = self._record, calibration.channel
        recent = self._acquisition.recent(name, JUDGED_OVER)
        raw = recent.raw[recent.quality == 0]
        outside = len(raw) and not calibration.covers(calibration.apply(float(np.median(raw))))
        self._outside[name] = self._outside[name] + 1 if outside and not self._standing_by(name) else 0
        if self._outside[name] < OUTSIDE_FOR:
            return ""
        covered = between(calibration.covered, record.channels[name].unit)
        return f"reads outside its calibrated range, {covered}."

    def _standing_by(self, name: str) -> bool:
        """It is the half of a pair that is not in use."""
        return any(
            each.pair and name in each.pair and self._acquisition.read(pair).raw == 1 - each.pair.index(name)
            for pair, each in self._record.rig.channels.items()
        )

    def _follow_supply(self, calibration: Calibration) -> None:
        """Every sample is looked at, as the supply may be off for a moment only."""
        record, name = self._record, calibration.channel
        if not ((ratio := record.rig.channels[name].ratio) and calibration.supply):
            return
        after = max(self._supply_seen.get(name, -math.inf), self._since(calibration))
        samples = self._acquisition.traces[ratio[1]].window(math.nextafter(after, math.inf), math.inf)
        if len(volts := samples.value[samples.quality == 0]):
            self._supply_seen[name] = float(samples.time[-1])
            lowest = float(volts[np.argmin(volts / calibration.supply)])
            if calibration.supply_dropped(lowest):
                words = f"its supply dropped from {calibration.supply:.1f} V to {lowest:z.1f} V"
                self._void(calibration, words, float(samples.time[-1]))

    def _follow_transmitters(self) -> None:
        record = self._record
        events = record.logbook.events[self._events_seen :]
        self._events_seen += len(events)
        for event in events:
            if words := _ADJUSTED.get(event.data.get("setting", "")):
                for name in record.rig.fed_by(event.data["instrument"]):
                    # The one in force at that moment: a wizard may have replaced it by now.
                    stored = record.logbook.calibration_at(name, event.time)
                    if stored and stored["procedure"] != NOMINAL and not _slight(event, stored["accuracy"]):
                        self._void(Calibration.from_dict(stored), words, event.time)

    def _since(self, calibration: Calibration) -> float:
        spans = self._record.logbook.calibrations
        return next(span.since for span in reversed(spans) if span.channel == calibration.channel)

    def _why_void(self, calibration: Calibration) -> str:
        return why_void(calibration, self._calibrating.voidings.get(calibration.channel, []))

    def _void(self, calibration: Calibration, reason: str, time: float) -> None:
        if not self._why_void(calibration):
            clock = self._acquisition.clock
            when = datetime.now().astimezone() - timedelta(seconds=clock.real(clock.now() - time))
            self._calibrating.voidings.setdefault(calibration.channel, []).append(
                Voiding(calibration.id, when, reason)
            )
            with contextlib.suppress(CalibrationError):  # the warning stands for this test all the same
                self._calibrating.history.void(calibration, when, reason)
