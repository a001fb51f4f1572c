"""The one list of standing alarms and notices, with latching and acknowledgement."""

from dataclasses import dataclass, replace
from typing import Literal

from daq.model.clock import Clock
from daq.model.events import Log

# A warning informs, an alarm needs the operator now, and a trip stops the pump and blocks starting.
Level = Literal["warning", "alarm", "trip"]
SET_ASIDE = "interlocks:"  # begins the key of a notice that interlocks are eased or suspended
_RANK = {"warning": 0, "alarm": 1, "trip": 2}


@dataclass(frozen=True)
class Alarm:
    key: str
    text: str
    level: Level
    since: float
    sound: bool
    latching: bool
    active: bool = True  # False once the cause has gone and only the latch holds it
    acknowledged: bool = False

    @property
    def sounding(self) -> bool:
        return self.sound and not self.acknowledged

    @property
    def on_purpose(self) -> bool:
        """It is no trouble: it says what the operator has set aside for a while."""
        return self.key.startswith(SET_ASIDE)


class Annunciator:
    """Its callers hold the control lock, except to read `standing`."""

    def __init__(self, clock: Clock, log: Log) -> None:
        self._clock, self._log = clock, log
        self._alarms: dict[str, Alarm] = {}
        self.standing: tuple[Alarm, ...] = ()  # the gravest first, then the oldest
        self._unanswered: list[Alarm] = []

    @property
    def trips(self) -> list[Alarm]:
        return [alarm for alarm in self.standing if alarm.level == "trip"]

    def take_trips(self) -> list[Alarm]:
        """The standing trips, and any that have come and gone since this was last called."""
        passing, self._unanswered = self._unanswered, []
        return passing + self.trips

    def show(
        self, key: str, text: str, level: Level, *, sound: bool | None = None, latching: bool = False
    ) -> None:
        """Raises an alarm. Showing it again only changes its words."""
        if level not in _RANK:
            raise ValueError(f"{level!r} is not an alarm level. Use {', '.join(_RANK)}.")
        old = self._alarms.get(key)
        if old and old.active and old.level == level:
            if old.text != text:
                self._put(replace(old, text=text))
            return
        sound = level != "warning" if sound is None else sound
        self._put(Alarm(key, text, level, self._clock.now(), sound, latching))
        if level == "trip":
            self._unanswered.append(self._alarms[key])
        self._log("warning" if level == "warning" else "alarm", text, key=key, level=level, change="raised")

    def announce(self, key: str, text: str, level: Level) -> None:
        """Something that is already over, and stays in the list until it is acknowledged."""
        self.show(key, text, level, latching=True)
        self._put(replace(self._alarms[key], active=False))

    def clear(self, key: str) -> None:
        """The cause has gone."""
        alarm = self._alarms.get(key)
        if alarm is None or not alarm.active:
            return
        if alarm.latching and not alarm.acknowledged:
            self._put(replace(alarm, active=False))
            self._record(alarm, "over, awaiting acknowledgement")
        else:
            self._remove(alarm)

    def acknowledge(self, key: str | None = None) -> None:
        for alarm in self.standing:
            if key in (None, alarm.key) and not alarm.acknowledged:
                self._put(replace(alarm, acknowledged=True))
                self._record(alarm, "acknowledged")
                if not alarm.active:
                    self._remove(alarm)

    def _record(self, alarm: Alarm, change: str) -> None:
        text = f"{change.capitalize()}: {alarm.text}"
        kind: Literal["warning", "alarm"] = "warning" if alarm.level == "warning" else "alarm"
        self._log(kind, text, key=alarm.key, level=alarm.level, change=change)

    def _put(self, alarm: Alarm) -> None:
        self._alarms[alarm.key] = alarm
        self._publish()

    def _remove(self, alarm: Alarm) -> None:
        del self._alarms[alarm.key]
        self._publish()
        self._record(alarm, "cleared")

    def _publish(self) -> None:
        self.standing = tuple(sorted(self._alarms.values(), key=lambda a: (-_RANK[a.level], a.since)))
