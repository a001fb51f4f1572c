"""A rig of no known shape: each instrument, with its channels beside it."""

from itertools import groupby

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from daq.rig.labels import instrument_label
from gui import theme
from gui.large_text import CENTRE, font_of
from gui.live.diagram.drawing import TAG, Drawing, Spot, caption, outline

ROWS, ABREAST, PITCH = 5, 3, 48


class Wiring(Drawing):
    def _rows(self) -> list[tuple[str, list[str]]]:
        """If there are too many, those with an alarm come first."""
        channels = self.test.rig.channels
        order = [*self.test.rig.instruments, ""]
        ordered = sorted(channels, key=lambda name: order.index(channels[name].instrument))
        rows = []
        for instrument, own in groupby(ordered, lambda name: channels[name].instrument):
            names = list(own)
            rows += [(instrument, names[at : at + ABREAST]) for at in range(0, len(names), ABREAST)]
        if len(rows) > ROWS:
            rows.sort(key=lambda row: self.readings.troubles.keys().isdisjoint(row[1]))
        return rows

    def spots(self) -> list[Spot]:
        return [
            Spot(name, (138 + 134 * across, 4 + PITCH * down))
            for down, (_, names) in enumerate(self._rows()[:ROWS])
            for across, name in enumerate(names)
        ]

    def state(self) -> tuple[tuple[tuple[str, bool], ...], int]:
        rows, health = self._rows(), self.test.status.instruments
        sources = tuple((name, name in health and health[name].online is False) for name, _ in rows[:ROWS])
        return sources, sum(len(names) for _, names in rows[ROWS:])

    def paint(self, painter: QPainter, state: tuple[tuple[tuple[str, bool], ...], int]) -> None:
        sources, unshown = state
        down = 0
        for (name, offline), rows in groupby(sources):
            count = len(list(rows))
            box = QRectF(4, 4 + PITCH * down, 112, PITCH * (count - 1) + TAG[1])
            painter.setPen(theme.pen("dim", 1.2))
            for row in range(count):
                middle = box.top() + PITCH * row + TAG[1] / 2
                painter.drawLine(QLineF(box.right(), middle, 138, middle))
            outline(painter, "warning" if offline else "window")
            painter.drawRoundedRect(box, 5, 5)
            painter.setFont(font_of(12, True))
            words = instrument_label(self.test.rig, name) if name else "Worked out"
            words = painter.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, 190)
            painter.drawText(
                box, CENTRE.value | Qt.TextFlag.TextWordWrap.value, words + "\n▲ offline" * offline
            )
            down += count
        if unshown:
            caption(painter, 337, 251, f"{unshown} more under Instruments")
