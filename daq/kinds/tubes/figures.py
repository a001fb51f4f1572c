"""Figures of a tube test set and of the water check. A tube keeps its colour and marker in all of them."""

from dataclasses import replace

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube import (
    TITLES,
    TURBULENT_MODELS,
    WATER_BAND,
    FlowCurve,
    Tube,
    WaterCheck,
    colebrook_white,
    fanning,
    pseudo_shear_rate,
    turbulent_wall_stress,
)
from analysis.tube.friction import TRANSITION_REYNOLDS
from analysis.tube.points import PointArrays
from analysis.tube.turbulent import roughness_function, roughness_reynolds, slatter_roughness_function
from daq.model.figures import Axis, Figure, Series
from daq.model.units import show

NEUTRAL = 7  # grey, for curves that belong to no tube
WALL_STRESS = Axis("Wall stress", "Pa", log=True)
PSEUDO_SHEAR_RATE = Axis("Pseudo shear rate 8V/D", "1/s", log=True)


def flow_curve_figures(curve: FlowCurve, d85: float = 0.0) -> list[Figure]:
    """Every figure that has something to show."""
    others = [rheogram(curve), friction_factors(curve), roughness_functions(curve, d85)]
    others += [turbulent_predictions(curve, tube, d85) for tube in curve.points.tubes]
    return [pseudo_shear_diagram(curve, d85), *(figure for figure in others if figure.series)]


def empty_diagram() -> Figure:
    return Figure("Pseudo-shear diagram", PSEUDO_SHEAR_RATE, WALL_STRESS)


def pseudo_shear_diagram(curve: FlowCurve, d85: float = 0.0, prediction: str = "Wilson and Thomas") -> Figure:
    """With one of `TURBULENT_MODELS` over the turbulent points of each tube."""
    data, series = curve.points, []
    for group, (tube, members) in enumerate(data.tubes.items()):
        series += _measured(curve, members, _label(tube), group)
        series += _predicted(curve, tube, d85, prediction, "", group)
    if curve.chosen:
        rates, name = _across(data.rate[curve.fitted]), TITLES[curve.chosen.model]
        series.append(Series(f"{name} fit", rates, curve.chosen.rheology.wall_stress(rates), "line", NEUTRAL))
    if (far := curve.outliers).any():
        series.append(Series("outlier, left out", data.rate[far], data.stress[far], "crosses", NEUTRAL))
    nothing = np.empty(0)  # for the legend alone
    if curve.turbulent.any():
        series.append(Series("hollow: turbulent", nothing, nothing, "hollow", NEUTRAL))
    if any(each.style == "dashed" for each in series):
        series.append(Series(prediction, nothing, nothing, "dashed", NEUTRAL))
    return replace(empty_diagram(), series=series)


def turbulent_predictions(curve: FlowCurve, tube: Tube, d85: float = 0.0) -> Figure:
    """One tube's turbulent points against all three models."""
    series = [
        each
        for group, name in enumerate(TURBULENT_MODELS, start=1)
        for each in _predicted(curve, tube, d85, name, name, group)
    ]
    if series:
        series += _measured(curve, curve.points.tubes[tube] & curve.turbulent, "measured", 0)
    return Figure(f"Turbulent in tube {tube.name}", PSEUDO_SHEAR_RATE, WALL_STRESS, series)


def rheogram(curve: FlowCurve) -> Figure:
    known = np.isfinite(curve.true_shear_rate)
    series = _by_tube(curve.points, known, curve.true_shear_rate, curve.points.stress)
    if curve.chosen and known.any():
        rates, name = _across(curve.true_shear_rate[known]), TITLES[curve.chosen.model]
        series.append(Series(f"{name} fit", rates, curve.chosen.rheology.stress(rates), "line", NEUTRAL))
    return Figure(
        "Rabinowitsch-Mooney rheogram", Axis("Shear rate", "1/s"), Axis("Shear stress", "Pa"), series
    )


def friction_factors(curve: FlowCurve) -> Figure:
    data, series = curve.points, []
    if curve.chosen:
        reynolds = curve.chosen.rheology.reynolds(curve.density, data.velocity, data.diameter)
        friction = fanning(data.stress, curve.density, data.velocity)
        series = _by_tube(data, ~curve.outliers, reynolds, friction, curve.turbulent)
        laminar = _across(np.append(reynolds[curve.laminar], TRANSITION_REYNOLDS))
        turbulent = np.geomspace(TRANSITION_REYNOLDS, max(np.nanmax(reynolds), 1e4), 40)
        series.append(Series("16/Re", laminar, 16 / laminar, "line", NEUTRAL))
        series.append(
            Series("Newtonian, smooth", turbulent, colebrook_white(turbulent, 0.0), "dashed", NEUTRAL)
        )
    x, y = Axis("Reynolds number Re₂", log=True), Axis("Fanning friction factor", log=True)
    return Figure("Friction factor", x, y, series)


