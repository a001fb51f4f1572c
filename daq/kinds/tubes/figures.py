"""Figures of a tube test set and of the water check. A tube keeps its colour and marker in all of them."""

from dataclasses import replace

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube import (
    TITLES,
    WATER_BAND,
    FlowCurve,
    Tube,
    WaterCheck,
    colebrook_white,
    fanning,
    pseudo_shear_rate,
)
from analysis.tube.corrections import Correction
from analysis.tube.fitting import Fitted
from analysis.tube.friction import TRANSITION_REYNOLDS
from analysis.tube.model_free import true_shear_rate
from analysis.tube.points import PointArrays
from analysis.tube.rotational import RotationalCurve
from analysis.tube.turbulent import roughness_function, roughness_reynolds, slatter_roughness_function
from analysis.tube.turbulent_choice import TURBULENT_METHODS, Turbulence
from daq.model.figures import Axis, Figure, Series
from daq.model.units import show

NEUTRAL = 7  # grey, for curves that belong to no tube
WALL_STRESS = Axis("Wall stress", "Pa", log=True)
RHEOGRAM = (Axis("Shear rate", "1/s"), Axis("Shear stress", "Pa"))
PSEUDO_SHEAR_RATE = Axis("Pseudo shear rate 8V/D", "1/s", log=True)


def flow_curve_figures(
    curve: FlowCurve, d85: float = 0.0, method: str | None = None, rotational: RotationalCurve | None = None
) -> list[Figure]:
    """Every figure that has something to show. `method` overrules the choice of turbulent method."""
    if curve.settling:
        return [gradient_figure(curve.points.without(curve.outliers), curve.deposition_velocity)]
    flow = curve.turbulence(d85, method) if curve.chosen else None
    others = [corrected_diagram(curve), rheogram(curve, rotational), friction_factors(curve)]
    others.append(roughness_functions(curve, d85))
    others += [turbulent_predictions(curve, tube, flow) for tube in curve.points.tubes if flow]
    return [pseudo_shear_diagram(curve, flow), *(figure for figure in others if figure.series)]


def empty_diagram() -> Figure:
    return Figure("Pseudo-shear diagram", PSEUDO_SHEAR_RATE, WALL_STRESS)


def pseudo_shear_diagram(curve: FlowCurve, flow: Turbulence | None) -> Figure:
    """With the closest turbulent method, or the one asked for, over the turbulent points of each tube."""
    data, series = curve.points, []
    method = flow and (flow.asked or next(iter(flow.scores), None))
    for group, (tube, members) in enumerate(data.tubes.items()):
        series += _measured(curve, members, _label(tube), group)
        if flow and method:
            series += _predicted(curve, tube, flow, method, "", group)
    if curve.chosen:
        own = Fitted(curve.fits, curve.chosen, "", curve.plausible)
        series += _fitted(own, _across(data.rate[curve.fitted]), in_tube=True)
    if (far := curve.outliers).any():
        series.append(Series("outlier, left out", data.rate[far], data.stress[far], "crosses", NEUTRAL))
    nothing = np.empty(0)  # for the legend alone
    if curve.turbulent.any():
        series.append(Series("hollow: turbulent", nothing, nothing, "hollow", NEUTRAL))
    if method and any(each.style == "dashed" for each in series):
        series.append(Series(TURBULENT_METHODS[method], nothing, nothing, "dashed", NEUTRAL))
    return replace(empty_diagram(), series=series)


def corrected_diagram(curve: FlowCurve) -> Figure:
    if not (found := curve.correction):
        return empty_diagram()
    rate, stress, shown = _corrected(curve, found)
    series = _by_tube(curve.points, shown, rate, stress)
    series += _fitted(found.fitted, _across(rate[shown]), in_tube=True) if shown.any() else []
    return replace(empty_diagram(), title=f"Corrected for {' and '.join(found.names)}", series=series)


def _corrected(curve: FlowCurve, found: Correction) -> tuple[Floats, Floats, Flags]:
    """Each point's 8V/D and wall stress, and which points have any left."""
    rate, stress = np.full((2, len(curve.laminar)), np.nan)
    rate[curve.fitted], stress[curve.fitted] = found.rate, found.stress
    shown = (rate > 0) & (stress > 0)
    return np.where(shown, rate, np.nan), stress, shown


