"""The derating study's window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QWidget

from analysis.derating import METHODS, Assessment
from daq.archive.naming import unused
from daq.errors import InputError
from desk.derating.report import write_study_report
from desk.derating.study import Study, load_study
from desk.derating.study_file import EXAMPLE, StudyFile, read_study_file, save_study_file
from gui.derating.study_form import StudyForm
from gui.derating.views import StudyView
from gui.progress import Progress, ProgressLine
from gui.reporting import Writing, ask_where
from gui.widgets import Status, button, column, holding, label, row
from gui.window import Window, choose_files
from gui.work import attempt, in_background, when_done

STUDIES = "Derating studies (*.toml)"


class StudyWindow(Window):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Derating study", "derating", parent)
        self.path: Path | None = None
        self.form, self.view, self.step = StudyForm(), StudyView(), Status(wrap=True)
        self._revision = self._saved = 0
        self.form.changed.connect(self._changed)
        self.form.entered.connect(self.work_out)
        self.report = button("Save report…", self._ask_for_report)
        self.go = button("&Work out", self.work_out, "main")
        self.job = ProgressLine("Working out", self.go)
        self.file_menu.addAction("Open stud&y…", self._ask_to_open)
        self.file_menu.addAction("&Save study…", "Ctrl+S", self._ask_to_save)
        side = holding(
            column(
                row(button("Open study…", self._ask_to_open), button("Open the example", self.open_example)),
                self.form,
                self.step,
                self.go,
                self.job,
                row(button("Save study…", self._ask_to_save), self.report),
            )
        )
        side.setFixedWidth(26 * self.fontMetrics().height())
        waiting = label("The predicted and measured curves appear here once they are worked out.", "dim")
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._results = QStackedWidget()
        self._results.addWidget(waiting)
        self._results.addWidget(self.view)
        self.fill(row(side, self._results), (1300, 570))
        self._changed()
        self._saved = self._revision

    def open_example(self) -> None:
        self.open_study(EXAMPLE)

    def open_study(self, path: Path) -> None:
        def opened(file: StudyFile) -> None:
            self.form.display(file, path.parent)
            self.path, self._saved = None if path == EXAMPLE else path, self._revision
            self.work_out()

        if self.job.busy:
            self.say("Wait until this study is worked out, or press Cancel.")
        else:
            self._unless_unsaved(
                lambda: when_done(self, in_background(lambda: read_study_file(path)), opened)
            )

    def work_out(self) -> None:
        def start() -> None:
            file, revision = self.form.study(), self._revision
            if not file.fluids:
                self.form.setCurrentIndex(1)
                raise InputError("Add a slurry test first.")
            self.say("")
            self.job.run(
                lambda progress: in_background(lambda: _assessed(file, progress)),
                lambda done: self._display(*done) if revision == self._revision else None,
            )

        attempt(self, start)

    def save_study(self, path: Path) -> None:
        """Only the study's own file is ever replaced; any other name in use gets a number."""

        def write(file: StudyFile, own: Path | None) -> Path:
            free = path if own and path.resolve() == own.resolve() else unused(path)
            save_study_file(file, Path(), free)
            return free

        def start() -> None:
            file, own, revision = self.form.study(), self.path, self._revision

            def saved(written: Path) -> None:
                self.path, self._saved = written, revision
                self.say(f"Saved {written}.", "good")

            when_done(self, in_background(lambda: write(file, own)), saved)

        attempt(self, start)

    def save_report(self, path: Path) -> None:
        if study := self.view.study:
            Writing(self, path, write_study_report, study.file, self.view.method.currentData(), path)

    def unsaved_work(self) -> str:
        return "the derating study" if self._revision != self._saved else ""

    def _unless_unsaved(self, then: Callable[[], object]) -> None:
        if self._revision == self._saved:
            then()
        else:
            self.confirmation.ask("This study has changes that are not saved.", "Drop the changes", then)

    def _changed(self) -> None:
        """Results never stand beside inputs that did not give them."""
        self._revision += 1
        self._results.setCurrentIndex(0)
        self.report.setEnabled(False)
        self._next_step()

    def _next_step(self) -> None:
        if self.form.water_file.path is None:
            self.step.display("Choose the water test, or open a study.")
        elif not self.form.slurries:
            self.step.display("Add the slurry tests, under “2 Slurries”.")
        else:
            self.step.display("Give each slurry's rheology, then press Work out.")

    def _display(self, study: Study, assessments: dict[str, Assessment]) -> None:
        self.view.display(study, assessments)
        self._results.setCurrentWidget(self.view)
        self.report.setEnabled(True)
        if study.notes:
            self.step.display(
                "Worked out, with notes: see under the plots.", "warning", "\n".join(study.notes)
            )
        else:
            self.step.display("Worked out. Choose a method to see it.", "good")

    def _ask_to_open(self) -> None:
        choose_files(self, "Open a study", STUDIES, lambda paths: self.open_study(paths[0]), start=self.path)

    def _ask_to_save(self) -> None:
        choose_files(
            self,
            "Save the study",
            STUDIES,
            lambda paths: self.save_study(paths[0]),
            mode="save",
            start=self.path,
        )

    def _ask_for_report(self) -> None:
        beside = self.path or Path.home() / "derating-study"
        ask_where(self, "PDF (*.pdf)", beside, self.save_report)


def _assessed(file: StudyFile, progress: Progress) -> tuple[Study, dict[str, Assessment]]:
    study, assessments = load_study(file, Path()), dict[str, Assessment]()
    for name in METHODS:
        progress((len(assessments) + 1) / (len(METHODS) + 1))
        assessments[name] = study.assess(name)
    progress(1.0)
    return study, assessments
