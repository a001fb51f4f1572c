"""The Qt application: which windows are open, unexpected errors, and a clean exit."""

import gc
import logging
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from daq import open_archive
from daq.archive.recognising import is_archive
from daq.system import folders
from daq.system.error_log import keep_error_log
from gui import icons, lazy, preferences, theme
from gui.connection import Live
from gui.endings import Endings
from gui.file_drop import Drops
from gui.start.archive_list import remember_archive
from gui.start.window import StartWindow
from gui.window import Window, brought_forward, choose_files
from gui.work import complain, in_background, when_done

if TYPE_CHECKING:
    from daq.archive.reading import Archive
    from daq.rig.model import Rig
    from desk.review.open_review import OpenReview
    from gui.live.window import LiveWindow
    from gui.review.window import ReviewWindow

W = TypeVar("W", bound=Window)
Simulate = Callable[[str, bool], Live]  # a rig's name, and whether a simulated operator runs the test
MOST_AT_ONCE = 5  # windows, for files that are dropped together
ANY_FILE = (
    "Archives, logs, tables and rig files (*.h5 *.journal *.toml *.csv *.tsv *.txt *.dat *.asc *.xlsx *.xlsm "
    "*.xls *.ods *.tdms *.lvm);;All files (*)"
)


class _Errands(QWidget):
    """Never shown. Work that has to outlive the window which asked for it waits here."""

    def __init__(self, front: Callable[[], Window]) -> None:
        super().__init__()
        self._front = front

    def say(self, text: str, level: str = "info") -> None:
        self._front().say(text, level)


