"""What a test set says, in figures and in words: its rheology, or for water the check of each tube."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from analysis.errors import AnalysisError
from analysis.tube import MODELS, WATER_BAND, FlowCurve, WaterCheck, check_water
from analysis.tube.rotational import RotationalCurve, analyse_flow_curve
from analysis.tube.turbulent_choice import TURBULENT_METHODS
from daq.kinds.tubes import words
from daq.kinds.tubes.figures import empty_diagram, flow_curve_figures, rheometer_figure, water_check_figure
from daq.kinds.tubes.sets import D85, FLOW_CURVE, METHOD, TEMPERATURE, TURBULENT, TubeSet
from daq.model.figures import Figure

WATER_LAWS = {"colebrook-white": "Water check: Colebrook-White", "nikuradse": "Water check: Nikuradse"}
METHODS = {"": "Choose the model for me"} | {name: words.model_title(name) for name in MODELS} | WATER_LAWS
ROOM_TEMPERATURE = 293.15
TURBULENT_CHOICES = {"": "The closest to my points"} | TURBULENT_METHODS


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
    model = context.get(METHOD) if context.get(METHOD) in MODELS else None
    rotational = _rotational(found, context, model)
    if rotational and not found.members:
        return Analysis([rheometer_figure(rotational)], words.rotational_statements(rotational), None, {})
    if not found.members:
        return Analysis([empty_diagram()], ["There are no accepted points yet."], None, {})
    if is_water_check(found, context):
        return _check_water(found, context)
    if found.fluid.density is None:
        return Analysis([empty_diagram()], ["Type the fluid's density to see its rheology."], None, {})
    curve, d85, method = found.curve(model), particle_size(found, context), context.get(TURBULENT)
    statements = words.curve_statements(curve, d85, method)
    if not found.members[-1].origin:
        statements[1:1] = words.reclassed_words(found.points, curve)
    if rotational:
        statements = with_rheometer(statements, rotational, curve)
    return Analysis(
        flow_curve_figures(curve, d85, method, rotational), statements + _make_up(found), curve, {}
    )


def with_rheometer(statements: list[str], rotational: RotationalCurve, curve: FlowCurve) -> list[str]:
    """Its finding follows the tubes' own, and its fits come last."""
    own = [
        f"Rheometer. {each}"
        for each in words.rotational_statements(rotational)
        if not each.startswith("Also")
    ]
    return [statements[0], own[0], *words.comparison_words(rotational, curve), *statements[1:], *own[1:]]


def _rotational(found: TubeSet, context: Mapping[str, Any], model: str | None) -> RotationalCurve | None:
    if not (stored := context.get(FLOW_CURVE)) or stored["fluid"] not in ("", found.fluid.name):
        return None
    return analyse_flow_curve(np.array(stored["rate"], float), np.array(stored["stress"], float), model)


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
        cure = "Check it as sand-roughened." if check.sand_grain else "Check the tappings and the DPT."
        cure = "The rest pass; correct or repeat that." if lone else cure
        verdict = f"Failed: outside {band}: {outside}. {cure}"
    spread = f" ± {doubt:.1f} µm (95 %)" if math.isfinite(doubt) else ""
    return [f"Roughness {check.roughness * 1e6:.1f} µm{spread}.", verdict]
