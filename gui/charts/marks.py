"""What a strip chart draws behind its traces: steady stretches, points, events and the lanes' titles."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from analysis.arrays import Floats
from analysis.steadiness import Stretch
from daq.model.events import Event
from daq.model.logbook import Logbook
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
_ROOM_FOR_A_SIGN, _ROOM_FOR_A_NUMBER = 9, 16  # pixels


class _Index:
    """A logbook as arrays, so that a day's marks cost no more to paint than a minute's."""

    def __init__(self, logbook: Logbook) -> None:
        self.entries, points = len(logbook.entries), logbook.points
        self.steady = np.array([(run.start, run.end) for run in logbook.runs if run.steady]).reshape(-1, 2)
        self.points = np.array([(point.start, point.end) for point in points]).reshape(-1, 2)
        self.accepted = np.array([point.accepted for point in points], bool)
        marked = [event for event in logbook.events if event.data.get("change", "raised") == "raised"]
        gravest_first = [event for kind in EVENT_SIGNS for event in marked if event.kind == kind]
        self.event_times = np.array([event.time for event in gravest_first])
        self.event_kinds = np.array([event.kind for event in gravest_first])


def _joined(spans: Floats) -> list[list[float]]:
    """Left and right edges in pixels, with neighbours less than a pixel apart as one."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    left, right = spans[spans[:, 0].argsort()].T
    right = np.maximum.accumulate(right)
    apart = np.flatnonzero(left[1:] - right[:-1] >= 1)
    return np.column_stack(
        (np.append(left[:1], left[apart + 1]), np.append(right[apart], right[-1:]))
    ).tolist()


class Marks(pg.GraphicsObject):
    def __init__(self, logbook: Logbook) -> None:
        super().__init__()
        self.logbook = logbook
        self.open_stretch: Stretch | None = None
        self.titles: list[str] = []  # from the top lane down
        self._index = _Index(logbook)
        self.setZValue(-10)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def events(self, start: float, end: float) -> list[Event]:
        return [
            event for event in self.logbook.events if start <= event.time <= end and event.kind in EVENT_SIGNS
        ]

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
        if self._index.entries != len(self.logbook.entries):
            self._index = _Index(self.logbook)
        index, transform = self._index, painter.transform()
        area = transform.mapRect(self.boundingRect())
        painter.resetTransform()  # pixels, so that text is not stretched

        def x(times: Any) -> Any:
            return np.clip(transform.m11() * times + transform.dx(), area.left(), area.right())

        def shade(spans: Floats, brush: QBrush | QColor, top: float = area.top()) -> None:
            if len(spans):
                painter.setBrush(brush)
                painter.drawRects([QRectF(a, top, b - a, area.bottom() - top) for a, b in _joined(x(spans))])

        run = self.open_stretch
        painter.setPen(Qt.PenStyle.NoPen)
        shade(
            np.vstack((index.steady, (run.start, run.end))) if run and run.steady else index.steady,
            theme.colour("good"),
        )
        shade(index.points[~index.accepted], QBrush(theme.colour("line"), Qt.BrushStyle.BDiagPattern))
        for accepted, group in ((True, 2), (False, 7)):
            shade(index.points[index.accepted == accepted], theme.series_colour(group), area.bottom() - 4)
        painter.setPen(theme.colour("text"))
        edges, centred = x(index.points), Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
        for at in np.flatnonzero(edges[:, 1] - edges[:, 0] > _ROOM_FOR_A_NUMBER):
            left, right = edges[at]
            painter.drawText(QRectF(left, area.top(), right - left, area.height() - 4), centred, str(at + 1))
        self._paint_events(painter, area, x(index.event_times), index.event_kinds)
        tops = [area.top() + number * abs(transform.m22()) for number in range(len(self.titles))]
        painter.setPen(theme.colour("line"))
        painter.drawLines([QLineF(area.left(), top, area.right(), top) for top in tops])
        painter.setPen(theme.colour("text"))
        left, ascent = area.left() + 5, painter.fontMetrics().ascent()
        for top, title in zip(tops, self.titles, strict=True):
            painter.drawText(QPointF(left, top + ascent), title)

    @staticmethod
    def _paint_events(painter: QPainter, area: QRectF, places: Floats, kinds: np.ndarray) -> None:
        """Where signs would overlap, the gravest stands for them all."""
        shown = np.flatnonzero((places > area.left()) & (places < area.right()))
        firsts = np.unique(places[shown] // _ROOM_FOR_A_SIGN, return_index=True)[1]
        for at in shown[np.sort(firsts)[:_MOST_MARKS]]:
            kind, x = str(kinds[at]), float(places[at])
            colour = QColor("#e0342a") if kind == "alarm" else theme.colour("dim")
            painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
            if kind in ("alarm", "note"):
                painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
            painter.drawText(QPointF(x - 4, area.bottom() - 5), EVENT_SIGNS[kind])
