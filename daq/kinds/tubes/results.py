"""What a test set says, in figures and in words: its rheology, or for water the check of each tube."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from analysis.errors import AnalysisError
from analysis.tube import TITLES, WATER_BAND, Fit, FlowCurve, WaterCheck, check_water
from daq.kinds.base import ForOperator
from daq.kinds.tubes.figures import empty_diagram, flow_curve_figures, water_check_figure
from daq.kinds.tubes.sets import D85, METHOD, TEMPERATURE, TubeSet
from daq.model.figures import Figure
from daq.model.units import show

WATER_LAWS = {"colebrook-white": "Water check: Colebrook-White", "nikuradse": "Water check: Nikuradse"}
METHODS = {"": "Choose the model for me"} | {k: v[0].upper() + v[1:] for k, v in TITLES.items()} | WATER_LAWS
ROOM_TEMPERATURE = 293.15
_PARAMETERS = {
    "yield_stress": ("yield stress", " Pa"),
    "consistency": ("K", " Pa·sⁿ"),
    "flow_index": ("n", ""),
}


class Analysis(NamedTuple):
    figures: list[Figure]
    statements: list[str]
    curve: FlowCurve | None
    checks: dict[str, WaterCheck]  # by the tube's name


def is_water_check(found: TubeSet, context: Mapping[str, Any]) -> bool:
    return context[METHOD] in WATER_LAWS if context.get(METHOD) else found.fluid.is_water


def particle_size(found: TubeSet, context: Mapping[str, Any]) -> float:
    """d85 is kept by the fluid's name, so that the next fluid does not inherit it."""
    return (context.get(D85) or {}).get(found.fluid.name, 0.0)


def analyse(found: TubeSet, context: Mapping[str, Any]) -> Analysis:
    """`context` holds the attachments that say how."""
    if not found.members:
        return Analysis([empty_diagram()], ["There are no accepted points yet."], None, {})
    if is_water_check(found, context):
        return _check_water(found, context)
    if found.fluid.density is None:
        return Analysis([empty_diagram()], ["Type the fluid's density to see its rheology."], None, {})
    curve, d85 = found.curve(context.get(METHOD) or None), particle_size(found, context)
    return Analysis(
        flow_curve_figures(curve, d85), _curve_statements(curve, d85) + _make_up(found), curve, {}
    )


def set_results(found: TubeSet, context: Mapping[str, Any]) -> tuple[list[Figure], list[str]]:
    return analyse(found, context)[:2]


def _make_up(found: TubeSet) -> list[str]:
    origins = ", ".join(dict.fromkeys(member.origin or "this test" for member in found.members))
    count = len(found.members)
    lines = [f"The set: {count} point{'s' * (count > 1)} of {found.fluid.words}, from {origins}."]
    if any(member.simulated and member.origin for member in found.members):
        lines.append("Warning: the set holds points from a SIMULATED rig.")
    if found.others:
        lines.append(f"Left out, as another fluid: {'; '.join(each.words for each in found.others)}.")
    return lines


def _check_water(found: TubeSet, context: Mapping[str, Any]) -> Analysis:
    """Each tube has a roughness of its own."""
    checks, statements, points = {}, [], found.points
    otherwise, fully_rough = context.get(TEMPERATURE) or ROOM_TEMPERATURE, context.get(METHOD) == "nikuradse"
    if not context.get(TEMPERATURE) and any(member.temperature is None for member in found.members):
        statements.append("Warning: the water is taken to be at 20 °C. Type its temperature under Test set.")
    for tube in dict.fromkeys(point.tube for point in points):
        own = [index for index, point in enumerate(points) if point.tube == tube]
        temperatures = [found.members[index].temperature or otherwise for index in own]
        try:
            check = checks[tube.name] = check_water(
                [points[i] for i in own], temperatures, fully_rough=fully_rough
            )
            statements.append(f"Tube {tube.name}: {' '.join(water_statements(check) + check.notes)}")
        except AnalysisError as error:
            statements.append(f"Tube {tube.name}: {error}")
    figures = [
        replace(water_check_figure(each), title=f"Water in tube {name}") for name, each in checks.items()
    ]
    return Analysis(figures or [empty_diagram()], statements + _make_up(found), None, checks)


def water_statements(check: WaterCheck) -> list[str]:
    band, doubt = f"±{100 * WATER_BAND:g} % of {check.law}", 1e6 * check.roughness_uncertainty
    verdict = f"Passed: every point is within {band}."
    if not check.passed:
        outside = check.points.name(check.outside_band)
        lone = np.array_equal(check.outside_band, check.outliers)
        cure = "The rest pass; correct or repeat that." if lone else "Check the tappings and the DPT."
        verdict = f"Failed: outside {band}: {outside}. {cure}"
    spread = f" ± {doubt:.1f} µm (95 %)" if math.isfinite(doubt) else ""
    return [f"Roughness {check.roughness * 1e6:.1f} µm{spread}.", verdict]


def fit_words(fit: Fit) -> str:
    parts = [
        "{} {:.4g}{} ({:.3g} to {:.3g})".format(
            words, getattr(fit.rheology, name), unit, *fit.intervals[name]
        )
        for name, (words, unit) in _PARAMETERS.items()
        if name in fit.intervals
    ]
    return f"{METHODS[fit.model]}: {', '.join(parts)}; log standard error {fit.log_standard_error:.4f}."


def _curve_statements(curve: FlowCurve, d85: float) -> list[str]:
    """What matters most comes first, as the window shows only a few lines."""
    chosen, lines = curve.chosen, []
    if chosen:
        lines.append(("Provisional. " if curve.warnings else "") + fit_words(chosen))
    lines += [f"Warning: {each}" for each in curve.warnings]
    lines += map(ForOperator, suggestion_words(curve))
    lines.insert(len(lines) if chosen else 0, curve.statement)
    lines += [f"Also fitted. {fit_words(fit)}" for fit in curve.fits.values() if fit is not chosen]
    if curve.fits:
        lines.append(f"Fits are to {curve.fitted.sum()} laminar points of smooth tubes; intervals are 95 %.")
    if chosen and curve.turbulent.any():
        size = f" and d85 = {show(d85, 'um', 3)}" if d85 else "; no d85 was given"
        lines.append(f"Turbulent predictions use the wall's roughness{size}.")
        if not d85:
            lines.append(ForOperator("If the fluid has particles, type their d85 under Test set."))
    return lines + transition_words(curve)


def suggestion_words(curve: FlowCurve) -> list[str]:
    if not (run := curve.suggestion):
        return []
    return [
        f"To fill the largest gap, run tube {run.tube.name} at {show(run.velocity, 'm/s', 2)} "
        f"({show(run.flow, 'L/s', 2)}; expect {show(run.pressure_drop, 'kPa', 2)})."
    ]


def transition_words(curve: FlowCurve) -> list[str]:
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
