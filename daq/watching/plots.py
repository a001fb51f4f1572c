"""The page's strip charts and result plots as JSON, in the units shown and thinned to suit a screen."""

import logging
import math
from typing import Any

import numpy as np

from analysis.arrays import Floats
from daq.buffers.trace import Envelope
from daq.kinds.registry import results_of
from daq.link.live import LiveTest
from daq.model import units
from daq.model.figures import Axis, Series
from daq.model.wording import titled

SPANS = {"2min": 120.0, "15min": 900.0, "all": math.inf}  # s
BINS = 300
MOST_CHARTS, MOST_MARKS = 8, 2000


def _listed(values: Floats, digits: int = 6) -> list[float | None]:
    return [float(f"{each:.{digits}g}") if math.isfinite(each) else None for each in values.tolist()]


def _outline(envelope: Envelope) -> tuple[Floats, Floats]:
    """Each bin's extremes in the order of the trend. A bin is pixels wide, so a ramp would show teeth."""
    time, low, high, broken = envelope
    falling = np.gradient(low + high) < 0 if len(time) > 1 else np.zeros(len(time), bool)
    gap = np.full(len(time), np.nan)
    values = np.column_stack((np.where(falling, high, low), np.where(falling, low, high), gap))
    kept = np.column_stack((np.ones(len(time), bool), high > low, broken))
    return np.repeat(time, 3)[kept.ravel()], values[kept]


def strip_charts(test: LiveTest, span: float) -> dict[str, Any]:
    end = test.now()
    start = end - span if math.isfinite(span) else 0.0
    charts = []
    for name in [name for name in test.kind.charts if name in test.channels][:MOST_CHARTS]:
        info, settings = test.channels[name], test.rig.channels.get(name)
        time, value = _outline(test.envelope(name, start, end, BINS))
        least = 0.02 * settings.span if settings else 0.0  # or noise would fill the chart
        charts.append(
            {
                "title": titled(info.label, info.unit),
                "time": _listed(time, 9),
                "value": _listed(units.from_si(value, info.unit)),
                "least_span": units.from_si(least, info.unit, difference=True),
            }
        )
    taken = [[each.start, each.end] for each in test.logbook.points if each.accepted and each.end > start]
    return {"start": start, "end": end, "charts": charts, "points": taken[-BINS:]}


def _axis(axis: Axis) -> dict[str, Any]:
    shows = _listed(units.from_si(np.array(axis.shows, np.float64), axis.unit))
    return {"title": titled(axis.label, axis.unit), "log": axis.log, "shows": shows}


def _kept(series: Series) -> np.ndarray:
    """Of a long series, the lowest and highest of each stretch, so that no peak is lost."""
    rows = np.arange(len(series.x))
    if len(rows) <= MOST_MARKS:
        return rows
    y, parts = np.nan_to_num(series.y), np.array_split(rows, MOST_MARKS // 2)
    return np.unique([part[pick(y[part])] for part in parts for pick in (np.argmin, np.argmax)])


def _series(series: Series, x: Axis, y: Axis) -> dict[str, Any]:
    kept = _kept(series)

    def shown(values: Floats | None, axis: Axis, difference: bool = False) -> list[float | None] | None:
        if values is None:
            return None
        whole = np.broadcast_to(np.asarray(values, np.float64), len(series.x))
        return _listed(units.from_si(whole[kept], axis.unit, difference=difference))

    return {
        "label": series.label,
        "style": series.style,
        "group": series.group,
        "x": shown(series.x, x),
        "y": shown(series.y, y),
        "x_error": shown(series.x_error, x, True),
        "y_error": shown(series.y_error, y, True),
    }


class ResultPlots:
    """`update` may be slow, so the server's thread only reads `latest`."""

    def __init__(self, test: LiveTest) -> None:
        self._test = test
        self._inputs: object = None
        self.latest: dict[str, Any] = {"version": 0, "figures": [], "findings": []}

    def update(self) -> None:
        test = self._test
        inputs = test.kind, test.logbook.points, test.logbook.attachments
        if inputs == self._inputs:
            return
        self._inputs = inputs
        try:
            results = results_of(test, inputs[0])
            findings = results.findings
            figures = [
                {
                    "title": figure.title,
                    "x": _axis(figure.x),
                    "y": _axis(figure.y),
                    "series": [_series(each, figure.x, figure.y) for each in figure.series if len(each.x)],
                }
                for figure in results.figures
            ]
        except Exception:
            logging.getLogger(__name__).exception("Unexpected error in working out the results")
            figures, findings = [], ["The results could not be worked out here. See the window at the rig."]
        self.latest = {"version": self.latest["version"] + 1, "figures": figures, "findings": findings}
