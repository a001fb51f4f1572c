"""The import window: shows how a log or table is understood, then imports it or works it out."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QLineEdit, QSpinBox, QTabWidget

from daq.archive.naming import unused
from daq.errors import InputError
from daq.sources.log.rig import rig_for_log
from daq.system import folders
from daq.tables.contents import Preview
from daq.tables.limits import MOST_TITLE_ROWS
from desk.reports.table_report import TableResults, write_export, write_report
from desk.review.importing import import_log
from desk.tables.picks import LOG, STEADY, TIME, UNUSED, Picks, remember
from desk.tables.results import KINDS, facts_of, work_out
from desk.tables.survey import TITLES, Survey, roles_of
from gui import reporting
from gui.charts.results_view import ResultsView
from gui.navigator import Navigator
from gui.progress import Progress, ProgressLine
from gui.review.column_grid import NO_UNIT, ColumnGrid
from gui.review.table_settings import TableSettings
from gui.text_table import TextTable
from gui.widgets import STRETCH, Dropdown, Status, button, column, holding, label, named, row
from gui.window import Window
from gui.work import attempt, in_background, when_done

EXPORTS = {"Numbers and charts to E&xcel…": "Excel (*.xlsx)", "Numbers to &CSV…": "CSV (*.csv)"}
_FILE, _CURVES, _NUMBERS = range(3)


def for_window(words: str) -> str:
    """Without a command's options, as the window has its own ways."""
    words = re.sub(r'--column \w+="(?!HEADER)[^"]*(\[(?!UNIT)[^][]+\])"', r"the unit \1", words)
    sentences = re.split(r"(?<=\.) (?=[A-Z])", words)
    return " ".join(each for each in sentences if not re.search(r" --[a-z]", each)) or words


