"""A strip chart's traces, as one item that fills the view, so that no point is searched for their bounds."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPainterPath, QPen, QTransform

from analysis.arrays import Floats
from gui import theme

THICK_UP_TO = 700  # points; more make a band by themselves
_THICK = ((0, 0), (1, 0), (0, 1), (1, 1))  # pixels: four thin lines are far quicker than a thick pen


class Traces(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self.paths: list[QPainterPath] = []

    def draw(self, lines: list[tuple[Floats, Floats]]) -> None:
        """A NaN breaks its line."""
        self.paths = [
            pg.arrayToQPath(x, y, "finite") if np.isnan(y).any() else pg.arrayToQPath(x, y, "all", False)
            for x, y in lines
        ]
        self.update()

    def boundingRect(self) -> QRectF:
        box = self.getViewBox()  # the item's own viewRect is cached, and would be left behind
        return box.viewRect() if isinstance(box, pg.ViewBox) else QRectF()

    def paint(self, painter: QPainter, *_: Any) -> None:
        transform = painter.transform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for number, path in enumerate(self.paths):
            pen = QPen(theme.series_colour(number), 1)
            pen.setCosmetic(True)
            painter.setPen(pen)
            for shift in _THICK if path.elementCount() <= THICK_UP_TO else _THICK[:1]:
                painter.setTransform(transform * QTransform.fromTranslate(*shift))
                painter.drawPath(path)
