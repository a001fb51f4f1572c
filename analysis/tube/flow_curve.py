"""All that a test set says about its fluid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Flags, Floats
from analysis.errors import AnalysisError
from analysis.tube import advice
from analysis.tube.advice import Suggestion
from analysis.tube.corrections import Correction, correct, suspect
from analysis.tube.drift import Drift, drift_words, find_drift, warming
from analysis.tube.fitting import (
    FULLEST,
    GOOD_LOG_ERROR,
    Fit,
    Fitted,
    curve_through,
    fit_models,
    require_model,
    shortfall,
)
from analysis.tube.intervals import Plausible
from analysis.tube.model_free import pseudo_bingham, true_shear_rate
from analysis.tube.outliers import far_from_the_rest, out_of_order, outlier_note
from analysis.tube.points import PointArrays, Tube, TubePoint
from analysis.tube.problem import Problem
from analysis.tube.regime import STEEP, find_laminar, steepness
from analysis.tube.rheology import PseudoBingham
from analysis.tube.settling import least_gradient_velocities, off_the_settling_law, settles, settles_unfitted
from analysis.tube.turbulent_choice import Turbulence, score_methods

SETTLING = (
    "The pressure drop is that of a turbulent carrier and of solids that are settling as the flow slows, so "
    "there is no flow curve to fit."
)
PERHAPS_SETTLING = (
    "A settling slurry would give much the same points, and could block the pipe at a lower flow. Runs in "
    "another bore would help to tell."
)


@dataclass(frozen=True)
class FlowCurve:
    """Arrays follow the order of the points given."""

    points: PointArrays
    density: float
    laminar: Flags
    outliers: Flags  # neither laminar nor turbulent, and in no fit
    true_shear_rate: Floats  # Rabinowitsch-Mooney; NaN but for laminar points of smooth tubes
    statement: str  # why that model, or why none
    warnings: list[str]  # while there are any, the fit is provisional
    pseudo_bingham: PseudoBingham | None = None
    fits: dict[str, Fit] = field(default_factory=dict)  # every model that the points can support
    chosen: Fit | None = None
    plausible: Plausible | None = None  # the intervals, whichever model is chosen
    transition_velocity: dict[Tube, float] = field(default_factory=dict)
    suggestion: Suggestion | None = None  # for the largest gap
    narrowing: Suggestion | None = None  # for the yield stress
    correction: Correction | None = None
    suspected: Correction | None = None  # too slight to be sure of; only the intervals allow for it
    temperatures: Floats = field(default_factory=lambda: np.empty(0))  # the known ones of the fitted points
    drift: Drift | None = None  # None unless a run was repeated
    deposition_velocity: dict[Tube, float] = field(default_factory=dict)  # empty unless it settles

    @property
    def fitted(self) -> Flags:
        return self.laminar & self.points.smooth

    @property
    def turbulent(self) -> Flags:
        return self.points.usable & ~self.laminar & ~self.outliers

    @property
    def settling(self) -> bool:
        return bool(self.deposition_velocity)

    @property
    def perhaps_settling(self) -> bool:
        return PERHAPS_SETTLING in self.warnings

    @property
    def best(self) -> Fitted:
        """What to design on: the corrected curve, if the tubes called for one."""
        own = Fitted(self.fits, self.chosen, self.statement, self.plausible)
        return self.correction.fitted if self.correction else own

    def turbulence(self, d85: float = 0.0, asked: str | None = None) -> Turbulence:
        """With the methods scored on the turbulent points. There has to be a fit."""
        assert self.best.chosen
        pair = None if self.correction else self.pseudo_bingham
        flow = Turbulence(self.best.chosen.rheology, self.density, d85, pair, asked=asked)
        return replace(flow, scores=score_methods(flow, self.points, self.turbulent))


def analyse_set(
    points: Sequence[TubePoint],
    density: float,
    *,
    model: str | None = None,
    tubes: Sequence[Tube] = (),
    temperature: ArrayLike = math.nan,
) -> FlowCurve:
    """`model` overrules the choice. `tubes` are the rig's, so that one not yet used can be suggested.
    There may be a `temperature` for each point."""
    if not 0 < density < math.inf:
        raise AnalysisError("The fluid's density must be greater than zero. Measure it and enter it first.")
    require_model(model)
    data = PointArrays(points)
    laminar, outliers = class_points(data, density)
    used, unknown = laminar & data.smooth, np.full(len(points), np.nan)
    sound = data.without(outliers)
    found = fit_models(Problem.of_tubes(data, used), model) if used.any() else None
    if found and len(found.fits) > 1:
        verdict = settles(sound, density, used, found.closest.errors)
    else:
        verdict = settles_unfitted(data, density)
    if verdict == "yes" and not data.said_laminar.any():
        return _settling(data, density, outliers & off_the_settling_law(data))
    notes = data.notes() + outlier_note(data, outliers) + [PERHAPS_SETTLING] * (verdict != "no")
    if not found:
        return FlowCurve(data, density, laminar, outliers, unknown, _none_laminar(sound), notes)

    rate, stress = data.rate[used], data.stress[used]
    unknown[used] = true_shear_rate(rate, stress)
    pair = pseudo_bingham(rate, stress)
    curve = FlowCurve(data, density, laminar, outliers, unknown, found.statement, notes, pair, found.fits)
    if not found.chosen:
        return curve
    kelvin = np.broadcast_to(np.asarray(temperature, float), len(points))[used]
    kelvin = kelvin[np.isfinite(kelvin)]
    warnings = notes + _doubts(found.chosen, data, used) + warming(kelvin)
    curve = replace(
        curve, chosen=found.chosen, plausible=found.plausible, warnings=warnings, temperatures=kelvin
    )
    return _advised(_compared(curve, found, model), found, tubes)


def _settling(data: PointArrays, density: float, outliers: Flags) -> FlowCurve:
    nothing, unknown = np.zeros_like(outliers), np.full(len(outliers), np.nan)
    notes = data.notes() + outlier_note(data, outliers)
    depositing = least_gradient_velocities(data.without(outliers))
    return FlowCurve(
        data, density, nothing, outliers, unknown, SETTLING, notes, deposition_velocity=depositing
    )


def class_points(data: PointArrays, density: float) -> tuple[Flags, Flags]:
    """The laminar points, and the outliers. A point that the operator has classed is never an outlier."""

    def misfit(chosen: Flags) -> Floats:
        model = "bingham" if shortfall(FULLEST, data.rate[chosen]) else FULLEST
        return np.log(data.stress / curve_through(model, data, chosen).wall_stress(data.rate))

    unclassed = ~(data.said_laminar | data.said_turbulent)
    outliers = out_of_order(data) & unclassed
    while True:  # one at a time, as an outlier can make turbulent points look laminar
        laminar = find_laminar(data.without(outliers), density)
        used = laminar & data.smooth
        if used.sum() <= 5 or not (far := far_from_the_rest(misfit, used, fewest=5) & unclassed).any():
            return laminar, outliers
        outliers[np.argmax(np.where(far, np.abs(misfit(used & ~far)), 0))] = True


def _compared(curve: FlowCurve, found: Fitted, model: str | None) -> FlowCurve:
    """Tubes and repeats are compared about the closest curve, whichever model was asked for."""
    data, used, closest = curve.points, curve.fitted, found.closest.rheology
    drift = find_drift(data, used, np.log(data.stress / closest.wall_stress(data.rate)))
    warnings = advice.disagreements(data, used, closest)
    correction, suspected, plausible = None, None, curve.plausible
    if drift and drift.clear:
        warnings.insert(0, drift_words(data, drift))
    elif any(each.startswith(advice.DISAGREE) for each in warnings):
        correction = correct(data, used, model)
    else:
        suspected = suspect(data, used, found.closest)
    if plausible and (other := correction or suspected) and other.fitted.plausible:
        plausible = plausible.including(other.fitted.plausible.fluids)
    curve = replace(curve, drift=drift, correction=correction, suspected=suspected, plausible=plausible)
    return replace(curve, warnings=curve.warnings + warnings)


def _advised(curve: FlowCurve, found: Fitted, tubes: Sequence[Tube]) -> FlowCurve:
    assert found.chosen and curve.best.plausible
    data, used, closest = curve.points, curve.fitted, found.closest.rheology
    every_tube = list(dict.fromkeys([*data.tubes, *tubes]))
    transitions = {
        t: found.chosen.rheology.transition_velocity(curve.density, t.diameter) for t in every_tube
    }
    rate = advice.narrowing_rate(curve.best.plausible, data.rate[used], data.stress[used])
    return replace(
        curve,
        transition_velocity=transitions,
        suggestion=advice.fill_largest_gap(data, used, closest, transitions),
        narrowing=advice.slow_run(every_tube, closest, rate) if rate and not curve.perhaps_settling else None,
    )


def _none_laminar(data: PointArrays) -> str:
    slopes = steepness(data)[data.smooth & data.usable]
    slope = float(np.median(slopes[np.isfinite(slopes)])) if np.isfinite(slopes).any() else 0.0
    if slope > STEEP:
        return f"No laminar points: the pressure drop rises as V to the power {slope:.1f}, as in turbulence."
    return "No laminar points in a smooth tube, so there is no rheology to fit."


def _doubts(fit: Fit, data: PointArrays, used: Flags) -> list[str]:
    doubts = []
    if np.ptp(np.log(data.diameter[used])) < 0.05:
        doubts.append(
            "All laminar points are from one tube size, so wall slip cannot be ruled out and the fit is "
            "provisional. Measure in a second tube."
        )
    return doubts + fit_doubts(fit, data.rate[used])


def fit_doubts(fit: Fit, rate: Floats) -> list[str]:
    doubts = []
    if reason := shortfall(FULLEST, rate):
        doubts.append(f"There are too few points to try every model. {reason}")
    if rate.max() < 2 * rate.min():
        doubts.append("The laminar shear rates span less than a factor of two. Measure over a wider range.")
    if fit.log_standard_error > GOOD_LOG_ERROR:
        doubts.append(
            f"The fit is poor: its log standard error is {fit.log_standard_error:.4f}, "
            f"and a good one is below {GOOD_LOG_ERROR}."
        )
    return doubts
