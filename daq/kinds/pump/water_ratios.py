"""A slurry test against water: the water curves behind it, and head and efficiency ratios."""

from typing import Any

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from analysis.pump_comparison import at_other_speed, covers, ratios
from daq.kinds.pump.figures import AXES, FLOW, Overlay, SpeedGroup, curve_values, nearest_speed, speed_groups
from daq.kinds.pump.references import is_water, water_points
from daq.model.figures import Axis, Figure, Series
from daq.model.units import show
from daq.model.wording import counted

_RATIOS = ("Head ratio", "Efficiency ratio")


def against_water(groups: list[SpeedGroup], stored: dict[str, Any] | None, gravity: float) -> Overlay:
    """With no water test chosen, any water in this test serves."""
    overlay = Overlay()
    own = [group for group in groups if is_water(group.points[0])]
    sources = speed_groups(water_points(stored), gravity=gravity) if stored else own
    waters = {group.speed: group.curve for group in sources if group.curve}
    if stored and not groups:
        for index, each in enumerate(waters.values()):
            _draw(overlay, each, index)
    plotted: tuple[list[Series], ...] = ([], [])
    for index, group in enumerate(groups if waters else ()):
        if not stored and is_water(group.points[0]):
            continue
        speed, scaled = nearest_speed(list(waters), group.speed)
        if speed is None:
            overlay.statements.append(f"{group.label}: no ratios, as no water curve is near this speed.")
            continue
        water, flow = at_other_speed(waters[speed], group.speed / speed), group.values["flow"]
        if stored or scaled:
            _draw(overlay, water, index)
        found = ratios(water, flow, group.values["head"], group.values["efficiency"])
        for series, values in zip(plotted, found, strict=True):
            series.append(Series(group.label, flow, values, "points", index))
        words = ", ".join(f"{name.lower()} {_span(each)}" for name, each in zip(_RATIOS, found, strict=True))
        overlay.statements.append(f"{group.label}: {words}.{scaled}{_left_out(water, flow)}")
    if plotted[0]:
        ends = np.array([0.0, np.nanmax([group.values["flow"].max() for group in groups])])
        unity = Series("", ends, np.ones(2), "dashed", 7)
        overlay.figures = [
            Figure(name, FLOW, Axis(name, shows=(0.9, 1.05)), [unity, *series])
            for name, series in zip(_RATIOS, plotted, strict=True)
        ]
    if stored:
        overlay.statements.append(
            " ".join([f"The water curves are from {stored['source']}.", *stored["notes"]])
        )
    return overlay


def _draw(overlay: Overlay, water: pump.PumpCurve, index: int) -> None:
    label, flows = "" if overlay.series else "water", water.flows()
    for name in AXES:
        overlay.add(name, Series(label, flows, curve_values(water, name, flows), "dashed", index))


def _span(values: Floats) -> str:
    known = values[np.isfinite(values)]
    return (
        " to ".join(dict.fromkeys(f"{x:.3f}" for x in (known.min(), known.max())))
        if len(known)
        else "unknown"
    )


def _left_out(water: pump.PumpCurve, flow: Floats) -> str:
    outside = np.count_nonzero(~covers(water, flow))
    ends = " to ".join(show(each, "L/s", 3) for each in (water.least_flow, water.most_flow))
    return (
        f" No ratio for {counted(int(outside), 'point')} outside the water test's {ends}." if outside else ""
    )
