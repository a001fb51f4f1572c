"""What a drawing of a rig is, and the symbols that drawings share. Places are on a sheet of `SHEET`."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from gui import theme
from gui.large_text import CENTRE, font_of
from gui.live.readings import Readings, Shown

SHEET, TAG = (540, 260), (130, 40)
Place = tuple[float, float]


class Spot(NamedTuple):
    """Where a reading is shown."""

    name: str
    corner: Place
    sensor: Place | None = None  # a line leads there


class Drawing(ABC):
    def __init__(self, readings: Readings) -> None:
        self.readings, self.test = readings, readings.test

    @abstractmethod
    def spots(self) -> list[Spot]: ...

    @abstractmethod
    def state(self) -> Hashable:
        """All that `paint` goes by. The picture is painted again only when this changes."""

    @abstractmethod
    def paint(self, painter: QPainter, state: Any) -> None: ...

    def shown(self, name: str) -> Shown:
        return self.readings[name]

    def others(self, placed: Sequence[str]) -> list[str]:
        """The channels that have no place of their own, those in alarm first. A part of a pair or a
        ratio, or a second source, is shown by the channel that it serves."""
        channels = self.test.rig.channels
        parts = {part for name in placed if name in channels for part in channels[name].parents}
        rest = [
            n for n, each in channels.items() if n not in {*placed, *parts} and each.agrees_with not in placed
        ]
        alarmed = [name for name in self.readings.troubles if name in self.test.channels]
        derived = [name for name in alarmed if name not in channels and name not in placed]
        return sorted(derived + rest, key=lambda name: name not in alarmed)


def polygon(*places: Place) -> QPolygonF:
    return QPolygonF([QPointF(*place) for place in places])


def outline(painter: QPainter, fill: str = "base") -> None:
    painter.setPen(theme.pen("text", 1.6))
    painter.setBrush(theme.colour(fill))


def pipe(painter: QPainter, places: Sequence[Place], flowing: bool) -> None:
    """Arrowheads show a flow, from the first place to the last."""
    painter.setPen(theme.pen("fluid" if flowing else "line", 9))
    painter.drawPolyline(polygon(*places))
    painter.setPen(theme.pen("text", 1.8))
    for start, end in pairwise(places) if flowing else ():
        leg = QLineF(QPointF(*start), QPointF(*end))
        count, along = int(leg.length() // 42), (leg.p2() - leg.p1()) * (3.5 / leg.length())
        across = QPointF(along.y(), -along.x())
        for index in range(count):
            tip = leg.pointAt((index + 0.5) / count)
            painter.drawPolyline(QPolygonF([tip - along + across, tip + along * 0.4, tip - along - across]))


def valve(painter: QPainter, x: float, y: float, fill: str = "base") -> None:
    outline(painter, fill)
    painter.drawPolygon(polygon((x - 14, y - 10), (x + 14, y + 10), (x + 14, y - 10), (x - 14, y + 10)))
    painter.drawLine(QLineF(x, y, x, y - 15))
    painter.drawLine(QLineF(x - 7, y - 15, x + 7, y - 15))


def vessel(painter: QPainter, area: QRectF, share: float | None, fill: str = "base") -> None:
    """`share` is how full it is, if that is known."""
    outline(painter, fill)
    painter.drawRoundedRect(area, 9, 9)
    if share:
        inside = area.adjusted(3, 3, -3, -3)
        inside.setTop(inside.bottom() - share * inside.height())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour("fluid"))
        painter.drawRoundedRect(inside, 6, 6)


def caption(painter: QPainter, x: float, y: float, words: str, colour: str = "dim", size: int = 12) -> None:
    painter.setFont(font_of(size, colour != "dim"))
    painter.setPen(theme.colour(colour))
    painter.drawText(QRectF(x - 110, y - 20, 220, 40), CENTRE, words)
