"""Reports and exports from a window, with progress and Cancel."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMainWindow, QMenu, QProgressBar, QWidget

from daq.archive.naming import unused
from daq.system.files import draft_of
from desk.subprocess_job import SubprocessJob
from gui.widgets import button, label, row
from gui.window import choose_files
from gui.work import say, when_done

REPORTS = {"Report as &PDF…": "PDF (*.pdf)", "Report as a &web page…": "Web page (*.html)"}
EXPORTS = {
    "Points and charts to E&xcel…": ("Excel (*.xlsx)", False),
    "Points to &CSV…": ("CSV (*.csv)", False),
    "All &readings to CSV…": ("CSV (*.csv)", True),
}


class Writing(QWidget):
    """A file being written by `job(*arguments, progress=...)`, shown at the foot of the window."""

    saved, ended = Signal(), Signal()

    def __init__(self, window: QMainWindow, out: Path, job: Callable[..., Any], *arguments: Any) -> None:
        super().__init__()
        self._window, self._out = window, out
        work = SubprocessJob(job, *arguments)
        self.bar = QProgressBar()
        self.setLayout(row(label(f"Writing {out.name}"), self.bar, button("Cancel", work.cancel)))
        window.statusBar().addWidget(self, 1)
        window.statusBar().show()
        work.future.add_done_callback(lambda _: draft_of(out).unlink(missing_ok=True))
        timer = QTimer(self)
        timer.timeout.connect(lambda: self.bar.setValue(round(100 * work.progress)))
        timer.start(100)
        when_done(self, work.future, self._finished, self._leave)

    def _finished(self, notes: list[str] | None) -> None:
        if notes is None:
            say(self, "Cancelled.")
        else:
            say(self, " ".join([f"Saved {self._out}.", *notes]), "warning" if notes else "good")
            self.saved.emit()
        self._leave()

    def _leave(self) -> None:
        bar = self._window.statusBar()
        bar.removeWidget(self)
        bar.setVisible(any(each.isVisible() for each in bar.findChildren(Writing)))
        self.ended.emit()
        self.deleteLater()


def ask_where(window: QWidget, kinds: str, beside: Path, then: Callable[[Path], Any]) -> None:
    """An existing file is never replaced: the new one gets a number."""
    suggested = unused(beside.with_suffix(kinds.partition("*")[2].rstrip(")")))
    choose_files(window, "Save as", kinds, lambda paths: then(unused(paths[0])), mode="save", start=suggested)


def add_actions(window: QMainWindow, menu: QMenu, archives: Callable[[], list[Path]]) -> None:
    """A report covers all of `archives()`, and an export the first."""
    from desk import jobs

    def ask(kinds: str, then: Callable[[Path], Any]) -> None:
        if chosen := archives():
            ask_where(window, kinds, chosen[0], then)
        else:
            say(window, "Choose a test first.", "warning")

    def report(out: Path) -> None:
        Writing(window, out, jobs.write_report, archives(), out)

    def export(samples: bool, out: Path) -> None:
        Writing(window, out, jobs.write_export, archives()[0], out, samples)

    for title, kinds in REPORTS.items():
        menu.addAction(title, partial(ask, kinds, report))
    for title, (kinds, samples) in EXPORTS.items():
        menu.addAction(title, partial(ask, kinds, partial(export, samples)))
