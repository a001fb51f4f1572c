"""Who is testing what, and notes."""

from typing import Any

from PySide6.QtWidgets import QFormLayout, QGroupBox, QLineEdit

from daq.errors import InputError
from daq.link.commands import ChangeDetails
from daq.link.live import LiveTest
from daq.model import units
from daq.model.logbook import Details
from gui.widgets import QuantityEdit, button, show_text
from gui.work import attempt, complain, say, when_done


class DetailsPanel(QGroupBox):
    """Each field takes effect when it is left."""

    def __init__(self, test: LiveTest) -> None:
        super().__init__("Details")
        self.test = test
        self._shown: Details | None = None
        self.texts = {name: QLineEdit(maxLength=2000) for name in ("operator", "fluid", "notes")}
        self.density = QuantityEdit("kg/m^3", "Density")
        self.correct = button("Apply to earlier points", lambda: self._change(earlier_points_too=True))
        self.correct.setToolTip("For a fluid or density that was typed wrongly, not for a new fluid")
        self.note = QLineEdit(maxLength=2000, placeholderText="type, then Enter")
        form = QFormLayout(self)
        form.setContentsMargins(5, 5, 5, 5)
        form.setVerticalSpacing(4)
        form.addRow("&Operator", self.texts["operator"])
        form.addRow("F&luid", self.texts["fluid"])
        form.addRow("&Density", self.density)
        form.addRow(self.correct)
        form.addRow("Notes", self.texts["notes"])
        form.addRow("&Mark now", self.note)
        for name, edit in self.texts.items():
            edit.editingFinished.connect(lambda name=name: self._text_typed(name))
        self.density.editingFinished.connect(self._density_typed)
        self.note.returnPressed.connect(self._mark)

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
        details = self.test.logbook.details
        fluid = {"fluid": details.fluid, "density": details.density}.items()
        self.correct.setVisible(any(not fluid <= point.tags.items() for point in self.test.logbook.points))
        if details is not self._shown:
            self._shown = details
            for name, edit in self.texts.items():
                if not (edit.hasFocus() and edit.isModified()):
                    show_text(edit, getattr(details, name))
            if not (self.density.hasFocus() and self.density.isModified()):
                self._show_again()
