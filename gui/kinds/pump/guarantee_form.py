"""Typing a guarantee, and the figures that were agreed for it."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QGridLayout, QGroupBox

from analysis.acceptance.terms import GRADES, USUAL_GRADE, Guarantee, terms_of
from analysis.errors import AnalysisError
from daq.errors import InputError
from daq.kinds.pump.guarantee import UNITS, as_typed, guarantee_in
from daq.model.fluids import check_density
from daq.model.job_card import stored
from daq.record import Record
from gui import preferences
from gui.kinds.pump.planning import plan_for
from gui.widgets import (
    STRETCH,
    Dropdown,
    QuantityEdit,
    Status,
    button,
    column,
    holding,
    label,
    named,
    row,
    scrolling,
)
from gui.window import open_beside
from gui.work import attempt

NEEDED = ("flow", "head", "speed")
_LINES = {  # caption, and what an empty field means
    "flow": ("Flow", ""),
    "head": ("Head", ""),
    "speed": ("Speed", ""),
    "density": ("For density", "as tested"),
    "efficiency": ("Efficiency", "none"),
    "power": ("Shaft power", "none"),
    "npsh": ("NPSH3", "none"),
}
_STANDINGS = {"confirmed": "", "unconfirmed": "unconfirmed", "own": "not from the standard"}


class GuaranteeForm(QGroupBox):
    chosen = Signal()  # by anything but typing

    def __init__(self, record: Record, *, live: bool) -> None:
        super().__init__("Guarantee")
        self._record, self._edited, self._agreed = record, False, dict[str, float]()
        self.fields: dict[str, QuantityEdit] = {}
        self._filled: dict[str, tuple[str, float | None]] = {}  # so that showing a value never rounds it
        form = QFormLayout()
        form.setVerticalSpacing(4)
        for name, (caption, empty) in _LINES.items():
            field = QuantityEdit(
                preferences.shown(UNITS[name]), f"Guaranteed {name.replace('npsh', 'NPSH3')}"
            )
            field.setPlaceholderText(
                f"{empty} ({field.placeholderText()})" if empty else field.placeholderText()
            )
            field.textEdited.connect(self._note_edit)
            form.addRow(caption, field)
            self.fields[name] = field
        self.grade = named(Dropdown(), "Grade")
        self.grade.addItems(GRADES)
        self.grade.activated.connect(self._choose)
        form.insertRow(len(NEEDED), "Grade", self.grade)
        self.small = QCheckBox("Wider tolerances up to 10 kW")
        self.small.setToolTip(
            "ISO 9906's rule for small pumps. It takes the grade's place, unless you agree otherwise"
        )
        self.small.clicked.connect(self._choose)
        self.problem = Status(wrap=True)
        buttons = row(button("Tolerances…", self.edit_figures))
        if live and record.rig.control:
            buttons.addWidget(button("Make a plan", lambda: attempt(self, self._make_plan)))
        self.setLayout(column(form, self.small, buttons, self.problem, margin=5))
        self.problem.hide()

    def typed(self) -> Guarantee | None:
        """None if no figure is typed."""
        values: dict[str, Any] = {
            name: self._filled[name][1] if field.text() == self._filled[name][0] else field.value()
            for name, field in self.fields.items()
            if field.text().strip()
        }
        if not values:
            return None
        if missing := [name for name in NEEDED if name not in values]:
            raise InputError(f"Type the {' and '.join(missing)} too.")
        check_density(values.get("density"))
        try:
            return Guarantee(
                **values,
                grade=self.grade.currentText(),
                small_pump_rule=self.small.isChecked(),
                agreed=self._agreed,
            )
        except AnalysisError as error:
            raise InputError(str(error)) from None

    def take_change(self) -> dict[str, Any] | None:
        """As `FillJobCard` wants it. What is incomplete or wrong stays in the form, which says so."""
        if not self._edited:
            return None
        try:
            guarantee = self.typed()
        except InputError as error:
            self.problem.display(f"Not in use yet. {error}", "warning")
            self.problem.show()
            return None
        self.problem.hide()
        self._edited = guarantee is None and not guarantee_in(self._record.logbook.attachments)
        if self._edited:  # a grade that is chosen first waits for its figures
            return None
        return stored(guarantee) if guarantee else {}

    def unsaved_work(self) -> str:
        return "" if self.problem.isHidden() else "the guarantee on the job card"

    def refresh(self) -> None:
        if self._edited:
            return
        guarantee = guarantee_in(self._record.logbook.attachments)
        for name, field in self.fields.items():
            field.set_value(value := getattr(guarantee, name, None))
            self._filled[name] = (field.text(), value)
        self.grade.setCurrentText(guarantee.grade if guarantee else USUAL_GRADE)
        self.small.setChecked(guarantee.small_pump_rule if guarantee else True)
        self._agreed = dict(guarantee.agreed) if guarantee else {}

    def edit_figures(self) -> "FiguresForm":
        form = FiguresForm(self, self.grade.currentText(), self._agreed)
        open_beside(form, self)
        return form

    def agree(self, figures: dict[str, float]) -> None:
        self._agreed = figures
        self._choose()

    def _note_edit(self) -> None:
        self._edited = True

    def _choose(self) -> None:
        self._edited = True
        self.chosen.emit()

    def _make_plan(self) -> None:
        control = self._record.rig.control
        window: Any = self.window()  # the live one
        if not (control and (guarantee := self.typed())):
            raise InputError("Type the guaranteed flow, head and speed first.")
        fluid, points = self._record.logbook.details.fluid, self._record.logbook.points
        plan = plan_for(guarantee, control, [each for each in points if each.tags.get("fluid", "") == fluid])
        self.chosen.emit()
        window.page("Run").result.show_card(False)  # so that the cross is in view as the plan runs
        window.page("Plan").form.show_plan(plan)


class FiguresForm(QDialog):
    def __init__(self, owner: GuaranteeForm, grade: str, agreed: dict[str, float]) -> None:
        super().__init__(owner)
        self.setWindowTitle(f"Tolerances and limits of grade {grade}")
        self._owner, self.fields, grid = owner, dict[str, QuantityEdit](), QGridLayout()
        for place, heading in enumerate(("Figure", f"Grade {grade}", "", "Agreed instead")):
            grid.addWidget(label(heading, "heading"), 0, place)
        for line, (name, term) in enumerate(terms_of(grade).items(), start=1):
            field = self.fields[name] = QuantityEdit(term.unit, term.label)
            field.set_value(agreed.get(name))
            cells = (
                label(term.label),
                label(as_typed(term.value, term.unit)),
                label(_STANDINGS[term.standing], "dim"),
            )
            for place, cell in enumerate((*cells, field)):
                grid.addWidget(cell, line, place)
        self.problem = Status(wrap=True)
        self.problem.hide()
        note = (
            "Unconfirmed figures have not been checked against ISO 9906. Type the right one, or the one in "
            "the contract, with no minus sign. The certificate lists what you type."
        )
        buttons = row(STRETCH, button("Use these", self._use, "main"), button("Cancel", self.close))
        self.setLayout(
            column(label(note, wrap=True), scrolling(holding(grid)), self.problem, buttons, margin=10)
        )
        self.resize(grid.sizeHint().width() + 60, 520)

    def _use(self) -> None:
        try:
            figures = {name: field.value() for name, field in self.fields.items() if field.text().strip()}
            Guarantee(1, 1, 1, agreed=figures)  # which checks them
        except (InputError, AnalysisError) as error:
            self.problem.display(str(error), "warning")
            self.problem.show()
        else:
            self._owner.agree(figures)
            self.close()
