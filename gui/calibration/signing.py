"""Who calibrated what against what, and for how long it holds."""

from datetime import datetime, time

from PySide6.QtCore import QDate
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QDateEdit, QLineEdit, QWidget

from daq.errors import InputError
from daq.link.live import LiveTest
from daq.model import units
from desk.calibration.job import Signature, configuration_of
from gui.calibration.parts import form


class _DateEdit(QDateEdit):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past would add years to a calibration's life


class SigningForm(QWidget):
    def __init__(self, test: LiveTest, channel: str, days: int, *, measured: bool = True) -> None:
        super().__init__()
        self.unit = test.channels[channel].unit
        previous, known = test.status.calibrations.get(channel), configuration_of(test, channel)
        self.who = QLineEdit(test.logbook.details.operator, maxLength=100)
        serial = known.serial if known else previous.sensor_serial if previous else ""
        self.serial = QLineEdit(serial, maxLength=100, placeholderText="from its nameplate")
        self.reference = QLineEdit(maxLength=140, placeholderText="which gauge, meter or weights")
        self.doubt = QLineEdit(placeholderText=f"if known: {units.symbol(self.unit)}, or % of reading")
        self.doubt.setToolTip("At 95 %. Left empty, points keep the instrument's rated accuracy.")
        self.valid_until = _DateEdit(QDate.currentDate().addDays(days))
        self.valid_until.setDisplayFormat("yyyy-MM-dd")
        self.valid_until.setMinimumDate(QDate.currentDate())
        layout = form(
            ("&Your name", self.who),
            ("Sensor &serial", self.serial),
            ("Referenc&e used", self.reference),
            ("Its &uncertainty", self.doubt),
            ("Val&id until", self.valid_until),
        )
        for field in (self.reference, self.doubt):
            layout.setRowVisible(field, measured)
        self.setLayout(layout)

    def take_focus(self) -> None:
        """In the first field that has to be filled in."""
        needed = [each for each in (self.who, self.reference) if not each.isHidden()]
        next((each for each in needed if not each.text().strip()), self.who).setFocus()

    def signature(self) -> Signature:
        """Raises InputError or CalibrationError."""
        fixed = of_reading = 0.0
        if typed := self.doubt.text().strip().lstrip("±"):
            if "of span" in typed.lower():
                raise InputError("Give the reference's uncertainty with its unit, or in % of reading.")
            if "%" in typed:
                of_reading = units.parse_quantity(typed.removesuffix("of reading"), "1")
            else:
                fixed = units.parse_quantity(typed, units.si_unit(self.unit), bare=self.unit, difference=True)
        day = self.valid_until.date()
        until = datetime.combine(datetime(day.year(), day.month(), day.day()), time(23, 59, 59))
        serial, reference = self.serial.text().strip(), self.reference.text().strip()
        return Signature(self.who.text(), until, serial, reference, fixed, of_reading)
