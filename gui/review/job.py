"""A progress bar with Cancel, for work that reports its share done."""

import threading

from PySide6.QtWidgets import QProgressBar, QWidget

from daq.errors import RefusedCommandError
from gui.widgets import button, named, row


class Job(QWidget):
    """Hand `progress` to the work, which may call it on any thread."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._bar = named(QProgressBar(), name)
        self._done = 0.0
        self._cancelled = cancelled = threading.Event()
        self.destroyed.connect(lambda: cancelled.set())
        self.setLayout(row(self._bar, button("Cancel", self.cancel)))
        self.hide()

    def begin(self) -> None:
        self._done = 0.0
        self._cancelled.clear()
        self.show()

    def cancel(self) -> None:
        self._cancelled.set()

    def progress(self, done: float) -> None:
        self._done = done
        if self._cancelled.is_set():
            raise RefusedCommandError("Cancelled. Nothing was changed.")

    def refresh(self) -> None:
        self._bar.setValue(round(100 * self._done))
