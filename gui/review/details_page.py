"""Who tested what, which can be corrected, and the rig file as it then was."""

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QFormLayout, QGroupBox, QLineEdit, QPlainTextEdit, QWidget

from desk.review.open_review import OpenReview
from desk.review.reviewer import Fluid
from gui.widgets import STRETCH, QuantityEdit, button, column, label, named, row
from gui.work import attempt, say, when_done


class DetailsPage(QWidget):
    def __init__(self, desk: OpenReview) -> None:
        super().__init__()
        self.desk = desk
        archive = desk.archive
        self.operator, self.notes = (QLineEdit(maxLength=2000) for _ in range(2))
        self._show_details()
        self.operator.editingFinished.connect(self._correct_details)
        self.notes.editingFinished.connect(self._correct_details)
        self.file = label(wrap=True)
        form = QFormLayout()
        form.addRow("&Operator", self.operator)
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
            column(form, fluids, STRETCH), column(label("The rig file at the time", "heading"), rig), margin=8
        )
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._entries = -1

    def refresh(self) -> None:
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
        self.operator.setText(self.desk.archive.details.operator)
        self.notes.setText(self.desk.archive.details.notes)

    def _correct_details(self) -> None:
        details, typed = self.desk.archive.details, (self.operator.text().strip(), self.notes.text().strip())
        if typed != (details.operator, details.notes):
            when_done(
                self, self.desk.edit(lambda editor: editor.correct_details(*typed)), failed=self._show_details
            )
