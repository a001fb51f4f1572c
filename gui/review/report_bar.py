"""What follows a test: its verdict, what the job card lacks, Make report, and then Open."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMainWindow, QWidget

from daq.archive.naming import unused
from daq.kinds.pump import verdict
from daq.kinds.pump.kind import PumpTest
from daq.model.job_card import LABELS, job_card
from daq.model.wording import counted
from desk import jobs
from desk.reports.lab import lab_file
from desk.review.open_review import OpenReview
from gui.reporting import Writing, ask_where
from gui.widgets import Status, button, row
from gui.work import in_background, say, when_done

_LEVELS = {True: "good", False: "bad", None: "warning"}


class ReportBar(QWidget):
    """`archives` gives those that the report covers."""

    def __init__(
        self,
        window: QMainWindow,
        desk: OpenReview,
        archives: Callable[[], list[Path]],
        show_card: Callable[[], Any],
    ) -> None:
        super().__init__()
        self._window, self._desk, self._archives = window, desk, archives
        self._entries, self._asked, self._writing = -1, False, False
        self._made: tuple[Path, object] | None = None  # the file, and what it was made from
        self.standing = Status("step", shrink=True)
        self.make, self.open = button("Make report", self._ask, "main"), button("Open", self._open, "main")
        for each in (self.make, self.open):
            each.setMinimumWidth(150)
        self.open.hide()
        layout = row(self.standing, button("Job card", show_card), self.make, self.open)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def refresh(self) -> None:
        desk = self._desk
        if not desk.busy and (entries := len(desk.archive.logbook.entries)) != self._entries:
            self._entries = entries
            when_done(self, in_background(self._stands), lambda found: self._display(entries, *found))
        if self._asked and desk.trouble:
            self._asked = False
            say(self, "No report is made until your changes are saved.", "warning")
        elif self._asked and not (desk.busy or desk.archive.unsaved):  # it is made from the file
            self._asked = False
            if desk.read_only:
                ask_where(self._window, "PDF (*.pdf)", desk.archive.path, self._write)
            else:
                self._write(unused(desk.archive.path.with_suffix(".pdf")))
        current = self._made is not None and self._made[1] == self._inputs()
        self.open.setVisible(current)
        self.make.setEnabled(not (self._asked or self._writing))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange:
            self._entries = -1  # the lab may have been named meanwhile
        super().changeEvent(event)

    def _inputs(self) -> object:
        return len(self._desk.archive.logbook.entries), self._archives()

    def _stands(self) -> tuple[str, str, str]:
        logbook, kind = self._desk.archive.logbook.snapshot(), self._desk.kinds.get("pump")
        found = kind.acceptance_of(logbook) if isinstance(kind, PumpTest) else None
        card, wanted = (
            job_card(logbook.attachments),
            ["customer", "order", "serial_number"][: 3 if kind else 2],
        )
        blank = ["operator"] * (not logbook.details.operator) + [
            LABELS[n].lower() for n in wanted if not getattr(card, n)
        ]
        words = (
            verdict.headline(found)
            if found
            else counted(sum(each.accepted for each in logbook.points), "point")
        )
        doubts = verdict.doubts(found) if found else []
        words += "".join(f". {each.partition(':')[0].rstrip('.')}" for each in doubts)
        words += f". Not on the job card: {', '.join(blank)}" * bool(blank)
        words += ". The lab has no name yet: see Tools" * (not lab_file().exists())
        detail = " ".join(verdict.reasons(found) + doubts) if found else ""
        return f"{words}.", _LEVELS[found.passed] if found else "info", detail

    def _display(self, entries: int, words: str, level: str, detail: str) -> None:
        if entries == self._entries:
            self.standing.display(words, level, f"{words} {detail}")

    def _ask(self) -> None:
        if focused := self._window.focusWidget():
            focused.clearFocus()  # a field being typed in takes effect
        self._asked = True

    def _write(self, out: Path) -> None:
        def written() -> None:
            self._made = (out, inputs)
            self.open.setToolTip(out.name)
            self.open.show()
            self.open.setFocus()

        inputs, self._writing = self._inputs(), True
        writing = Writing(self._window, out, jobs.write_report, self._archives(), out)
        writing.saved.connect(written)
        writing.ended.connect(lambda: setattr(self, "_writing", False))

    def _open(self) -> None:
        if self._made and not QDesktopServices.openUrl(QUrl.fromLocalFile(self._made[0])):
            say(self, f"No program here opens PDF files. The report is {self._made[0]}.", "warning")
