"""The curves at the guaranteed speed, with the guarantee and its tolerances."""

from dataclasses import replace

import numpy as np

from daq.kinds.pump.acceptance import Acceptance
from daq.kinds.pump.figures import AXES, FLOW, group_series
from daq.kinds.pump.guarantee import as_typed
from daq.model.figures import Axis, Figure, Series

CLOSE_UP = "Tolerance cross"
GUARANTEED = 1  # the colour
_AROUND = 0.05  # of the guaranteed flow, shown beyond the ends of its arm


def acceptance_figures(found: Acceptance) -> dict[str, Figure]:
    """Head, the cross close up, shaft power and efficiency."""
    speed, marks = as_typed(found.guarantee.speed, "rpm"), _marks(found)
    figures = {}
    for name, axis in AXES.items():
        measured = group_series(replace(found.group, label=f"at {speed}"), name, 0) if found.group else []
        measured = [each for each in measured if each.style != "star"]  # it would be taken for the guarantee
        figures[name] = Figure(axis.label, FLOW, axis, measured + marks.get(name, []))
    return {"head": figures["head"], CLOSE_UP: _close_up(found, figures["head"])} | figures


def _marks(found: Acceptance) -> dict[str, list[Series]]:
    guarantee, limit = found.guarantee, {name: term.value for name, term in found.terms.items()}
    flow, head = guarantee.flow, guarantee.head
    flows = flow * np.array([1 - limit["flow_below"], 1 + limit["flow_above"]])
    heads = head * np.array([1 - limit["head_below"], 1 + limit["head_above"]])
    marks = {
        "head": [
            Series("tolerance", flows, np.full(2, head), "line", GUARANTEED),
            Series("", np.full(2, flow), heads, "line", GUARANTEED),
            _point(flow, head),
        ]
    }
    # Efficiency and power are judged at the operating flow, so their limits are drawn there.
    at = found.judgement.operating_flow if found.judgement else np.nan
    at = at if np.isfinite(at) else flow
    for name, value, share in (
        ("efficiency", guarantee.efficiency, -limit["efficiency_below"]),
        ("shaft_power", guarantee.power, limit["power_above"]),
    ):
        if value:
            bar = Series("tolerance", np.full(2, at), value * np.array([1, 1 + share]), "line", GUARANTEED)
            marks[name] = [bar, _point(at, value)]
    return marks


def _point(flow: float, value: float) -> Series:
    return Series("guarantee", np.array([flow]), np.array([value]), "hollow", GUARANTEED)


def _close_up(found: Acceptance, head: Figure) -> Figure:
    """With no legend, which would cover the cross."""
    flow, terms = found.guarantee.flow, found.terms
    low, high = (
        flow * (1 - terms["flow_below"].value - _AROUND),
        flow * (1 + terms["flow_above"].value + _AROUND),
    )
    series = []
    for each in head.series:
        kept = (each.x >= low) & (each.x <= high)
        errors = (None if error is None else error[kept] for error in (each.x_error, each.y_error))
        series.append(Series("", each.x[kept], each.y[kept], each.style, each.group, *errors))
    return Figure(CLOSE_UP, Axis("Flow", FLOW.unit, shows=(low, high)), Axis("Head", head.y.unit), series)
