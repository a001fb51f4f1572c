"""Present values as the run view shows them, each with its limits and any alarm on it."""

import math
from typing import NamedTuple

from daq.kinds.base import Column
from daq.kinds.pulsation.level import pulsates
from daq.kinds.registry import derived_for
from daq.link.live import STALE_AFTER, LiveTest
from daq.link.present import number_text, present_value
from daq.link.status import Alarm
from daq.model import units
from daq.model.samples import Quality
from gui import preferences

_SET_ASIDE = (Quality.CALIBRATING, Quality.PAUSED)


class Shown(NamedTuple):
    label: str
    text: str  # the number, or a dash
    unit: str = ""  # its symbol
    value: float = math.nan  # in SI
    remark: str = ""  # why there is no number
    level: str = ""  # "warning" or "bad", while it is in alarm


class Limit(NamedTuple):
    value: float  # in SI
    words: str
    trips: bool


class Readings:
    """Each is worked out once, until `forget`."""

    def __init__(self, test: LiveTest) -> None:
        self.test = test
        derived = derived_for(test.rig, test.kinds)
        self._averaged = {name for name in test.channels if pulsates(test.rig, derived, name)}
        self._limits: dict[tuple[str, str], list[Limit]] = {}
        self._limited_by: object = None
        self.forget()

    def forget(self) -> None:
        self._shown: dict[str, Shown] = {}
        self._rates: dict[str, float] | None = None
        self.troubles: dict[str, str] = {}  # the level, by channel, "pump", "valve" or "test"
        for alarm in reversed(self.test.status.alarms):
            self.troubles |= dict.fromkeys(
                self._places(alarm), "warning" if alarm.level == "warning" else "bad"
            )

    @property
    def rates(self) -> dict[str, float]:
        if self._rates is None:
            self._rates = self.test.kind.rates(self.test)
            if self.test.silent_for > STALE_AFTER:  # or the last slope would stand for ever
                self._rates = dict.fromkeys(self._rates, math.nan)
        return self._rates

    def offered(self) -> list[Column]:
        return self.test.kind.columns(self.test, [*self.rates, *self.test.channels])

    def __getitem__(self, name: str) -> Shown:
        if name not in self._shown:
            self._shown[name] = self._read(name)
        return self._shown[name]

    def unit(self, name: str) -> str:
        return preferences.shown(self.test.kind.columns(self.test, [name])[0].unit)

    def number(self, name: str, value: float) -> str:
        return number_text(self.test.rig, name, value, self.unit(name))

    def limits(self, name: str) -> list[Limit]:
        status = self.test.status
        if (rows := (status.alarm_table, status.eased)) != self._limited_by:
            self._limited_by, self._limits = rows, {}
        if (key := (name, self.unit(name))) not in self._limits:
            self._limits[key] = self._limits_of(name)
        return self._limits[key]

    def _limits_of(self, name: str) -> list[Limit]:
        status, found = self.test.status, []
        for usual in status.alarm_table:
            row = status.eased if status.eased and status.eased.name == usual.name else usual
            if row.enabled and row.channel == name and not row.is_difference:
                levels, side = row.levels(self.test.units), ">" if row.when == "above" else "<"
                for value, what in ((levels.trip, "trip"), (levels.warn, "warn")):
                    if value is not None:
                        words = f"{what} {side} {units.from_si(value, self.unit(name)):.4g}"
                        found.append(Limit(value, words, what == "trip"))
        return found

    def _read(self, name: str) -> Shown:
        test, trouble = self.test, self.troubles.get(name, "")
        label, symbol = test.kind.columns(test, [name])[0].label, units.symbol(self.unit(name))
        if name not in test.channels:
            value, remark = self.rates.get(name, math.nan), ""
        else:
            reading, averaged = test.read(name), name in self._averaged
            value, remark = present_value(test, name, averaged)
            label += ", mean" * (averaged and reading.good)
            if remark and reading.quality not in _SET_ASIDE and math.isfinite(reading.time):
                trouble = trouble or "warning"
        return Shown(label, self.number(name, value), symbol, value, remark, trouble)

    def _places(self, alarm: Alarm) -> list[str]:
        about, _, name = alarm.key.partition(":")
        channels = self.test.rig.channels
        if about in ("trip", "warn", "loss"):
            names = [row.channel for row in self.test.status.alarm_table if row.name == name]
        elif about == "offline":
            control = self.test.rig.control
            names = [each for each, settings in channels.items() if settings.instrument == name]
            return names + ["pump"] * bool(control and control.drive == name)
        elif about in ("sensor", "disagree", "calibration"):
            names = [name.partition(":")[0]]
        else:
            return [about] if about in ("pump", "valve", "test") and name != "watchdog" else []
        # One of a pair, or a second source, is at the same place as the channel that it serves.
        served = [each for each, settings in channels.items() if set(names) & set(settings.parents)]
        return [*names, *served, *(channels[each].agrees_with for each in names if each in channels)]
