"""A displacement pump's curves: against speed for each counter pressure, and the other way about."""

from collections.abc import Callable

import numpy as np

from analysis.pump import nominal_speeds
from daq.figures import Axis, Figure, Series
from daq.points import Point, means, uncertainties
from daq.units import show

NOT_NOTED = "not noted"
AXES = {
    "speed": Axis("Speed", "rpm"),
    "flow": Axis("Flow", "m^3/h"),
    "pressure_rise": Axis("Pressure rise", "bar"),
    "electric_power": Axis("Electric power", "W"),
    "hydraulic_power": Axis("Hydraulic power", "W"),
    "efficiency": Axis("Efficiency", "%"),
    "slip": Axis("Slip", "m^3/h"),
}
Groups = dict[str, list[Point]]


def displacement_results(points: list[Point]) -> tuple[list[Figure], list[str]]:
    kept = [point for point in points if point.accepted]
    speeds = dict(zip((point.id for point in kept), nominal_speeds(means(kept, "speed")), strict=True))
    by_pressure = _groups(kept, _counter_pressure)
    by_speed = _groups(
        [point for point in kept if speeds[point.id] > 0], lambda point: f"{speeds[point.id] * 60:.0f} rpm"
    )
    figures = [
        *(_figure("speed", y, by_pressure, 0) for y in ("pressure_rise", "electric_power", "efficiency")),
        *(
            _figure("pressure_rise", y, by_speed, len(by_pressure))
            for y in ("flow", "slip", "hydraulic_power")
        ),
    ]
    return figures, [words for label, own in by_pressure.items() if (words := _best_in_words(label, own))]


def _counter_pressure(point: Point) -> str:
    setting = point.tags.get("counter_pressure", NOT_NOTED)
    return "counter pressure not noted" if setting == NOT_NOTED else f"against {setting}"


def _groups(points: list[Point], label: Callable[[Point], str]) -> Groups:
    several_fluids = len({point.tags.get("fluid") for point in points}) > 1
    groups: Groups = {}
    for point in points:
        fluid = f", {point.tags.get('fluid') or 'unnamed fluid'}" if several_fluids else ""
        groups.setdefault(label(point) + fluid, []).append(point)
    return groups


def _figure(x: str, y: str, groups: Groups, first_group: int) -> Figure:
    series = []
    for group, (label, members) in enumerate(groups.items(), first_group):
        own = [members[index] for index in np.argsort(means(members, x))]
        across, up = means(own, x), means(own, y)
        series += [
            Series(label, across, up, "points", group, y_error=uncertainties(own, y)),
            Series("", across, up, "line", group),
        ]
    return Figure(AXES[y].label, AXES[x], AXES[y], series)


def _best_in_words(label: str, points: list[Point]) -> str:
    efficiencies = means(points, "efficiency")
    if np.isnan(efficiencies).all():
        return ""
    best = points[int(np.nanargmax(efficiencies))]
    shown = {name: show(best[name].mean, axis.unit, 3) for name, axis in AXES.items()}
    return (
        f"{label[0].upper()}{label[1:]}: highest efficiency {shown['efficiency']} at {shown['speed']}, "
        f"{shown['flow']} and a rise of {shown['pressure_rise']}."
    )
