"""A test set made of archives and tables alone, with no rig connected."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from daq.kinds.tubes.sets import TubeSet, set_in_view
from daq.system import folders
from desk.jobs import whole
from gui.kinds.tubes.set_panel import SetPanel
from gui.kinds.tubes.set_table import HEADERS, cells
from gui.reporting import Writing, ask_where
from gui.widgets import column
from gui.window import Window

SIZE = (1290, 560)  # below the Stop button, on a small screen


class TubeSetWindow(Window):
    source = ""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Rheology of a test set", "tube_set", parent)
        self.context: dict[str, Any] = {}
        self.panel = SetPanel(self)
        self.file_menu.addAction("Save the &plots…", self._choose_picture)
        self.file_menu.addAction("Save a &report…", self._choose_report)
        self.fill(column(self.panel), SIZE)
        self.say("Add the archives or tables of one fluid. The files themselves are not changed.")

    def gathering(self) -> Callable[[], TubeSet]:
        return partial(set_in_view, None, [], self.context)

    def attach(self, name: str, value: Any) -> None:
        self.context = self.context | {name: value}
        self.panel.work_out()

    def _choose_picture(self) -> None:
        ask_where(self, "Picture (*.png)", folders.home() / "test-set", self.save_plots)

    def save_plots(self, path: Path) -> None:
        Writing(
            self, path, whole, "desk.reports.drawing:save_figures", self.panel.results.results.figures, path
        )

    def _choose_report(self) -> None:
        ask_where(self, "PDF (*.pdf)", folders.home() / "test-set", self.save_report)

    def save_report(self, path: Path) -> None:
        if shown := self.panel.overview:
            table = [list(HEADERS), *(list(cells(each)) for each in shown.rows)] if shown.rows else []
            simulated = any(member.simulated for member in shown.found.members)
            findings: tuple[object, ...] = ("Rheology", shown.results, [], table, path, simulated)
            Writing(self, path, whole, "desk.reports.findings:save_findings", *findings)
