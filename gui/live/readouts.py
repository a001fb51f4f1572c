"""The few readings that matter, large enough to read from the rig, with their limits and targets."""

import math
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QPainter, QPolygonF
from PySide6.QtWidgets import QGridLayout, QMenu, QWidget

from gui import preferences, theme
from gui.large_text import RIGHT, Lettered
from gui.live.readings import Readings, Shown
from gui.work import say

MOST = 6
HEIGHT, LOWEST = 84, 60  # pixels: what its lettering is laid out for, and the least
SHARE = 0.17  # of the page's height, for each row
ALARM_SIGNS = {"": "", "warning": "▲ ", "bad": "✖ "}


class Scale(NamedTuple):
    """Places along a readout's bar, from 0 to 1."""

    words: str = ""
    value: float | None = None
    limits: tuple[float, ...] = ()
    target: float | None = None


def inks(level: str) -> tuple[str, str, str]:
    """The ground, the number and the small print."""
    return ("bad", "on colour", "on colour") if level == "bad" else (level or "base", "text", "dim")


class Readout(Lettered):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.shown, self.scale = name, Shown("", "–"), Scale()

    def display(self, shown: Shown, scale: Scale) -> None:
        if (shown := shown._replace(value=0.0), scale) != (self.shown, self.scale):
            self.shown, self.scale = shown, scale
            self.setAccessibleName(f"{shown.label} {shown.text} {shown.unit}")
            self.update()

    def paint(self, painter: QPainter) -> None:
        shown, scale, unit, width = self.shown, self.scale, self.height() / HEIGHT, self.width() - 16
        ground, ink, faint = inks(shown.level)
        self.ground(painter, ground, "" if shown.level else "line")
        title = ALARM_SIGNS[shown.level] + shown.label
        self.write(painter, QRectF(8, 3 * unit, width, 19 * unit), title, 15 * unit, faint)
        symbol = QRectF(8 + 0.74 * width, 38 * unit, 0.26 * width + 4, 22 * unit)
        self.write(painter, symbol, shown.unit, 16 * unit, faint)
        number = QRectF(8, 20 * unit, (0.72 if shown.unit else 1) * width, 44 * unit)
        self.write(painter, number, shown.text, 38 * unit, ink, RIGHT, bold=True)
        foot = QRectF(8, 64 * unit, width, 16 * unit)
        if used := self.write(painter, foot, shown.remark or scale.words, 13 * unit, faint, RIGHT):
            foot.setWidth(width - used - 8)
        if scale.value is not None and foot.width() > 30:
            self._paint_bar(painter, foot.adjusted(0, 5 * unit, 0, -5 * unit), ink)

    def _paint_bar(self, painter: QPainter, bar: QRectF, ink: str) -> None:
        def x(share: float) -> float:
            return bar.left() + share * bar.width()

        painter.fillRect(bar, theme.colour("line"))
        painter.fillRect(
            QRectF(bar.topLeft(), QPointF(x(self.scale.value or 0), bar.bottom())), theme.colour("dim")
        )
        painter.setPen(theme.pen(ink, 2))
        for limit in self.scale.limits:
            painter.drawLine(QPointF(x(limit), bar.top() - 3), QPointF(x(limit), bar.bottom() + 3))
        if self.scale.target is not None:
            at = x(self.scale.target)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour("accent"))
            corners = (at, bar.center().y()), (at - 6, bar.top() - 6), (at + 6, bar.top() - 6)
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))


class Readouts(QWidget):
    """Which ones is remembered for each rig and kind of test. `menu` chooses them."""

    def __init__(self, readings: Readings) -> None:
        super().__init__()
        self._readings, self._test = readings, readings.test
        self._key = f"{self._test.rig.rig.name}, {self._test.kind.name}"
        self.cards: list[Readout] = []
        self._room = 0
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(5)
        self.menu = QMenu("&Readouts", self)
        self._ticks: dict[str, QAction] = {}
        for each in readings.offered():
            self._ticks[each.name] = tick = self.menu.addAction(each.label.replace("&", "&&"))
            tick.setCheckable(True)
            tick.triggered.connect(lambda _=False, name=each.name: self._ticked(name))
        self.menu.addSeparator()
        self.menu.addAction("The usual ones", lambda: self.choose([]))
        self.setToolTip("Right-click to choose the readouts")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(lambda at: self.menu.popup(self.mapToGlobal(at)))
        self.restyle()

    def choose(self, names: list[str]) -> None:
        preferences.choose_readouts(self._key, names)
        self.restyle()

    def _ticked(self, name: str) -> None:
        names = [card.name for card in self.cards]
        if name not in names and len(names) == MOST:
            self._ticks[name].setChecked(False)
            say(self, f"There is room for {MOST} readouts. Take one away first.", "warning")
        else:
            self.choose([each for each in names if each != name] if name in names else [*names, name])

    def restyle(self) -> None:
        names = [name for name in preferences.chosen_readouts(self._key) if name in self._ticks]
        names = (names or [name for name in self._test.kind.readouts if name in self._ticks])[:MOST]
        for card in self.cards:
            card.hide()
            card.deleteLater()
        self.cards = [Readout(name) for name in names]
        abreast = 2 if len(names) in (2, 4) else 3
        for index, card in enumerate(self.cards):
            self._grid.addWidget(card, *divmod(index, abreast))
        for name, tick in self._ticks.items():
            tick.setChecked(name in names)
        self.fit(self._room)
        self.refresh()

    def fit(self, room: int) -> None:
        """Takes its share of a page that is `room` pixels high."""
        self._room = room
        for card in self.cards:
            card.setMinimumHeight(LOWEST)
        rows = 1 + (len(self.cards) > 3)
        self.setMaximumHeight(round(max(SHARE * room * theme.text_scale(), LOWEST + 5) * rows))

    def refresh(self) -> None:
        for card in self.cards:
            shown = self._readings[card.name]
            card.display(shown, self._scale(card.name, shown.value))

    def _target(self, name: str) -> float | None:
        status, rig = self._test.status, self._test.rig
        if (target := status.guide.target) and target.channel == name:
            return target.value
        if status.valve and rig.valve and name == rig.valve.flow_channel:
            return status.valve.target_flow
        return (
            status.pump.target if status.pump and rig.control and name == rig.control.speed_channel else None
        )

    def _scale(self, name: str, value: float) -> Scale:
        limits, target = self._readings.limits(name), self._target(name)
        if not limits and target is None:
            return Scale()
        settings = self._test.rig.channels.get(name)
        marks = [limit.value for limit in limits] + ([] if target is None else [target])
        low, high = sorted(settings.range) if settings and settings.range else (0.0, 0.0)
        if low == high:
            low = 273.15 if settings and settings.si == "K" else min(0.0, *marks)
            high = low + (max(marks) - low) * (3 if all("<" in limit.words for limit in limits) else 1.2)

        def place(each: float) -> float:
            return round(min(max((each - low) / (high - low or 1), 0), 1), 2)

        if target is not None:
            words = f"target {self._readings.number(name, target)}"
        else:
            words = min(limits, key=lambda limit: (not limit.trips, abs(limit.value - value))).words
        return Scale(
            words,
            place(value) if math.isfinite(value) else None,
            tuple(place(limit.value) for limit in limits),
            None if target is None else place(target),
        )
