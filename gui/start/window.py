"""The first window: recent rigs, simulated rigs and archives. It imports little, so that it opens at once."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QGridLayout, QGroupBox, QListWidget, QListWidgetItem

from daq.rig.titles import HOSE_WITH_DIGITISER, RIG_TITLES
from daq.system import folders
from gui import preferences
from gui.navigator import Navigator
from gui.start.archive_list import ArchiveList
from gui.start.recovery_banner import RecoveryBanner
from gui.tools import TOOLS
from gui.widgets import STRETCH, button, column, label, named, row, tip
from gui.window import Window, choose_files
from gui.work import in_background, when_done

SET_UP = "Set up a rig…"
NO_RIG = (
    "No rig is set up yet. Press Set up a rig to describe your instruments and find them. "
    "To see the program work first, watch a test on a simulated rig."
)


class StartWindow(Window):
    def __init__(self, application: Navigator) -> None:
        super().__init__("", "start")
        self.application = application
        self.banner = RecoveryBanner(application)
        self.archives = ArchiveList(application)
        self.banner.recovered.connect(self.archives.search)
        top = row(self._your_rigs(), self._simulated_rigs(), self._tools())
        top.setStretch(0, 1)
        body = column(self.banner, top, self.archives, margin=8)
        body.setStretch(2, 1)
        self.file_menu.addAction("&Go on with an earlier test…", self.banner.choose_earlier)
        self.file_menu.addAction("&Quit", "Ctrl+Q", application.quit)
        self.fill(body, (1180, 660))
        self._show_rigs()
        QTimer.singleShot(50, self, self.archives.search)  # once the window is on the screen

    def _your_rigs(self) -> QGroupBox:
        self.rigs = named(QListWidget(), "Recent rigs")
        self.rigs.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.rigs.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rigs.setMaximumHeight(140)
        self.rigs.itemActivated.connect(self._connect)
        self.no_rig = label(NO_RIG, "step", wrap=True)
        self.connect_button = button("&Connect and record", self._connect, "main")
        self.set_up = button("&Set up a rig…", partial(self.open_tool, SET_UP), "main")
        buttons = row(self.connect_button, self.set_up, button("&Open a rig file…", self._browse), STRETCH)
        box = QGroupBox("Your rigs")
        box.setLayout(column(self.no_rig, self.rigs, STRETCH, buttons, margin=8))
        return box

    def _simulated_rigs(self) -> QGroupBox:
        grid = QGridLayout()
        for line, (rig, name) in enumerate(RIG_TITLES.items()):
            grid.addWidget(label(name), line, 0)
            for place, (words, operated) in enumerate((("Watch a test", True), ("Practise", False)), start=1):
                made = button(words, partial(self.application.simulate, rig, operated))
                grid.addWidget(named(made, f"{words}: {name}"), line, place)
        grid.addWidget(label(name := "Hose pump, fast digitiser"), line + 1, 0)
        made = button("Practise", partial(self.application.simulate, HOSE_WITH_DIGITISER, False))
        grid.addWidget(named(made, f"Practise: {name}"), line + 1, 2)
        box = QGroupBox("Simulated rigs: nothing real moves")
        box.setLayout(column(grid, STRETCH, margin=8))
        return box

    def _tools(self) -> QGroupBox:
        tools = [button(title, partial(self.open_tool, title)) for title in TOOLS if title != SET_UP]
        box = QGroupBox("Tools")
        box.setLayout(column(*tools, button("Manual (F1)", self.open_manual), STRETCH, margin=8))
        return box

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._show_rigs()
            self.archives.search()

    def _show_rigs(self) -> None:
        paths = preferences.recent_rigs()
        if paths != [self.rigs.item(at).data(Qt.ItemDataRole.UserRole) for at in range(self.rigs.count())]:
            self.rigs.clear()
            for path in paths:
                item = QListWidgetItem(f"{path.stem}   ({path.parent})", self.rigs)
                item.setData(Qt.ItemDataRole.UserRole, path)
                item.setToolTip(tip(str(path)))
            self.rigs.setCurrentRow(0)
        self.rigs.setVisible(bool(paths))
        self.connect_button.setVisible(bool(paths))
        self.no_rig.setVisible(not paths)

    def offer(self, path: Path) -> None:
        """A rig file joins the list, and waits for the operator to connect."""

        def read() -> None:
            from daq.rig.model import load_rig

            load_rig(path)

        def listed(_: None) -> None:
            preferences.remember_rig(path)
            self._show_rigs()
            self.rigs.setCurrentRow(0)
            self.connect_button.setFocus()
            self.say(f"Press Connect and record to use {path.stem}.")

        when_done(self, in_background(read), listed)

    def _connect(self) -> None:
        if item := self.rigs.currentItem():
            self.application.run_rig(item.data(Qt.ItemDataRole.UserRole))

    def _browse(self) -> None:
        choose_files(
            self, "Open a rig file", "Rig files (*.toml)", lambda paths: self.application.run_rig(paths[0]),
            start=folders.folder("rigs"),
        )  # fmt: skip
