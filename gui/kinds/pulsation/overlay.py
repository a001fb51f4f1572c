"""Choosing the saved run to compare with, from this archive or another."""

from pathlib import Path

from daq.kinds.pulsation.runs import OVERLAY, SavedRun, saved_runs
from daq.link.edits import Attach
from daq.record import Record
from desk.review.overlays import runs_in_archive
from gui.charts.workbench import Editing
from gui.widgets import Dropdown, named
from gui.window import choose_files
from gui.work import in_background, when_done


class OverlayChoice(Dropdown):
    """The choice is kept in the record, so that review and reports make the same comparison."""

    def __init__(self, record: Record, edit: Editing) -> None:
        super().__init__()
        named(self, "Run to compare with")
        self.setSizeAdjustPolicy(Dropdown.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(16)
        self._record, self._edit = record, edit
        self._others: list[SavedRun] = []
        self._runs: list[SavedRun] = []
        self._listed: object = None
        self.activated.connect(self._chosen)

    def refresh(self) -> None:
        logbook = self._record.logbook
        listed = (logbook.points, logbook.attachments, self._others)
        if listed == self._listed or self.view().isVisible():
            return
        self._listed, chosen = listed, SavedRun.overlaid(logbook.attachments)
        runs = {run.label: run for run in (chosen, *saved_runs(logbook.points), *self._others) if run}
        self._runs = list(runs.values())
        self.clear()
        self.addItems(["Nothing", *runs, "A run from another archive…"])
        self.setCurrentIndex(1 if chosen else 0)

    def open_archive(self, path: Path) -> None:
        """Its last run is overlaid, and the others are listed."""

        def use(runs: list[SavedRun]) -> None:
            self._others = runs
            self._overlay(runs[-1])

        when_done(self, in_background(lambda: runs_in_archive(path)), use)

    def _chosen(self, index: int) -> None:
        if index <= len(self._runs):
            self._overlay(self._runs[index - 1] if index else None)
        else:
            self._listed = None
            choose_files(
                self, "Compare with a run", "Archives (*.h5)", lambda paths: self.open_archive(paths[0])
            )

    def _overlay(self, run: SavedRun | None) -> None:
        when_done(self, self._edit(Attach(OVERLAY, run.to_dict() if run else None)))
