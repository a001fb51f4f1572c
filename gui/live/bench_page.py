"""A simulated rig's hand valves, weights and faults."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QGroupBox, QLineEdit, QListWidget, QListWidgetItem, QWidget

from daq.errors import InputError
from daq.model import units
from daq.model.wording import in_sentence
from daq.rig.labels import plain_name
from gui.connection import Live
from gui.widgets import STRETCH, Dropdown, QuantityEdit, column, holding, label, named, row, scrolling
from gui.work import attempt, in_background, say, when_done


def _worded(option: str) -> str:
    return in_sentence(plain_name(option))


class BenchPage(QWidget):
    def __init__(self, live: Live) -> None:
        super().__init__()
        assert live.bench
        self.bench = bench = live.bench
        self.fields: dict[str, Dropdown | QuantityEdit] = {}
        self._forms: dict[str, QFormLayout] = {}
        self._groups = column(STRETCH)
        self.faults = named(QListWidget(), "Faults")
        self.faults.setWordWrap(True)
        self.search = named(QLineEdit(placeholderText="Search, such as: cable"), "Search the faults")
        self.search.textChanged.connect(self._show_matching)
        self.faults.itemChanged.connect(self._fault_ticked)
        hands = column(
            label("What you would do by hand at the rig", "heading"), scrolling(holding(self._groups))
        )
        faults = column(label("Faults to practise on", "heading"), self.search, self.faults)
        self.setLayout(row(hands, faults, margin=6))
        self._asking = False
        self._refreshes = 0
        when_done(self, in_background(bench.faults), self._list_faults)

    def refresh(self) -> None:
        self._refreshes += 1
        if not self._asking and self._refreshes % 10 == 1:
            self._asking = True
            when_done(self, in_background(self.bench.controls), self._show_controls)

    def _show_controls(self, controls: list[dict[str, Any]]) -> None:
        self._asking = False
        for control in controls:
            field = self.fields.get(control["name"]) or self._add(control)
            if isinstance(field, Dropdown):
                if not field.view().isVisible():
                    field.setCurrentText(_worded(control["value"]))
            elif not field.hasFocus():
                field.set_value(control["value"])

    def _add(self, control: dict[str, Any]) -> Dropdown | QuantityEdit:
        name, group = control["name"], control["group"]
        if group not in self._forms:
            box = QGroupBox(group)
            self._forms[group] = QFormLayout(box)
            self._groups.insertWidget(self._groups.count() - 1, box)
        field: Dropdown | QuantityEdit
        if control["choices"]:
            field = Dropdown()
            options = {_worded(option): option for option in control["choices"]}
            field.addItems(list(options))
            field.textActivated.connect(lambda text: self._chosen(name, options[text]))
        else:
            field = edit = QuantityEdit(control["unit"] or "1", control["label"])
            edit.editingFinished.connect(
                lambda: edit.isModified() and attempt(self, lambda: self._typed(edit, control))
            )
        self._forms[group].addRow(control["label"], field)
        self.fields[name] = field
        return field

    def _chosen(self, name: str, option: str) -> None:
        def choose() -> float:
            self.bench.set(name, option)
            return float(self.bench.truth()["density"])

        def chosen(density: float) -> None:
            if name == "fluid":  # there is no flask to weigh it with
                weighed = units.show(density, "kg/m^3")
                say(self, f"The rig now holds {option}, of {weighed}. Type both on the job card.", "warning")

        when_done(self, in_background(choose), chosen)

    def _typed(self, edit: QuantityEdit, control: dict[str, Any]) -> None:
        edit.setModified(False)
        value = edit.value()
        if not control["minimum"] <= value <= control["maximum"]:
            least, most = (units.show(control[end], edit.unit) for end in ("minimum", "maximum"))
            raise InputError(f"{control['label']} goes from {least} to {most}.")
        self._send(lambda: self.bench.set(control["name"], value))

    def _list_faults(self, faults: list[dict[str, Any]]) -> None:
        for fault in faults:
            part, _, what = fault["name"].partition(".")
            name = f"{plain_name(part)}, {_worded(what)}"
            item = QListWidgetItem(f"{name}: {fault['description']}")
            item.setData(Qt.ItemDataRole.UserRole, fault["name"])
            item.setCheckState(Qt.CheckState.Checked if fault["on"] else Qt.CheckState.Unchecked)
            self.faults.addItem(item)

    def _show_matching(self, sought: str) -> None:
        """A fault that is on stays in the list, so that it is not forgotten."""
        for item in map(self.faults.item, range(self.faults.count())):
            is_on = item.checkState() == Qt.CheckState.Checked
            item.setHidden(not is_on and sought.lower() not in item.text().lower())

    def _fault_ticked(self, item: QListWidgetItem) -> None:
        name, on = item.data(Qt.ItemDataRole.UserRole), item.checkState() == Qt.CheckState.Checked
        self._send(lambda: self.bench.set_fault(name, on))

    def _send(self, request: Callable[[], None]) -> None:
        when_done(self, in_background(request))
