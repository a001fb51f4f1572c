"""One calibration in progress. It saves nothing, so cancelling is only dropping it."""

import math
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from calibrations.acceptance import Verdict, judge
from calibrations.errors import CalibrationError
from calibrations.fit import Shift
from calibrations.procedures import Procedure, Step
from calibrations.record import Calibration, Point
from calibrations.settling import Settling, settle

_WAITING = Settling(False, "Waiting for readings.")
_AWAITING_LOAD = Settling(False, "Waiting for you to change the load.")
_UNMOVED = "The signal has not moved since the last point. If the load is on, {}."
_LOWEST_SUPPLY = 1.0  # V
_NOTABLE_GAIN_SHIFT = 0.05


class Wizard:
    """Show `step`. If it has a target, call `observe` as readings come and then `record`; else `confirm`."""

    def __init__(self, procedure: Procedure, channel: str, previous: Calibration | None = None) -> None:
        self.procedure, self.channel = procedure, channel
        same_units = previous and (previous.signal_unit, previous.unit) == (
            procedure.signal_unit,
            procedure.unit,
        )
        self._previous = previous if same_units else None
        self.settling = _WAITING
        self.unmoved = ""  # what is wrong if the load is on; only the operator knows whether it is
        self._to_do = list(range(len(procedure.steps)))
        self._done: list[int] = []  # steps, in the order in which they were done or skipped
        self._points: dict[int, Point] = {}  # by step
        self._supplies: dict[int, float] = {}
        self._supply = math.nan
        self._last_recorded = -1  # a step
        self._latest = self._step_began = -math.inf

    @property
    def step(self) -> Step | None:
        """None when every step is done."""
        return self.procedure.steps[self._to_do[0]] if self._to_do else None

    @property
    def progress(self) -> tuple[int, int]:
        """The steps done, and all the steps."""
        return len(self.procedure.steps) - len(self._to_do), len(self.procedure.steps)

    @property
    def points(self) -> list[Point]:
        return [self._points[step] for step in sorted(self._points)]

    @property
    def verdict(self) -> Verdict:
        """On the points so far."""
        points = self.points
        signals, references = [each.signal for each in points], [each.reference for each in points]
        verdict = judge(signals, references, self.procedure.rule)
        if not verdict.accepted or verdict.fit is None:
            return verdict
        remarks = verdict.remarks
        if verdict.fit.slope < 0:
            remarks += ("The signal falls as the reference rises. Are the sides, or the wires, swapped?",)
        elif (
            self._previous and abs(gain := verdict.fit.shift_from(self._previous).gain) > _NOTABLE_GAIN_SHIFT
        ):
            remarks += (f"The slope is {gain:+.0%} from the last calibration's. Check the unit and range.",)
        return Verdict(verdict.fit, (), remarks, verdict.suspects)

    @property
    def shift(self) -> Shift | None:
        """From the previous calibration."""
        fit = self.verdict.fit
        return fit.shift_from(self._previous) if fit and self._previous else None

    def observe(self, times: ArrayLike, signal: ArrayLike, supply: ArrayLike | None = None) -> Settling:
        """Takes the latest minute or two of readings; those from before this step are not used.

        For a load cell, `signal` is output over supply, and `supply` the volts at the same times.
        """
        t, procedure = np.asarray(times, np.float64), self.procedure
        fresh = t > self._step_began
        self._latest = float(t.max(initial=self._latest))
        values = np.asarray(signal, np.float64)[fresh]
        self.settling = settle(
            t[fresh], values, procedure.steady_within, procedure.average_for, procedure.fewest_readings
        )
        self.unmoved = ""
        if self.settling.steady and self._is_unmoved(self.settling.mean):
            wrong_side = "it is on the wrong side, or the load cell is dead"
            cause = wrong_side if procedure.over_supply else "the sensor is dead or valved off"
            self.settling, self.unmoved = _AWAITING_LOAD, _UNMOVED.format(cause)
        if supply is not None and fresh.any():
            self._supply = float(np.asarray(supply, np.float64)[-max(self.settling.count, 1) :].mean())
            if not abs(self._supply) >= _LOWEST_SUPPLY:
                self.settling = Settling(False, "The load cell has no supply. Switch it on and start again.")
                self.unmoved = ""
        return self.settling

    def confirm(self) -> None:
        """The operator has done a step that records nothing."""
        if self.step is None or self.step.target is not None:
            raise CalibrationError("There is no instruction to confirm now.")
        self._pass_on()

    def record(self, reference: float | None = None) -> Point:
        """Keeps the steady average. The reference may be left out only where the step's target is exact."""
        step, settling = self.step, self.settling
        if step is None or step.target is None:
            raise CalibrationError("There is no point to record now.")
        if not settling.steady:
            raise CalibrationError(f"The point was not recorded. {self.unmoved or settling.reason}")
        if reference is None and step.exact:
            reference = step.target
        if reference is None or not math.isfinite(reference):
            raise CalibrationError("Enter what the reference shows, then record the point.")
        point = Point(settling.mean, float(reference), settling.deviation, settling.count)
        self._last_recorded = self._to_do[0]
        self._points[self._last_recorded] = point
        if math.isfinite(self._supply):
            self._supplies[self._to_do[0]] = self._supply
        self._pass_on()
        return point

    def retake(self, index: int) -> None:
        """Drops `points[index]` and makes its step the present one; the rest follow as before."""
        if not 0 <= index < len(self._points):
            raise CalibrationError(f"There is no point {index + 1} to take again.")
        self._undo(sorted(self._points)[index])

    @property
    def can_go_back(self) -> bool:
        return bool(self._done)

    def back(self) -> None:
        """Returns to the step that was done last, and drops its point."""
        if not self._done:
            raise CalibrationError("This is the first step.")
        self._undo(self._done[-1])

    def skip(self) -> None:
        """Passes over a step that cannot be done. The rule still demands enough points and range."""
        self._pass_on()

    def average_from(self, time: float) -> None:
        """Earlier readings do not count towards this step's point, even those that have yet to arrive."""
        self._latest = max(self._latest, time)
        self._go_on(self._to_do)

    def finish(
        self,
        who: str,
        when: datetime,
        *,
        sensor_serial: str = "",
        reference_instrument: str = "",
        reference_uncertainty: float = 0.0,
        reference_uncertainty_of_reading: float = 0.0,
        transmitter_range: tuple[float, float] | None = None,
        valid_until: datetime | None = None,
    ) -> Calibration:
        """The calibration, accepted or failed, for `History.add`."""
        verdict, procedure = self.verdict, self.procedure
        if verdict.fit is None:
            raise CalibrationError(verdict.problems[0])
        if not who.strip():
            raise CalibrationError("Enter the name of whoever did the calibration.")
        return Calibration(
            channel=self.channel,
            procedure=procedure.name,
            slope=verdict.fit.slope,
            intercept=verdict.fit.intercept,
            signal_unit=procedure.signal_unit,
            unit=procedure.unit,
            who=who.strip(),
            when=when,
            valid_until=valid_until or when + timedelta(days=procedure.valid_for_days),
            points=tuple(self.points),
            sensor_serial=sensor_serial,
            reference_instrument=reference_instrument,
            reference_uncertainty=reference_uncertainty,
            reference_uncertainty_of_reading=reference_uncertainty_of_reading,
            accuracy=procedure.rule.accuracy,
            transmitter_range=transmitter_range,
            supply=float(np.mean(list(self._supplies.values()))) if self._supplies else None,
            problems=verdict.problems,
        )

    def _is_unmoved(self, signal: float) -> bool:
        """Steady, but still at the last point's load."""
        last, step = self._points.get(self._last_recorded), self.step
        if not (last and step) or step.target == self.procedure.steps[self._last_recorded].target:
            return False
        return abs(signal - last.signal) <= self.procedure.steady_within

    def _pass_on(self) -> None:
        self._done += self._to_do[:1]
        self._go_on(self._to_do[1:])

    def _undo(self, step: int) -> None:
        self._done.remove(step)
        self._points.pop(step, None)
        self._supplies.pop(step, None)
        self._go_on([step, *self._to_do])

    def _go_on(self, to_do: list[int]) -> None:
        self._to_do, self._step_began, self.settling, self.unmoved = to_do, self._latest, _WAITING, ""
