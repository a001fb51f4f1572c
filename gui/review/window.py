"""An archive under review. Every change is saved as soon as it is made."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QTabWidget

from daq.kinds.registry import kinds_in
from daq.model.job_card import LONGEST
from daq.model.wording import clock_text
from daq.system import folders
from desk.review.open_review import OpenReview
from gui import lazy, preferences, reporting
from gui.job_card import remembered_operator
from gui.navigator import Navigator
from gui.progress import ProgressLine
from gui.review.compare_page import ComparePage
from gui.review.details_page import DetailsPage
from gui.review.points_page import PointsPage
from gui.review.records import CalibrationsPage, ChangesPage, EventsPage, local
from gui.review.report_bar import ReportBar
from gui.widgets import Status, button, column, holding, label, named, row
from gui.window import Window
from gui.work import when_done

REFRESH = 100  # ms


class ReviewWindow(Window):
    def __init__(self, application: Navigator, desk: OpenReview) -> None:
        self.desk, self.archive = desk, desk.archive
        archive = desk.archive
        super().__init__(archive.path.name, "review")
        self._closing = self._abandoned = False
        simulated = Status()
        simulated.display("SIMULATED RIG", "warning")
        self.about, self.saved, self.trouble = Status(shrink=True), Status(), Status(wrap=True)
        self._chosen_name = str(preferences.settings().value("reviewer", ""))
        self.reviewer = named(QLineEdit(maxLength=LONGEST), "Your name")
        self.reviewer.setFixedWidth(130)
        self.reviewer.setToolTip("It is kept with each change that you make")
        self.reviewer.editingFinished.connect(self._sign)
        self._named_for: str | None = None
        top = row(
            simulated, self.about, label("Your name"), self.reviewer, self.saved,
            button("Start window", application.open_start),
        )  # fmt: skip
        top.setStretch(1, 1)
        self._abandon = button("Close without saving", self._close_unsaved)
        self._trouble_bar = holding(
            row(self.trouble, button("Save a copy…", self._ask_for_copy), self._abandon)
        )
        self._trouble_bar.layout().setStretch(0, 1)  # type: ignore[union-attr]

        self._makers: dict[str, Callable[[], Any]] = {
            kind.title: partial(PointsPage, desk, kind) for kind in kinds_in(archive)
        }
        if "pulsation" in desk.kinds:
            view = "gui.kinds.pulsation.view:PulsationView"
            self._makers["Pulsation view"] = partial(lazy.build, view, archive, desk.send)
        self._makers |= {
            "Compare": partial(ComparePage, archive),
            "Job card": partial(DetailsPage, desk),
            "Events": partial(EventsPage, archive, self._look_at),
            "Calibrations": partial(CalibrationsPage, archive),
            "Changes": partial(ChangesPage, archive),
        }
        self._pages: dict[str, Any] = {}
        self.tabs = QTabWidget()
        for index, title in enumerate(self._makers):
            self.tabs.addTab(holding(column()), title)
            QShortcut(QKeySequence(f"Ctrl+{index + 1}"), self, partial(self.page, title))
        self.report = ReportBar(self, desk, self._for_reports, partial(self.page, "Job card"))
        layout = column(top, self._trouble_bar, self.report, self.tabs)
        layout.setStretch(3, 1)

        reporting.add_actions(self, self.file_menu, self._for_reports)
        self._exports = self.file_menu.actions()
        self.file_menu.addSeparator()
        self.file_menu.addAction("Save a cop&y…", self._ask_for_copy)
        self.file_menu.addAction(
            "Recompute with a &later calibration…",
            lambda: lazy.build(
                "gui.calibration.recompute_window:open_recompute", self, archive, application.review
            ),
        )
        self.file_menu.addAction("Close", QKeySequence("Ctrl+W"), self.leave)
        self.page(next(iter(self._makers)))
        self.fill(layout)
        self.tabs.setFocus()
        simulated.setVisible(archive.simulated)
        self.tabs.currentChanged.connect(self.refresh)
        self._timer = QTimer(self, interval=REFRESH)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        self.refresh()

    def page(self, title: str) -> Any:
        """Brings a page to the front, and returns it."""
        index = list(self._makers).index(title)
        if title not in self._pages:
            self._pages[title] = self._makers[title]()
            self.tabs.widget(index).layout().addWidget(self._pages[title])  # type: ignore[union-attr]
        self.tabs.setCurrentIndex(index)
        return self._pages[title]

    def refresh(self) -> None:
        self.desk.keep_saved()
        self._show_state()
        self.report.refresh()
        self.page(list(self._makers)[self.tabs.currentIndex()]).refresh()
        if self._closing and not (self.desk.busy or self._writing()):
            self._closing = False
            if self.desk.trouble:
                self.say("The window stays open, because your changes are not saved.", "bad")
            else:
                self.close()

    def _show_state(self) -> None:
        desk, archive, details = self.desk, self.archive, self.archive.details
        if details.operator != self._named_for:
            self._named_for = details.operator
            archive.reviewer = (
                self._chosen_name or remembered_operator() or details.operator or archive.reviewer
            )
            self.reviewer.setText(archive.reviewer)
        fluids = dict.fromkeys(
            [*(point.tags.get("fluid") for point in archive.logbook.points), details.fluid]
        )
        when = f"{local(archive.started):%Y-%m-%d %H:%M}, lasting {clock_text(archive.duration)}"
        self.about.display(
            "   |   ".join(filter(None, (archive.rig.rig.name, when, *fluids, details.operator)))
        )
        if desk.trouble:
            self.saved.display("NOT SAVED", "bad")
            self.trouble.display(desk.trouble, "bad")
        elif desk.read_only:
            self.saved.display("Read-only", "warning")
            words = (
                f"You can look and export, but not change anything: {desk.read_only}. Save a copy to work on."
            )
            self.trouble.display(words, "warning")
        else:
            self.saved.display(*(("Saving…", "waiting") if archive.unsaved else ("Saved", "good")))
        self._trouble_bar.setVisible(bool(desk.trouble or desk.read_only))
        self._abandon.setVisible(bool(desk.trouble))
        for action in self._exports:  # they are made from the file, which has to hold what is on the screen
            action.setEnabled(not archive.unsaved)

    def _for_reports(self) -> list[Path]:
        compared = self._pages["Compare"].archives if "Compare" in self._pages else [self.archive]
        return [each.path for each in compared]

    def _look_at(self, time: float) -> None:
        self.page(next(iter(self._makers))).look_at(time)

    def _sign(self) -> None:
        if (name := self.reviewer.text().strip()) not in ("", self.archive.reviewer):
            self.archive.reviewer = self._chosen_name = name
            preferences.settings().setValue("reviewer", name)
        self.reviewer.setText(self.archive.reviewer)

    def _ask_for_copy(self) -> None:
        name = f"{self.archive.path.stem}-reviewed.h5"
        reporting.ask_where(self, "Archive (*.h5)", folders.folder("archives") / name, self.save_copy)

    def save_copy(self, path: Path) -> None:
        def saved(_: None) -> None:
            self.setWindowTitle(f"{path.name} – slurrydaq")
            self.say(f"You are now working on {path}.", "good")

        when_done(self, self.desk.save_copy(path), saved)

    def _writing(self) -> bool:
        return any(not each.isHidden() for each in self.findChildren(reporting.Writing))

    def _close_unsaved(self) -> None:
        self._abandoned = True
        self.close()

    def wind_up(self) -> bool:
        if focused := self.focusWidget():
            focused.clearFocus()  # a field being typed in takes effect
        for job in self.findChildren(ProgressLine):
            job.cancel()
        if writing := self._writing():
            self.say("The window closes when the file is written.", "waiting")
        if writing or (not self._abandoned and (self.desk.busy or self.archive.unsaved)):
            self.desk.keep_saved(at_once=True)
            self._closing = True
            return False
        self._timer.stop()
        self.desk.close()
        return True
