"""A test set made of archives and tables alone, with no rig connected."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from daq.tubes.sets import TubeSet, set_in_view
from gui.kinds.set_panel import SetPanel
from gui.widgets import column
from gui.window import Window, choose_files
from gui.work import in_background, say, when_done

SIZE = (1290, 560)  # below the Stop button, on a small screen


class TubeSetWindow(Window):
    source = ""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Rheology of a test set", "tube_set", parent)
        self.context: dict[str, Any] = {}
        self.panel = SetPanel(self)
        self.file_menu.addAction("Save the &plots…", self._choose_picture)
        self.fill(column(self.panel), SIZE)
        self.say("Add the archives or tables of one fluid. The files themselves are not changed.")

    def gathering(self) -> Callable[[], TubeSet]:
        return partial(set_in_view, None, [], self.context)

    def attach(self, name: str, value: Any) -> None:
        self.context = self.context | {name: value}
        self.panel.work_out()

    def _choose_picture(self) -> None:
        choose_files(
            self, "Save the plots", "Picture (*.png)", lambda paths: self.save_plots(paths[0]), mode="save"
        )

    def save_plots(self, path: Path) -> None:
        from daq.drawing import save_figures

        figures = self.panel.results.results.figures
        if path.exists():
            say(self, f"{path.name} exists already. Choose another name.", "warning")
        else:
            job = in_background(lambda: save_figures(figures, path))
            when_done(self, job, lambda _: self.say(f"The plots are saved in {path}.", "good"))
