"""One `Figure`, drawn with pyqtgraph."""

import html
from dataclasses import astuple
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QTextOption
from PySide6.QtWidgets import QApplication

from analysis.arrays import Floats
from daq.model import units
from daq.model.figures import Axis, Figure, Series
from gui import preferences, theme

_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "t3", "h")
_GLYPHS = {
    "points": "●■▲◆▼⬟◀⬢",
    "hollow": "○□△◇▽⬠◁⬡",
    "crosses": "✕",
    "star": "★",
    "line": "━",
    "dashed": "┅",
    "band": "▒",
}


NO_FIGURE = Figure("", Axis(""), Axis(""))


def legend(figures: list[Figure]) -> str:
    """Rich text for a label. It stands under the plots, where it hides no points."""
    entries: dict[str, None] = {}
    for series in (each for figure in figures for each in figure.series if each.label):
        glyphs, colour = _GLYPHS[series.style], theme.series_colour(series.group).name()
        words = html.escape(series.label).replace(" ", "&nbsp;")
        entries[f'<span style="color:{colour}">{glyphs[series.group % len(glyphs)]}</span>&nbsp;{words}'] = (
            None
        )
    return " &nbsp; ".join(entries)


def _placed(values: Floats, axis: Axis) -> Floats:
    shown = units.from_si(np.asarray(values, np.float64), preferences.shown(axis.unit))
    return np.log10(np.where(shown > 0, shown, np.nan)) if axis.log else shown


def _fingerprint(series: Series) -> tuple[Any, ...]:
    return tuple(each.tobytes() if isinstance(each, np.ndarray) else each for each in astuple(series))


def _is_empty(figure: Figure) -> bool:
    return not any(len(series.x) for series in figure.series)


class _Axis(pg.AxisItem):
    def resizeEvent(self, event: Any = None) -> None:
        """A title that is longer than its axis goes on to a second line."""
        if self.label is not None:
            length = self.height() if self.orientation == "left" else self.width()
            lines = self.label.boundingRect().height()
            self.label.document().setDefaultTextOption(QTextOption(Qt.AlignmentFlag.AlignCenter))
            self.label.setTextWidth(max(length + 24, 110))
            if self.label.boundingRect().height() != lines:
                self._adjustSize()
        super().resizeEvent(event)

    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> list[Any]:
        """Less than a decade may hold no 1, 2 or 5, so it gets round numbers as a plain axis would."""
        if high - low >= 1:
            return list(super().logTickValues(low, high, size, usual))
        low, high = 10.0**low, 10.0**high
        step = self.tickSpacing(low, high, size)[0][0]
        return [(None, list(np.log10(step * np.arange(np.ceil(low / step), high / step))))]

    def logTickStrings(self, values: list[float], scale: float, spacing: Any) -> list[str]:
        """Whole decades, and 2 and 5 between them where there is room."""
        decades = abs(self.range[1] - self.range[0])
        leads = (1, 2, 5) if decades < 2.2 else (1,)
        numbers = (float(f"{10.0**value:.6g}") for value in values)
        return [f"{n:g}" if decades < 1 or float(f"{n:e}"[:4]) in leads else "" for n in numbers]