def gradient_figure(data: PointArrays, deposition: dict[Tube, float]) -> Figure:
    gradient = 4 * data.stress / data.diameter
    series = _by_tube(data, data.usable, data.velocity, gradient)
    least = [(v, gradient[data.tubes[tube]].min()) for tube, v in deposition.items() if np.isfinite(v)]
    if least:
        velocities, gradients = np.transpose(least)
        series.append(Series("deposition velocity", velocities, gradients, "star", NEUTRAL))
    return Figure("Settling slurry", Axis("Velocity", "m/s"), Axis("Pressure gradient", "kPa/m"), series)


def turbulent_predictions(curve: FlowCurve, tube: Tube, flow: Turbulence) -> Figure:
    """One tube's turbulent points against every method."""
    series = [
        each
        for group, (name, title) in enumerate(TURBULENT_METHODS.items(), start=1)
        for each in _predicted(curve, tube, flow, name, title, group)
    ]
    if series:
        series += _measured(curve, curve.points.tubes[tube] & curve.turbulent, "measured", 0)
    return Figure(f"Turbulent in tube {tube.name}", PSEUDO_SHEAR_RATE, WALL_STRESS, series)


def rheogram(curve: FlowCurve, rotational: RotationalCurve | None = None) -> Figure:
    """The tubes' true shear rates, with a rheometer's points laid over them."""
    rate, stress, title = curve.true_shear_rate, curve.points.stress, "Rabinowitsch-Mooney rheogram"
    if curve.correction:
        rate, stress, shown = _corrected(curve, curve.correction)
        rate[shown], title = true_shear_rate(rate[shown], stress[shown]), f"{title}, corrected"
    known = np.isfinite(rate)
    series = _by_tube(curve.points, known, rate, stress)
    if curve.chosen and known.any():
        series += _fitted(curve.best, _from_rest(rate[known]), in_tube=False)
    if rotational:
        series += _ramps(rotational, "rheometer, ", len(curve.points.tubes))
    return Figure(title, *RHEOGRAM, series)


def rheometer_figure(curve: RotationalCurve) -> Figure:
    series = _ramps(curve, "", 0)
    if curve.fitted.chosen:
        series += _fitted(curve.fitted, _from_rest(curve.rate[curve.used]), in_tube=False)
    return Figure("Flow curve", *RHEOGRAM, series)


def _ramps(curve: RotationalCurve, prefix: str, group: int) -> list[Series]:
    up = np.isin(curve.ramp, np.flatnonzero(curve.rising))
    down = np.isfinite(curve.ramp) & ~up
    series = [
        Series(prefix + "up", curve.rate[up], curve.stress[up], "points", group),
        Series(prefix + "down", curve.rate[down], curve.stress[down], "hollow", group),
        Series(
            "outlier, left out", curve.rate[curve.outliers], curve.stress[curve.outliers], "crosses", NEUTRAL
        ),
    ]
    return [each for each in series if len(each.x)]


def _fitted(found: Fitted, rates: Floats, *, in_tube: bool) -> list[Series]:
    """The chosen curve, in the band of all those that are not ruled out."""
    assert found.chosen and found.plausible
    fluid, (low, high) = found.chosen.rheology, found.plausible.band(rates, in_tube=in_tube)
    stress = fluid.wall_stress(rates) if in_tube else fluid.stress(rates)
    return [
        Series("95 % band", rates, (low + high) / 2, "band", NEUTRAL, None, (high - low) / 2),
        Series(f"{TITLES[found.chosen.model]} fit", rates, stress, "line", NEUTRAL),
    ]


def _from_rest(rates: Floats) -> Floats:
    return rates.max() * np.linspace(0, 1, 80) ** 3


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


def _predicted(
    curve: FlowCurve, tube: Tube, flow: Turbulence, method: str, label: str, group: int
) -> list[Series]:
    measured = curve.points.velocity[curve.points.tubes[tube] & curve.turbulent]
    if not len(measured):
        return []
    velocity = _across(
        np.array([np.fmin(curve.transition_velocity[tube], measured.min()), 1.05 * measured.max()])
    )
    stress = flow.by(method, velocity, tube.diameter, tube.roughness)
    known = np.isfinite(stress)
    rate = pseudo_shear_rate(velocity, tube.diameter)
    return [Series(label, rate[known], stress[known], "dashed", group)] if known.any() else []
