"""The PI loop that finds a flow, and then keeps the valve still."""

import math
from typing import Literal

from daq.rig.control import ValveSettings

Progress = Literal["seeking", "reached", "unreachable"]

_DWELL = 3.0  # longer than the meter's damping
_RELEASE = 2.5  # tolerances that the flow may stray by before a frozen valve moves again
_LEAST_SCALE = 0.1


class FlowLoop:
    """It works in increments, held to the valve's stroke and speed, so there is no integral to wind up.

    A throttle's effect on flow varies some thirtyfold along its stroke. So error and opening are both
    taken as relative, and the gain rises while progress is slow and falls at each overshoot.
    """

    def __init__(self, settings: ValveSettings, target: float) -> None:
        self._settings, self.target = settings, target
        self.tolerance = max(settings.tolerance * target, settings.tolerance_floor)
        self.progress: Progress = "seeking"
        self._boost = 1.0
        self._side = 0.0
        self.interrupt()

    def interrupt(self) -> None:
        """Forgets the recent past, so that a gap in the readings causes no kick."""
        self._last: tuple[float, float] | None = None
        self._review: tuple[float, float] | None = None
        self._condition, self._condition_since = "", 0.0

    def update(self, time: float, flow: float, position: float) -> float:
        """The next position, given a new reading."""
        settings, miss = self._settings, self.target - flow
        error = miss / max(self.target, flow, 10 * settings.tolerance_floor)
        (then, error_then), self._last = self._last or (time, error), (time, error)
        if self.progress == "reached":
            if self._lasted(time, "astray" if abs(miss) > _RELEASE * self.tolerance else "") < _DWELL:
                return position
            self.progress, self._boost = "seeking", 1.0
        if abs(miss) <= self.tolerance:
            self._review = None
            self.progress = "reached" if self._lasted(time, "near") >= _DWELL else "seeking"
            return position
        at_end = position == (1.0 if miss > 0 else 0.0)
        stuck = self._lasted(time, "at end" if at_end else "") >= settings.travel_time + 2 * _DWELL
        self.progress = "unreachable" if stuck else "seeking"
        interval = min(time - then, _DWELL)
        self._adapt(time, error, at_end, interval)
        change = settings.gain * (error - error_then + error * interval / settings.integral_time)
        change *= self._boost * max(position, _LEAST_SCALE)
        most = interval / settings.travel_time
        return min(max(position + min(max(change, -most), most), 0.0), 1.0)

    def _lasted(self, time: float, condition: str) -> float:
        if condition != self._condition:
            self._condition, self._condition_since = condition, time
        return time - self._condition_since if condition else 0.0

    def _adapt(self, time: float, error: float, at_end: bool, interval: float) -> None:
        side = math.copysign(1, error)
        if side == -self._side:
            self._boost, self._review = max(self._boost / 2.5, 0.2), None
        self._side = side
        if self._review is None or at_end:
            self._review = time, error
        elif time - self._review[0] >= _DWELL + 2 * interval:
            if abs(error) > 0.7 * abs(self._review[1]):
                # Far from the target the plain gain already moves the valve briskly.
                self._boost = min(self._boost * 2, 30.0, max(1.0, 1 / abs(error)))
            self._review = time, error
