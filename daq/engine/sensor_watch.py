"""Finds sensors that read what cannot be true while the pump runs. docs/safety.md gives the rules."""

import math
from collections import deque
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from analysis import plausibility
from analysis.plausibility import NEAR_ZERO, Signal, Still, is_level, square_change
from daq.control.station import Control
from daq.engine.acquisition import Acquisition
from daq.model.samples import Quality
from daq.model.wording import in_sentence
from daq.record import Record
from daq.rig.control import rpm

EVERY = 1.0  # s
LOOK_BACK, MOST_SAMPLES = 600.0, 1000  # s, and of one channel
LARGE_CHANGE = 0.1  # of the square of full speed, or of a flowmeter's span
DISAGREEMENT = 0.1  # between shaft and drive; an induction motor slips by up to 5 %
CHOKING_SUCTION = -40e3  # Pa gauge, below which cavitation can hold flow and pressure whatever the speed
CENTRIFUGAL = ("pump", "pipe")


class Finding(NamedTuple):
    since: float
    symptom: str
    still: Still | None = None  # if the sensor is dead, and not only in doubt


class SensorWatch:
    """On the test's thread. A dead sensor's channel is left blank, so its interlocks lose their signal."""

    def __init__(
        self, record: Record, acquisition: Acquisition, control: Control, held: Callable[[], Collection[str]]
    ) -> None:
        self._record, self._acquisition, self._control, self._held = record, acquisition, control, held
        self._rig = rig = record.rig
        self.findings: dict[str, Finding] = {}
        self._speeds: deque[tuple[float, float]] = deque(maxlen=MOST_SAMPLES)
        self._looked = -math.inf
        self._margin = 2.5 + 0.1 * rig.rig.clock_speed  # s for damping, and between two instruments' stamps
        drive = rig.control.drive if rig.control else ""
        self._channels = [
            name
            for name, each in rig.channels.items()
            if each.instrument not in ("", drive)
            and each.si in ("Pa", "m^3/s", "N*m", "rev/s")
            and not record.channels[
                name
            ].stream_rate  # MOST_SAMPLES of one are a moment, in which all is still
        ]

    def withholds(self, channel: str) -> Quality:
        found = self.findings.get(channel)
        return Quality.DEAD_SENSOR if found and found.still else Quality.GOOD

    def step(self) -> None:
        if not (pump := self._control.pump):
            return
        state, now = pump.state, self._record.now()
        if math.isfinite(state.speed) and not (
            self._speeds and state.reported_at < self._speeds[-1][0] + EVERY / 2
        ):
            self._speeds.append((state.reported_at, abs(state.speed)))
        if now < self._looked + EVERY or not self._speeds:
            return
        self._looked = now
        self._full_speed = pump.settings.max_speed
        self._speed = Signal(*np.array(self._speeds).T)
        self._signals = {name: self._signal(name) for name in self._channels}
        for name in self._channels:
            # At rest a dead sensor reads like a mended one. The next run finds it again.
            judged = state.turning and name not in self._held()
            self._note(name, self._judge(name) if judged else None)

    def _signal(self, name: str) -> Signal:
        """By the raw readings, which a blank channel keeps, and only since the last bad one."""
        samples = self._acquisition.recent(name, LOOK_BACK).part(slice(-MOST_SAMPLES, None))
        bad = np.flatnonzero(~np.isin(samples.quality, (Quality.GOOD, Quality.DEAD_SENSOR)))
        samples = samples.part(slice(bad[-1] + 1 if len(bad) else 0, None))
        return Signal(samples.time, self._acquisition.converters[name].line(samples.raw))

    def _judge(self, name: str) -> Finding | None:
        signal, span, old = self._signals[name], self._rig.channels[name].span, self.findings.get(name)
        if (
            old
            and old.still
            and (not len(signal.value) or abs(signal.value[-1] - old.still.level) <= 2 * old.still.band)
        ):
            return old
        if still := plausibility.stillness(signal, span):
            since = plausibility.froze_at(signal, span)
            if since and is_level(self._speed.between(since - (still.end - since), still.end), 0.03):
                return Finding(since, "has frozen", still)
            if symptom := self._deafness(name, still):
                return Finding(still.start, symptom, still)
        return self._against_the_drive(name, still, old) if name == "speed" else None

    def _deafness(self, name: str, still: Still) -> str:
        span, centrifugal = self._rig.channels[name].span, self._rig.rig.kind in CENTRIFUGAL
        start, end = still.start + self._margin, still.end - self._margin
        speeds = self._speed.between(start, end)
        if name == "flow":
            follows = abs(still.level) > NEAR_ZERO * span  # a shut valve gives none at any speed
        else:
            follows = name == "speed" or (centrifugal and name in ("discharge_pressure", "torque"))
        if (
            follows
            and square_change(speeds, self._full_speed) > LARGE_CHANGE
            and not self._choked(name, start, end)
        ):
            return f"did not answer a change of speed from {rpm(speeds.min())} to {rpm(speeds.max())}"
        if not centrifugal or "flow" not in self._signals:
            return ""
        flows = self._between("flow", start, end)
        if (
            name == "suction_pressure"
            and square_change(flows, self._rig.channels["flow"].span) > LARGE_CHANGE
            and not is_level(self._between("discharge_pressure", start, end), 0.03)  # or the flow is false
        ):
            return "did not answer a large change of flow"
        if name == "flow" and is_level(speeds, 0.03) and self._valve_moved(start, end):
            return "did not answer a change of the pump's duty"
        return self._uncaused_fall(name, still)

    def _uncaused_fall(self, name: str, still: Still) -> str:
        witness = {"discharge_pressure": "torque", "torque": "discharge_pressure", "flow": "torque"}.get(name)
        around = still.start - 2 * self._margin, still.start + self._margin
        speeds = self._speed.between(*around)
        uncaused = (
            witness
            and still.end > around[1]
            and plausibility.fell_to_zero(
                self._signals[name], still, self._rig.channels[name].span, self._margin
            )
            and is_level(speeds, 0.03)
            and speeds.max() > 0.1 * self._full_speed
            and is_level(self._between(witness, *around), 0.08)
            and (name == "flow" or self._flow_held(*around))
            and (name != "flow" or is_level(self._between("discharge_pressure", *around), 0.02))
            and (
                name != "flow" or self._between("flow", *around).max() > 0.15 * self._rig.channels[name].span
            )
        )
        return "fell to zero while the pump ran on as before" if uncaused else ""

    def _flow_held(self, start: float, end: float) -> bool:
        flows = self._between("flow", start, end)
        return len(flows) > 1 and bool(np.ptp(flows) < 0.03 * self._rig.channels["flow"].span)

    def _choked(self, name: str, start: float, end: float) -> bool:
        suction = self._between("suction_pressure", start, end)
        deep = len(suction) > 0 and bool(suction.min() < CHOKING_SUCTION)
        return name != "speed" and deep and is_level(suction, 0.1)

    def _valve_moved(self, start: float, end: float) -> bool:
        """Torque and pressure then go opposite ways. With another fluid, or cavitation, they go together."""
        torque, pressure = (
            self._between("torque", start, end),
            self._between("discharge_pressure", start, end),
        )
        if min(len(torque), len(pressure)) < 2 * plausibility.FEWEST:
            return False
        changes = [np.median(each[-5:]) - np.median(each[:5]) for each in (torque, pressure)]
        large = abs(changes[0]) > max(0.15 * np.abs(torque).max(), 10 * plausibility.noise(torque))
        return bool(
            large and changes[0] * changes[1] < 0 and abs(changes[1]) > 10 * plausibility.noise(pressure)
        )

    def _against_the_drive(self, name: str, still: Still | None, old: Finding | None) -> Finding | None:
        time = self._signals[name].time
        if not len(time):
            return old
        start, end = time[-1] - 2 * self._margin, time[-1] - self._margin
        drive, shaft = self._speed.between(start - self._margin, time[-1]), self._between(name, start, end)
        if not (len(shaft) and is_level(drive, 0.02)):
            return old
        said, seen = float(drive.mean()), abs(float(np.median(shaft)))
        if (
            abs(seen - said) <= DISAGREEMENT * said + 0.01 * self._full_speed
            or said < 0.05 * self._full_speed
        ):
            return None
        dead = still if seen < 0.25 * said else None
        if old and not dead:
            return old
        return Finding(
            old.since if old else start,
            f"reads {rpm(round(60 * seen) / 60)} while the drive says {rpm(round(60 * said) / 60)}",
            dead,
        )

    def _between(self, name: str, start: float, end: float) -> np.ndarray:
        return self._signals[name].between(start, end) if name in self._signals else np.empty(0)

    def _note(self, name: str, found: Finding | None) -> None:
        old, label, key = self.findings.get(name), self._record.channels[name].label, f"sensor:{name}"
        if found is old:
            return
        if old:
            del self.findings[name]
            self._record.log("instrument", f"{label} is no longer distrusted.", trusted=name)
        if found:
            self.findings[name] = found
            reason = f"the {in_sentence(label)} {found.symptom}. Check that sensor"
            self._record.log(
                "warning", f"{label} cannot be true.", distrusted=name, since=found.since, reason=reason
            )
            self._control.alarms.announce(key, f"{label} {found.symptom}. Check that sensor.", "alarm")
