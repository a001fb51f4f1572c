"""What a tube test adds to its workbench: the test set's window, and decisions about a point."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMenu

from daq.kinds.tubes.overview import Overview
from daq.kinds.tubes.sets import TubeSet, set_in_view, source_of
from daq.link.edits import Note, RetagPoint
from desk import tube_study
from gui.charts.workbench import Workbench
from gui.kinds.tubes.set_panel import REGIMES, SetPanel
from gui.kinds.tubes.set_window import SIZE
from gui.widgets import button, column
from gui.window import Window, open_beside
from gui.work import in_background, say, when_done


class TubeTools:
    """The `Keeper` of a set that has a test in hand."""

    def __init__(self, workbench: Workbench) -> None:
        self.workbench, self.record = workbench, workbench.record
        self.source, self.attach = source_of(self.record), workbench.attach
        self.panel: SetPanel | None = None
        self._seen: tuple[object, object] = (None, None)
        opener = button("Test s&et…", self.open_set)
        opener.setToolTip("All findings, the model, d85, earlier archives and the roughness")
        workbench.results.tools.addWidget(opener)
        regimes = workbench.menu.addMenu("Count the selected point as")
        for words, regime in REGIMES.items():
            regimes.addAction(words, partial(self._with_selected, self.overrule, regime))
        self._menus: list[QMenu] = [regimes]
        if workbench.live:  # review has its own way
            self._menus.append(tubes := workbench.menu.addMenu("Correct the selected point's tube"))
            for name in self.record.rig.tubes:
                tubes.addAction(
                    name.replace("&", "&&"), partial(self._with_selected, self._correct_tube, name)
                )
        workbench.menu.addAction("Add earlier archives, choose the model…", self.open_set)

    @property
    def context(self) -> Mapping[str, Any]:
        return self.record.logbook.attachments

    def gathering(self) -> Callable[[], TubeSet]:
        return partial(set_in_view, self.record.rig, self.record.logbook.points, self.context)

    def open_set(self) -> SetPanel:
        if self.panel is None:
            window = Window("Test set", "test_set", self.workbench)
            self.panel = SetPanel(self, self.overrule, self._save_roughness)
            window.fill(column(self.panel), SIZE)
            window.closed.connect(self._forget_panel)
            timer = QTimer(window, interval=100)  # the workbench is refreshed only while it is in view
            timer.timeout.connect(self._follow_test)
            timer.start()
            open_beside(window, self.workbench)
        self.panel.window().raise_()
        return self.panel

    def _forget_panel(self) -> None:
        self.panel = None

    def refresh(self) -> None:
        for menu in self._menus:
            menu.setEnabled(self.workbench.table.selected is not None)

    def _follow_test(self) -> None:
        now = (self.record.logbook.points, self.context)
        if self.panel and any(new is not old for new, old in zip(now, self._seen, strict=True)):
            self._seen = now
            self.panel.work_out()

    def overrule(self, point_id: int, regime: str | None) -> None:
        what = f"counted as {regime} by the operator" if regime else "no longer overruled"
        self.workbench.edit(RetagPoint(point_id, {"regime": regime}, what))

    def _correct_tube(self, point_id: int, tube: str) -> None:
        self.workbench.edit(RetagPoint(point_id, {"tube": tube}, f"corrected: tube {tube}"))

    def _with_selected(self, change: Callable[[int, Any], None], value: str | None) -> None:
        if point := self.workbench.table.selected:
            change(point.id, value)

    def _save_roughness(self, tube: str, overview: Overview) -> None:
        shown = self.panel or self.workbench

        def saved(words: str) -> None:
            self.workbench.edit(Note("calibration", words, {}))
            say(shown, words, "good")

        check = overview.checks[tube]
        when_done(
            shown, in_background(lambda: tube_study.save_roughness(self.record.rig, tube, check)), saved
        )
