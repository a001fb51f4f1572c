"""Choosing, typing, opening and saving a plan."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from daq.control.plans.files import check_plan, load_plan, save_plan, shipped_plan, shipped_plans
from daq.control.plans.form import LINES, STYLES, from_form, to_form
from daq.control.plans.plan import Plan
from daq.errors import InputError
from daq.link.live import LiveTest
from daq.rig.control import rpm
from gui import preferences
from gui.widgets import STRETCH, Dropdown, button, column, named, row
from gui.window import choose_files
from gui.work import attempt, in_background, say, when_done

_FILES = "Test plans (*.toml)"
_LAB_PLANS = {"hose": "hose-programme", "cavity": "cavity-programme"}


class PlanForm(QWidget):
    changed = Signal()

    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        assert test.rig.control
        self._base = Plan.model_validate({"name": "New plan", "speeds": [rpm(test.rig.control.max_speed)]})
        self._flow_unit = preferences.shown(test.units.get("flow", "L/s"))
        self._path: Path | None = None
        self.shipped = named(Dropdown(placeholderText="Ready-made plans"), "Ready-made plans")
        self.shipped.activated.connect(lambda: self.show_plan(self.shipped.currentData()))
        self.name, self.kind = QLineEdit(maxLength=200), Dropdown()
        self.kind.addItems(list(STYLES))
        self.lines = {key: QLineEdit() for key in LINES}
        self._form = QFormLayout()
        self._form.addRow("Name", self.name)
        self._form.addRow("Kind of plan", self.kind)
        for key, edit in self.lines.items():
            line = LINES[key]
            self._form.addRow(preferences.with_unit(line.label, line.unit or self._flow_unit), edit)
            edit.setPlaceholderText("as fast as allowed" if key == "ramp" else "a, b, c" * line.many)
        for edit in (self.name, *self.lines.values()):
            edit.textEdited.connect(self.changed)
        self.kind.currentTextChanged.connect(self._show_lines)
        self.kind.activated.connect(self.changed)
        files = row(self.shipped, button("Open…", self._ask_to_open), button("Save…", self._ask_to_save))
        files.setStretch(0, 1)
        self.setLayout(column(files, self._form, STRETCH))
        self._show_lines()
        self._kept = self._entries()  # as last opened, saved or started
        plans = in_background(lambda: {name: shipped_plan(name) for name in shipped_plans()})
        when_done(self, plans, self._offer)

    def plan(self) -> Plan:
        """Raises InputError unless this rig can run what is typed."""
        plan = self._typed()
        check_plan(plan, self.test.rig.control, self.test.units)
        return plan

    def _typed(self) -> Plan:
        texts = {key: edit.text() for key, edit in self.lines.items()}
        return from_form(self.name.text(), self.kind.currentText(), texts, self._flow_unit, self._base)

    def show_plan(self, plan: Plan) -> None:
        self._base = plan
        style, texts = to_form(plan, self._flow_unit)
        self.name.setText(plan.name)
        self.kind.setCurrentText(style)
        for key, text in texts.items():
            self.lines[key].setText(text)
            self.lines[key].setCursorPosition(0)
        self._kept = self._entries()
        self.changed.emit()

    def unsaved_work(self) -> str:
        return "the plan typed on the Plan page" if self._entries() != self._kept else ""

    def _entries(self) -> list[str]:
        return [self.kind.currentText(), *(edit.text() for edit in (self.name, *self.lines.values()))]

    def open(self, path: Path) -> None:
        def opened(plan: Plan) -> None:
            self._path = path
            self.shipped.setCurrentIndex(-1)
            self.show_plan(plan)

        when_done(self, in_background(lambda: load_plan(path)), opened)

    def save(self, path: Path) -> None:
        def write(plan: Plan) -> None:
            if path.exists() and path != self._path:  # it could be the rig file
                raise InputError(f"{path.name} exists. Choose another name, or open it first to change it.")
            save_plan(plan, path)

        def saved(_: None) -> None:
            self._path, self._kept = path, entries
            say(self, f"Saved: {path}", "good")

        def begin() -> None:
            plan = self._typed()
            when_done(self, in_background(lambda: write(plan)), saved)

        entries = self._entries()
        attempt(self, begin)

    def _offer(self, plans: dict[str, Plan]) -> None:
        for plan in plans.values():
            self.shipped.addItem(plan.name, plan)
        if not self.name.text():
            usual = _LAB_PLANS.get(self.test.rig.rig.kind, "pump-test")
            self.shipped.setCurrentIndex(list(plans).index(usual))
            self.show_plan(plans[usual])

    def _show_lines(self) -> None:
        for key, edit in self.lines.items():
            self._form.setRowVisible(edit, key in STYLES[self.kind.currentText()])

    def _ask_to_open(self) -> None:
        start = self._path or self.test.rig.path.parent
        choose_files(self, "Open a plan", _FILES, lambda paths: self.open(paths[0]), start=start)

    def _ask_to_save(self) -> None:
        start = self._path or self.test.rig.beside("plan.toml")
        choose_files(
            self, "Save the plan", _FILES, lambda paths: self.save(paths[0]), mode="save", start=start
        )
