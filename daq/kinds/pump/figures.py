"""A centrifugal pump's curves, one for each speed and fluid."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from daq.model.figures import Axis, Figure, Series
from daq.model.points import Point, means, uncertainties
from daq.model.units import show

FLOW = Axis("Flow", "L/s", shows=(0.0,))
AXES = {
    "head": Axis("Head", "m", shows=(0.0,)),
    "shaft_power": Axis("Shaft power", "kW", shows=(0.0,)),
    "efficiency": Axis("Efficiency", "%", shows=(0.0,)),
}
_AFFINITY = {"flow": 1, "head": 2, "shaft_power": 3, "efficiency": 0}
_FARTHEST_SPEED = 1.5  # the affinity laws are trusted over this ratio


@dataclass(frozen=True)
class SpeedGroup:
    """The accepted points of one fluid at one nominal speed."""

    label: str
    speed: float
    points: list[Point]
    values: dict[str, Floats]
    errors: dict[str, Floats]
    curve: pump.PumpCurve | None


@dataclass
class Overlay:
    """What a comparison adds to the curves. `series` go behind those of the figure that they name."""

    series: dict[str, list[Series]] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    headline: str = ""
    statements: list[str] = field(default_factory=list)

    def add(self, name: str, series: Series) -> None:
        self.series.setdefault(name, []).append(series)

    def over(self, figures: list[Figure], statements: list[str]) -> tuple[list[Figure], list[str]]:
        behind = {AXES[name].label: series for name, series in self.series.items()}
        figures = [replace(each, series=behind.get(each.title, []) + each.series) for each in figures]
        return figures + self.figures, [*filter(None, [self.headline]), *self.statements, *statements]


def nearest_speed(speeds: list[float], wanted: float) -> tuple[float | None, str]:
    """The speed of a reference to use, if any is near enough, and a sentence if it has to be scaled."""
    speed = min(speeds, key=lambda each: abs(math.log(each / wanted)))
    if not 1 / _FARTHEST_SPEED <= speed / wanted <= _FARTHEST_SPEED:
        return None, ""
    scaled = f" The reference was scaled from {speed * 60:.0f} rpm by the affinity laws."
    return speed, "" if math.isclose(speed, wanted, rel_tol=0.005) else scaled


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
        label = f"{speed * 60:.0f} rpm" + (f", {fluid}" if several_fluids else "")
        groups.append(replace(converted(together, speed, None, gravity, affinity), label=label))
    return groups


def converted(
    points: list[Point], speed: float, density: float | None, gravity: float, affinity: bool = True
) -> SpeedGroup:
    """The points as they would be at `speed`, and with power as it would be at `density` if one is given."""
    actual = means(points, "speed") if affinity else speed
    values, errors = (
        {name: pump.at_speed(of(points, name), power, actual, speed) for name, power in _AFFINITY.items()}
        for of in (means, uncertainties)
    )
    densities = np.array([point.tags["density"] for point in points], dtype=np.float64)
    for columns in (values, errors) if density else ():
        columns["shaft_power"] = columns["shaft_power"] * density / densities
    density = density or float(densities.mean())
    curve = pump.fit_curve(values["flow"], values["head"], values["shaft_power"], density, gravity)
    return SpeedGroup(f"{speed * 60:.0f} rpm", speed, points, values, errors, curve)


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
        series = [each for index, group in enumerate(groups) for each in group_series(group, name, index)]
        if rejected:
            series.append(Series("rejected", means(rejected, "flow"), means(rejected, name), "crosses", 7))
        figures.append(Figure(axis.label, FLOW, axis, series))
    return figures, [_best_in_words(group.label, group.curve.best()) for group in groups if group.curve]


def group_series(group: SpeedGroup, name: str, index: int) -> list[Series]:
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
