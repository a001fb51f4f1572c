"""Figures as Excel's own charts, which people can go on editing."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart import Series as ChartSeries
from openpyxl.chart.data_source import NumDataSource, NumRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from daq.model.figures import COLOURS, Figure, Series
from daq.model.wording import titled
from desk.reports.sheets import number

_MARKERS = ("circle", "square", "triangle", "diamond")
_COLUMNS = 3  # of chart data for each series: x, y and the uncertainty of y


def add_charts(sheet: Any, figures: list[Figure], make_data_sheet: Callable[[list[list[Any]]], Any]) -> None:
    drawn = [(figure, series) for figure in figures if (series := _plain_series(figure))]
    columns = [column for figure, series in drawn for each in series for column in _columns(figure, each)]
    if not columns:
        return
    data = make_data_sheet([list(row) for row in itertools.zip_longest(*columns)])
    firsts = itertools.count(1, _COLUMNS)
    for index, (figure, series) in enumerate(drawn):
        chart = _chart(figure)
        chart.series = [_series(data, next(firsts), each) for each in series]
        chart.legend.legendEntry = [LegendEntry(at, True) for at, each in enumerate(series) if not each.label]
        sheet.add_chart(chart, f"{'AL'[index % 2]}{1 + index // 2 * 22}")


def _plain_series(figure: Figure) -> list[Series]:
    """A band becomes its two edges."""
    plain = []
    for each in (each for each in figure.series if len(each.x)):
        if each.style == "band" and each.y_error is not None:
            edges = ((each.label, each.y + each.y_error), ("", each.y - each.y_error))
            plain += [Series(label, each.x, y, "dashed", each.group) for label, y in edges]
        else:
            plain.append(each)
    return plain


def _columns(figure: Figure, series: Series) -> list[list[Any]]:
    errors = np.empty(0) if series.y_error is None else series.y_error
    name = f"{titled(figure.y.label, figure.y.unit)}: {series.label or series.style}"
    return [
        [titled(figure.x.label, figure.x.unit), *(number(x, figure.x.unit) for x in series.x)],
        [name, *(number(y, figure.y.unit) for y in series.y)],
        ["±", *(number(error, figure.y.unit, difference=True) for error in errors)],
    ]


def _chart(figure: Figure) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker")
    chart.title, chart.width, chart.height = figure.title or figure.y.label, 18, 10.5
    chart.title.overlay = False
    for drawn, axis in ((chart.x_axis, figure.x), (chart.y_axis, figure.y)):
        drawn.title, drawn.delete, drawn.crosses = titled(axis.label, axis.unit) or " ", False, "min"
        drawn.title.overlay = False
        drawn.scaling.logBase = 10 if axis.log else None
        drawn.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="DDDDDD"))
    return chart


def _series(data: Any, first: int, series: Series) -> Any:
    x, y, error = (Reference(data, first + at, 2, max_row=len(series.x) + 1) for at in range(_COLUMNS))
    drawn = ChartSeries(y, x, title=series.label or series.style)
    colour, line, marker = (
        COLOURS[series.group % len(COLOURS)][1:],
        drawn.graphicalProperties.line,
        drawn.marker,
    )
    drawn.smooth = False
    if series.style in ("line", "dashed"):
        marker.symbol, line.solidFill, line.width = "none", colour, 15000
        line.dashStyle = "dash" if series.style == "dashed" else "solid"
        return drawn
    line.noFill = True
    marker.symbol = {"crosses": "x", "star": "star"}.get(series.style, _MARKERS[series.group % len(_MARKERS)])
    marker.size = 12 if series.style == "star" else 6
    fill = {"solidFill": colour} if series.style == "points" else {"noFill": True}
    marker.spPr = GraphicalProperties(ln=LineProperties(solidFill=colour), **fill)
    if series.y_error is not None:
        sizes = NumDataSource(NumRef(str(error)))
        drawn.errBars = ErrorBars("y", "both", "cust", noEndCap=True, plus=sizes, minus=sizes)
    return drawn
