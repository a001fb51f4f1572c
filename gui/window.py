"""What every top-level window has: a message line, the View menu and a remembered layout."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, QPoint, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QActionGroup, QCloseEvent
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QHeaderView,
    QLayout,
    QMainWindow,
    QMenu,
    QSplitter,
    QToolButton,
    QTreeView,
    QWidget,
)

from daq.model import units
from daq.system import folders
from gui import lazy, preferences, theme
from gui.confirmation import Confirmation
from gui.tools import TOOLS
from gui.widgets import Status, button, column, holding, row

W = TypeVar("W", bound=QWidget)
MESSAGE_TIME = 12_000  # ms
CLEAR_OF_STOP = 140  # pixels from the top of a window
TITLE_BAR, LOWEST_DIALOG = 32, 350  # pixels
_ARROWS = {"backButton": "◀", "forwardButton": "▶", "toParentButton": "▲"}


class Window(QMainWindow):
    closed = Signal()

    def __init__(self, title: str, name: str, parent: QWidget | None = None) -> None:
        """A window with a `parent` closes with it."""
        super().__init__(parent)
        self.setWindowTitle(f"{title} – slurrydaq" if title else "slurrydaq")
        self.setObjectName(name)
        self.message, self.confirmation = Status(wrap=True), Confirmation()
        self._message_line = holding(row(self.message, button("Dismiss", lambda: self.say(""))))
        self._message_line.layout().setStretch(0, 1)  # type: ignore[union-attr]
        self._message_line.hide()
        self._expiry = QTimer(self, singleShot=True)
        self._expiry.timeout.connect(lambda: self.say(""))
        self.file_menu = self.menuBar().addMenu("&File")
        self.view_menu = view = self.menuBar().addMenu("&View")
        themes = {name.capitalize(): name for name in theme.THEMES}
        self._choices(view.addMenu("T&heme"), themes, theme.chosen_theme(), theme.choose_theme)
        self._choices(
            view.addMenu("Text &size"), theme.TEXT_SIZES, theme.chosen_text_size(), theme.choose_text_size
        )
        for quantity, choices in preferences.UNIT_CHOICES.items():
            self._choices(
                view.addMenu(f"&{quantity} unit"),
                {"As in the rig file": ""} | {units.symbol(unit): unit for unit in choices},
                preferences.chosen_unit(quantity),
                partial(preferences.choose_unit, quantity),
            )

        tools = self.menuBar().addMenu("&Tools")
        for title in TOOLS:
            tools.addAction(title, partial(self.open_tool, title))
        help_menu = self.menuBar().addMenu("&Help")
        help_menu.addAction("&Manual", "F1", self.open_manual)
        help_menu.addAction(
            "Save a &support file…", lambda: lazy.build("gui.support:save_support_file", self)
        )

    def open_tool(self, title: str) -> Any:
        return self._open(TOOLS[title])

    def open_manual(self) -> Any:
        return self._open("gui.manual:ManualWindow")

    def _open(self, window: str) -> Any:
        """One that is open already comes to the front, so that a double click opens no second one."""
        for each in self.findChildren(Window):
            if each.property("built_from") == window and each.isVisible():
                return brought_forward(each)
        tool = lazy.build(window, self)
        tool.setProperty("built_from", window)
        open_beside(tool, self)
        return tool

    def fill(self, content: QLayout, size: tuple[int, int] | None = None) -> None:
        """Called once, when the content is built. With no `size`, it takes most of the screen."""
        layout = column(content, self.confirmation, self._message_line, margin=5)
        layout.setStretch(0, 1)
        self.setCentralWidget(holding(layout))
        most = (self.screen().availableSize() * 0.9).expandedTo(QSize(1340, 700))
        self.resize(QSize(*size) if size else most)
        stored = preferences.settings()
        if isinstance(geometry := stored.value(f"{self.objectName()}/geometry"), QByteArray):
            self.restoreGeometry(geometry)
        for splitter in self._splitters():
            if isinstance(state := stored.value(f"{self.objectName()}/{splitter.objectName()}"), QByteArray):
                splitter.restoreState(state)

    def say(self, text: str, level: str = "info") -> None:
        """News goes away by itself; a complaint stays until it is dismissed or replaced."""
        self.message.display(text, level)
        self._message_line.setVisible(bool(text))
        self._expiry.stop()
        if text and level in ("info", "good"):
            self._expiry.start(MESSAGE_TIME)

    def unsay(self, text: str | None) -> None:
        if text == self.message.words:
            self.say("")

    def restyle(self) -> None:
        """The theme or the units have changed. Widgets that draw for themselves have a `restyle` too."""
        for child in self.findChildren(QWidget):
            if hasattr(child, "restyle"):
                child.restyle()

    def leave(self) -> bool:
        """The operator's way to close, which asks about unsaved work. `close` never asks."""
        return not self.asks_before_closing() and self.close()

    def asks_before_closing(self) -> bool:
        return self.ask_about_unsaved("Close all the same?", "Close without saving", self.close)

    def ask_about_unsaved(self, question: str, yes: str, then: Callable[[], Any]) -> bool:
        """False if closing would lose nothing. A page or tool names its work in an `unsaved_work` method."""
        parts: list[Any] = [self, *self.findChildren(QWidget)]
        for part in parts:
            if isinstance(part, Window) and (focused := part.focusWidget()):
                focused.clearFocus()  # a field being typed in takes effect
        work = {part: words for part in parts if (words := getattr(part, "unsaved_work", str)())}
        if work:
            # A tool lies over its parent, where it would hide the question.
            tools = [each for each in self.findChildren(Window) if each.isVisible()]
            asker = ([each for each in tools if each in work] or tools or [self])[-1]
            if asker is not self:
                question = f"This window closes with the one behind it. {question}"
            brought_forward(asker).confirmation.ask(
                f"Not saved: {', '.join(work.values())}. {question}", yes, then
            )
        return bool(work)

    def closeEvent(self, event: QCloseEvent) -> None:
        if (event.spontaneous() and self.asks_before_closing()) or not self.wind_up():
            event.ignore()
            return
        stored = preferences.settings()
        stored.setValue(f"{self.objectName()}/geometry", self.saveGeometry())
        for splitter in self._splitters():
            stored.setValue(f"{self.objectName()}/{splitter.objectName()}", splitter.saveState())
        event.accept()
        self.closed.emit()

    def wind_up(self) -> bool:
        """Ends the window's work. One that needs longer returns False, and closes itself later."""
        return True

    def _splitters(self) -> Iterable[QSplitter]:
        return (each for each in self.findChildren(QSplitter) if each.objectName())

    def _choices(
        self, menu: QMenu, options: dict[str, str], chosen: str, choose: Callable[[str], None]
    ) -> None:
        def pick(value: str) -> None:
            choose(value)
            for window in QApplication.topLevelWidgets():
                if isinstance(window, Window):
                    window.restyle()

        group = QActionGroup(menu)
        for text, value in options.items():
            action = group.addAction(menu.addAction(text, partial(pick, value)))
            action.setCheckable(True)
            action.setChecked(value == chosen)


