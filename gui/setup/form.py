"""One table of a rig file as a form. Each edit goes straight into the draft."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QWidget

from daq.model import units
from daq.setup.document import Keys
from daq.setup.draft import Draft
from daq.sources.ports import port_for
from gui import theme
from gui.setup.field import Field, as_texts, as_value
from gui.widgets import STRETCH, Dropdown, column, holding, label, named, row, scrolling


class Form(QWidget):
    changed = Signal()
    rebuilt = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, list[Any]] = {}  # by the field's id; two for the ends of a range
        self.hints: dict[str, QLabel] = {}
        self._fields: Sequence[Field] = ()
        self._shape: object = None
        self._body = QWidget()
        self._layout = column(self._body, STRETCH)
        self._area = scrolling(holding(self._layout))
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column(self._area))

    def display(self, draft: Draft, keys: Keys, fields: Sequence[Field]) -> None:
        self._draft, self._keys, self._fields = draft, keys, fields
        shape = (
            draft,
            keys,
            [(each.id, each.table, each.default, each.hint, each.unit, each.choices) for each in fields],
        )
        if shape != self._shape:
            self._shape = shape
            self._build()
        for field in fields:
            self._load(field)

    @property
    def in_order(self) -> list[QWidget]:
        return list(chain(*self.editors.values()))

    def mark(self, key: str, cause: str = "") -> None:
        """The field at fault has the cause above its hint."""
        for field in self._fields:
            hint, at_fault = self.hints[field.id], field.id == key
            words = f"{theme.SIGNS['warning']} {cause[:1].upper()}{cause[1:]}\n{field.hint}".strip()
            words = words if at_fault else field.hint
            if words != hint.text():
                hint.setText(words)
                hint.setProperty("role", "" if at_fault else "dim")
                hint.setProperty("level", "warning" if at_fault else None)
                hint.style().polish(hint)

    def go_to(self, key: str) -> None:
        editor = self.editors[key][0]
        editor.setFocus(Qt.FocusReason.TabFocusReason)
        QTimer.singleShot(0, editor, lambda: self._area.ensureWidgetVisible(editor))  # once it is laid out

    def _build(self) -> None:
        focus = self.window().focusWidget()
        focused = [(key, each.index(focus)) for key, each in self.editors.items() if focus in each]
        for editors in self.editors.values():
            for editor in editors:
                editor.blockSignals(True)  # losing the focus must not write into the next table
        grid = QGridLayout()
        grid.setContentsMargins(8, 6, 4, 6)
        grid.setVerticalSpacing(4)
        self.editors = {field.id: self._editors(field) for field in self._fields}
        self.hints = {field.id: label(field.hint, "dim", wrap=True) for field in self._fields}
        for line, field in enumerate(self._fields):
            cell = holding(row(*self.editors[field.id]))
            cell.setFixedWidth(270)
            grid.addWidget(label(field.label), line, 0)
            grid.addWidget(cell, line, 1)
            grid.addWidget(self.hints[field.id], line, 2)
        grid.setColumnMinimumWidth(0, 150)
        grid.setColumnStretch(2, 1)
        old, self._body = self._body, holding(grid)
        self._layout.replaceWidget(old, self._body)
        self._body.show()
        for key, place in focused:  # before the old one is hidden, which would pass the focus on
            if key in self.editors:
                self.editors[key][: place + 1][-1].setFocus(Qt.FocusReason.TabFocusReason)
        old.hide()
        old.deleteLater()
        self.rebuilt.emit()

    def _editors(self, field: Field) -> list[Any]:
        def edited(*_: object) -> None:
            self._store(field.id)

        if field.kind == "tick":
            tick = named(QCheckBox(), field.label)
            tick.clicked.connect(edited)
            return [tick]
        if field.choices is not None:
            choice = named(Dropdown(minimumContentsLength=8), field.label)
            for value, words in field.choices.items():
                choice.addItem(words, value)
            choice.activated.connect(edited)
            choice.setEditable(field.kind == "port")
            choice.setInsertPolicy(Dropdown.InsertPolicy.NoInsert)
            choice.setPlaceholderText("Choose…")
            if typed := choice.lineEdit():
                choice.setCompleter(None)  # type: ignore[arg-type]
                typed.setPlaceholderText("Choose, or type an address")
                typed.editingFinished.connect(lambda: None if choice.signalsBlocked() else edited())
            return [choice]
        ends = (", from", ", to") if field.kind == "ends" else ("",)
        edits = [named(QLineEdit(), field.label + end) for end in ends]
        for edit in edits:
            edit.setPlaceholderText(units.symbol(field.unit) if field.default is None else str(field.default))
            edit.editingFinished.connect(edited)
        return edits

    def _stored(self, field: Field) -> Any:
        return field.read() if field.read else self._draft.get(*field.keys(self._keys))

    def _load(self, field: Field) -> None:
        stored, editors = self._stored(field), self.editors[field.id]
        value = field.default if stored is None else stored
        if field.kind == "tick":
            editors[0].setChecked(bool(value))
        elif field.choices is not None:
            if value not in (None, "") and editors[0].findData(value) < 0:
                editors[0].addItem(str(value), value)
            editors[0].setCurrentIndex(editors[0].findData(value))
        else:
            for edit, text in zip(editors, as_texts(stored, field), strict=True):
                if edit.text() != text and not (edit.hasFocus() and edit.isModified()):
                    edit.setText(text)

    def _store(self, key: str) -> None:
        field = next(each for each in self._fields if each.id == key)
        stored, editors = self._stored(field), self.editors[key]
        if field.kind == "tick":
            value = editors[0].isChecked()
        elif field.choices is not None:
            choice = editors[0]
            listed = choice.findText(choice.currentText())
            typed_port = port_for(choice.currentText().strip(), "visa" if key == "resource" else field.scheme)
            value = choice.itemData(listed) if listed >= 0 else typed_port or None
        else:
            before = as_texts(stored, field)
            if [edit.text() for edit in editors] == before:
                return
            typed = [as_value(field, edit.text(), old) for edit, old in zip(editors, before, strict=True)]
            value = None if all(each == "" for each in typed) else typed if field.kind == "ends" else typed[0]
            for edit in editors:
                edit.setModified(False)
        if value != stored:
            if field.write:
                field.write(value)
            else:
                self._draft.put(field.keys(self._keys), value)
            self.changed.emit()
        if field in self._fields:
            self._load(field)
