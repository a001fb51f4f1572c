"""A progress bar with Cancel, for work on a thread that reports its share done."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from daq.errors import RefusedCommandError
from gui.widgets import button, named, row
from gui.work import when_done

T = TypeVar("T")
Progress = Callable[[float], None]


class ProgressLine(QWidget):
    """It stands in for `starter`, the button that begins the work, for as long as that lasts."""

    def __init__(self, name: str, starter: QWidget) -> None:
        super().__init__()
        self._bar, self._starter = named(QProgressBar(), name), starter
        self._done, self.busy = 0.0, False
        self._cancelled = cancelled = threading.Event()
        self.destroyed.connect(lambda: cancelled.set())
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(lambda: self._bar.setValue(round(100 * self._done)))
        self.setLayout(row(self._bar, button("Cancel", self.cancel)))
        self.hide()

    def run(self, start: Callable[[Progress], Future[T]], then: Callable[[T], Any]) -> None:
        """One piece of work at a time. What `start` is handed may be called on any thread, and raises
        once the work is cancelled."""

        def finished(result: T) -> None:
            self._set_busy(False)
            then(result)

        if not self.busy:
            self._done = 0.0
            self._cancelled.clear()
            future = start(self._progress)
            self._set_busy(True)
            when_done(self, future, finished, lambda: self._set_busy(False))

    def cancel(self) -> None:
        self._cancelled.set()

    def _progress(self, done: float) -> None:
        self._done = done
        if self._cancelled.is_set():
            raise RefusedCommandError("Cancelled. Nothing was changed.")

    def _set_busy(self, busy: bool) -> None:
        self.busy = busy
        self._bar.setValue(0)
        self._starter.setVisible(not busy)
        self.setVisible(busy)
        if busy:
            self._timer.start()
        else:
            self._timer.stop()
