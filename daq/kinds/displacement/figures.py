"""A displacement pump's curves: against speed for each counter pressure, and the other way about."""

from collections.abc import Callable

import numpy as np

from analysis.pump import nominal_speeds
from daq.model.figures import COLOURS, Axis, Figure, Series
from daq.model.points import Point, means, uncertainties
from daq.model.units import show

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
    actual = means(kept, "speed")
    nominal = nominal_speeds(actual)
    speeds = {
        each.id: np.median(actual[nominal == own]) for each, own in zip(kept, nominal, strict=True) if own > 0
    }
    by_pressure = _groups(kept, _counter_pressure)
    by_speed = _groups(
        [point for point in kept if point.id in speeds], lambda point: f"{speeds[point.id] * 60:.0f} rpm"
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


def _groups(points: list[Point], setting: Callable[[Point], str]) -> Groups:
    """Pumps are always told apart, and fluids as long as there are colours for them."""
    for names in (("pump", "fluid"), ("pump",)):
        differing = [name for name in names if len({point.tags.get(name) for point in points}) > 1]
        groups: Groups = {}
        for point in points:
            label = ", ".join([setting(point), *(point.tags.get(name) or "unnamed" for name in differing)])
            groups.setdefault(label, []).append(point)
        if len(groups) <= len(COLOURS):
            break
    return groups


def _figure(x: str, y: str, groups: Groups, first_group: int) -> Figure:
    series = []
    for group, (label, members) in enumerate(groups.items(), first_group):
        own = [members[index] for index in np.argsort(means(members, x))]
        across, up = means(own, x), means(own, y)
        series.append(Series(label, across, up, "points", group, y_error=uncertainties(own, y)))
        if len({point.tags.get("fluid") for point in own}) == 1:
            series.append(Series("", across, up, "line", group))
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
