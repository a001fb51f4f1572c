"""A rheology in sentences. The first is the one to act on; the fits stand behind it."""

import math
from collections.abc import Sequence

import numpy as np

from analysis.slurry import SETTLING_MARGIN
from analysis.tube import TITLES, Casson, Fit, FlowCurve, Suggestion, Tube, TubePoint
from analysis.tube.advice import DISAGREE, WELL_KNOWN
from analysis.tube.corrections import can_show
from analysis.tube.drift import drift_words
from analysis.tube.fitting import MODELS, Fitted
from analysis.tube.flow_curve import class_points
from analysis.tube.intervals import Plausible
from analysis.tube.points import PointArrays
from analysis.tube.rotational import RotationalCurve
from analysis.tube.turbulent_choice import TURBULENT_METHODS, Turbulence, sublayer_thickness
from daq.kinds.base import ForOperator
from daq.model.units import show

_PARAMETERS = (
    ("yield_stress", "yield stress", " Pa"),
    ("consistency", "K", " Pa·sⁿ"),
    ("flow_index", "n", ""),
)
AGREE = 0.05  # between a rheometer's curve and the tubes'
JAR_TEST = "the slurry may be settling, so see whether its solids sink in a jar before you run it slower"


def model_title(model: str) -> str:
    return TITLES[model][0].upper() + TITLES[model][1:]


def fit_words(fit: Fit) -> str:
    fluid = fit.rheology
    parts = [
        f"{words} {getattr(fluid, name):.4g}{unit}"
        for name, words, unit in (_PARAMETERS[at] for at in MODELS[fit.model])
    ]
    if isinstance(fluid, Casson):
        parts[1] = f"Casson viscosity {fluid.viscosity:.4g} Pa·s"
    return f"{model_title(fit.model)}: {', '.join(parts)}; log standard error {fit.log_standard_error:.4f}."


def interval_words(plausible: Plausible) -> str:
    parts = [
        f"{words} {plausible.intervals[name][0]:.3g} to {plausible.intervals[name][1]:.3g}{unit}"
        for name, words, unit in _PARAMETERS
    ]
    return f"95 % intervals, over every model that the points allow: {', '.join(parts)}."


def _finding(found: Fitted) -> str:
    """The start of a sentence. A yield stress that is not well known is given only as a range."""
    assert found.chosen and found.plausible
    fluid, (low, high) = found.chosen.rheology, found.plausible.intervals["yield_stress"]
    if low == 0 and fluid.newtonian:
        viscosity = show(fluid.consistency, "mPa*s", 3)
        return f"the viscosity is {viscosity}, and any yield stress is under {high:.2g} Pa"
    if low == 0:
        return f"the yield stress is under {show(high, 'Pa', 3)}, and may be nothing"
    ends = f"{show(low, '1', 3)} to {show(high, '1', 3)}"
    if high - low > 2 * WELL_KNOWN * (high + low) or not low <= fluid.yield_stress <= high:
        return f"the yield stress lies between {show(low, '1', 3)} and {show(high, 'Pa', 3)}"
    return f"the yield stress is {show(fluid.yield_stress, 'Pa', 3)} ({ends})"


def _sentence(words: str, provisional: bool) -> str:
    return f"Provisional: {words}." if provisional else f"{words[0].upper()}{words[1:]}."


def headline(curve: FlowCurve) -> str:
    if curve.settling:
        known = {tube: v for tube, v in curve.deposition_velocity.items() if math.isfinite(v)}
        speeds = " and ".join(f"{show(SETTLING_MARGIN * v, 'm/s', 3)} in {t.name}" for t, v in known.items())
        cure = f"keep it above {speeds}" if known else "run it faster and slower to find its least gradient"
        return f"This slurry is settling, so it has no yield stress to give: {cure}."
    if not curve.chosen:
        return _no_rheology(curve)
    words = _finding(curve.best)
    if curve.correction:
        words = f"corrected for {' and '.join(curve.correction.names)}, {words}"
    if curve.perhaps_settling:
        words = f"{JAR_TEST}; if they do not, {words}"
    elif curve.drift and curve.drift.clear:
        words += "; the fluid is changing, so mix it until repeats agree"
    elif run := curve.narrowing:
        words += f"; to narrow that, measure at shear rates (8V/D) of {show(run.gap[1], '1/s', 2)} and below"
    return _sentence(words, bool(curve.warnings))


