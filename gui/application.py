"""The Qt application: which windows are open, unexpected errors, and a clean exit."""

import gc
import logging
import signal
import sys
from collections.abc import Callable
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication

from daq import folders
from gui import preferences, theme
from gui.live.connection import Live
from gui.start_window import StartWindow
from gui.window import Window
from gui.work import complain, in_background, when_done

if TYPE_CHECKING:
    from gui.live.window import LiveWindow

W = TypeVar("W", bound=Window)
Simulate = Callable[[str, bool], Live]  # a rig's name, and whether a simulated operator runs the test


class Application:
    def __init__(self, simulate: Simulate) -> None:
        self.qt = QApplication.instance() or QApplication(["slurrydaq"])
        self.windows: list[Window] = []
        self.live: LiveWindow | None = None  # one at a time, so that the Stop key means one pump
        self._simulate = simulate
        self._connecting = False
        theme.apply_theme()

    def show(self, window: W) -> W:
        self.windows.append(window)
        window.closed.connect(lambda: self._forget(window))
        window.show()
        return window

    def open_start(self) -> StartWindow:
        return self.show(StartWindow(self))

    def open_live(self, live: Live) -> "LiveWindow":
        from gui.live.window import LiveWindow

        try:
            self.live = self.show(LiveWindow(live))
        except BaseException:
            live.close()  # no pump may run with no window
            raise
        return self.live

    def run_rig(self, path: Path) -> None:
        def connect() -> Live:
            from daq.live.session import Session
            from daq.rig.wiring import load_rig

            session = Session(load_rig(path))
            session.start()
            return Live(session, session.close)

        self.connect(connect, f"Connecting to {path.stem}…", lambda: preferences.remember_rig(path))

    def simulate(self, rig: str, operated: bool) -> None:
        self.connect(lambda: self._simulate(rig, operated), "Starting the simulated rig…")

    def connect(self, start: Callable[[], Live], words: str, then: Callable[[], Any] = lambda: None) -> None:
        """Opens the live window in place of the start window. `start` runs on another thread."""
        asker = self._front()
        if self.live or self._connecting:
            asker.say("A test is already open. End it first.", "warning")
            return

        def connected(live: Live) -> None:
            self._connecting = False
            then()
            self.open_live(live)
            for window in [each for each in self.windows if isinstance(each, StartWindow)]:
                window.close()

        self._connecting = True
        self._pending = in_background(start)
        asker.say(words, "waiting")
        when_done(asker, self._pending, connected, lambda: setattr(self, "_connecting", False))

    def _front(self) -> Window:
        return next((each for each in self.windows if each.isActiveWindow()), self.windows[-1])

    def _forget(self, window: Window) -> None:
        if (live := self.live) and window is live:
            self.live = None
            if live.review_afterwards:
                self.open_start().say(f"Saved: {live.session.archive}", "good")
        if window in self.windows:
            self.windows.remove(window)
            window.deleteLater()
        if not self.windows:
            self.qt.exit()

    def close_all(self) -> None:
        for window in list(self.windows):
            window.close()

    def run(self) -> None:
        handler = RotatingFileHandler(
            folders.folder("logs") / "slurrydaq.log", "a", 1_000_000, 2, "utf-8", True
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logging.getLogger().addHandler(handler)
        sys.excepthook = lambda kind, error, trace: self._unexpected(error)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: QTimer.singleShot(0, self.close_all))
        # Python sees a signal only while it runs. Garbage is collected here, on the window's thread,
        # because Qt objects must not be destroyed on another.
        gc.disable()
        ticker = QTimer(interval=200)
        ticker.timeout.connect(self._collect_garbage)
        ticker.start()
        assert isinstance(self.qt, QApplication)
        self.qt.setQuitOnLastWindowClosed(False)
        try:
            self.qt.exec()
        finally:
            ticker.stop()
            self._tidy()

    @staticmethod
    def _collect_garbage() -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[1] and due[2] else 1 if due[1] else 0)

    def _unexpected(self, error: BaseException) -> None:
        if self.windows:
            complain(self._front(), error)
        else:
            logging.getLogger(__name__).error("Unexpected error", exc_info=error)

    def _tidy(self) -> None:
        if self.live:  # the desktop is logging off
            self.live.live.close()
        if self._connecting and not self._pending.exception():
            self._pending.result().close()
        # Plots that are still alive when the interpreter exits crash it.
        for window in self.windows:
            window.deleteLater()
        self.windows, self.live = [], None
        self.qt.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
