"""Stop, by mouse or key, whatever else is open."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QShortcut
from PySide6.QtWidgets import QApplication, QMessageBox, QPushButton, QSizePolicy

from gui.work import say

KEY = Qt.Key.Key_F12


class StopButton(QPushButton):
    def __init__(self, stop: Callable[[], Any]) -> None:
        super().__init__(f"■ STOP\nPUMP  {QKeySequence(KEY).toString()}")
        self._stop = stop
        self.setProperty("role", "stop")
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.pressed.connect(stop)  # not on release: a hurried hand slides off
        QShortcut(QKeySequence(KEY), self, stop, context=Qt.ShortcutContext.ApplicationShortcut)

    def refresh(self) -> None:
        """An open menu or list takes every key and click for itself, so it has to be watched. A message
        box, such as a file dialog's own, blocks the whole program, so its words go to the window's foot."""
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            is_question = len(box.buttons()) > 1
            words = "That cannot be done while a test is open." if is_question else box.text()
            say(self, " ".join(words.split()), "warning")
            box.reject()
        if popup := QApplication.activePopupWidget():
            popup.installEventFilter(self)

    def eventFilter(self, popup: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            meant = event.key() == KEY
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            meant = QApplication.widgetAt(event.globalPosition().toPoint()) is self
        else:
            return False
        if meant:
            self._stop()
        return False