def _no_rheology(curve: FlowCurve) -> str:
    count = int(curve.fitted.sum())
    lack = "There are too few laminar points" if count else "No laminar points in a smooth tube"
    if curve.perhaps_settling:
        cure = JAR_TEST
    elif count and not curve.turbulent.any():
        cure = "measure at more flows"
    else:
        cure = "measure at lower flows or in a smaller tube"
    return f"{lack}, so there is no rheology: {cure}."


def curve_statements(curve: FlowCurve, d85: float = 0.0, turbulent_method: str | None = None) -> list[str]:
    """What matters most comes first, as the window shows only a few lines."""
    lines, warnings = [headline(curve)], [f"Warning: {each}" for each in curve.warnings]
    if curve.settling:
        return [*lines, *deposition_words(curve.deposition_velocity), curve.statement, *warnings]
    lines += [*warnings, *map(ForOperator, _next_runs(curve)), *_correction_words(curve)]
    if not curve.chosen:
        lines.append(curve.statement)
    lines += _fits(Fitted(curve.fits, curve.chosen, curve.statement, curve.plausible), bool(curve.correction))
    if curve.fits:
        warmth = f", at about {show(curve.temperatures.mean(), 'degC', 2)}" if len(curve.temperatures) else ""
        lines.append(f"Fits are to {curve.fitted.sum()} laminar points of smooth tubes{warmth}.")
    if curve.chosen and not curve.correction:
        lines += _uncorrected_words(curve)
    if curve.drift and not curve.drift.clear:
        lines.append(drift_words(curve.points, curve.drift))
    if curve.chosen and curve.turbulent.any():
        lines += _turbulent_words(curve, curve.turbulence(d85, turbulent_method))
    return lines + _transition_words(curve)


def _fits(found: Fitted, uncorrected: bool = False) -> list[str]:
    lines = []
    if found.chosen and found.plausible:
        lines = ["Uncorrected. " * uncorrected + fit_words(found.chosen), interval_words(found.plausible)]
        lines.append(found.statement)
    return lines + [
        f"Also fitted. {fit_words(fit)}" for fit in found.fits.values() if fit is not found.chosen
    ]


def deposition_words(velocities: dict[Tube, float]) -> list[str]:
    return [
        f"Deposition velocity in {tube.name}, where the gradient is least: {show(velocity, 'm/s', 3)}."
        if math.isfinite(velocity)
        else f"The pressure gradient in {tube.name} has no least value among its runs. Widen their range."
        for tube, velocity in velocities.items()
    ]


def _run_words(run: Suggestion) -> str:
    return (
        f"run tube {run.tube.name} at {show(run.velocity, 'm/s', 2)} "
        f"({show(run.flow, 'L/s', 2)}; expect {show(run.pressure_drop, 'kPa', 2)})."
    )


def _next_runs(curve: FlowCurve) -> list[str]:
    aims = (("To narrow the yield stress", curve.narrowing), ("To fill the largest gap", curve.suggestion))
    lines = [f"{aim}, {_run_words(run)}" for aim, run in aims if run]
    if curve.chosen and not curve.drift:
        lines.append("To see whether the fluid changes with time, end with a repeat of an early laminar run.")
    return lines


