"""In the start window: seals what a crash left behind, and offers to go on with it."""

import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from daq.errors import InputError
from daq.system import folders
from gui.navigator import Navigator
from gui.widgets import STRETCH, Status, button, column, named, row
from gui.window import choose_files
from gui.work import in_background, when_done

if TYPE_CHECKING:
    from daq.archive.recovery import Recovered


class _PutOffError(Exception):
    """The operator would rather seal it another time."""


class RecoveryBanner(QWidget):
    """Shows one recording at a time, and hides itself when there is none."""

    recovered = Signal()

    def __init__(self, application: Navigator) -> None:
        super().__init__()
        self.application = application
        self.searched = False
        self._queue: deque[Path] = deque()
        self._current: Path | None = None
        self._done = 0.0
        self._put_off = put_off = threading.Event()
        self.destroyed.connect(lambda: put_off.set())
        self.status = Status(wrap=True)
        self.bar = named(QProgressBar(), "Recovery")
        self._buttons = {
            "go on": button("&Go on with this test", lambda: application.go_on(self._archive), "main"),
            "look": button("Look at it", lambda: application.review(self._archive)),
            "folder": button("Save in another folder…", self._choose_folder),
            "forget": button("Stop reminding me", self._forget),
            "later": button("Later", put_off.set),
            "close": button("Close", self._next),
        }
        self.setLayout(column(self.status, row(self.bar, *self._buttons.values(), STRETCH)))
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(lambda: self.bar.setValue(round(100 * self._done)))
        self.hide()
        when_done(self, in_background(_interrupted), self._found)

    def recover(self, path: Path) -> None:
        """`path` is an archive's name or its journal's."""
        self._queue.appendleft(path)
        if not self._timer.isActive():
            self._next()

    def choose_earlier(self) -> None:
        title, start = "Go on with an earlier test", folders.home() / "archives"
        choose_files(self, title, "Archives (*.h5)", lambda to: self.application.go_on(to[0]), start=start)

    def _found(self, archives: list[Path]) -> None:
        self.searched = True
        self._queue += [each for each in archives if each != self._current]
        if self._current is None:
            self._next()

    def _next(self) -> None:
        self._timer.stop()
        self._current = self._queue.popleft() if self._queue else None
        self.setVisible(self._current is not None)
        if self._current:
            self._seal(self._current)

    def _seal(self, path: Path, folder: Path | None = None) -> None:
        def progress(done: float) -> None:
            self._done = done
            if self._put_off.is_set():
                raise _PutOffError

        self._done = 0.0
        self._put_off.clear()
        self._show(f"A recording was interrupted. Recovering {path.name}…", "waiting", "later")
        when_done(self, in_background(lambda: _recover(path, progress, folder)), self._finished, self._next)

    def _finished(self, outcome: "Recovered | Exception") -> None:
        from daq.archive.sealing import SealingError

        self._timer.stop()
        if isinstance(outcome, _PutOffError):
            self._queue.clear()
            self._next()
        elif isinstance(outcome, Exception):
            self._show(
                str(outcome), "bad", "folder" if isinstance(outcome, SealingError) else "forget", "close"
            )
        elif outcome.archive is None:
            self._show(outcome.words, "info", "close")
        else:
            self._archive = outcome.archive
            words = f"A recording was interrupted. {outcome.words}"
            if outcome.can_go_on:
                words += " Look at the rig: a pump may still be running."
                words += " You can go on with the test: its points are kept, and nothing will be started."
            offered = ["go on"] * outcome.can_go_on
            self._show(words, "warning" if outcome.losses else "good", *offered, "look", "close")
            self.recovered.emit()

    def _show(self, words: str, level: str, *offered: str) -> None:
        more = f" ({len(self._queue)} more after this one.)" if self._queue else ""
        self.status.display(words + more, level)
        self.bar.setVisible(level == "waiting")
        if level == "waiting":
            self._timer.start()
        for name, each in self._buttons.items():
            each.setVisible(name in offered)

    def _choose_folder(self) -> None:
        if path := self._current:
            choose_files(self, "Save the archive in", "", lambda to: self._seal(path, to[0]), mode="folder")

    def _forget(self) -> None:
        from daq.archive.recovery import set_aside

        if path := self._current:
            when_done(self, in_background(lambda: set_aside(path)), lambda _: self._next())


def _interrupted() -> list[Path]:
    from daq.archive.recovery import interrupted

    return interrupted()


def _recover(path: Path, progress: Callable[[float], Any], folder: Path | None) -> "Recovered | Exception":
    from daq.archive.recovery import recover

    try:
        return recover(path, progress, folder)
    except (InputError, OSError, _PutOffError) as error:
        return error
