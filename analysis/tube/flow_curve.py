"""All that a test set says about its fluid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.errors import AnalysisError
from analysis.tube.advice import Suggestion, disagreements, fill_largest_gap
from analysis.tube.fitting import GOOD_LOG_ERROR, MODELS, Fit, choose_model, fit_model, shortfall
from analysis.tube.model_free import pseudo_bingham, true_shear_rate
from analysis.tube.outliers import far_from_the_rest, out_of_order, outlier_note
from analysis.tube.points import PointArrays, Tube, TubePoint
from analysis.tube.regime import find_laminar
from analysis.tube.rheology import PseudoBingham


@dataclass(frozen=True)
class FlowCurve:
    """Arrays follow the order of the points given."""

    points: PointArrays
    density: float
    laminar: Flags
    outliers: Flags  # neither laminar nor turbulent, and in no fit
    true_shear_rate: Floats  # Rabinowitsch-Mooney; NaN but for laminar points of smooth tubes
    pseudo_bingham: PseudoBingham | None
    fits: dict[str, Fit]  # every model that the points can support
    chosen: Fit | None
    statement: str  # why that model, or why none
    warnings: list[str]  # while there are any, the fit is provisional
    transition_velocity: dict[Tube, float] = field(default_factory=dict)
    suggestion: Suggestion | None = None

    @property
    def fitted(self) -> Flags:
        return self.laminar & self.points.smooth

    @property
    def turbulent(self) -> Flags:
        return self.points.usable & ~self.laminar & ~self.outliers


def analyse_set(
    points: Sequence[TubePoint], density: float, *, model: str | None = None, tubes: Sequence[Tube] = ()
) -> FlowCurve:
    """`model` overrules the choice. `tubes` are the rig's, so that one not yet used can be suggested."""
    if not 0 < density < math.inf:
        raise AnalysisError("The fluid's density must be greater than zero. Measure it and enter it first.")
    if model is not None and model not in MODELS:
        raise AnalysisError(f"'{model}' is not a model. Choose one of {', '.join(MODELS)}.")
    data = PointArrays(points)
    laminar, outliers = _classed(data, density)
    used = laminar & data.smooth
    rate, stress = data.rate[used], data.stress[used]
    fits = {name: fit_model(name, data, used) for name in MODELS if not shortfall(name, rate)}

    if not used.any():
        chosen = None
        statement = (
            "No laminar points in a smooth tube, so there is no rheology to fit. "
            "Measure at lower flows or in a smaller tube."
        )
    elif model is None:
        chosen, statement = choose_model(fits, rate)
    else:
        chosen, statement = fits.get(model), shortfall(model, rate) or "This model was asked for."

    warnings, transitions, suggestion = data.notes() + outlier_note(data, outliers), {}, None
    if chosen is not None:
        # Tubes are compared about the closest curve, whichever model was asked for.
        closest = min(fits.values(), key=lambda fit: fit.misfit).rheology
        warnings += _doubts(chosen, data, used) + disagreements(data, used, closest)
        every_tube = dict.fromkeys([*data.tubes, *tubes])
        transitions = {t: chosen.rheology.transition_velocity(density, t.diameter) for t in every_tube}
        suggestion = fill_largest_gap(data, used, closest, transitions)
    shear_rate = np.full(len(points), np.nan)
    shear_rate[used] = true_shear_rate(rate, stress)
    pair = pseudo_bingham(rate, stress)
    return FlowCurve(
        data,
        density,
        laminar,
        outliers,
        shear_rate,
        pair,
        fits,
        chosen,
        statement,
        warnings,
        transitions,
        suggestion,
    )


def _classed(data: PointArrays, density: float) -> tuple[Flags, Flags]:
    """The laminar points, and the outliers. A point that the operator has classed is never an outlier."""

    def misfit(chosen: Flags) -> Floats:
        model = "bingham" if shortfall("herschel-bulkley", data.rate[chosen]) else "herschel-bulkley"
        return np.log(data.stress / fit_model(model, data, chosen).rheology.wall_stress(data.rate))

    unclassed = ~(data.said_laminar | data.said_turbulent)
    outliers = out_of_order(data) & unclassed
    while True:  # one at a time, as an outlier can make turbulent points look laminar
        laminar = find_laminar(data.without(outliers), density)
        used = laminar & data.smooth
        if used.sum() <= 5 or not (far := far_from_the_rest(misfit, used, fewest=5) & unclassed).any():
            return laminar, outliers
        outliers[np.argmax(np.where(far, np.abs(misfit(used & ~far)), 0))] = True


def _doubts(fit: Fit, data: PointArrays, used: Flags) -> list[str]:
    rate, doubts = data.rate[used], []
    if np.ptp(np.log(data.diameter[used])) < 0.05:
        doubts.append(
            "All laminar points are from one tube size, so wall slip cannot be ruled out and the fit is "
            "provisional. Measure in a second tube."
        )
    if reason := shortfall("herschel-bulkley", rate):
        doubts.append(f"There are too few points to try every model. {reason}")
    if rate.max() < 2 * rate.min():
        doubts.append("The laminar shear rates span less than a factor of two. Measure over a wider range.")
    if fit.log_standard_error > GOOD_LOG_ERROR:
        doubts.append(
            f"The fit is poor: its log standard error is {fit.log_standard_error:.4f}, "
            f"and a good one is below {GOOD_LOG_ERROR}."
        )
    return doubts