def _uncorrected_words(curve: FlowCurve) -> list[str]:
    if curve.suspected:
        names = " and ".join(curve.suspected.names)
        return [f"There is a hint of {names}: too slight to correct for, but the intervals allow for it."]
    slip, ends = can_show(curve.points, curve.fitted)
    if not any(each.startswith(DISAGREE) for each in curve.warnings):
        absent = " or ".join(["wall slip"] * slip + ["end loss"] * ends)
        return [f"No {absent} shows between the tubes."] * bool(absent)
    return [
        "No correction brings the tubes together. Mooney's, for slip, needs two bores; Bagley's, for end "
        "losses, needs one bore at two lengths."
    ]


def _correction_words(curve: FlowCurve) -> list[str]:
    if not ((found := curve.correction) and found.fitted.chosen and found.fitted.plausible):
        return []
    stress, rate = found.tubes.middle[:2]
    lines = [
        f"Corrected for {' and '.join(found.names)}. {fit_words(found.fitted.chosen)} "
        f"{interval_words(found.fitted.plausible)}"
    ]
    if found.tubes.slip:
        lines.append(
            f"Mooney's correction: the fluid slips at {1e3 * found.slip_velocity(stress)[0]:.2g} mm/s at a "
            f"wall stress of {show(stress, 'Pa', 3)}. A wrong bore can look the same, so check the bores."
        )
    if found.tubes.ends:
        lines.append(
            f"Bagley's correction: {show(found.end_loss(rate)[0], 'kPa', 2)} is lost at the ends at 8V/D = "
            f"{show(rate, '1/s', 3)}."
        )
    return lines


def score_words(flow: Turbulence) -> list[str]:
    if not flow.scores:
        return []
    errors = ", ".join(
        f"{TURBULENT_METHODS[name]} {100 * score.error:.0f} % ({'high' if score.bias > 0 else 'low'})"
        for name, score in flow.scores.items()
    )
    count = next(iter(flow.scores.values())).count
    return [f"Errors on the {count} turbulent point{'s' * (count > 1)} measured: {errors}."]


def method_words(flow: Turbulence, roughness: float) -> str:
    """Which method is used and why, as part of a sentence."""
    method, factor = flow.choice(roughness)
    if not method:
        return "the most cautious of the methods, as no turbulent point was measured"
    if flow.asked or flow.fluid.newtonian:
        return f"{TURBULENT_METHODS[method]}, as asked" if flow.asked else "Colebrook-White"
    raised = f", raised by {100 * (factor - 1):.0f} % to meet them: a fit, not a prediction" * (
        factor > 1.005
    )
    return f"{TURBULENT_METHODS[method]}, the closest to the measured points{raised}"


def sublayer_words(thickness: Sequence[float], d85: float) -> str:
    unit = "um" if max(thickness) < 1e-3 else "mm"
    least, most = (show(each, unit, 2) for each in (min(thickness), max(thickness)))
    words = f"The viscous sub-layer is {most if least == most else f'{least} to {most}'} thick"
    if not d85:
        return f"{words}; particles larger than that act as roughness."
    effect = "reach through it and act as roughness" if d85 > min(thickness) else "lie within it"
    return f"{words}, so particles of d85 = {show(d85, 'um', 3)} {effect}."


def _turbulent_words(curve: FlowCurve, flow: Turbulence) -> list[str]:
    data, turbulent = curve.points, curve.turbulent
    roughness = float(data.roughness[turbulent].min())
    if flow.asked and flow.asked not in flow.methods(roughness):
        lines = [f"Warning: {TURBULENT_METHODS[flow.asked]}'s method needs a d85 or a wall roughness."]
    else:
        lines = [f"Turbulent flow is worked out by {method_words(flow, roughness)}."]
    lines += score_words(flow)
    thickness = sublayer_thickness(flow.fluid, flow.density, data.stress[turbulent])
    if np.isfinite(thickness).any():
        lines.append(sublayer_words(thickness[np.isfinite(thickness)].tolist(), flow.d85))
    if not flow.d85:
        lines.append(ForOperator("If the fluid has particles, give their d85: Torrance and Slatter use it."))
    return lines


