"""Whether a calibration is good enough to be put in force."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calibrations.causes import likeliest_cause
from calibrations.errors import CalibrationError
from calibrations.fit import FEWEST_POINTS, Fit, Floats, fit_line

_END_MARGIN = 0.1  # of the range: how near each end the points must reach


@dataclass(frozen=True)
class Rule:
    min_r_squared: float = 0.999
    accuracy: float = math.inf  # the largest residual allowed, in SI,
    accuracy_of_reading: float = 0.0  # plus this fraction of the reference
    to_cover: tuple[float, float] | None = None
    fewest_points: int = FEWEST_POINTS

    def tolerance(self, reference: Floats) -> Floats:
        return self.accuracy + self.accuracy_of_reading * np.abs(reference)


@dataclass(frozen=True)
class Verdict:
    fit: Fit | None  # None while no line can be fitted
    problems: tuple[str, ...] = ()  # why it is not accepted, the likeliest cause first
    remarks: tuple[str, ...] = ()  # worth a look, though no bar to acceptance
    suspects: tuple[int, ...] = ()  # the indices of points to take again

    @property
    def accepted(self) -> bool:
        return not self.problems


def judge(signal: ArrayLike, reference: ArrayLike, rule: Rule) -> Verdict:
    try:
        fit = fit_line(signal, reference)
    except CalibrationError as error:
        return Verdict(None, (str(error),))
    misses, cause = _misses(fit, rule), likeliest_cause(fit)
    if not misses and fit.largest_residual < 0.2 * _worth_mention(fit, rule):
        cause = None
    explanation = (cause.message,) if cause else ()
    suspects = cause.points if cause else ()
    if not misses:
        return Verdict(fit, _gaps(fit, rule), explanation, suspects)
    scatter = ("The points scatter. Let each one settle, and check for leaks and loose wires.",)
    return Verdict(fit, (explanation or scatter) + misses + _gaps(fit, rule), (), suspects)


def _worth_mention(fit: Fit, rule: Rule) -> float:
    """A size of error that matters: the instrument's accuracy, or else a usual one."""
    return float(rule.tolerance(fit.reference).max()) if math.isfinite(rule.accuracy) else 0.0025 * fit.span


def _misses(fit: Fit, rule: Rule) -> tuple[str, ...]:
    misses = []
    if fit.r_squared < rule.min_r_squared:
        misses.append(f"R² is {fit.r_squared:.6f}, below the {rule.min_r_squared:.6g} required.")
    tolerances = rule.tolerance(fit.reference)
    worst = int((np.abs(fit.residuals) - tolerances).argmax())
    if abs(fit.residuals[worst]) > tolerances[worst]:
        misses.append(
            f"Point {worst + 1} lies {abs(fit.residuals[worst]) / fit.span:.3%} of the range from the line; "
            f"the instrument's accuracy allows {tolerances[worst] / fit.span:.3%}."
        )
    return tuple(misses)


def _gaps(fit: Fit, rule: Rule) -> tuple[str, ...]:
    gaps = []
    if len(fit.signal) < rule.fewest_points:
        gaps.append(f"Too few points: {len(fit.signal)} of the {rule.fewest_points} required. Take more.")
    if rule.to_cover:
        (low, high), (lowest, highest) = rule.to_cover, fit.covered
        margin = _END_MARGIN * (high - low)
        for end, short in (("bottom", lowest - low), ("top", high - highest)):
            if short > margin:
                gaps.append(
                    f"The points stop {short / (high - low):.0%} short of the {end} of the range. "
                    "Take one nearer that end."
                )
        if fit.span > 2 * (high - low):
            gaps.append("The references go far beyond the range. Check the unit that they were given in.")
        if not (np.abs(fit.reference - (lowest + highest) / 2) < 0.4 * fit.span).any():
            gaps.append("The points lie only at the two ends, which cannot show a bend. Take some between.")
    return tuple(gaps)
