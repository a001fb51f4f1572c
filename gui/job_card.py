"""The job card, the same before, during and after a test."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QBoxLayout, QFormLayout, QLineEdit, QWidget

from daq.kinds.registry import kinds_for
from daq.link.edits import Edit, FillJobCard
from daq.model.job_card import LABELS, LONGEST, job_card
from daq.record import Record
from gui import preferences
from gui.kinds.pump.guarantee_form import GuaranteeForm
from gui.widgets import STRETCH, column, named, show_text
from gui.work import when_done

OF_A_PUMP = ("pump_type", "serial_number", "impeller")
ROOM_FOR_TWO = 470  # pixels; in less, the guarantee stands under the rest


def remembered_operator() -> str:
    return str(preferences.settings().value("operator", ""))


class JobCardForm(QWidget):
    """During a test, a field takes effect when it is left. In review, all do when the card is left, so that
    they make one revision. Enter does it at once. `lines` is the form, for others to add to."""

    def __init__(self, record: Record, edit: Callable[[Edit], Future[Any]], *, live: bool) -> None:
        super().__init__()
        self._record, self._edit, self._live = record, edit, live
        self._shown: object = None
        self._sending = 0
        labels = {"operator": "Operator"} | LABELS
        self.texts = {name: named(QLineEdit(maxLength=LONGEST), label) for name, label in labels.items()}
        self.lines = QFormLayout()
        self.lines.setVerticalSpacing(4)
        for name, field in self.texts.items():
            self.lines.addRow(labels[name], field)
            self.lines.setRowVisible(field, bool(record.rig.pump) or name not in OF_A_PUMP)
        if pump := record.rig.pump:
            self.texts["pump_type"].setPlaceholderText(pump.name)
        self.guarantee = GuaranteeForm(record, live=live) if "pump" in kinds_for(record.rig) else None
        self._columns = column(column(self.lines, STRETCH))
        if self.guarantee:
            self.guarantee.chosen.connect(self.commit)
            self._columns.addLayout(column(self.guarantee, STRETCH))
        self.setLayout(self._columns)
        for field in self.findChildren(QLineEdit):
            field.returnPressed.connect(self.commit)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._focus_moved)
        self.refresh()

    def minimumSizeHint(self) -> QSize:
        return QSize(200, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        ways, wide = QBoxLayout.Direction, self.width() >= ROOM_FOR_TWO
        self._columns.setDirection(ways.LeftToRight if wide else ways.TopToBottom)
        for place in range(self._columns.count()):
            self._columns.setStretch(place, int(wide))

    def _focus_moved(self, old: QWidget | None, new: QWidget | None) -> None:
        if old and self.isAncestorOf(old) and (self._live or not (new and self.isAncestorOf(new))):
            self.commit()

    def commit(self) -> None:
        typed = {name: field.text().strip() for name, field in self.texts.items() if field.isModified()}
        guarantee = self.guarantee.take_change() if self.guarantee else None
        if not typed and guarantee is None:
            return
        for name in typed:
            self.texts[name].setModified(False)
        # To correct the name on an old test does not say who is at the computer now.
        if (operator := typed.get("operator")) and (self._live or not self._record.logbook.details.operator):
            preferences.settings().setValue("operator", operator)
            preferences.settings().remove("reviewer")  # reviews go under the new name too
        card = {name: text for name, text in typed.items() if name != "operator"}
        self._sending += 1
        when_done(
            self, self._edit(FillJobCard(card, typed.get("operator"), guarantee)), self._sent, self._sent
        )

    def _sent(self, _: object = None) -> None:
        self._sending, self._shown = self._sending - 1, None

    def refresh(self) -> None:
        logbook = self._record.logbook
        if self._sending or (state := (logbook.details.operator, logbook.attachments)) == self._shown:
            return
        self._shown, texts = state, vars(job_card(logbook.attachments)) | {"operator": state[0]}
        for name, field in self.texts.items():
            if not field.isModified():
                show_text(field, texts[name])
        if self.guarantee:
            self.guarantee.refresh()
