"""A centrifugal pump's curves, one for each speed and fluid."""

from dataclasses import dataclass

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from daq.figures import Axis, Figure, Series
from daq.points import Point, means, uncertainties
from daq.units import show

FLOW = Axis("Flow", "L/s")
AXES = {
    "head": Axis("Head", "m"),
    "shaft_power": Axis("Shaft power", "kW"),
    "efficiency": Axis("Efficiency", "%"),
}
_AFFINITY = {"flow": 1, "head": 2, "shaft_power": 3, "efficiency": 0}


@dataclass(frozen=True)
class SpeedGroup:
    """The accepted points of one fluid at one nominal speed."""

    label: str
    speed: float
    points: list[Point]
    values: dict[str, Floats]
    errors: dict[str, Floats]
    curve: pump.PumpCurve | None


def speed_groups(
    points: list[Point], affinity: bool = True, gravity: float = pump.GRAVITY
) -> list[SpeedGroup]:
    points = [point for point in points if point.accepted and point.tags.get("density")]
    members: dict[tuple[str, float], list[Point]] = {}
    for point, nearest in zip(points, pump.nominal_speeds(means(points, "speed")), strict=True):
        if np.isfinite(nearest):
            speed = round((point.tags.get("nominal_speed") or nearest) * 60, 6) / 60
            members.setdefault((point.tags.get("fluid", ""), speed), []).append(point)
    several_fluids = len({fluid for fluid, _ in members}) > 1
    groups = []
    for (fluid, speed), together in members.items():
        actual = means(together, "speed") if affinity else speed
        values, errors = (
            {
                name: pump.at_speed(of(together, name), power, actual, speed)
                for name, power in _AFFINITY.items()
            }
            for of in (means, uncertainties)
        )
        density = float(np.mean([point.tags["density"] for point in together]))
        curve = pump.fit_curve(values["flow"], values["head"], values["shaft_power"], density, gravity)
        label = f"{speed * 60:.0f} rpm" + (f", {fluid}" if several_fluids else "")
        groups.append(SpeedGroup(label, speed, together, values, errors, curve))
    return groups


def curve_values(curve: pump.PumpCurve, name: str, flows: Floats) -> Floats:
    return (
        curve.efficiency(flows)
        if name == "efficiency"
        else (curve.head if name == "head" else curve.power)(flows)
    )


def pump_results(
    points: list[Point], affinity: bool = True, gravity: float = pump.GRAVITY
) -> tuple[list[Figure], list[str]]:
    groups = speed_groups(points, affinity, gravity)
    rejected = [point for point in points if not point.accepted]
    figures = []
    for name, axis in AXES.items():
        series = [each for index, group in enumerate(groups) for each in _series(group, name, index)]
        if rejected:
            series.append(Series("rejected", means(rejected, "flow"), means(rejected, name), "crosses", 7))
        figures.append(Figure(axis.label, FLOW, axis, series))
    return figures, [_best_in_words(group.label, group.curve.best()) for group in groups if group.curve]


def _series(group: SpeedGroup, name: str, index: int) -> list[Series]:
    values, errors = group.values, group.errors
    series = [
        Series(group.label, values["flow"], values[name], "points", index, errors["flow"], errors[name])
    ]
    if curve := group.curve:
        series.append(Series("", curve.flows(), curve_values(curve, name, curve.flows()), "line", index))
        if (best := curve.best()).reached:
            flow = np.array([best.flow])
            series.append(Series("", flow, curve_values(curve, name, flow), "star", index))
    return series


def _best_in_words(label: str, best: pump.BestEfficiency) -> str:
    where = f"{show(best.efficiency, '%', 3)} at {show(best.flow, 'L/s', 3)} and {show(best.head, 'm', 3)}"
    if best.reached:
        return f"{label}: best efficiency ★ {where}."
    return f"{label}: the best efficiency lies outside the flows measured; the highest so far is {where}."
