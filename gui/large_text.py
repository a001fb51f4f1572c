"""Text that is as large as its box allows, so that it can be read from afar and is never cut off."""

from functools import lru_cache

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from gui import theme

SMALLEST = 9  # pixels
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_WRAP = Qt.TextFlag.TextWordWrap.value
_SAME_WIDTH = str.maketrans("123456789", "0" * 9)


def font_of(pixels: int, bold: bool = False) -> QFont:
    font = QFont(QApplication.font())
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font


@lru_cache(512)
def _largest(text: str, width: int, height: int, most: int, bold: bool, wrap: bool) -> int:
    for pixels in range(most, SMALLEST - 1, -1):
        metrics = QFontMetrics(font_of(pixels, bold))
        needed = metrics.boundingRect(QRect(0, 0, width, 10_000), _WRAP * wrap, text)
        if needed.width() <= width and needed.height() - metrics.descent() * (not wrap) <= height:
            return pixels
    return 0


class Lettered(QWidget):
    """Paints its own words. `written` has each text of the last painting with its size in pixels, which
    is 0 for one that did not fit."""

    def __init__(self) -> None:
        super().__init__()
        self.written: dict[str, int] = {}

    def paintEvent(self, event: QPaintEvent) -> None:
        self.written = {}
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        raise NotImplementedError

    def write(
        self,
        painter: QPainter,
        area: QRectF,
        text: str,
        most: float,
        colour: str = "text",
        align: Qt.AlignmentFlag = LEFT,
        *,
        bold: bool = False,
        wrap: bool = False,
    ) -> float:
        """At up to `most` pixels. Gives the width of one line."""
        if not text:
            return 0.0
        box = int(area.width()), int(area.height())
        pixels = _largest(text.translate(_SAME_WIDTH), *box, max(int(most), SMALLEST), bold, wrap)
        self.written[text] = pixels
        painter.setFont(font_of(pixels or SMALLEST, bold))
        painter.setPen(theme.colour(colour))
        if not (pixels or wrap):
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box[0])
        unclipped = Qt.TextFlag.TextDontClip.value * bool(pixels)
        painter.drawText(area, align.value | _WRAP * wrap | unclipped, text)
        return painter.fontMetrics().horizontalAdvance(text)

    def ground(self, painter: QPainter, fill: str, edge: str = "", width: float = 1.0) -> None:
        painter.setBrush(theme.colour(fill))
        painter.setPen(theme.pen(edge or fill, width))
        painter.drawRoundedRect(QRectF(self.rect()).adjusted(*[width / 2] * 2, *[-width / 2] * 2), 5, 5)

    def take_any_room(self) -> None:
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