class _Reach(pg.GraphicsObject):
    """Paints nothing, but makes the view take in the values that its axes always show."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self._values = [_placed(np.array(axis.shows), axis) for axis in (figure.x, figure.y)]
        if _is_empty(figure):  # a lone zero would stand in the middle, with negative flows beside it
            self._values = [np.append(each, each + 1) if len(each) == 1 else each for each in self._values]
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents)

    def dataBounds(self, axis: int, *_: Any, **__: Any) -> tuple[float | None, float | None]:
        values = self._values[axis]
        return (values.min(), values.max()) if len(values) else (None, None)

    def boundingRect(self) -> QRectF:
        return QRectF()


class FigureView(pg.PlotWidget):
    """A `large` one is for looking at from the rig. Whoever shows it gives its title."""

    def __init__(self, large: bool = False) -> None:
        super().__init__(axisItems={side: _Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.figure, self._size = NO_FIGURE, 1.5 if large else 1.0
        self._items: dict[tuple[Any, ...], list[Any]] = {}
        self.setMinimumSize(180, 140)
        self.setToolTip("Wheel to zoom, drag to move, double-click to see everything")
        self.showGrid(True, True, 0.15)
        self.hideButtons()
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTextLevel=1, maxTickLevel=1)
        self.restyle()

    def restyle(self) -> None:
        self.clear()
        self._items = {}
        self.setBackground(theme.colour("base"))
        font = QApplication.font()
        font.setPointSizeF(font.pointSizeF() * min(self._size, 1.3))
        for side, axis in (("bottom", self.figure.x), ("left", self.figure.y)):
            item = self.getAxis(side)
            item.setLogMode(axis.log)
            item.setPen(theme.colour("dim"))
            item.setTextPen(theme.colour("text"))
            item.setTickFont(font)
            item.label.setFont(font)
            item.setStyle(showValues=self.figure is not NO_FIGURE)
            item.setLabel(html.escape(preferences.with_unit(axis.label, axis.unit)))
        titled = self._size == 1 and self.figure.title != self.figure.y.label
        self.show_title(self.figure.title if titled else "")
        self.setAccessibleName(self.figure.title)
        self.addItem(_Reach(self.figure))
        self.enableAutoRange()
        self.draw(self.figure)

    def show_title(self, title: str) -> None:
        self._title = title
        self.plotItem.layout.setContentsMargins(1, self.fontMetrics().height() + 2 if title else 5, 4, 1)
        self.plotItem.layout.activate()
        self.viewport().update()

    def draw(self, figure: Figure) -> None:
        """Only the series that have changed are drawn again."""
        old, self.figure = self.figure, figure
        if (old.title, old.x, old.y, _is_empty(old)) != (figure.title, figure.x, figure.y, _is_empty(figure)):
            self.restyle()
            return
        wanted = {_fingerprint(series): series for series in figure.series if len(series.x)}
        for key in self._items.keys() - wanted.keys():
            for item in self._items.pop(key):
                self.removeItem(item)
        for key, series in wanted.items():
            if key not in self._items:
                self._items[key] = self._make(series)
                for item in self._items[key]:
                    self.addItem(item, ignoreBounds=isinstance(item, pg.ErrorBarItem))
        self.getViewBox().prepareForPaint()  # left to the next paint, a new range would ask for a second one

    def _make(self, series: Series) -> list[Any]:
        x_axis, y_axis, colour = self.figure.x, self.figure.y, theme.series_colour(series.group)
        x, y = _placed(series.x, x_axis), _placed(series.y, y_axis)
        if not (known := np.isfinite(x + y)).any():
            return []
        if series.style == "band" and series.y_error is not None:
            colour.setAlpha(45)
            edges = [_placed(series.y + sign * series.y_error, y_axis) for sign in (-1, 1)]
            known &= np.isfinite(edges[0] + edges[1])
            curves = [pg.PlotCurveItem(x[known], edge[known], pen=None) for edge in edges]
            return [*curves, pg.FillBetweenItem(*curves, brush=colour)]
        if series.style in ("line", "dashed"):
            style = Qt.PenStyle.DashLine if series.style == "dashed" else Qt.PenStyle.SolidLine
            smooth = len(x) <= 500  # a thick, smoothed line is slow to paint
            pen = pg.mkPen(colour, width=1.6 * self._size if smooth else 1, style=style)
            return [pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=smooth)]
        symbol = {"crosses": "x", "star": "star"}.get(series.style, _SYMBOLS[series.group % len(_SYMBOLS)])
        size = self._size * (18 if series.style == "star" else 8 if len(x) < 150 else 4)
        brush = pg.mkBrush(None if series.style == "hollow" else colour)
        items = [pg.ScatterPlotItem(x[known], y[known], symbol=symbol, size=size, pen=colour, brush=brush)]
        bars = {}
        for error, values, placed, axis, ends in (
            (series.x_error, series.x, x, x_axis, ("left", "right")),
            (series.y_error, series.y, y, y_axis, ("bottom", "top")),
        ):
            for end, sign in zip(ends, (-1, 1), strict=True):
                if error is not None:
                    bars[end] = np.nan_to_num(np.abs(_placed(values + sign * error, axis) - placed))[known]
        return [*items, pg.ErrorBarItem(x=x[known], y=y[known], pen=colour, **bars)] if bars else items

    def paintEvent(self, event: QPaintEvent) -> None:
        """pyqtgraph's own title, when it is long, pushes the end of the plot out of view."""
        super().paintEvent(event)
        if self._title:
            painter = QPainter(self.viewport())
            painter.setPen(theme.colour("text"))
            title = self.fontMetrics().elidedText(self._title, Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignHCenter, title)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.enableAutoRange()
