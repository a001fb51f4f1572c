"""How close a hand valve or drive is to what the plan asks for, to be read from across the room."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from daq.link.status import Approach
from daq.model import units
from daq.record import Record
from gui import preferences, theme

_BAND = 0.16  # half the width of the tolerance, as a share of half the scale


def needle(approach: Approach) -> float:
    """From -1 to 1. It is finest near the target and never stops moving, however far off the value is."""
    error = (approach.value - approach.target) / approach.tolerance
    return math.atan(error * math.tan(_BAND * math.pi / 2)) * 2 / math.pi


class Closeness(QWidget):
    def __init__(self, record: Record) -> None:
        super().__init__()
        self._record = record
        self._approach: Approach | None = None
        self.advice = self.numbers = ""
        self.hide()

    def display(self, approach: Approach | None) -> None:
        self.setVisible(approach is not None)
        if approach is None or repr(approach) == repr(self._approach):  # NaN equals nothing
            return
        self._approach = approach
        unit = preferences.shown(self._record.channels[approach.channel].unit)
        by_valve = units.si_unit(unit) != "rev/s"
        if math.isnan(approach.value):
            self.advice = "No reading"
        elif abs(needle(approach)) <= _BAND:
            self.advice = "✔ Leave it"
        elif approach.value < approach.target:
            self.advice = "Open ▶" if by_valve else "Faster ▶"
        else:
            self.advice = "◀ Close" if by_valve else "◀ Slower"
        now, aim = (units.from_si(each, unit) for each in (approach.value, approach.target))
        decimals = (
            0 if max(aim, units.from_si(20 * approach.tolerance, unit)) >= 200 else 2 if aim < 10 else 1
        )
        self.numbers = f"{now:z.{decimals}f} → {aim:.{decimals}f} {units.symbol(unit)}".replace("nan", "–")
        self.setAccessibleName(f"{self.advice}: {self.numbers}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (approach := self._approach) is None:
            return
        painter, width, third = QPainter(self), self.width(), self.height() / 3
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        position, ink = needle(approach), theme.colour("text")
        painter.fillRect(self.rect(), theme.colour("info" if abs(position) <= _BAND else "warning"))
        painter.setPen(ink)
        for line, (text, size) in enumerate(((self.advice, 0.85), (self.numbers, 0.72))):
            font = self.font()
            font.setBold(True)
            font.setPixelSize(int(min(third * size, 1.55 * width / len(text))))
            painter.setFont(font)
            painter.drawText(QRectF(0, line * third, width, third), Qt.AlignmentFlag.AlignCenter, text)
        scale = QRectF(8, 2.2 * third, width - 16, 0.6 * third)
        middle, half = scale.center().x(), scale.width() / 2
        band = QRectF(middle - _BAND * half, scale.top(), 2 * _BAND * half, scale.height())
        painter.fillRect(scale, theme.colour("base"))
        painter.fillRect(band, theme.colour("accent"))
        painter.drawRects([scale, band])
        if math.isfinite(position):
            x = middle + position * half
            painter.setPen(QPen(ink, max(third / 6, 5), c=Qt.PenCapStyle.FlatCap))
            painter.drawLine(QPointF(x, 2.05 * third), QPointF(x, 2.95 * third))
