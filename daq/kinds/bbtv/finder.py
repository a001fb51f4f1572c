"""Live samples of the balanced beam, split into runs, and what the rig is doing now."""

import math
from collections.abc import Mapping

import numpy as np

from analysis.bbtv import Readings, Run, RunFinder, RunSetup
from analysis.bbtv.readings import LOAD_CELL_STEP, Trace
from analysis.bbtv.steady import Noise, enough, is_steady
from analysis.bbtv.trends import Trend
from analysis.steadiness import Stretch
from daq.kinds.base import Lamp
from daq.model.samples import Quality, Samples
from daq.rig.vessels import Vessels

SIGNALS = ("imbalance", "pressure_drop")
CONTENTS = ("left_contents", "right_contents")
# Why the lamp is not lit.
UNREAD = "the load cell gives no readings"
AT_REST = "no flow"
SETTLING = "the flow is settling"
WEIGHING = "too little has moved yet"
JUDGING = "judging the run"
RUNNING_OUT = "SHUT THE VALVE"
SHUT_NOW = "SHUT THE VALVE NOW. One vessel is nearly empty, or the other nearly full."

RECENT = 3.0  # s over which the contents' rate of change is taken
AMPLE_IMBALANCE = 40 * LOAD_CELL_STEP  # a change that gives the velocity to about 0.5 %
LEAST_STEADY = 4.0  # s
PASSED_OVER = 0.35  # the share of a transfer so far that is left for the flow to settle
SLOPE_SPANS = (1.5, 3.0, 6.0, 12.0)  # s; a slow flow needs longer to move the load cell by enough
_NOTHING = Samples(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.uint8))


def readings_of(imbalance: Samples, pressure: Samples) -> Readings:
    beyond = np.isin(pressure.quality, (Quality.OVERLOAD, Quality.OUT_OF_RANGE))
    return Readings.of(imbalance.time, imbalance.value, pressure.time, pressure.value, beyond)


def seconds_left(vessels: Vessels, contents: Mapping[str, Trace]) -> float:
    """Until one vessel draws air or the other is full, at the present flow; infinite if there is none."""
    soonest = math.inf
    for trace in contents.values():
        if len(trace) < 4:
            continue
        line, now = Trend.fit(trace, 1), float(trace.value[-1])
        if abs(line.change) > max(12 * line.scatter, 1e-4):  # a swinging vessel is not a flow
            room = now - vessels.reserve if line.slope < 0 else vessels.volume - now
            soonest = min(soonest, max(room, 0.0) / abs(line.slope))
    return soonest


def present_slope(imbalance: Trace) -> float:
    """In kg/s, over the shortest time that shows it. Zero if none does, and NaN with too few readings."""
    shorter = math.nan
    for span in SLOPE_SPANS if len(imbalance) else ():
        if len(recent := imbalance.between(imbalance.time[-1] - span, math.inf)) < 4:
            continue
        line = Trend.fit(recent, 1)
        if abs(line.change) > max(8 * LOAD_CELL_STEP, 6 * line.scatter):
            return 0.0 if shorter / line.slope < 0.5 else line.slope  # or it is of a flow that has ceased
        shorter = line.slope
    return shorter if math.isnan(shorter) else 0.0


class TransferFinder:
    """A `Finder`. A run is judged only when it is over, so no stretch is steady while it is open."""

    channels = (*SIGNALS, *CONTENTS)

    def __init__(self, setup: RunSetup, vessels: Vessels) -> None:
        self._runs, self._vessels = RunFinder(setup), vessels
        self._contents = dict.fromkeys(CONTENTS, Trace(np.empty(0), np.empty(0)))
        self._waiting = Readings.of([], [], [], [])
        self._looked = -math.inf
        self.lamp = Lamp(False, AT_REST)

    @property
    def open_stretch(self) -> Stretch | None:
        transfer = self._runs.under_way
        return Stretch(transfer.start, transfer.end, False, "a run is under way") if transfer else None

    def feed(self, channel: str, samples: Samples) -> None:
        if channel in CONTENTS:
            good = samples.quality == Quality.GOOD
            later = Trace(samples.time[good], samples.value[good])
            self._contents[channel] = self._contents[channel].followed_by(later)
        else:
            block = readings_of(*(samples if name == channel else _NOTHING for name in SIGNALS))
            self._waiting = self._waiting.followed_by(block)

    def advance(self, now: float) -> list[Stretch]:
        if now < self._looked + 0.25:
            return []
        self._looked, runs = now, self._hand_over(now)
        self._contents = {name: each.between(now - RECENT, math.inf) for name, each in self._contents.items()}
        self.lamp = self._look(now)
        return _stretches(runs)

    def cut(self, time: float) -> list[Stretch]:
        return _stretches(self._hand_over(time) + self._runs.finish())

    def finish(self) -> list[Stretch]:
        return self.cut(math.inf)

    def _hand_over(self, until: float) -> list[Run]:
        block = self._waiting.between(-math.inf, until)
        self._waiting = self._waiting.between(math.nextafter(until, math.inf), math.inf)
        return self._runs.feed(block)

    def _look(self, now: float) -> Lamp:
        transfer, readings, setup = self._runs.under_way, self._runs.readings, self._runs.setup
        left = seconds_left(self._vessels, self._contents)
        if left <= self._vessels.warning:
            return Lamp(False, RUNNING_OUT, alarm=SHUT_NOW, wait=left)
        if not len(readings.imbalance.between(now - 2 * RECENT, math.inf)):
            return Lamp(False, UNREAD)
        if transfer is None:
            return Lamp(False, JUDGING if self._runs.awaiting_rest else AT_REST)
        if _has_ceased(readings.imbalance.between(transfer.start, now)):
            return Lamp(False, JUDGING)
        since = transfer.start + PASSED_OVER * (now - transfer.start)
        window = readings.between(since, now)
        if now - since < LEAST_STEADY:
            return Lamp(False, SETTLING, wait=(LEAST_STEADY - (now - since)) / (1 - PASSED_OVER))
        if not (enough(window, setup) and is_steady(window, Noise.of(window), setup)):
            return Lamp(False, SETTLING)
        if (moved := float(np.ptp(window.imbalance.value))) < AMPLE_IMBALANCE:
            wait = (AMPLE_IMBALANCE / moved - 1) * (now - transfer.start) if moved else None
            return Lamp(False, WEIGHING, wait=wait)
        return Lamp(True, since=since)


def _has_ceased(transfer: Trace) -> bool:
    """The valve has been shut. The run finder waits some seconds longer to be sure."""
    if len(transfer) < 8 or not (rate := float(np.ptp(transfer.value) / np.ptp(transfer.time))):
        return False
    span = max(1.0, 6 * LOAD_CELL_STEP / rate)
    recent = transfer.between(transfer.time[-1] - span, math.inf)
    return 3 <= len(recent) < len(transfer) / 2 and abs(Trend.fit(recent, 1).slope) < 0.4 * rate


def _stretches(runs: list[Run]) -> list[Stretch]:
    return [Stretch(run.start, run.end, run.accepted, run.reason) for run in runs]
