"""What a pump test is held against (a catalogue, a water test, a prediction), and whether it is ready."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog, QFormLayout

from analysis.pump_comparison import Tolerance
from daq.archive.naming import folder_of
from daq.errors import InputError
from daq.kinds.pump import references
from daq.kinds.pump.guarantee import guarantee_in
from daq.kinds.pump.prediction import ATTACHMENT
from daq.kinds.pump.readiness import readiness
from daq.kinds.pump.references import CATALOGUE, TOLERANCE, TOLERANCES, WATER
from desk.tables.references import read_catalogue, read_water, rig_catalogue
from gui.charts.workbench import Workbench
from gui.widgets import STRETCH, Dropdown, QuantityEdit, Status, button, column, label, row
from gui.window import choose_files, open_beside
from gui.work import in_background, say, when_done

_TABLES = "*.csv *.tsv *.txt *.xlsx"


class ReferenceTools:
    def __init__(self, workbench: Workbench) -> None:
        self._workbench = workbench
        menu = workbench.menu
        menu.addAction("Check against a catalogue curve…", self._ask_for_catalogue)
        menu.addAction("Catalogue tolerances…", self.edit_tolerances)
        self._removals = {
            CATALOGUE: menu.addAction("Remove the catalogue curve", lambda: self._remove(CATALOGUE))
        }
        menu.addSeparator()
        menu.addAction("Compare with a water test…", self._ask_for_water)
        self._removals[WATER] = menu.addAction("Remove the water test", lambda: self._remove(WATER))
        menu.addSeparator()
        if workbench.live:
            reading = in_background(lambda: rig_catalogue(workbench.record))
            when_done(workbench, reading, lambda found: workbench.edit(found) if found else None)

    def refresh(self) -> None:
        for name, action in self._removals.items():
            action.setEnabled(bool(self._workbench.record.logbook.attachments.get(name)))

    def use_catalogue(self, path: Path) -> None:
        self._use(CATALOGUE, lambda: read_catalogue(path))

    def use_water(self, path: Path) -> None:
        rig = self._workbench.record.rig
        self._use(WATER, lambda: read_water(path, rig))

    def edit_tolerances(self) -> "ToleranceForm":
        form = ToleranceForm(self._workbench)
        open_beside(form, self._workbench)
        return form

    def _use(self, name: str, read: Callable[[], dict[str, Any]]) -> None:
        def attach(stored: dict[str, Any]) -> None:
            self._workbench.attach(name, stored)
            say(self._workbench, f"Took {len(stored['flow'])} points from {stored['source']}.", "good")

        when_done(self._workbench, in_background(read), attach)

    def _remove(self, name: str) -> None:
        self._workbench.attach(name, None)

    def _ask_for_catalogue(self) -> None:
        rig, title = self._workbench.record.rig, "A catalogue table: speed, flow, head and efficiency"
        start = rig.beside(rig.pump.catalogue) if rig.pump else None
        choose_files(
            self._workbench,
            title,
            f"Tables ({_TABLES})",
            lambda paths: self.use_catalogue(paths[0]),
            start=start,
        )

    def _ask_for_water(self) -> None:
        kinds = f"Archives and tables (*.h5 {_TABLES})"
        start = folder_of(self._workbench.record.rig)
        choose_files(
            self._workbench, "The water test", kinds, lambda paths: self.use_water(paths[0]), start=start
        )


class ToleranceForm(QDialog):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.setWindowTitle("Catalogue tolerances")
        self._workbench = workbench
        self.preset = Dropdown(placeholderText="own tolerances")
        self.preset.addItems(list(TOLERANCES))
        self.preset.textActivated.connect(lambda name: self._display(TOLERANCES[name]))
        self.fields = {name: QuantityEdit("%", f"{name} tolerance") for name in Tolerance._fields}
        form = QFormLayout()
        form.addRow("Start from", self.preset)
        for caption, edit in zip(
            ("Flow, ±", "Head, ±", "Efficiency, at most this much lower"), self.fields.values(), strict=True
        ):
            form.addRow(caption, edit)
            edit.textEdited.connect(lambda: self.preset.setCurrentIndex(-1))
        self.problem = Status(wrap=True)
        self.problem.hide()
        note = "Each is a share of the catalogue's value. Check the ISO figures against the standard."
        buttons = row(STRETCH, button("Use these", self._use, "main"), button("Cancel", self.close))
        self.setLayout(column(form, label(note, "dim", wrap=True), self.problem, buttons, margin=10))
        self._display(references.tolerance_of(workbench.record.logbook.attachments.get(TOLERANCE)))

    def _display(self, tolerance: Tolerance) -> None:
        self.preset.setCurrentIndex(self.preset.findText(references.tolerance_name(tolerance)))
        for edit, value in zip(self.fields.values(), tolerance, strict=True):
            edit.set_value(value)

    def _use(self) -> None:
        try:
            values = {name: edit.value() for name, edit in self.fields.items()}
            if not all(0 <= value <= 0.5 for value in values.values()):
                raise InputError("Use tolerances from 0 to 50 %, with no minus sign.")
        except InputError as error:
            self.problem.display(str(error), "warning")
            self.problem.show()
        else:
            self._workbench.attach(TOLERANCE, values)
            self.close()


class PredictionTools:
    def __init__(self, workbench: Workbench) -> None:
        self._workbench = workbench
        workbench.menu.addAction("Predict this slurry's curves…", self.ask)
        self.removal = workbench.menu.addAction(
            "Remove the prediction", lambda: workbench.attach(ATTACHMENT, None)
        )

    def ask(self) -> Any:
        from gui.kinds.pump.prediction_window import PredictionWindow

        window = PredictionWindow(self._workbench)
        open_beside(window, self._workbench)
        return window

    def refresh(self) -> None:
        self.removal.setEnabled(bool(self._workbench.record.logbook.attachments.get(ATTACHMENT)))


class Readiness:
    """Until the first point: which calibrations are missing, and whether the instruments meet the grade."""

    def __init__(self, workbench: Workbench) -> None:
        self._workbench, self._entries = workbench, -1
        self.status = Status(wrap=True)
        if workbench.live:
            workbench.at_rig.addWidget(self.status)

    def refresh(self) -> None:
        record, kind = self._workbench.record, self._workbench.kind
        if self._workbench.live and (entries := len(record.logbook.entries)) != self._entries:
            self._entries = entries
            begun = any(point.kind == kind.name and point.accepted for point in record.logbook.points)
            self.status.setVisible(not begun)
            if not begun:
                ready, words = readiness(record, kind.needs, guarantee_in(record.logbook.attachments))
                self.status.display(words, "info" if ready else "warning")


TOOLS = (ReferenceTools, PredictionTools, Readiness)
