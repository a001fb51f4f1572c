"""Figures of a calibration's fit, its residuals, and a channel's drift."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats
from calibrations.fit import Fit
from calibrations.history import Drift
from calibrations.zero import ZeroCheck
from daq.model import units
from daq.model.figures import Axis, Figure, Series


def fit_figure(fit: Fit, signal_unit: str, unit: str, suspects: Sequence[int] = ()) -> Figure:
    ends = np.array([fit.signal.min(), fit.signal.max()])
    series = [
        Series("Points", fit.signal, fit.reference),
        Series(f"Line, R² = {fit.r_squared:.6f}", ends, fit.slope * ends + fit.intercept, "line"),
    ]
    if marked := list(suspects):
        series.append(Series("Suspect", fit.signal[marked], fit.reference[marked], "star", 1))
    return Figure("Calibration", Axis("Signal", signal_unit), Axis("Reference", unit), series)


def residual_figure(
    fit: Fit, unit: str, allowed: Floats | None = None, suspects: Sequence[int] = ()
) -> Figure:
    """`allowed` is the largest residual allowed at each point, as `Rule.tolerance` gives it."""
    falling = np.diff(fit.reference, prepend=fit.reference[0]) < 0
    series = [
        Series(label, fit.reference[chosen], fit.residuals[chosen], group=group)
        for label, chosen, group in (("Rising", ~falling, 0), ("Falling", falling, 2))
        if chosen.any()
    ]
    if allowed is not None and np.isfinite(allowed).all():
        order = np.argsort(fit.reference)
        series.append(Series("Allowed", fit.reference[order], 0 * allowed, "band", 7, y_error=allowed[order]))
    if marked := list(suspects):
        series.append(Series("Suspect", fit.reference[marked], fit.residuals[marked], "star", 1))
    return Figure("Residuals", Axis("Reference", unit), _difference("Reference − line", unit), series)


def drift_figure(drift: Sequence[Drift], zero_checks: Sequence[ZeroCheck], unit: str) -> Figure:
    """What the first calibration would now read wrongly by, and the zero checks since."""
    moments = [each.calibration.when for each in drift] + [check.when for check in zero_checks]
    start = min(moments, default=None)
    ages = np.array([(moment - start).total_seconds() for moment in moments] if start else [])
    calibrated, checked = ages[: len(drift)], ages[len(drift) :]
    series = [
        Series("Shift at zero", calibrated, np.array([each.shift.zero for each in drift])),
        Series("Largest shift", calibrated, np.array([each.shift.largest for each in drift]), "hollow", 1),
        Series("Zero checks", checked, np.array([check.reading for check in zero_checks]), "crosses", 2),
    ]
    since = f"Time since {start:%Y-%m-%d}" if start else "Time"
    longest = ages.max(initial=0)
    step = "min" if longest < 7200 else "h" if longest < 172_800 else "days"
    return Figure("Drift", Axis(since, step), _difference("Shift", unit), [s for s in series if len(s.x)])


def _difference(label: str, unit: str) -> Axis:
    """A difference in °C would be drawn 273 too low."""
    return Axis(label, units.si_unit(unit) if units.lookup(unit).offset else unit)