class TableWindow(Window):
    def __init__(self, application: Navigator, path: Path) -> None:
        super().__init__(path.name, "table")
        self.application, self.path = application, path
        self.survey: Survey | None = None
        self.worked: TableResults | None = None
        self._asked = 0
        self.step, self.notes = Status("step", wrap=True), label(role="dim", wrap=True)
        self.kind, self.sheet = named(Dropdown(), "This file is"), named(Dropdown(), "Sheet")
        for kind, title in TITLES.items():
            self.kind.addItem(title, kind)
        self.header_row = named(QSpinBox(maximum=MOST_TITLE_ROWS), "Row of headers")
        self.header_row.setSpecialValueText("none")
        self.header_row.setKeyboardTracking(False)
        self.interval = named(QLineEdit(placeholderText="10 Hz, or 0.5 s"), "Sample rate or interval")
        self._sheets = holding(row(label("Sheet"), self.sheet))
        self._intervals = holding(row(label("Sample rate or interval"), self.interval))
        self.grid, self.settings, self.results = ColumnGrid(), TableSettings(), ResultsView()
        self.numbers: TextTable | None = None
        self.tabs, self._numbers = QTabWidget(), column()
        self.tabs.addTab(holding(column(self.grid, self.notes)), "The file")
        self.tabs.addTab(self.results, "Curves and findings")
        self.tabs.addTab(holding(self._numbers), "Numbers")
        self.import_it = button("&Import and review", partial(attempt, self, self._import), "main")
        self.show_it = button("&Show the results", partial(attempt, self, self._work_out), "main")
        self._plain = button("The rest are plain numbers", self._rest_are_plain)
        self.job = ProgressLine("Importing", self.import_it)
        self._saves = [
            button("Report…", partial(self._save, "PDF (*.pdf)", True)),
            button("Export…", partial(self._save, "Excel (*.xlsx)", False)),
        ]
        top = row(
            label("This file is"), self.kind, label("Headers in row"), self.header_row, self._sheets,
            self._intervals, STRETCH,
        )  # fmt: skip
        buttons = row(self.import_it, self.show_it, self.job, self._plain, STRETCH, *self._saves)
        body = column(self.step, top, self.tabs, self.settings, buttons, margin=6)
        body.setStretch(2, 1)
        for menu, is_report in ((reporting.REPORTS, True), (EXPORTS, False)):
            for title, kinds in menu.items():
                self.file_menu.addAction(title, partial(self._save, kinds, is_report))
        self.file_menu.addAction("Close", "Ctrl+W", self.close)
        self.kind.currentIndexChanged.connect(self._kind_changed)
        self.sheet.currentIndexChanged.connect(lambda _: self._read(None))
        self.header_row.valueChanged.connect(self._read)
        self.interval.textChanged.connect(self._refresh)
        self.grid.changed.connect(self._refresh)
        self.settings.changed.connect(self._forget)
        self.settings.entered.connect(partial(attempt, self, self._work_out))
        self.fill(body, (1240, 680))
        self._read(None)

    def say(self, text: str, level: str = "info") -> None:
        super().say(for_window(text), level)

    def _later(
        self, work: Callable[[], Any], then: Callable[[Any], Any], failed: Callable[[], Any] | None = None
    ) -> None:
        """`then` is not called if anything has been changed meanwhile."""
        asked = self._asked
        when_done(self, in_background(work), lambda done: asked == self._asked and then(done), failed)

    def _read(self, header_row: int | None) -> None:
        self.survey, sheet = None, self.sheet.currentText() or None
        self._refresh()
        self.step.display(f"Reading {self.path.name}…", "waiting")
        self._later(partial(Survey.of, self.path, sheet, header_row), self._show_survey, self._refused)

    def _refused(self) -> None:
        if not self.survey:
            self.grid.show_file(Preview(), {})
            self.notes.clear()
            self.step.display(self.message.words, "warning")
            self.say("")

    def _show_survey(self, survey: Survey) -> None:
        self.survey, preview = survey, survey.table.preview
        picks = survey.recalled or survey.guess(survey.likeliest_kind())
        with QSignalBlocker(self.sheet), QSignalBlocker(self.header_row), QSignalBlocker(self.kind):
            self.sheet.clear()
            self.sheet.addItems(preview.sheets)
            self.sheet.setCurrentText(preview.sheet)
            self.header_row.setValue(next(iter(preview.headers), 0))
            self.kind.setCurrentIndex(self.kind.findData(picks.kind))
        self.header_row.setEnabled(preview.as_written)
        self.grid.show_file(preview, survey.columns)
        self.notes.setText(" ".join(map(for_window, survey.table.notes)))
        self._show_picks(picks)
        if first := next(iter([*self.grid.without_units(), *self.settings.edits.values()]), None):
            first.setFocus()
        elif picks.kind != LOG and self.step.level != "warning":
            attempt(self, self._work_out)

    def _kind_changed(self) -> None:
        if self.survey:
            typed, guess = self.grid.picks, self.survey.guess(self.kind.currentData())
            columns = {
                at: each.model_copy(update={"unit": typed[at].unit}) for at, each in guess.columns.items()
            }
            self._show_picks(guess.model_copy(update={"columns": columns, "interval": self.interval.text()}))

    def _show_picks(self, picks: Picks) -> None:
        assert self.survey
        self.grid.show_picks(picks)
        with QSignalBlocker(self.interval):
            self.interval.setText(self.survey.stated_interval or picks.interval)
        self._refresh()

    @property
    def picks(self) -> Picks:
        header_row = self.survey.header_row if self.survey else None
        kind, interval = self.kind.currentData(), self.interval.text().strip()
        return Picks(kind=kind, columns=self.grid.picks, header_row=header_row, interval=interval)

    def _refresh(self) -> None:
        """Shows what is needed for the picks as they stand, and says what is still open."""
        self._forget()
        survey, picks = self.survey, self.picks
        timed = any(each.role == TIME for each in picks.columns.values())
        self._sheets.setVisible(self.sheet.count() > 1)
        self._intervals.setVisible(bool(survey) and not timed and picks.kind in (LOG, "pulsation"))
        self.import_it.setVisible(bool(survey) and picks.kind == LOG and not self.job.busy)
        self.show_it.setVisible(bool(survey) and picks.kind != LOG)
        self._plain.setVisible(bool(survey and picks.kind == LOG and self._could_be_plain()))
        if not survey:
            return
        names: Sequence[str] = ()
        with suppress(InputError):
            names = () if picks.kind == LOG else KINDS[picks.kind].settings(survey.outline(picks))
        self.settings.ask_for(names)
        try:
            self._require_picked(survey, picks)
        except InputError as error:
            self.step.display(str(error), "warning")
            return
        same = survey.recalled and survey.recalled.columns == picks.columns
        words = "The columns are as they were picked for the last file with these headers." if same else ""
        then = "Each steady stretch becomes a point." if picks.kind == LOG else ""
        then = "Fill in what the table does not hold." if self.settings.edits else then
        self.step.display(f"{words or 'Check what each column is taken to be.'} {then}".strip())

    def _require_picked(self, survey: Survey, picks: Picks) -> list[str]:
        if lacking := survey.lacking(picks):
            raise InputError(f"Above the columns, pick {'; '.join(lacking)}.")
        return survey.mappings(picks)

    def _forget(self) -> None:
        """Results never stand beside inputs that did not give them."""
        self._asked += 1
        self._show_worked(None)
        self.say("")

    def _could_be_plain(self) -> list[Dropdown]:
        return [box for box in self.grid.without_units() if box.findText(NO_UNIT) >= 0]

    def _rest_are_plain(self) -> None:
        for box in self._could_be_plain():
            box.setCurrentText(NO_UNIT)

    def _import(self) -> None:
        survey, picks = self.survey, self.picks
        assert survey
        mappings = self._require_picked(survey, picks)

        def write(progress: Progress) -> Path:
            table, out = survey.picked(picks), unused(folders.folder("archives") / f"{self.path.stem}.h5")
            judged = [table.name_of(f"#{at}") for at, each in picks.columns.items() if each.role == STEADY]
            import_log(rig_for_log(self.path, table, mappings, judged), table, out, progress=progress)
            remember(survey.headers, picks)
            return out

        def written(out: Path) -> None:
            self.application.review(out)
            self.close()

        self.job.run(lambda progress: in_background(partial(write, progress)), written)

    def _work_out(self) -> None:
        if not (survey := self.survey):
            return
        picks, labels = self.picks, roles_of(self.picks.kind)
        self._require_picked(survey, picks)
        given = self.settings.given()

        def work() -> TableResults:
            worked = work_out(picks.kind, survey.picked(picks), given)
            worked.results.statements[:] = [
                type(each)(for_window(each)) for each in worked.results.statements
            ]
            remember(survey.headers, picks)
            columns = [
                (
                    labels[each.role],
                    f"column {at}, '{survey.columns[at].name}'" + f", in {each.unit}" * bool(each.unit),
                )
                for at, each in picks.columns.items()
                if each.role != UNUSED
            ]
            facts = facts_of(self.path, given) + columns
            return TableResults(TITLES[picks.kind], facts, worked.results, worked.headers, worked.rows())

        self._forget()
        self.say("Working it out…", "waiting")
        self._later(work, self._show_worked)

    def _show_worked(self, done: TableResults | None) -> None:
        self.worked = done
        if not done:
            self.tabs.setCurrentIndex(_FILE)
        for index in (_CURVES, _NUMBERS):
            self.tabs.setTabEnabled(index, bool(done))
        for each in self._saves:
            each.setVisible(bool(done))
        if done:
            if self.numbers:
                self.numbers.deleteLater()
            self.numbers = TextTable("Numbers", done.headers, len(done.headers) - 1)
            self.numbers.display(list(map(tuple, done.texts)))
            self._numbers.addWidget(self.numbers)
            self.say(done.cut)
            self.tabs.setCurrentIndex(_CURVES)
            self.results.display(done.results)

    def _save(self, kinds: str, is_report: bool) -> None:
        if not (worked := self.worked):
            self.say(
                "Show the results first. A log has its report and exports once it is imported.", "warning"
            )
            return
        job, beside = (
            write_report if is_report else write_export,
            self.path.with_name(f"{self.path.stem}-results.csv"),
        )
        reporting.ask_where(self, kinds, beside, lambda out: reporting.Writing(self, out, job, worked, out))

    def wind_up(self) -> bool:
        if any(not each.isHidden() for each in self.findChildren(reporting.Writing)):
            self.say("The window closes when the file is written.", "waiting")
            QTimer.singleShot(200, self, self.close)
            return False
        return True