def brought_forward(window: W) -> W:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.raise_()
    window.activateWindow()
    return window


def open_beside(dialog: QWidget, parent: QWidget) -> None:
    """Shows a dialog that neither blocks its window nor covers the Stop button."""
    dialog.setWindowModality(Qt.WindowModality.NonModal)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    corner = parent.window().mapToGlobal(QPoint(30, round(CLEAR_OF_STOP * theme.text_scale())))
    dialog.move(corner)
    dialog.show()
    screen = parent.screen().availableGeometry()
    if corner.x() + dialog.width() > screen.right():
        dialog.move(max(screen.left(), screen.right() - dialog.width()), corner.y())
    room = screen.bottom() - corner.y() - TITLE_BAR
    if LOWEST_DIALOG <= room < dialog.height():  # or its buttons would be behind the task bar
        dialog.resize(dialog.width(), room)


def choose_files(
    parent: QWidget,
    title: str,
    kinds: str,
    then: Callable[[list[Path]], Any],
    *,
    mode: str = "one",
    start: Path | None = None,
) -> QFileDialog:
    """`mode` is "one", "many", "save" or "folder". The system's own dialog would be modal."""
    dialog = QFileDialog(parent, title, "", kinds)
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
    for each in dialog.findChildren(QToolButton):
        if arrow := _ARROWS.get(each.objectName()):  # Qt's own are black, even in the dark theme
            each.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            each.setText(arrow)
    for files in dialog.findChildren(QTreeView):
        files.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    modes = QFileDialog.FileMode
    dialog.setFileMode(
        {
            "one": modes.ExistingFile,
            "many": modes.ExistingFiles,
            "save": modes.AnyFile,
            "folder": modes.Directory,
        }[mode]
    )
    if mode == "save":
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)  # that question is modal too
        dialog.setDefaultSuffix(kinds.partition("*.")[2].split(")")[0].split(" ")[0])
    start = start or Path(str(preferences.settings().value("last_folder", folders.home())))
    dialog.setDirectory(str(start if start.is_dir() else start.parent))
    dialog.selectFile("" if start.is_dir() else start.name)

    def chosen(names: list[str]) -> None:
        preferences.settings().setValue("last_folder", str(Path(names[0]).parent))
        then([Path(name) for name in names])

    dialog.filesSelected.connect(chosen)
    dialog.resize(760, 460)
    open_beside(dialog, parent)
    return dialog
