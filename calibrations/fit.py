"""The straight line reference = slope × signal + intercept, by least squares."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calibrations.errors import CalibrationError

Floats = NDArray[np.float64]

FEWEST_POINTS = 3
OVERLOAD = 9.9e37  # what the 34970A sends for a reading out of range
_SAME_LOAD = 0.02  # of the range: points this close are compared for hysteresis
_FALSE_ALARMS = 0.01  # the share of sound calibrations in which a point is called suspect


class Line(Protocol):
    @property
    def slope(self) -> float: ...

    @property
    def intercept(self) -> float: ...


class Shift(NamedTuple):
    """How a new line differs from an earlier one: new minus earlier, for the same signal."""

    zero: float  # where the new line reads zero
    gain: float  # as a fraction
    largest: float  # the size of the larger difference at the two ends of the range


def student(probability: float, freedom: int) -> float:
    """Student's t that is exceeded, on either side, with this probability."""
    from scipy.special import stdtrit

    return float(-stdtrit(freedom, probability / 2))


@dataclass(frozen=True, eq=False)
class Fit:
    """Errors are standard uncertainties. Residuals are reference minus line, in the order taken."""

    signal: Floats
    reference: Floats
    slope: float
    intercept: float
    residuals: Floats

    @property
    def scatter(self) -> float:
        return math.sqrt(self.residuals @ self.residuals / (len(self.signal) - 2))

    @property
    def slope_error(self) -> float:
        return self.scatter / math.sqrt(len(self.signal) * self.signal.var())

    @property
    def intercept_error(self) -> float:
        return self.slope_error * math.sqrt(np.mean(self.signal**2))

    @property
    def covariance(self) -> float:
        """Of slope with intercept."""
        return float(-self.signal.mean() * self.slope_error**2)

    @property
    def r_squared(self) -> float:
        return max(0.0, float(1 - np.mean(self.residuals**2) / self.reference.var()))

    @property
    def r(self) -> float:
        return math.copysign(math.sqrt(self.r_squared), self.slope)

    @property
    def largest_residual(self) -> float:
        return float(np.abs(self.residuals).max())

    @property
    def covered(self) -> tuple[float, float]:
        return float(self.reference.min()), float(self.reference.max())

    @property
    def span(self) -> float:
        return float(np.ptp(self.reference))

    @property
    def hysteresis(self) -> float:
        """The largest difference between rising and falling at one load; NaN if none was met both ways."""
        steps = np.diff(self.reference)
        moves = np.flatnonzero(np.abs(steps) > _SAME_LOAD * self.span)
        if not len(moves):
            return math.nan
        latest_move = np.maximum(np.searchsorted(moves, np.arange(len(self.reference))) - 1, 0)
        rising = steps[moves[latest_move]] > 0
        if rising.all() or not rising.any():
            return math.nan
        order = np.argsort(self.reference[rising])
        loads, errors = self.reference[rising][order], self.residuals[rising][order]
        nearest = np.searchsorted((loads[1:] + loads[:-1]) / 2, self.reference[~rising])
        paired = np.abs(loads[nearest] - self.reference[~rising]) <= _SAME_LOAD * self.span
        gaps = np.abs(errors[nearest] - self.residuals[~rising])[paired]
        return float(gaps.max()) if len(gaps) else math.nan

    @property
    def suspect(self) -> int | None:
        """The index of a point that lies too far from the line through the others to be chance."""
        count = len(self.signal)
        if count < 5 or self.largest_residual < 1e-9 * self.span:
            return None
        explained = self.residuals**2 / np.maximum(1 - self._leverage(self.signal), 1e-12)
        worst = int(explained.argmax())
        variance_of_others = (self.residuals @ self.residuals - explained[worst]) / (count - 3)
        limit = student(_FALSE_ALARMS / count, count - 3)
        return worst if explained[worst] > limit**2 * variance_of_others else None

    def uncertainty(self, value: float) -> float:
        """At 95 %: of the line there, with the points' scatter about it, which averaging does not remove."""
        signal = np.float64(value - self.intercept) / self.slope
        return student(0.05, len(self.signal) - 2) * self.scatter * math.sqrt(1 + self._leverage(signal))

    def shift_from(self, earlier: Line) -> Shift:
        return shift(self, earlier, self.covered)

    def _leverage(self, signal: Floats | np.float64) -> Floats:
        return np.asarray(1 + (signal - self.signal.mean()) ** 2 / self.signal.var()) / len(self.signal)


def shift(new: Line, earlier: Line, covered: tuple[float, float]) -> Shift:
    def at(value: float) -> float:
        return value - (earlier.slope * (value - new.intercept) / new.slope + earlier.intercept)

    return Shift(at(0), new.slope / earlier.slope - 1, max(abs(at(end)) for end in covered))


def fit_line(signal: ArrayLike, reference: ArrayLike) -> Fit:
    x, y = np.array(signal, np.float64), np.array(reference, np.float64)
    _require_usable(x, y)
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    if slope == 0:
        raise CalibrationError("The signal does not follow the reference at all. Check sensor and wiring.")
    return Fit(x, y, slope, float(y.mean() - slope * x.mean()), dy - slope * dx)


def _is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max() + 1e-100)


def _require_usable(signal: Floats, reference: Floats) -> None:
    if signal.shape != reference.shape or signal.ndim != 1:
        raise CalibrationError("Each point needs one signal and one reference.")
    for name, values in (("signal", signal), ("reference", reference)):
        if len(overloads := np.flatnonzero(np.abs(values) >= 0.999 * OVERLOAD)):
            raise CalibrationError(
                f"The {name} of point {overloads[0] + 1} is an overload: the input was out of range. "
                "Check the wiring and the range, and take the point again."
            )
        if len(missing := np.flatnonzero(np.isnan(values))):
            raise CalibrationError(f"Point {missing[0] + 1} has no {name}. Take it again.")
    if len(signal) < FEWEST_POINTS:
        raise CalibrationError(
            f"Too few points: {len(signal)}. At least {FEWEST_POINTS} are needed to test a line; "
            "take more, spread over the range."
        )
    if _is_constant(reference):
        raise CalibrationError(
            "The points are identical: every one has the same reference. Spread them over the range."
        )
    if _is_constant(signal):
        raise CalibrationError(
            "The signal is identical at every point although the reference changes: the sensor is dead, "
            "disconnected or valved off. Check its supply, wiring and valves."
        )
