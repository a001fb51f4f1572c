"""What a strip chart draws behind its traces: steady stretches, points, events and the lanes' titles."""

import bisect
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from analysis.steadiness import Stretch
from daq.events import Event
from daq.logbook import Logbook
from gui import theme

EVENT_SIGNS = {
    "alarm": "▲",
    "warning": "△",
    "note": "✎",
    "command": "▸",
    "instrument": "◇",
    "calibration": "◆",
}
_MOST_MARKS = 80


class Marks(pg.GraphicsObject):
    def __init__(self, logbook: Logbook) -> None:
        super().__init__()
        self.logbook = logbook
        self.open_stretch: Stretch | None = None
        self.titles: list[str] = []  # from the top lane down
        self.setZValue(-10)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def events(self, start: float, end: float) -> list[Event]:
        events = self.logbook.events
        first, stop = (bisect.bisect(events, time, key=lambda event: event.time) for time in (start, end))
        return [event for event in events[first:stop] if event.kind in EVENT_SIGNS]

    def words_at(self, time: float, near: float) -> str:
        """What happened there, for the cursor."""
        if events := self.events(time - near, time + near):
            return " | ".join(event.text for event in events[:3])
        for point in reversed(self.logbook.points):
            if point.start <= time <= point.end:
                return f"Point {point.id}" + (f", rejected: {point.rejected}" if point.rejected else "")
        for run in filter(None, (self.open_stretch, *reversed(self.logbook.runs))):
            if run.start <= time <= run.end:
                return "Steady" if run.steady else f"Not steady: {run.reason}"
        return ""

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, transform = self.boundingRect(), painter.transform()
        area = transform.mapRect(view)
        painter.resetTransform()  # pixels, so that text is not stretched

        def x(time: float) -> float:
            return min(max(transform.m11() * time + transform.dx(), area.left()), area.right())

        def band(start: float, end: float) -> QRectF:
            return QRectF(x(start), area.top(), x(end) - x(start), area.height())

        for run in filter(None, (*self.logbook.runs, self.open_stretch)):
            if run.steady and run.end > view.left() and run.start < view.right():
                painter.fillRect(band(run.start, run.end), theme.colour("good"))
        painter.setPen(theme.colour("text"))
        for point in self.logbook.points:
            if point.end > view.left() and point.start < view.right():
                self._paint_point(painter, band(point.start, point.end), point.id, point.accepted)
        self._paint_events(
            painter, area, {round(x(e.time) / 9): e for e in self.events(view.left(), view.right())}, x
        )
        height = abs(transform.m22())
        for index, title in enumerate(self.titles):
            top = area.top() + index * height
            painter.setPen(theme.colour("line"))
            painter.drawLine(QPointF(area.left(), top), QPointF(area.right(), top))
            painter.setPen(theme.colour("text"))
            painter.drawText(QPointF(area.left() + 5, top + painter.fontMetrics().ascent()), title)

    @staticmethod
    def _paint_point(painter: QPainter, band: QRectF, number: int, accepted: bool) -> None:
        if not accepted:
            painter.fillRect(band, QBrush(theme.colour("line"), Qt.BrushStyle.BDiagPattern))
        painter.fillRect(
            QRectF(band.left(), band.bottom() - 4, band.width(), 4), theme.series_colour(2 if accepted else 7)
        )
        if band.width() > 16:
            painter.drawText(
                band.adjusted(0, 0, 0, -4),
                Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom,
                str(number),
            )

    @staticmethod
    def _paint_events(painter: QPainter, area: QRectF, events: dict[int, Event], x: Any) -> None:
        gravest_first = sorted(events.values(), key=lambda event: list(EVENT_SIGNS).index(event.kind))
        for event in gravest_first[:_MOST_MARKS]:
            colour = QColor("#e0342a") if event.kind == "alarm" else theme.colour("dim")
            painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
            if event.kind in ("alarm", "note"):
                painter.drawLine(QPointF(x(event.time), area.top()), QPointF(x(event.time), area.bottom()))
            painter.drawText(QPointF(x(event.time) - 4, area.bottom() - 5), EVENT_SIGNS[event.kind])
