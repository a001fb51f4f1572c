"""Forms that the study, the prediction and the calculator share."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPushButton, QWidget

from analysis.derating import DEFAULT_METHOD, METHODS
from daq.errors import InputError
from daq.kinds.tubes.results import TURBULENT_CHOICES
from daq.model import units
from desk.calculator.sums import DENSITY, RHEOLOGY, Input
from desk.derating.fitted_rheology import FittedRheology, fit_rheology
from gui.widgets import Dropdown, QuantityEdit, button, label, named, row, tip
from gui.window import choose_files
from gui.work import attempt, in_background, say, when_done

TESTS = "Archives and tables (*.h5 *.csv *.tsv *.txt *.xlsx *.xls *.ods)"
PUMPS = "Studies, archives and tables (*.toml *.h5 *.csv *.tsv *.txt *.xlsx *.xls *.ods)"
SLURRY = (
    DENSITY._replace(default=""),
    *RHEOLOGY[:-1],
    RHEOLOGY[-1]._replace(default=None),  # a slurry is not taken for Newtonian by an oversight
    Input("plastic_viscosity", "Plastic viscosity, if measured", "Pa*s", ""),
)


def method_box() -> Dropdown:
    box = named(Dropdown(), "Derating method")
    for name, method in METHODS.items():
        box.addItem(method.title, name)
    box.setCurrentIndex(box.findData(DEFAULT_METHOD))
    return box


class FileField(QWidget):
    """Shows a file's name, and keeps its whole path."""

    picked = Signal()

    def __init__(self, title: str, kinds: str) -> None:
        super().__init__()
        self.path: Path | None = None
        self._shown = named(QLineEdit(readOnly=True, placeholderText="none yet"), title)

        def ask() -> None:
            choose_files(self, title, kinds, lambda paths: self.pick(paths[0]), start=self.path)

        self.setLayout(row(self._shown, button("Choose…", ask)))

    def display(self, path: Path | None) -> None:
        self.path = path
        self._shown.setText(path.name if path else "")
        self._shown.setToolTip(tip(str(path or "")))

    def pick(self, path: Path) -> None:
        self.display(path)
        self.picked.emit()


class Form(QWidget):
    """A row for each input. One that takes a rheology can also fit it."""

    changed = Signal()
    entered = Signal()

    def __init__(self, inputs: Iterable[Input]) -> None:
        super().__init__()
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setVerticalSpacing(4)
        self.edits: dict[str, QuantityEdit] = {}
        self._origin = label("", "dim", wrap=True)
        self.archived_density: Callable[[], float | None] | None = None  # which reads the disk
        self._inputs = {each.name: each for each in inputs}
        self._readers: dict[str, Callable[[], str]] = {}
        self.files: dict[str, FileField] = {}
        for each in self._inputs.values():
            self._add(each)
            if each.name == RHEOLOGY[-1].name:
                self._fit: QPushButton = button("Fit from pipe or BBTV tests…", self._ask_for_tests)
                self.rows.addRow(self._fit)
                self.rows.addRow(self._origin)
        self.rheology_from = ""
        self.fitted: FittedRheology | None = None  # until the rheology is typed over

    @property
    def rheology_from(self) -> str:
        return self._origin.text()

    @rheology_from.setter
    def rheology_from(self, words: str) -> None:
        self._origin.setText(words)
        self._origin.setVisible(bool(words and self._origin.parent()))

    def texts(self) -> dict[str, str]:
        return {name: read() for name, read in self._readers.items()}

    def values(self) -> dict[str, float | None]:
        """In SI; None for an optional one that is blank. Raises InputError."""
        values: dict[str, float | None] = {}
        for name, edit in self.edits.items():
            blank = not edit.text().strip() and self._inputs[name].default is not None
            try:
                values[name] = None if blank else edit.value()
            except InputError as error:
                raise InputError(
                    f"{edit.accessibleName()}: {error}" if edit.text().strip() else str(error)
                ) from None
        return values

    def display(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if name in self.edits:
                self.edits[name].set_value(value)

    def fit(self, paths: list[Path]) -> None:
        def start() -> None:
            typed = self.edits["density"]
            density = typed.value() if typed.text().strip() else None
            self._fit.setEnabled(False)
            say(self, "Fitting the rheology…", "waiting")
            # The slurry's own density shows up tests that are of another slurry.
            archived = self.archived_density or (lambda: None)
            job = in_background(lambda: fit_rheology(paths, density or archived()))
            when_done(self, job, self._fitted, lambda: self._fit.setEnabled(True))

        attempt(self, start)

    def _fitted(self, fitted: FittedRheology) -> None:
        self._fit.setEnabled(True)
        values = {"plastic_viscosity": None} | fitted.values
        if self.archived_density:
            del values["density"]
        self.display(values)
        self.fitted = fitted
        self.rheology_from = " ".join(fitted.statements)
        say(self, fitted.statements[1], "warning" if fitted.provisional else "good")
        self.changed.emit()

    def _ask_for_tests(self) -> None:
        choose_files(self, "The slurry's pipe or BBTV tests", TESTS, self.fit, mode="many")

    def _add(self, wanted: Input) -> None:
        field: QWidget
        if wanted.kind == "file":
            field = chosen = self.files[wanted.name] = FileField(wanted.label, PUMPS)
            chosen.picked.connect(self.changed)
            self._readers[wanted.name] = lambda: str(chosen.path or "")
        elif wanted.kind == "method":
            field = box = method_box()
            box.currentIndexChanged.connect(self.changed)
            self._readers[wanted.name] = box.currentData
        elif wanted.kind == "turbulent":
            field = methods = self.turbulent = named(Dropdown(), wanted.label)
            for name, title in (TURBULENT_CHOICES | {"": "Choose for me"}).items():
                methods.addItem(title, name)
            methods.currentIndexChanged.connect(self.changed)
            self._readers[wanted.name] = methods.currentData
        else:
            field = edit = self.edits[wanted.name] = QuantityEdit(wanted.unit, wanted.label)
            edit.setText(wanted.default or "")
            edit.setPlaceholderText("")
            edit.textEdited.connect(lambda: self._edited(wanted))
            edit.returnPressed.connect(self.entered)
            self._readers[wanted.name] = edit.text
        unit = units.symbol(wanted.unit)
        caption = label(f"{wanted.label} [{unit}]" if unit else wanted.label)
        if wanted.kind == "file":
            self.rows.addRow(caption)
            self.rows.addRow(field)
        else:
            self.rows.addRow(caption, field)

    def _edited(self, wanted: Input) -> None:
        if any(wanted.name == each.name for each in RHEOLOGY):
            self.rheology_from, self.fitted = "", None
        self.changed.emit()
