"""The curves of a pump table, which may lack speed or power, and why some points make none."""

import math

import numpy as np

from analysis import pump
from daq.kinds.pump.figures import AXES, FLOW, pump_results, speed_groups
from daq.model.figures import Axis, Figure, Series
from daq.model.points import Point, means
from daq.model.units import show
from daq.model.wording import counted

FEWEST_FLOWS = 4
_SHOWN = {"speed": "rpm", "flow": "L/s", "head": "m", "shaft_power": "kW", "efficiency": "%"}
_AXES = AXES | {"overall_efficiency": Axis("Efficiency of pump and motor", "%", shows=(0.0,))}


def shown_of(points: list[Point]) -> dict[str, str]:
    """The quantities that the table gave, and the units to show them in."""
    every = _SHOWN | {"overall_efficiency": "%"}
    return {name: unit for name, unit in every.items() if np.isfinite(means(points, name)).any()} or _SHOWN


def table_curves(points: list[Point], gravity: float) -> tuple[list[Figure], list[str]]:
    shown = shown_of(points)
    if not {"speed", "shaft_power"} <= shown.keys():
        return _partial_curves(points, [name for name in _AXES if name in shown], gravity)
    figures, statements = pump_results(points, gravity=gravity)
    groups = speed_groups(points, gravity=gravity)
    return figures, statements + [_no_curve(each.label, each.points) for each in groups if not each.curve][
        :10
    ]


def _no_curve(label: str, points: list[Point]) -> str:
    return (
        f"{label}{': no' if label else 'No'} curve is drawn through {counted(len(points), 'point')}. "
        f"A curve needs complete rows at {FEWEST_FLOWS} or more clearly different flows, all at one speed."
    )


def _partial_curves(points: list[Point], names: list[str], gravity: float) -> tuple[list[Figure], list[str]]:
    """Without a speed, the rows are taken to share one."""
    accepted, groups = [each for each in points if each.accepted], dict[tuple[str, float], list[Point]]()
    for point, speed in zip(
        accepted, np.nan_to_num(pump.nominal_speeds(means(accepted, "speed"))), strict=True
    ):
        groups.setdefault((point.tags.get("fluid", ""), speed), []).append(point)
    figures = {name: Figure(_AXES[name].label, FLOW, _AXES[name]) for name in names or ["head"]}
    statements = []
    for index, ((series, speed), own) in enumerate(groups.items()):
        label = ", ".join(filter(None, (f"{speed * 60:.0f} rpm" if speed else "", series)))
        ratio = speed / means(own, "speed") if speed else 1.0
        flow = means(own, "flow") * ratio
        values = {name: means(own, name) * ratio ** (2 * (name == "head")) for name in figures}
        power = values.get("shaft_power", np.ones(len(own)))
        curve = pump.fit_curve(flow, values["head"], power, own[0].tags["density"] or math.nan, gravity)
        for name, figure in figures.items():
            figure.series.append(Series(label or "measured", flow, values[name], "points", index))
            if curve and name in AXES:
                fitted = {"head": curve.head, "shaft_power": curve.power}.get(name, curve.efficiency)
                figure.series.append(Series("", curve.flows(), fitted(curve.flows()), "line", index))
        statements.append(
            _in_words(label, curve, "efficiency" in figures) if curve else _no_curve(label, own)
        )
    for name, figure in figures.items() if len(accepted) < len(points) else ():
        rejected = [each for each in points if not each.accepted]
        figure.series.append(Series("rejected", means(rejected, "flow"), means(rejected, name), "crosses", 7))
    return list(figures.values()), statements[:20]


def _in_words(label: str, curve: pump.PumpCurve, with_efficiency: bool) -> str:
    ends = (curve.least_flow, curve.most_flow)
    heads = " to ".join(f"{show(float(curve.head(flow)), 'm', 3)} at {show(flow, 'L/s', 3)}" for flow in ends)
    words = f"{label}{': the' if label else 'The'} head goes from {heads}."
    if with_efficiency:
        best = curve.best()
        words += (
            f" The highest efficiency is {show(best.efficiency, '%', 3)}, at {show(best.flow, 'L/s', 3)}."
        )
    return words
