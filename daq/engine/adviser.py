"""What the kind of test makes of the readings: its half of the state machine in `daq.link.guide`."""

import math

import numpy as np

from analysis.steadiness import Criterion
from daq.control.station import Control
from daq.engine.tester import Tester
from daq.kinds.base import Lamp, SteadyFinder
from daq.kinds.standing import Guide
from daq.link.guide import is_moving
from daq.model.wording import as_sentence
from daq.record import Record

LAMP_LAG = 3.0  # s in which readings that come a second apart have shown a change
MOST_SAMPLES = 500  # of a streamed channel, for the countdown
STALE_AFTER = 3.0  # real seconds
BEHIND = Guide("unknown", "NOT JUDGED", "Wait: the program is behind in judging the readings.")


class Adviser:
    """It runs on the test thread, since an instruction may take a fit to word."""

    def __init__(self, record: Record, tester: Tester, control: Control) -> None:
        self._record, self._tester, self._control = record, tester, control
        self._moved = -math.inf
        self._asked: object = None
        self._advised = Guide("settling", "SETTLING", "Waiting for readings.")
        self._guide, self._judged_at, self.at_rest = self._advised, record.now(), ""
        self.step()

    @property
    def guide(self) -> Guide:
        """Any thread may ask. A test thread that hangs or keeps failing must not leave STEADY standing."""
        age = (self._record.now() - self._judged_at) / self._record.rig.rig.clock_speed
        return BEHIND if age > STALE_AFTER else self._guide

    def step(self) -> None:
        tester, control, now = self._tester, self._control, self._record.now()
        kind, lamp, logbook = tester.kind, tester.lamp, self._record.logbook
        pump, valve = control.pump, control.valve
        if is_moving(pump.state if pump else None, valve.state if valve else None):
            self._moved = now
        if lamp.steady and now < self._moved + LAMP_LAG:
            lamp = Lamp(False, "the readings are catching up")
        asked = (kind, lamp, logbook.points, logbook.attachments)
        if asked != self._asked:
            points = [point for point in logbook.points if point.kind == kind.name]
            guide = kind.guide(points, lamp, True if control.pump else None)
            self._advised = kind.briefed(guide, points, logbook.attachments)
            stopped = Guide("stopped", "STOPPED", kind.instruction(points, Lamp(False), False))
            self.at_rest, self._asked = kind.briefed(stopped, points, logbook.attachments).instruction, asked
        guide = self._advised
        if guide.state == "steady" and tester.idle:
            words = as_sentence(f"no point is taken, as {tester.idle}")
            at_rest = Guide("stopped", "AT REST", words)
            guide = Guide("steady", "NO POINT", words, calls=True) if control.pump else at_rest
        elif guide.state == "settling" and isinstance(tester.finder, SteadyFinder):
            calm_since = max([self._moved, *(self._last_change(each, now) for each in kind.criteria())])
            wait = calm_since + kind.min_duration - now
            guide = guide._replace(wait=float(math.ceil(wait)) if wait > 0 else None)
        self._guide, self._judged_at = guide, now

    def _last_change(self, criterion: Criterion, now: float) -> float:
        """When a reading last lay well away from the present ones. Only the countdown goes by this."""
        samples = self._tester.window(criterion.name, now - self._tester.kind.min_duration, now)
        time, value = samples.part(slice(None, None, len(samples.time) // MOST_SAMPLES + 1))[:2]
        time, value = time[np.isfinite(value)], value[np.isfinite(value)]
        if criterion.pulsating or len(value) < 4:
            return -math.inf
        level, noise = float(np.median(value[-3:])), float(np.median(np.abs(np.diff(value))))
        away = np.abs(value - level) > 2 * criterion.drift_limit(level, 0.0) + 4 * noise
        return float(time[away].max(initial=-math.inf))
