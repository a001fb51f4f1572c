"""One row of the alarm table at work: its levels, and the signals that it needs."""

import math
from collections.abc import Callable

import numpy as np

from analysis.arrays import Floats
from daq.control.context import Context
from daq.model import units
from daq.model.samples import Quality
from daq.rig.control import AlarmSettings

_OFF_SCALE = (Quality.OVERLOAD, Quality.OUT_OF_RANGE)
_LONGEST_LOOK_BACK = 120.0
_FIRST_READING = 15.0  # instruments take a while to start, and the pump may be running already
_LINGER = 5.0  # a warning outlasts a pulsation's cycle, and stays long enough to be read


class Threshold:
    """A level with delay and hysteresis. Only a good sample back past the hysteresis restarts the delay,
    so neither noise nor bad samples can put a trip off."""

    def __init__(self, level: float, sign: int, hysteresis: float, delay: float) -> None:
        self.level, self._sign, self._hysteresis, self._delay = level, sign, hysteresis, delay
        self.active = False
        self._since: float | None = None
        self._worst = 0.0  # excess since it was set off

    def reset(self) -> None:
        self.active, self._since, self._worst = False, None, 0.0

    def feed(self, time: Floats, value: Floats) -> float | None:
        """If a value in this block sets it off: the worst since it was first set off."""
        excess = self._sign * (value - self.level)
        back = excess <= -self._hysteresis
        beyond = np.flatnonzero(excess > 0)
        if not beyond.size:
            if back.any():
                self.reset()
            return None
        returns = np.cumsum(back)
        excursion = returns[beyond]
        began = time[beyond][np.searchsorted(excursion, excursion)]
        if self._since is not None:
            began[excursion == 0] = self._since
        due = beyond[time[beyond] - began >= self._delay]
        earlier = self._worst
        if back.any():
            self.reset()
        if excursion[-1] == returns[-1]:
            self._since = float(began[-1])
            self.active |= bool(due.size and due[-1] == beyond[-1])
        if not due.size:
            return None
        worst = max(earlier, float(excess[due].max()))
        self._worst = worst if self.active else 0.0
        return self.level + self._sign * worst


