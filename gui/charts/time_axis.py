"""A strip chart's axis of clock time."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from daq.model.wording import clock_text

_STEPS = (0.01, 0.1, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 86400)  # s
_ROOM_FOR_A_TIME, _TICK = 90, 5  # pixels


class TimeAxis(pg.AxisItem):
    """It moves at every frame, and pyqtgraph's own laying out of an axis would take a fifth of that."""

    def __init__(self) -> None:
        super().__init__("bottom")
        self.enableAutoSIPrefix(False)

    def paint(self, painter: QPainter, *_: Any) -> None:
        (start, end), width, letters = self.range, self.geometry().width(), painter.fontMetrics()
        if end <= start or width < 1:
            return
        room = max(_ROOM_FOR_A_TIME, letters.horizontalAdvance("00:00:00.00 "))
        wanted = (end - start) * room / width
        step = next((each for each in _STEPS if each >= wanted), wanted)
        times = [count * step for count in range(math.ceil(start / step), math.floor(end / step) + 1)]
        places = [(time - start) / (end - start) * width for time in times]
        painter.setPen(self.pen())
        painter.drawLine(QPointF(0, 0), QPointF(width, 0))
        for x in places:
            painter.drawLine(QPointF(x, 0), QPointF(x, _TICK))
        painter.setPen(self.textPen())
        for time, x in zip(times, places, strict=True):
            text = clock_text(time + 1e-6) + (f"{(time + 1e-6) % 1:.2f}"[1:] if step < 1 else "")
            half = letters.horizontalAdvance(text) / 2
            if time >= 0 and x + half <= width:
                painter.drawText(QPointF(x - half, _TICK + letters.ascent()), text)

    def boundingRect(self) -> QRectF:
        return QRectF(QPointF(), self.size()).adjusted(-_ROOM_FOR_A_TIME / 2, -1, 0, 0)
