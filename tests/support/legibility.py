"""What a person could not read in a window: text that is cut off, and identifiers in place of labels."""

import re

from PySide6.QtCore import QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QLabel,
    QPlainTextEdit,
    QScrollArea,
    QTabBar,
    QTableView,
    QWidget,
)

from gui.large_text import Lettered
from gui.widgets import QuantityEdit

IDENTIFIER = re.compile(r"(?<![\w./\\-])(?:[a-z][a-z0-9]*(?:_[a-z0-9]+)+|dau)(?![\w/\\]|\.\w)")


def _in_view(window):
    return [each for each in window.findChildren(QWidget) if each.isVisible() and each.window() is window]


def _cells(table):
    model = table.model()
    places = [
        model.index(row, column) for row in range(model.rowCount()) for column in range(model.columnCount())
    ]
    return [(place, str(place.data() or "")) for place in places]


def texts(widget):
    if isinstance(widget, Lettered):
        return list(widget.written)
    if isinstance(widget, QLabel | QAbstractButton):
        return [widget.text()]
    if isinstance(widget, QComboBox):
        return [widget.itemText(index) for index in range(widget.count())]
    if isinstance(widget, QTabBar):
        return [widget.tabText(index) for index in range(widget.count())]
    if isinstance(widget, QTableView):
        return [text for _, text in _cells(widget)]
    return [widget.toPlainText()] if isinstance(widget, QPlainTextEdit) else []


def identifiers(window):
    window.grab()
    return sorted(
        {found for each in _in_view(window) for text in texts(each) for found in IDENTIFIER.findall(text)}
    )


def _overhangs(widget):
    """It reaches out of what holds it, other than down a list that scrolls."""
    holder = widget.parentWidget()
    while holder:
        area = QRect(widget.mapTo(holder, widget.rect().topLeft()), widget.size())
        if isinstance(holder.parentWidget(), QScrollArea):
            return area.right() > holder.width()
        if not holder.rect().adjusted(-1, -1, 1, 1).contains(area):
            return True
        holder = holder.parentWidget()
    return False


def _fits(table, at, text):
    room, wrap = table.visualRect(at), Qt.TextFlag.TextWordWrap.value * table.wordWrap()
    needed = table.fontMetrics().boundingRect(room, wrap, text)
    return room.isEmpty() or (needed.width() <= room.width() and needed.height() <= room.height())


def _cut(widget):
    if isinstance(widget, Lettered):
        return [text for text, pixels in widget.written.items() if not pixels]
    if isinstance(widget, QTableView):
        return [text for at, text in _cells(widget) if not _fits(widget, at, text)]
    if isinstance(widget, QuantityEdit):  # a number with a digit out of sight is another number
        return [widget.text()] * (widget.fontMetrics().horizontalAdvance(widget.text()) > widget.width() - 8)
    if isinstance(widget, QLabel) and widget.text():
        words = getattr(widget, "words", "")
        if widget.wordWrap():
            short = widget.heightForWidth(widget.width()) > widget.height() + 2
        else:
            short = (
                widget.sizeHint().width() > widget.width() + 2 or " ".join(words.split()) not in widget.text()
            )
    elif isinstance(widget, QAbstractButton) and widget.text():
        needed = widget.fontMetrics().size(Qt.TextFlag.TextShowMnemonic.value, widget.text()).width()
        short = needed + 4 + widget.iconSize().width() * (not widget.icon().isNull()) > widget.width()
    elif isinstance(widget, QTabBar):
        short = widget.sizeHint().width() > widget.width()
    elif isinstance(widget, QComboBox):
        short = widget.fontMetrics().horizontalAdvance(widget.currentText()) + 22 > widget.width()
    else:
        return []
    return texts(widget) if short or _overhangs(widget) else []


def clipped(window):
    window.grab()
    return [text for each in _in_view(window) for text in _cut(each)]
