"""A drawing with its live values. Each value is a widget, so a new reading repaints only itself."""

from collections.abc import Hashable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui import theme
from gui.large_text import CENTRE, Lettered
from gui.live.diagram.beam import Beam
from gui.live.diagram.drawing import SHEET, TAG, Drawing, Spot
from gui.live.diagram.loop import Loop
from gui.live.diagram.wiring import Wiring
from gui.live.readings import Readings, Shown
from gui.live.readouts import ALARM_SIGNS, inks

DRAWINGS: dict[str, type[Drawing]] = {"pump": Loop, "pipe": Loop, "hose": Loop, "cavity": Loop, "bbtv": Beam}


class Tag(Lettered):
    def __init__(self, parent: QWidget) -> None:
        super().__init__()
        self.setParent(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.shown = Shown("", "")

    def display(self, shown: Shown) -> None:
        if (shown := shown._replace(value=0.0)) != self.shown:
            self.shown = shown
            self.setAccessibleName(f"{shown.label} {shown.text} {shown.unit}")
            self.update()

    def paint(self, painter: QPainter) -> None:
        shown, unit, width = self.shown, self.height() / TAG[1], self.width() - 6
        ground, ink, faint = inks(shown.level)
        painter.fillRect(self.rect().adjusted(-2, -2, 2, 2), theme.colour("base"))  # scaled edges too
        self.ground(painter, ground if shown.level else "window")
        label = shown.label.removesuffix(", mean").replace(" temperature", " temp.")
        self.write(painter, QRectF(3, unit, width, 15 * unit), label, 12 * unit, faint, CENTRE)
        words = ALARM_SIGNS[shown.level] + (shown.remark or f"{shown.text} {shown.unit}")
        area = QRectF(3, 16 * unit, width, 22 * unit)
        self.write(painter, area, words, (14 if shown.remark else 19) * unit, ink, CENTRE, bold=True)


class Diagram(QWidget):
    def __init__(self, readings: Readings) -> None:
        super().__init__()
        self.drawing = DRAWINGS.get(readings.test.rig.rig.kind, Wiring)(readings)
        self.tags: dict[str, Tag] = {}
        self._spots: list[Spot] = []
        self._state: Hashable = None
        self.setAccessibleName("Diagram of the rig")
        self.setMinimumSize(320, 150)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.refresh()

    def refresh(self) -> None:
        spots, state = self.drawing.spots(), self.drawing.state()
        if spots != self._spots:
            self._spots = spots
            for name in self.tags.keys() - {spot.name for spot in spots}:
                self.tags.pop(name).deleteLater()
            self.tags |= {spot.name: Tag(self) for spot in spots if spot.name not in self.tags}
            self._place_tags()
            self.update()
        if state != self._state:
            self._state = state
            self.update()
        for name, tag in self.tags.items():
            tag.display(self.drawing.shown(name))

    def _sheet(self) -> QTransform:
        scale = min(self.width() / SHEET[0], self.height() / SHEET[1])
        spare = self.width() - scale * SHEET[0], self.height() - scale * SHEET[1]
        return QTransform(scale, 0, 0, scale, spare[0] / 2, spare[1] / 2)

    def _place_tags(self) -> None:
        for spot in self._spots:
            self.tags[spot.name].setGeometry(self._sheet().mapRect(QRectF(*spot.corner, *TAG)).toRect())
            self.tags[spot.name].show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_tags()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._sheet())
            self.drawing.paint(painter, self._state)
            painter.setPen(theme.pen("dim", 1.2))
            painter.setBrush(theme.colour("dim"))
            for spot in self._spots:
                if spot.sensor:
                    (x, y), (left, top) = spot.sensor, spot.corner
                    nearest = min(max(x, left), left + TAG[0]), min(max(y, top), top + TAG[1])
                    painter.drawLine(QLineF(x, y, *nearest))
                    painter.drawEllipse(QPointF(x, y), 2.5, 2.5)