def _transition_words(curve: FlowCurve) -> list[str]:
    pair, lines = curve.pseudo_bingham, []
    if pair:
        lines.append(
            "Pseudo-Bingham pair (a straight line through wall stress against 8V/D): "
            f"{show(pair.intercept, 'Pa', 3)} and {show(pair.slope, 'Pa*s', 3)}."
        )
    for tube, velocity in curve.transition_velocity.items():
        if tube in curve.points.tubes:
            by_pair = pair.transition_velocity(curve.density, tube.diameter) if pair else math.nan
            lines.append(
                f"Transition in tube {tube.name}: {show(velocity, 'm/s', 3)} "
                f"({show(by_pair, 'm/s', 3)} by the pseudo-Bingham pair)."
            )
    return lines


def reclassed_words(points: Sequence[TubePoint], curve: FlowCurve) -> list[str]:
    """The earlier points that the last one has moved from turbulent to laminar, or back."""
    if len(points) < 2 or curve.settling:
        return []
    was, far = (np.append(each, False) for each in class_points(PointArrays(points[:-1]), curve.density))
    earlier = (np.arange(len(points)) < len(points) - 1) & ~far
    changes = (
        (earlier & ~was & curve.laminar, "laminar, not turbulent: the curve now reaches that far"),
        (earlier & was & curve.turbulent, "turbulent, not laminar: the curve now passes below"),
    )
    return [
        ForOperator(f"The last run has changed the verdict on {curve.points.name(moved)}, to {why}.")
        for moved, why in changes
        if moved.any()
    ]


def rotational_statements(curve: RotationalCurve) -> list[str]:
    found, loop, lines = curve.fitted, curve.hysteresis, []
    if not found.chosen:
        lines.append(found.statement)
    elif loop and loop.clear:
        kind = "thixotropic" if loop.change < 0 else "thickening with shear or time"
        lines.append(
            _sentence(f"the sample is {kind}; once sheared, {_finding(found)}", bool(curve.warnings))
        )
    else:
        rate = curve.narrowing_rate
        cure = f"; to narrow that, measure at shear rates of {show(rate, '1/s', 2)} and below" if rate else ""
        lines.append(_sentence(_finding(found) + cure, bool(curve.warnings)))
    if loop is None:
        lines.append("There is one ramp, so thixotropy cannot show. Measure up and then down.")
    elif loop.clear:
        lines.append(
            f"The later ramp is {100 * abs(loop.change):.1f} % {'below' if loop.change < 0 else 'above'} the "
            f"first, and the loop is {abs(loop.area):.4g} Pa/s. Only the later ramp is fitted; "
            "a pipe restarted after a rest may need more."
        )
    else:
        lines.append(
            f"No thixotropy shows: the ramps differ by {100 * abs(loop.change):.1f} %. Both are fitted."
        )
    return lines + [f"Warning: {each}" for each in curve.warnings] + _fits(found)


def comparison_words(rotational: RotationalCurve, curve: FlowCurve) -> list[str]:
    """A rheometer's points against the tubes' curve, where their shear rates overlap."""
    if not (curve.best.chosen and rotational.used.any()):
        return []
    fluid = curve.best.chosen.rheology
    reached = fluid.shear_rate(
        curve.correction.stress if curve.correction else curve.points.stress[curve.fitted]
    )
    both = rotational.used & (rotational.rate >= reached.min()) & (rotational.rate <= reached.max())
    if not both.any():
        return ["The rheometer and the tubes share no shear rates, so they cannot be compared."]
    rate = rotational.rate[both]
    excess = float(np.expm1(np.mean(np.log(rotational.stress[both] / fluid.stress(rate)))))
    words = (
        f"From {rate.min():.3g} to {show(rate.max(), '1/s', 3)}, the rheometer reads "
        f"{100 * abs(excess):.1f} % {'above' if excess > 0 else 'below'} the tubes."
    )
    cure = "Suspect slip or settling in the cup, another temperature, or another history of shear."
    return [words if abs(excess) <= AGREE else f"Warning: {words} {cure}"]
