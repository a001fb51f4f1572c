"""Head or flow against NPSHa, the NPSHr curve, and the findings in words."""

import math
from dataclasses import replace

import numpy as np

from analysis.npsh import DROP
from analysis.pump import nominal_speeds
from daq.kinds.base import ForOperator
from daq.kinds.npsh.series import NpshSeries, metres
from daq.model.figures import Axis, Figure, Series
from daq.model.points import means, uncertainties
from daq.model.units import show

AVAILABLE = Axis("NPSHa", "m")
MEASURES = {"head": Axis("Head", "m"), "flow": Axis("Flow", "m^3/h")}


def npsh_results(found: list[NpshSeries], by: str) -> tuple[list[Figure], list[str]]:
    """The newest series is told first."""
    fluids = len({each.points[0].tags.get("fluid") for each in found}) > 1
    measured, shares = [], []
    labelled = [(_label(each, fluids), each) for each in found]
    for group, (label, each) in enumerate(sorted(labelled, key=lambda pair: pair[1].points[0].id)):
        order, drop = np.argsort(each.npsh), each.drop
        npsh, values = each.npsh[order], each.values[order]
        measured += [
            Series(label, npsh, values, "points", group, uncertainties(each.points, "npsh_available")[order]),
            Series("", npsh, values, "line", group),
        ]
        shares += [Series("", npsh, values / drop.reference, style, group) for style in ("points", "line")]
        if drop.reached:
            shares.append(Series("", np.array([drop.required]), np.array([1 - DROP]), "star", group))
    if strays := [point for each in found for point in each.off_flow]:
        measured.append(
            Series("flow not held", means(strays, "npsh_available"), means(strays, by), "crosses", 7)
        )
    if found:
        ends = np.array([min(each.npsh.min() for each in found), max(each.npsh.max() for each in found)])
        shares.append(Series("3 % drop", ends, np.full(2, 1 - DROP), "dashed", 7))
    # With the drop in view, the scatter of a level start cannot pass for one.
    measure = replace(MEASURES[by], shows=tuple((1 - DROP) * each.drop.reference for each in found))
    figures = [
        Figure(measure.label, AVAILABLE, measure, measured),
        Figure(f"{measure.label} kept", AVAILABLE, Axis(f"{measure.label} kept", "%"), shares),
        _curve([each for each in found if each.drop.reached], by, len(found)),
    ]
    statements = []
    for label, each in reversed(labelled):
        about, said = f"{label}: " if label else "", [finding(each), *cautions(each)]
        statements.append(about + " ".join(words for words in said if not isinstance(words, ForOperator)))
        if remedies := [words for words in said if isinstance(words, ForOperator)]:
            statements.append(ForOperator(about + " ".join(remedies)))
    return figures, statements


def _label(series: NpshSeries, with_fluid: bool) -> str:
    tags, flow = series.points[0].tags, series.held_flow
    parts = [
        f"{series.speed * 60:.0f} rpm" if series.speed > 0 else "",
        show(flow, "L/s", 3) if series.by == "head" and math.isfinite(flow) else "",
        setting if (setting := tags.get("counter_pressure", ""))[:1].isdigit() else "",
        tags.get("fluid", "") if with_fluid else "",
    ]
    return ", ".join(filter(None, parts))


def _curve(reached: list[NpshSeries], by: str, first_group: int) -> Figure:
    """Against flow for each speed of a centrifugal pump, and against speed for a displacement pump."""
    curves: dict[str, list[NpshSeries]] = {}
    for each, speed in zip(reached, nominal_speeds(np.array([e.speed for e in reached])), strict=True):
        at = f"at {speed * 60:.0f} rpm" if by == "head" and speed > 0 else ""
        fluid = each.points[0].tags.get("fluid")
        curves.setdefault(" ".join(filter(None, ("NPSHr", at, fluid and f"on {fluid}"))), []).append(each)
    series = []
    for group, (label, own) in enumerate(curves.items(), first_group):
        rows = sorted(
            (e.flow if by == "head" else e.speed, e.drop.required, e.uncertainty, e.drop.confirmed)
            for e in own
        )
        x, y, error, sure = np.array(rows, float).T
        firm, open_ = sure == 1, sure == 0
        series += [
            Series(label, x[firm], y[firm], "points", group, y_error=error[firm]),
            Series("", x[firm], y[firm], "line", group),
            Series("not yet confirmed" if open_.any() else "", x[open_], y[open_], "hollow", group),
        ]
    across = Axis("Flow", "L/s") if by == "head" else Axis("Speed", "rpm")
    return Figure("NPSHr", across, Axis("NPSHr", "m"), series)


def finding(series: NpshSeries) -> str:
    drop = series.drop
    if not drop.reached:
        return (
            f"NPSHr not reached. At the lowest NPSHa, {metres(drop.lowest)}, "
            f"the {series.by} is still {100 * drop.last_share:.1f} % of its full value."
        )
    spread = f" ± {series.uncertainty:.2f}" if series.uncertainty > 0 else ""
    return f"NPSHr {drop.required:.2f}{spread} m. Keep NPSHa above {metres(drop.required + 1)} in service."


def cautions(series: NpshSeries) -> list[str]:
    """What anyone who uses the result should know, each followed by any remedy at the rig."""
    drop, by, said = series.drop, series.by, []
    if drop.reached and not drop.confirmed:
        said.append("Only one point lies past the drop, so it may be a passing dip.")
        said.append(ForOperator("Take one more, lower."))
    if drop.coarse:
        said.append(
            f"No point lies between {metres(drop.below)} and {metres(drop.above)}, where the drop is, "
            "so NPSHr may be anywhere between them."
        )
        said.append(ForOperator("Throttled too fast: take a point in the gap."))
    if drop.reached and not drop.began_level:
        said.append(f"The {by} was not level at the start, so NPSHr may be higher.")
        said.append(ForOperator("Begin from a higher NPSHa."))
    if drop.dips:
        said.append(
            f"The {by} dipped at {', '.join(map(metres, drop.dips[:5]))} but came back, which does not count."
        )
    if series.off_flow:
        numbers = ", ".join(str(point.id) for point in series.off_flow)
        said.append(f"Left out, as the flow was not held: point {numbers}.")
    return said