def roughness_functions(curve: FlowCurve, d85: float = 0.0) -> Figure:
    data, series = curve.points, []
    size = np.maximum(data.roughness, d85)
    shown = curve.turbulent & (size > 0)
    if curve.chosen and shown.any():
        size = np.where(shown, size, np.nan)
        reynolds = roughness_reynolds(curve.chosen.rheology, curve.density, data.stress, size)
        measured = roughness_function(curve.density, data.velocity, data.stress, data.diameter, size)
        span = _across(np.append(reynolds[shown], [1.0, 10.0]))
        series = _by_tube(data, shown, reynolds, measured, curve.turbulent)
        series.append(Series("Slatter", span, slatter_roughness_function(span), "line", NEUTRAL))
    x, y = Axis("Roughness Reynolds number", log=True), Axis("Roughness function B")
    return Figure("Roughness function", x, y, series)


def water_check_figure(check: WaterCheck) -> Figure:
    data, series = check.points, []
    for group, (tube, members) in enumerate(data.tubes.items()):
        if (used := members & np.isfinite(check.deviation)).any():
            velocity = _across(data.velocity[used])
            stress, band = check.wall_stress(velocity, tube.diameter), f"±{100 * WATER_BAND:g} %"
            series.append(
                Series("" if group else band, velocity, stress, "band", group, None, WATER_BAND * stress)
            )
            series.append(Series("" if group else check.law, velocity, stress, "line", group))
    series += _by_tube(data, np.abs(check.deviation) <= WATER_BAND, data.velocity, data.stress)
    if (outside := check.outside_band).any():
        series.append(Series("outside the band", data.velocity[outside], data.stress[outside], "crosses", 1))
    if (slow := data.usable & np.isnan(check.deviation)).any():
        series.append(Series("not turbulent", data.velocity[slow], data.stress[slow], "hollow", NEUTRAL))
    title = f"Water check: {check.law}, k = {show(check.roughness, 'um', 2)}"
    return Figure(title, Axis("Velocity", "m/s"), Axis("Wall stress", "Pa"), series)


def _label(tube: Tube) -> str:
    return f"Tube {tube.name}" if tube.name[:1].isdigit() else tube.name


def _across(values: Floats) -> Floats:
    return np.geomspace(values.min(), values.max(), 60)


def _by_tube(
    data: PointArrays, shown: Flags, x: Floats, y: Floats, turbulent: Flags | None = None
) -> list[Series]:
    hollow, series = np.zeros_like(shown) if turbulent is None else turbulent, []
    for group, (tube, members) in enumerate(data.tubes.items()):
        label = _label(tube)
        for chosen, filled in ((members & shown & ~hollow, True), (members & shown & hollow, False)):
            if chosen.any():
                series.append(Series(label, x[chosen], y[chosen], "points" if filled else "hollow", group))
                label = ""
    return series


def _measured(curve: FlowCurve, members: Flags, label: str, group: int) -> list[Series]:
    data, series = curve.points, []
    for chosen, laminar in ((members & curve.laminar, True), (members & curve.turbulent, False)):
        if chosen.any():
            x, y = data.rate[chosen], data.stress[chosen]
            errors = (x * data.rate_error[chosen], y * data.stress_error[chosen])
            series.append(Series(label, x, y, "points" if laminar else "hollow", group, *errors))
            label = ""
    return series


def _predicted(curve: FlowCurve, tube: Tube, d85: float, model: str, label: str, group: int) -> list[Series]:
    measured = curve.points.velocity[curve.points.tubes[tube] & curve.turbulent]
    if not (curve.chosen and len(measured)):
        return []
    velocity = _across(
        np.array([np.fmin(curve.transition_velocity[tube], measured.min()), 1.05 * measured.max()])
    )
    fluid, roughness = curve.chosen.rheology, max(tube.roughness, d85)
    stress = turbulent_wall_stress(
        fluid, curve.density, velocity, tube.diameter, roughness, TURBULENT_MODELS[model]
    )
    known = np.isfinite(stress)
    rate = pseudo_shear_rate(velocity, tube.diameter)
    return [Series(label, rate[known], stress[known], "dashed", group)] if known.any() else []
