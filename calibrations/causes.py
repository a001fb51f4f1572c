"""Why points miss their line, in words that tell a technician what to look at."""

from typing import NamedTuple

import numpy as np

from calibrations.fit import Fit, student

_DEAD_R_SQUARED = 0.5


class Cause(NamedTuple):
    message: str
    points: tuple[int, ...] = ()  # the indices of those to take again


def likeliest_cause(fit: Fit) -> Cause | None:
    """None if the residuals look like plain scatter."""
    if fit.largest_residual < 1e-9 * fit.span:
        return None
    tests = (_wrong_side, _saturated, _one_point, _dead, _hysteresis, _bent)
    return next(filter(None, (test(fit) for test in tests)), None)


def _named(indices: np.ndarray) -> str:
    return f"point{'s' * (len(indices) > 1)} {', '.join(str(index + 1) for index in indices[:10])}"


def _misfit(signal: np.ndarray, reference: np.ndarray, degree: int = 1) -> float:
    """The sum of squared residuals from a polynomial."""
    powers = np.vander((signal - signal.mean()) / signal.std(), degree + 1)
    return float(np.sum((reference - powers @ np.linalg.lstsq(powers, reference)[0]) ** 2))


def _wrong_side(fit: Fit) -> Cause | None:
    zero = np.abs(fit.reference).argmin()
    if abs(fit.reference[zero]) > 0.02 * fit.span:
        return None
    loaded = np.abs(fit.reference) > 0.02 * fit.span
    sides = np.sign(fit.signal - fit.signal[zero]) * np.sign(fit.reference) * loaded
    wrong = sides == (1 if sides.sum() < 0 else -1)
    mended = np.where(wrong, -fit.reference, fit.reference)
    if not wrong.any() or _misfit(fit.signal, mended) > 0.002 * (fit.residuals @ fit.residuals):
        return None
    indices = np.flatnonzero(wrong)
    return Cause(
        f"The sign is wrong at {_named(indices)}: a weight was on the wrong side, or a minus sign was "
        "missed or added. Left is positive; right and vacuum are negative.",
        tuple(indices.tolist()),
    )


def _saturated(fit: Fit) -> Cause | None:
    if fit.r_squared < _DEAD_R_SQUARED:
        return None
    for end in (fit.signal.max(), fit.signal.min()):
        stuck = np.flatnonzero(np.abs(fit.signal - end) < 1e-3 * np.ptp(fit.signal))
        if np.ptp(fit.reference[stuck]) > 0.04 * fit.span:
            return Cause(
                f"The signal is the same at {_named(stuck)} although the reference differs: the sensor is "
                "at the end of its range, or the load was not applied. Check the transmitter's range.",
                tuple(stuck.tolist()),
            )
    return None


def _one_point(fit: Fit) -> Cause | None:
    if (index := fit.suspect) is None:
        return None
    return Cause(
        f"Point {index + 1} is suspect: it lies off the line through the others. "
        "Check its reference and take it again.",
        (index,),
    )


def _dead(fit: Fit) -> Cause | None:
    if fit.r_squared >= _DEAD_R_SQUARED:
        return None
    return Cause(
        "The signal does not follow the reference: the sensor is dead, disconnected or valved off, or "
        "this is the wrong channel. Check its supply, wiring and valves."
    )


def _is_curved(fit: Fit) -> bool:
    """Whether a parabola fits much better than the line, and better than chance would let it."""
    freedom = len(fit.signal) - 3
    if freedom < 1:
        return False
    left = _misfit(fit.signal, fit.reference, 2)
    gained = fit.residuals @ fit.residuals - left
    return bool(gained > left and gained > student(0.01, freedom) ** 2 * left / freedom)


def _hysteresis(fit: Fit) -> Cause | None:
    """Hysteresis leaves the residuals following the direction of approach."""
    rising = np.diff(fit.reference) > 0
    if not fit.hysteresis > fit.largest_residual or min(rising.sum(), (~rising).sum()) < 2:
        return None
    residuals = fit.residuals[1:]
    gap = abs(residuals[rising].mean() - residuals[~rising].mean())
    if gap < 2 * (residuals[rising].std() + residuals[~rising].std()):
        return None
    return Cause(
        f"Rising and falling readings differ by {fit.hysteresis / fit.span:.2%} of the range (hysteresis). "
        "Look for trapped air, a leak or friction."
    )


def _bent(fit: Fit) -> Cause | None:
    if not _is_curved(fit):
        return None
    return Cause(
        f"The response is bent (not linear): the points follow a curve up to "
        f"{fit.largest_residual / fit.span:.2%} of the range from the line. Check that the transmitter's "
        "output is linear, not square root; if it is, have the sensor serviced."
    )
