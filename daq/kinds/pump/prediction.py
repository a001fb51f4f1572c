"""The curves predicted for a slurry, behind the points of its test."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis import pump
from daq.errors import InputError
from daq.kinds.base import Results
from daq.kinds.pump.figures import AXES, Overlay, speed_groups
from daq.model.figures import Series
from daq.model.points import Point

if TYPE_CHECKING:
    from daq.kinds.pump.forecast import Forecast

ATTACHMENT = "prediction"
LEAST_FOR_POWER = 0.15  # of the best flow; power comes from efficiency, and below this nears 0/0


def with_prediction(results: Results, points: list[Point], context: Mapping[str, Any]) -> Results:
    if not context.get(ATTACHMENT):
        return results
    from daq.kinds.pump.forecast import Forecast

    try:
        overlay = _curves(Forecast.from_dict(context[ATTACHMENT]), points)
    except InputError as error:
        overlay = Overlay(statements=[str(error)])
    return Results(*overlay.over(results.figures, results.statements))


def _curves(forecast: "Forecast", points: list[Point]) -> Overlay:
    """At the speeds of the slurry's points; before there are any, at those of the water test."""
    slurry = forecast.slurry
    groups = speed_groups(points)
    own = {at: each for at, each in enumerate(groups) if each.points[0].tags.get("fluid", "") == slurry.name}
    speeds = {at: each.speed for at, each in own.items()} or dict(
        enumerate(forecast.pump.speeds, len(groups))
    )
    behind: dict[str, list[Series]] = {name: [] for name in AXES}
    said = [f"Dashed: predicted for {slurry.name or 'this slurry'} by {forecast.in_words()}."]
    for group, speed in speeds.items():
        flows, label = forecast.pump.flows(speed), f"{speed * 60:.0f} rpm"
        found = forecast.at(speed, flows)
        with np.errstate(all="ignore"):
            power = pump.hydraulic_power(flows, found.head, slurry.density) / found.efficiency
        power[flows < LEAST_FOR_POWER * forecast.pump.best.flow * speed] = np.nan
        for name, values in zip(AXES, (found.head, power, found.efficiency), strict=True):
            shown = np.where(found.marked, np.nan, values)
            behind[name].append(Series(f"{label}, predicted", flows, shown, "dashed", group))
        # Every curve loses a little at its ends, where water's flow and the slurry's differ.
        if found.marked[len(flows) // 20 : -len(flows) // 10].any():
            reasons = "; ".join(found.marks)
            said.append(f"{label}: no prediction is drawn where it is out of range: {reasons}.")
    densities = [point.tags["density"] for each in own.values() for point in each.points]
    if any(abs(density / slurry.density - 1) > 0.02 for density in densities):
        said.append("The prediction was made for another density than that of these points. Predict again.")
    return Overlay(behind, statements=said)
