"""The job card and the fluids, which can be corrected, and the rig file as it then was."""

from concurrent.futures import Future
from typing import Any

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QFormLayout, QGroupBox, QLineEdit, QPlainTextEdit, QWidget

from daq.link.edits import Edit, FillJobCard
from desk.review.open_review import OpenReview
from desk.review.reviewer import Fluid
from gui.job_card import JobCardForm
from gui.widgets import STRETCH, QuantityEdit, button, column, holding, label, named, row, scrolling
from gui.work import attempt, say, when_done


class DetailsPage(QWidget):
    def __init__(self, desk: OpenReview) -> None:
        super().__init__()
        self.desk = desk
        archive = desk.archive
        self.card = JobCardForm(archive, self._fill, live=False)
        self.notes = QLineEdit(maxLength=2000)
        self._show_details()
        self.notes.editingFinished.connect(self._correct_details)
        self.file = label(wrap=True)
        form = QFormLayout()
        form.addRow("&Notes", self.notes)
        form.addRow("File", self.file)
        form.addRow("Recorded by", label(f"slurrydaq {archive.header.program_version}"))
        self.fluids: dict[Fluid, tuple[QLineEdit, QuantityEdit]] = {}
        self._fluid_form = QFormLayout()
        fluids = QGroupBox("Fluids, in order of use")
        warning = "Correcting one works its points out again. The strip charts stay as they were recorded."
        fluids.setLayout(column(self._fluid_form, label(warning, "dim", wrap=True), margin=8))
        rig = named(QPlainTextEdit(readOnly=True), "Rig file")
        rig.setPlainText(archive.header.rig_text)
        rig.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        rig.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        layout = row(
            scrolling(holding(column(self.card, form, fluids, STRETCH))),
            column(label("The rig file at the time", "heading"), rig),
            margin=8,
        )
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        self._entries = -1

    def _fill(self, change: Edit) -> Future[Any]:
        """On a card that had no operator, the name that is typed signs this change too."""
        archive = self.desk.archive
        if isinstance(change, FillJobCard) and change.operator and not archive.details.operator:
            archive.reviewer = change.operator
        return self.desk.send(change)

    def refresh(self) -> None:
        self.card.refresh()
        self.file.setText(str(self.desk.archive.path))
        if not self.desk.busy and self._entries != len(self.desk.archive.logbook.entries):
            self._entries = len(self.desk.archive.logbook.entries)
            if (fluids := self.desk.editor.fluids()) != list(self.fluids):
                self.fluids = {}
                while self._fluid_form.rowCount():
                    self._fluid_form.removeRow(0)
                for fluid in fluids:
                    self._add_fluid(fluid)

    def _add_fluid(self, fluid: Fluid) -> None:
        name = named(QLineEdit(fluid[0], maxLength=2000, placeholderText="name"), "Fluid")
        density = QuantityEdit("kg/m^3", "Density")
        density.set_value(fluid[1])
        shown = density.text()

        def correct() -> None:
            right = name.text().strip(), fluid[1] if density.text() == shown else density.value()
            done = self.desk.edit(lambda editor: editor.correct_fluid(fluid, *right))
            when_done(self, done, lambda _: say(self, "The fluid is corrected.", "good"))

        self.fluids[fluid] = (name, density)
        self._fluid_form.addRow(row(name, density, button("Correct", lambda: attempt(self, correct))))

    def _show_details(self) -> None:
        self.notes.setText(self.desk.archive.details.notes)

    def _correct_details(self) -> None:
        if (notes := self.notes.text().strip()) != self.desk.archive.details.notes:
            done = self.desk.edit(
                lambda editor: editor.correct_details(editor.record.logbook.details.operator, notes)
            )
            when_done(self, done, failed=self._show_details)
