"""The job card of a test in progress, with its fluid and notes."""

from itertools import pairwise
from typing import Any

from PySide6.QtWidgets import QGroupBox, QLineEdit

from daq.errors import InputError
from daq.link.commands import ChangeDetails
from daq.link.live import LiveTest
from daq.model import units
from daq.model.job_card import LABELS
from daq.model.logbook import Details
from gui.job_card import JobCardForm, remembered_operator
from gui.widgets import QuantityEdit, button, column, show_text
from gui.work import attempt, complain, say, when_done


class DetailsPanel(QGroupBox):
    """Each field takes effect when it is left."""

    def __init__(self, test: LiveTest) -> None:
        super().__init__("Job card")
        self.test = test
        self._shown: Details | None = None
        self.card = JobCardForm(test, test.send, live=True)
        self._own = {name: QLineEdit(maxLength=2000) for name in ("fluid", "notes")}
        self.texts = self.card.texts | self._own
        self.density = QuantityEdit("kg/m^3", "Density")
        self.correct = button("Apply to earlier points", lambda: self._change(earlier_points_too=True))
        self.correct.setToolTip("For a fluid or density that was typed wrongly, not for a new fluid")
        self.note = QLineEdit(maxLength=2000, placeholderText="type, then Enter")
        self.setLayout(column(self.card, margin=5))
        form = self.card.lines
        form.insertRow(1, "F&luid", self.texts["fluid"])
        form.insertRow(2, "&Density", self.density)
        form.insertRow(3, self.correct)
        form.addRow("Notes", self.texts["notes"])
        form.addRow("&Mark now", self.note)
        in_order = [self.texts["operator"], self.texts["fluid"], self.density, self.correct]
        in_order += [*(self.texts[name] for name in LABELS), self.texts["notes"], self.note]
        for before, after in pairwise(in_order):
            self.setTabOrder(before, after)
        for name, edit in self._own.items():
            edit.editingFinished.connect(lambda name=name: self._text_typed(name))
        self.density.editingFinished.connect(self._density_typed)
        self.note.returnPressed.connect(self._mark)
        if not test.logbook.details.operator and (operator := remembered_operator()):
            self._change(operator=operator)

    def _text_typed(self, name: str) -> None:
        text, old = self.texts[name].text().strip(), self.test.logbook.details
        self._change(**{name: text})
        if name == "fluid" and old.fluid not in ("", text) and old.density is not None:
            # As the density's own complaint, it goes away when a density is typed.
            density = units.show(old.density, self.density.unit)
            complain(
                self, InputError(f"The density is still {density}. If this is a new fluid, type its own.")
            )

    def _density_typed(self) -> None:
        if self.density.isModified():
            self.density.setModified(False)
            if not attempt(self, lambda: self._change(density=self.density.value())):
                self._show_again()

    def _change(self, **changes: Any) -> None:
        when_done(self, self.test.send(ChangeDetails(changes)), failed=self._show_again)

    def _show_again(self) -> None:
        self.density.set_value(self.test.logbook.details.density)

    def _mark(self) -> None:
        if text := self.note.text().strip():
            self.test.log("note", text)
            self.note.clear()
            say(self, "The note is marked on the charts and kept in the archive.", "good")

    def refresh(self) -> None:
        self.card.refresh()
        details = self.test.logbook.details
        fluid = {"fluid": details.fluid, "density": details.density}.items()
        self.correct.setVisible(any(not fluid <= point.tags.items() for point in self.test.logbook.points))
        if details is not self._shown:
            self._shown = details
            for name, edit in self._own.items():
                if not (edit.hasFocus() and edit.isModified()):
                    show_text(edit, getattr(details, name))
            if not (self.density.hasFocus() and self.density.isModified()):
                self._show_again()