class Application:
    def __init__(self, simulate: Simulate) -> None:
        self.qt = QApplication.instance() or QApplication(["slurrydaq"])
        self.windows: list[Window] = []
        self.live: LiveWindow | None = None  # one at a time, so that the Stop key means one pump
        self._simulate = simulate
        self._connecting = False
        self._opening: set[Path] = set()
        self._errands = _Errands(self._front)
        assert isinstance(self.qt, QApplication)
        self.qt.focusChanged.connect(self._adopt_focused)
        self.qt.setWindowIcon(icons.program_icon())
        theme.apply_theme()

    def show(self, window: W) -> W:
        self.windows.append(window)
        window.closed.connect(lambda: self._forget(window))
        self._adopt(window)
        window.show()
        return window

    def _adopt_focused(self, old: QWidget | None, new: QWidget | None) -> None:
        """Tool windows are opened by other windows, and are first seen here."""
        if new and isinstance(window := new.window(), Window) and window.parent() in self.windows:
            self._adopt(window)

    def _adopt(self, window: Window) -> None:
        """Any window opens files, and leads to the start window."""
        if window.property("adopted"):
            return
        window.setProperty("adopted", True)
        if "dropEvent" not in vars(type(window)):  # or it has its own use for files
            Drops(window, self.open_files)
        menu, later = window.file_menu, window.file_menu.actions()
        menu.addAction("&Open…", "Ctrl+O", partial(self.browse, window))
        if not isinstance(window, StartWindow):
            menu.addAction("S&tart window", "Ctrl+H", self.open_start)
        menu.addSeparator()
        menu.addActions(later)

    def open_start(self) -> StartWindow:
        if window := next((each for each in self.windows if isinstance(each, StartWindow)), None):
            return brought_forward(window)
        return self.show(StartWindow(self))

    def browse(self, parent: QWidget) -> None:
        choose_files(parent, "Open", ANY_FILE, self.open_files, mode="many", start=folders.home())

    def open_files(self, paths: Sequence[Path]) -> None:
        """Several archives are compared."""
        when_done(
            self._errands, in_background(lambda: {path: _sort_of(path) for path in paths}), self._open_files
        )

    def _open_files(self, files: dict[Path, str]) -> None:
        if archives := [path for path, sort in files.items() if sort == "archive"]:
            self.review(archives[0], archives[1:])
        for path in [path for path in files if path not in archives][:MOST_AT_ONCE]:
            if files[path] == "journal":
                self.open_start().banner.recover(path)
            elif files[path] == "study":
                self._front().open_tool("Derating study…").open_study(path)
            elif files[path] == "rig":
                self.open_start().offer(path)
            else:
                self.show(lazy.build("gui.review.table_window:TableWindow", self, path))

    def review(self, path: Path, others: Sequence[Path] = ()) -> None:
        """An archive has one window, so that two sets of changes cannot clash."""

        def read() -> "OpenReview":
            from desk.review.open_review import OpenReview

            return OpenReview(open_archive(path))

        def opened(desk: "OpenReview | None" = None) -> None:
            self._opening.discard(path)
            if desk:
                for each in self.windows:
                    if each.message.words == waiting:
                        each.say("")
                window = self._show_review(desk)
                if others:
                    window.page("Compare").add(list(others))

        waiting = f"Opening {path.name}…"
        if path not in self._opening:
            self._opening.add(path)
            if self.windows:
                self._front().say(waiting, "waiting")
            when_done(self._errands, in_background(read), opened, opened)

    def open_review(self, archive: "Archive") -> "ReviewWindow":
        from desk.review.open_review import OpenReview

        return self._show_review(OpenReview(archive))

    def _show_review(self, desk: "OpenReview") -> "ReviewWindow":
        from gui.review.window import ReviewWindow

        for window in self.windows:
            if isinstance(window, ReviewWindow) and window.archive.path == desk.archive.path:
                desk.close()
                return brought_forward(window)
        remember_archive(desk.archive.path)
        return self.show(ReviewWindow(self, desk))

    def open_live(self, live: Live) -> "LiveWindow":
        from gui.live.window import LiveWindow

        try:
            self.live = self.show(LiveWindow(live))
        except BaseException:
            _close(live)  # no pump may run with no window
            raise
        gc.freeze()  # searching all that is loaded by now for garbage would stall the window
        QTimer.singleShot(500, self.live, lambda: in_background(_load_for_fits))
        return self.live

    def run_rig(self, path: Path) -> None:
        from daq.rig.model import load_rig

        self.connect(lambda: _launched(load_rig(path)), f"Connecting to {path.stem}…")

    def go_on(self, archive: Path) -> None:
        from daq.archive.recovery import rig_of

        words = f"Reading {archive.name} and connecting. The pump will not start…"
        self.connect(lambda: _launched(rig_of(archive), archive), words)

    def simulate(self, rig: str, operated: bool) -> None:
        self.connect(lambda: self._simulate(rig, operated), "Starting the simulated rig…")

    def connect(self, start: Callable[[], Live], words: str) -> None:
        """Opens the live window in place of the start window. `start` runs on another thread."""
        asker = self._front()
        if self.live or self._connecting:
            asker.say("A test is already open. End it first.", "warning")
            return

        def connected(live: Live) -> None:
            self._connecting = False
            if not live.bench:
                preferences.remember_rig(live.test.rig.path)
            self.open_live(live)
            for window in list(self.windows):
                if isinstance(window, StartWindow) and not any(
                    each.isVisible() for each in window.findChildren(Window)
                ):
                    window.close()
                elif window.message.words == words:
                    window.say("")

        self._connecting = True
        self._pending = in_background(start)
        asker.say(words, "waiting")
        when_done(self._errands, self._pending, connected, lambda: setattr(self, "_connecting", False))

    def _front(self) -> Window:
        if not self.windows:
            return self.open_start()
        return next((each for each in self.windows if each.isActiveWindow()), self.windows[-1])

    def _forget(self, window: Window) -> None:
        if window in self.windows:
            self.windows.remove(window)
            window.deleteLater()
        if (live := self.live) and window is live:
            self.live = None
            gc.unfreeze()
            remember_archive(live.test.status.saving.archive)
            if live.review_afterwards:
                self.review(live.test.status.saving.archive)
        if not (self.windows or self._opening):
            self.qt.exit()

    def quit(self) -> None:
        for window in list(self.windows):
            window.leave()

    def close_all(self) -> None:
        for window in list(self.windows):
            window.close()

    def run(self) -> None:
        keep_error_log()
        sys.excepthook = lambda kind, error, trace: self._unexpected(error)
        endings = Endings(self.close_all, lambda: self.live.test if self.live else None)
        # Python sees a signal only while it runs. Garbage is collected here, on the window's thread,
        # because Qt objects must not be destroyed on another.
        gc.disable()
        # A frame takes Python's lock dozens of times, and waits this long each time while a fit is running.
        # Windows waits in whole milliseconds, and would spin on less.
        sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0005)
        ticker = QTimer(interval=200)
        ticker.timeout.connect(self._collect_garbage)
        ticker.timeout.connect(endings.tick)
        ticker.start()
        assert isinstance(self.qt, QApplication)
        self.qt.setQuitOnLastWindowClosed(False)
        try:
            self.qt.exec()
        finally:
            ticker.stop()
            endings.close()
            self.tidy()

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

    def tidy(self) -> None:
        if self.live:  # the desktop is logging off
            _close(self.live.live)
        if self._connecting and not self._pending.exception():
            _close(self._pending.result())
        # Plots that are still alive when the interpreter exits crash it.
        assert isinstance(self.qt, QApplication)
        self.qt.focusChanged.disconnect(self._adopt_focused)
        for window in (*self.windows, self._errands):
            window.deleteLater()
        self.windows, self.live = [], None
        self.qt.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.unfreeze()
        gc.collect()


def _load_for_fits() -> None:
    """Loading SciPy holds the GIL for tenths of a second, so it is not left until the pump is running."""
    for name in ("scipy.special", "scipy.interpolate"):
        import_module(name)
    gc.freeze()


def _launched(rig: "Rig", earlier: Path | None = None) -> Live:
    from daq.launcher.launch import launch

    return Live(launch(rig, earlier=earlier, records_on=True))


def _close(live: Live) -> None:
    live.test.end()
    live.tidy()


def _sort_of(path: Path) -> str:
    if is_archive(path):
        return "archive"
    if path.suffix.lower() == ".toml":
        from daq.model.settings import parse_toml, read_text

        return "study" if "water" in parse_toml(read_text(path), str(path)) else "rig"
    return "journal" if path.suffix.lower() == ".journal" else "table"
