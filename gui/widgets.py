"""Small widgets. Labels and tips made here show text as text, whatever a user has typed."""

import html
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from daq.errors import InputError
from daq.model import units
from gui import icons
from gui.theme import SIGNS, colour

Box = TypeVar("Box", bound=QBoxLayout)
W = TypeVar("W", bound=QWidget)
STRETCH = None
_STEPPING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


class Button(QPushButton):
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A double click is one press. Its second half would undo the first, or answer a question unread."""


def button(text: str, pressed: Callable[[], Any], role: str = "", icon: str = "") -> QPushButton:
    made = Button(text)
    if icon:
        made.setIcon(icons.icon(icon))
    made.setProperty("role", role)
    made.clicked.connect(lambda: pressed())
    return made


def named(widget: W, name: str) -> W:
    """Gives a widget that has no label a name for screen readers."""
    widget.setAccessibleName(name)
    return widget


def tip(text: str) -> str:
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def show_text(edit: QLineEdit, text: str) -> None:
    """Text that is there already stays selected, so that typing after a Tab still replaces it."""
    if text != edit.text():
        edit.setText(text)
    edit.setModified(False)


def _fill(layout: Box, items: tuple[QWidget | QLayout | None, ...], margin: int) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        elif item is not None:
            layout.addWidget(item)
    return layout


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QHBoxLayout:
    return _fill(QHBoxLayout(), items, margin)


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QVBoxLayout:
    return _fill(QVBoxLayout(), items, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(widget)
    return area


class Status(QLabel):
    """Words on a coloured ground, after the level's sign. One that does not `wrap` is cut to fit if it
    may `shrink`, with the whole text as its tip."""

    def __init__(self, role: str = "", *, wrap: bool = False, shrink: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("role", role)
        self.setProperty("level", "info")
        self.words, self.level = "", "info"
        self._shrink = shrink
        if shrink:
            self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def display(self, words: str, level: str = "info", detail: str = "") -> None:
        if (words, level) != (self.words, self.level):
            restyle, self.words, self.level = level != self.level, words, level
            if restyle:
                self.setProperty("level", level)
                self.style().polish(self)
            self._fit()
        if (detail := tip(detail or (words if self._shrink else ""))) != self.toolTip():
            self.setToolTip(detail)

    def _fit(self) -> None:
        text = f"{SIGNS[self.level]} {self.words}".lstrip() if self.words else ""
        if self._shrink:
            text = self.fontMetrics().elidedText(
                " ".join(text.split()), Qt.TextElideMode.ElideRight, self.width() - 24
            )
        self.setText(text)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._shrink:
            self._fit()


class Dropdown(QComboBox):
    """It changes only from its open list: a stray key or wheel must not change a tube or the test."""

    def __init__(self, **properties: Any) -> None:
        super().__init__(**properties)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if self.minimumContentsLength():
            self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, alt = event.key(), event.modifiers() & Qt.KeyboardModifier.AltModifier
        opens = key in (Qt.Key.Key_Space, Qt.Key.Key_F4) or (key == Qt.Key.Key_Down and alt)
        if opens or (self.isEditable() and key not in _STEPPING_KEYS):
            super().keyPressEvent(event)
        else:
            event.ignore()


class QuantityEdit(QLineEdit):
    """A number in `unit`, or in any other unit typed after it. A decimal comma is understood."""

    def __init__(self, unit: str, name: str) -> None:
        super().__init__()
        self.unit = unit
        self.setAccessibleName(name)
        self.setPlaceholderText(units.symbol(unit))

    def sizeHint(self) -> QSize:
        return QSize(110, super().sizeHint().height())

    def value(self) -> float:
        """In SI. Raises InputError."""
        if not self.text().strip():
            raise InputError(f"Type the {self.accessibleName().lower()} first.")
        return units.parse_quantity(self.text(), units.si_unit(self.unit), bare=self.unit)

    def set_value(self, value: float | None, digits: int = 6) -> None:
        shown = (
            "" if value is None else f"{units.from_si(value, self.unit):.{digits}g} {units.symbol(self.unit)}"
        )
        show_text(self, shown.rstrip())


class Stepper(QWidget):
    """A quantity between two buttons that a gloved hand can hit. `step` is given -1 or 1."""

    def __init__(self, edit: QuantityEdit, step: Callable[[int], Any], *, large: bool = True) -> None:
        super().__init__()
        self.edit = edit
        edit.setProperty("role", "stepped" * large)
        edit.setAlignment(Qt.AlignmentFlag.AlignCenter)
        edit.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        edit.setMinimumWidth(76)
        # Plain buttons, since here two quick clicks are two steps.
        self.down, self.up = QPushButton(), QPushButton()
        for made, way, words in ((self.down, -1, "a step down"), (self.up, 1, "a step up")):
            made.setAccessibleName(f"{edit.accessibleName()}: {words}")
            made.setIconSize(QSize(20, 20))
            made.setFixedWidth(46 if large else 34)
            made.clicked.connect(lambda _=False, way=way: step(way))
        layout = row(self.down, edit, self.up)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.restyle()

    def restyle(self) -> None:
        for made, name in ((self.down, "less"), (self.up, "more")):
            made.setIcon(icons.icon(name, colour("text").name()))


class Card(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title, self.value = label(role="dim"), label(role="readout")
        for each in (self.title, self.value):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = column(self.title, self.value)
        layout.setContentsMargins(7, 2, 2, 0)
        layout.setSpacing(0)
        self.setLayout(layout)