class Watch:
    def __init__(self, row: AlarmSettings, context: Context) -> None:
        self.row, self._context = row, context
        levels = row.levels(context.units)
        self._unit = levels.unit
        self._sign = 1 if row.when == "above" else -1
        self._thresholds = {
            kind: Threshold(level, self._sign, levels.hysteresis, row.delay)
            for kind, level in (("trip", levels.trip), ("warn", levels.warn))
            if level is not None
        }
        self._born = context.clock.now()
        self._seen: float | None = None
        self._lost_since: float | None = None
        self._warned = -math.inf

    @property
    def interlock(self) -> bool:
        return self.row.trip is not None

    def missing(self, at_work: bool, excused: Callable[[str], bool]) -> tuple[str, Quality] | None:
        """A signal that this row needs and lacks."""
        for channel in self.row.channels:
            reading = self._context.read(channel)
            quality = Quality(reading.quality)
            if quality is Quality.GOOD and not math.isfinite(reading.value):
                quality = Quality.UNDEFINED
            if quality is Quality.UNDEFINED and self.row.grace and not at_work:
                continue  # such as an efficiency, which has no meaning until the pump turns
            if quality is not Quality.GOOD and not (quality is Quality.PAUSED and excused(channel)):
                return channel, quality
        return None

    def step(self, running_since: float | None, excused: Callable[[str], bool]) -> None:
        armed_from = -math.inf
        if self.row.while_running:
            armed_from = math.inf if running_since is None else running_since + self.row.grace
        armed = self._context.clock.now() >= armed_from
        self._watch_levels(armed, armed_from, running_since)
        self._watch_signal(running_since, self.missing(armed, excused))

    def rest(self) -> None:
        """In place of `step`. What is read meanwhile is never judged."""
        self._born, self._seen, self._lost_since = self._context.clock.now(), None, None
        for kind, threshold in self._thresholds.items():
            threshold.reset()
            self._context.annunciator.clear(self._key(kind))

    def retire(self) -> None:
        for kind in ("trip", "warn", "loss"):
            self._context.annunciator.clear(self._key(kind))

    def _key(self, kind: str) -> str:
        return f"{kind}:{self.row.name}"

    def _fresh(self, running_since: float | None) -> tuple[Floats, Floats]:
        """The watched quantity at each sample that has come since the last step."""
        context, row = self._context, self.row
        now = context.clock.now()
        unseen = now - (self._born if self._seen is None else self._seen)
        samples = context.recent(row.channel, min(unseen + 5, _LONGEST_LOOK_BACK) + (row.swing_over or 0))
        if not samples.time.size:
            return samples.time, samples.value
        # A new row judges the newest sample, but no older history.
        first = min(self._born, samples.time[-1]) if self._seen is None else np.nextafter(self._seen, np.inf)
        new = slice(samples.time.searchsorted(first), None)
        self._seen = float(samples.time[-1])
        time, value = samples.time[new], samples.value[new]
        if row.minus:
            value = value - context.read(row.minus).value
        elif row.swing_over and time.size:
            span = samples.value[samples.time >= time[0] - row.swing_over]
            value = np.full(time.size, np.fmax.reduce(span) - np.fmin.reduce(span))
        if running_since is not None:  # off the scale may be far past the level, so it is taken to be
            off_scale = np.isin(samples.quality[new], _OFF_SCALE) & (time >= running_since)
            if off_scale.any() and not row.swing_over and (channel := context.channels.get(row.channel)):
                off_scale &= channel.side_of(samples.raw[new]) != -self._sign  # that is a lost signal
            value = np.where(off_scale, self._sign * np.inf, value)
        return time, value

    def _watch_levels(self, armed: bool, armed_from: float, running_since: float | None) -> None:
        annunciator, row = self._context.annunciator, self.row
        now = self._context.clock.now()
        time, value = self._fresh(running_since)
        counted = time.searchsorted(armed_from)
        time, value = time[counted:], value[counted:]
        for kind, threshold in self._thresholds.items():
            if not armed:
                threshold.reset()
            elif time.size and (worst := threshold.feed(time, value)) is not None:
                trip = kind == "trip"
                annunciator.show(
                    self._key(kind),
                    self._words(worst, threshold.level, "trip" if trip else "warning"),
                    "trip" if trip else "warning",
                    sound=row.sound,
                    latching=trip and row.latching,
                )
                if not trip:
                    self._warned = now
            if not threshold.active and (kind == "trip" or now - self._warned >= _LINGER):
                annunciator.clear(self._key(kind))

    def _words(self, value: float, level: float, kind: str) -> str:
        row, names = self.row, list(map(self._context.named, self.row.channels))
        what = f"the swing of {names[0]}" if row.swing_over else " minus ".join(names)
        seen, limit = (units.show(x, self._unit, difference=row.is_difference) for x in (value, level))
        if math.isinf(value):
            return f"{row.name}: {names[0]} went off its scale, and may be past the {kind} level of {limit}."
        return f"{row.name}: {what} reached {seen}, {row.when} the {kind} level of {limit}."

    def _watch_signal(self, running_since: float | None, missing: tuple[str, Quality] | None) -> None:
        annunciator, clock, row = self._context.annunciator, self._context.clock, self.row
        if missing is None or running_since is None:
            self._lost_since = None
            if missing is None:  # stopping the pump does not bring the signal back
                annunciator.clear(self._key("loss"))
            return
        channel, quality = missing
        if self._lost_since is None:
            self._lost_since = clock.now()
        allowed = clock.patience(_FIRST_READING if self._seen is None else row.loss_delay)
        if clock.now() - self._lost_since >= allowed:
            label = self._context.named(channel)
            text = f"{row.name} cannot be watched: {label} has no good reading ({quality.words})."
            if self.interlock and self._context.has_pump:
                annunciator.show(self._key("loss"), text, "trip", latching=True)
            else:
                annunciator.show(self._key("loss"), text, "warning")
