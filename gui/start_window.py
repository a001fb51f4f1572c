"""The first window: recent rigs, simulated rigs and archives. It imports little, so that it opens at once."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QGroupBox, QListWidget, QListWidgetItem

from daq import folders
from gui import preferences
from gui.widgets import STRETCH, button, column, label, named, row, tip
from gui.window import Window, choose_files

if TYPE_CHECKING:
    from gui.application import Application

SIMULATED = {
    "pump": "Centrifugal pump",
    "pipe": "Pipe loop",
    "bbtv": "Tube viscometer (BBTV)",
    "hose": "Hose pump",
    "cavity": "Progressive cavity pump",
}


class StartWindow(Window):
    def __init__(self, application: "Application") -> None:
        super().__init__("", "start")
        self.application = application
        self.rigs = named(QListWidget(), "Recent rigs")
        for path in preferences.recent_rigs():
            item = QListWidgetItem(f"{path.stem}   ({path.parent})", self.rigs)
            item.setData(Qt.ItemDataRole.UserRole, path)
            item.setToolTip(tip(str(path)))
        self.rigs.setCurrentRow(0)
        self.rigs.itemActivated.connect(self._connect)
        self.connect_button = button("&Connect and record", self._connect, "main")
        self.connect_button.setEnabled(self.rigs.count() > 0)
        self.rig_buttons = row(self.connect_button, button("&Open a rig file…", self._browse), STRETCH)
        rigs = QGroupBox("Your rigs")
        rigs.setLayout(column(self.rigs, self.rig_buttons, margin=8))

        grid = QGridLayout()
        for line, (rig, name) in enumerate(SIMULATED.items()):
            grid.addWidget(label(name), line, 0)
            grid.addWidget(button("Watch a test", lambda rig=rig: application.simulate(rig, True)), line, 1)  # type: ignore[misc]
            grid.addWidget(button("Practise", lambda rig=rig: application.simulate(rig, False)), line, 2)  # type: ignore[misc]
        simulated = QGroupBox("Simulated rigs: nothing real moves")
        simulated.setLayout(column(grid, STRETCH, margin=8))

        self.body = column(label("slurrydaq", "title"), row(rigs, simulated), margin=8)
        self.file_menu.addAction("&Open a rig file…", "Ctrl+O", self._browse)
        self.file_menu.addAction("&Quit", "Ctrl+Q", self.close)
        self.fill(self.body, (1040, 660))

    def selected_rig(self) -> Path | None:
        item = self.rigs.currentItem()
        return item.data(Qt.ItemDataRole.UserRole) if item else None

    def _connect(self) -> None:
        if path := self.selected_rig():
            self.application.run_rig(path)

    def _browse(self) -> None:
        choose_files(
            self, "Open a rig file", "Rig files (*.toml)", lambda paths: self.application.run_rig(paths[0]),
            start=folders.folder("rigs"),
        )  # fmt: skip
