"""The ways of giving a point's reference."""

import re

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from calibrations import references
from daq.errors import InputError
from daq.model import units
from daq.model.fluids import check_density
from daq.rig.labels import instrument_label
from desk.calibration.job import Job
from gui.calibration.parts import form
from gui.widgets import Dropdown, QuantityEdit, label, named

_WAYS = {
    "typed": "typed in, in any unit",
    "manometer": "mercury manometer",
    "masses": "weights on the vessels",
    "weighed flow": "weighed over a time",
}
_WEIGHING_TIME = 60.0  # s, on a simulated rig


class ReferenceEntry(QWidget):
    entered = Signal()
    edited = Signal()

    def __init__(self, job: Job, unit: str) -> None:
        super().__init__()
        self.job, self.unit = job, unit
        self.way = named(Dropdown(minimumContentsLength=10), "How the reference is given")
        for way in job.procedure.references:
            if way != "hart":
                self.way.addItem(_WAYS[way], (way, ""))
                continue
            for name in job.references():
                whose = (
                    "this transmitter" if name == job.transmitter else instrument_label(job.test.rig, name)
                )
                self.way.addItem(f"HART: {whose}", (way, name))
        self.typed = QuantityEdit(unit, "Reference")
        self.height_of_mercury = QuantityEdit("mm", "Difference between the mercury levels")
        self.left, self.right = (QLineEdit(placeholderText="kg, such as 50 + 25 + 25") for _ in range(2))
        self.mass, self.time = QuantityEdit("kg", "Mass weighed"), QuantityEdit("s", "Time")
        self.density = QuantityEdit("kg/m^3", "Density")
        self.density.set_value(job.test.logbook.details.density)
        self.note = label("", "dim", wrap=True)
        self._fields: dict[str, list[tuple[str, QWidget]]] = {
            "typed": [("It &shows", self.typed)],
            "manometer": [("Level d&ifference", self.height_of_mercury)],
            "masses": [("On the l&eft", self.left), ("On the r&ight", self.right)],
            "weighed flow": [("Ma&ss", self.mass), ("T&ime", self.time), ("D&ensity", self.density)],
            "hart": [("", self.note)],
        }
        self._form = form(("Reference", self.way), *(each for rows in self._fields.values() for each in rows))
        self.setLayout(self._form)
        for edit in self.findChildren(QLineEdit):
            edit.returnPressed.connect(self.entered)
            edit.textEdited.connect(self.edited)
        self.way.currentIndexChanged.connect(self._show_way)
        self._show_way()

    @property
    def transmitter(self) -> str:
        """The one to read the reference from; empty if it is typed."""
        return str(self._chosen[1])

    @property
    def _chosen(self) -> tuple[str, str]:
        return self.way.currentData() or ("typed", "")

    def value(self) -> float:
        """In SI. Raises InputError or CalibrationError."""
        match self._chosen[0]:
            case "manometer":
                gravity = self.job.test.rig.rig.gravity
                return references.manometer_pressure(self.height_of_mercury.value(), gravity=gravity)
            case "masses":
                left, right = _masses(self.left), _masses(self.right)
                if not (left or right):
                    raise InputError("Type the weights that are on the left or the right vessel.")
                return references.imbalance(left, right)
            case "weighed flow":
                check_density(density := self.density.value())
                return references.weighed_flow(self.mass.value(), self.time.value(), density)
        if not self.typed.text().strip():
            raise InputError("Type what the reference shows first.")
        return self.typed.value()

    def fill(self, value: float | None) -> None:
        """Shows a reference in every way, or none. The density is kept."""
        self.typed.set_value(value)
        for edit in (self.height_of_mercury, self.left, self.right, self.mass, self.time):
            edit.clear()
        if value is None:
            return
        if self.job.procedure.unit == "Pa":
            per_metre = references.manometer_pressure(1.0, gravity=self.job.test.rig.rig.gravity)
            self.height_of_mercury.set_value(round(value / per_metre, 5))
        (self.left if value >= 0 else self.right).setText(f"{abs(value):g} kg")
        if density := self.job.test.logbook.details.density:
            self.density.set_value(density)
            self.mass.set_value(value * density * _WEIGHING_TIME)
            self.time.set_value(_WEIGHING_TIME)

    def take_focus(self) -> bool:
        edits = [field for _, field in self._fields[self._chosen[0]] if isinstance(field, QLineEdit)]
        if edits:
            weights = self._chosen[0] == "masses"  # of which one side is enough
            edit = next((each for each in edits if bool(each.text().strip()) == weights), edits[0])
            edit.setFocus()
            edit.selectAll()
        return bool(edits)

    def _show_way(self) -> None:
        for way, rows in self._fields.items():
            for _, field in rows:
                self._form.setRowVisible(field, way == self._chosen[0])
        self.note.setText(
            "This calibrates the loop and the 34970A. An error in the sensor itself is not found."
            if self.transmitter == self.job.transmitter
            else "It has to be on the same air line as this sensor."
        )
        self.edited.emit()


def _masses(edit: QLineEdit) -> list[float]:
    parts = filter(str.strip, re.split(r"[+;]", edit.text()))
    return [units.parse_quantity(part, "kg") for part in parts]
