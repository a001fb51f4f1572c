"""Is a steady channel still steady? Asked of running sums, so that a plateau of any length costs the same."""

import numpy as np

from analysis.steadiness.readings import Readings
from analysis.steadiness.terms import Criterion
from analysis.steadiness.trend import fit, terms

RECENT = np.array([[4], [16], [64]])  # readings compared with all before them: more show a smaller step
KEPT = int(RECENT.max())


class Plateau:
    def __init__(self, criterion: Criterion, readings: Readings, floor: float) -> None:
        self._criterion = criterion
        self._time_zero, self._centre = float(readings.time[0]), float(readings.value[-1])
        self._previous = self._centre
        self._floor = max(floor, float(readings.resolution[-1]))
        sums = terms(readings, self._time_zero, self._centre, readings.value[0]).cumsum(axis=1)
        self._sums = np.concatenate((np.zeros((len(sums), KEPT)), sums), axis=1)[:, -KEPT:]

    @property
    def level(self) -> float:
        return self._centre + float(self._sums[2, -1] / self._sums[0, -1])

    @property
    def limit(self) -> float:
        return float(self._criterion.drift_limit(self.level, self._floor))

    def extend(self, readings: Readings) -> int:
        """Takes readings for as long as they belong, and says how many did."""
        rows = terms(readings, self._time_zero, self._centre, self._previous)
        rows[:, 0] += self._sums[:, -1]
        sums = np.concatenate((self._sums, rows.cumsum(axis=1)), axis=1)
        floor = np.maximum(np.maximum.accumulate(readings.resolution), self._floor)
        broken = self._broken(sums, floor)
        count = int(broken.argmax()) if broken.any() else len(broken)
        if count:
            self._sums = sums[:, count : count + KEPT].copy()
            self._floor, self._previous = float(floor[count - 1]), float(readings.value[count - 1])
        return count

    def _broken(self, sums: np.ndarray, floor: np.ndarray) -> np.ndarray:
        trend = fit(sums)
        level = self._centre + trend.mean[KEPT - 1 : -1]
        limit = self._criterion.drift_limit(level, floor)
        drifted = np.abs(trend.drift[KEPT:]) - 2 * trend.drift_error[KEPT:] > limit

        # The noise is taken from before the recent readings, so that a change cannot excuse itself.
        before = np.arange(KEPT, sums.shape[1]) - RECENT
        count, inflation = sums[0].take(before), trend.inflation.take(before)
        shift = np.abs((sums[2, KEPT:] - sums[2].take(before)) / RECENT - trend.mean.take(before))
        share = np.minimum(inflation / RECENT, 1) + inflation / np.maximum(count, 1)
        error = np.sqrt(trend.variance.take(before) * share)
        stepped = (count >= np.maximum(RECENT, 6)) & (shift > np.maximum(limit, limit / 2 + 4 * error))

        recent = sums[:, KEPT:] - sums[:, KEPT - 16 : -16]
        variance = (recent[4] + recent[6]) / recent[0] - (recent[2] / recent[0]) ** 2
        scatter_limit = self._criterion.scatter_limit(level, floor)
        shaken = (variance > (2 * scatter_limit) ** 2) | (trend.scatter[KEPT:] > 1.25 * scatter_limit)
        return drifted | stepped.any(axis=0) | shaken
