"""Making and changing a study: the water test, the pump, and the slurries."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QTabWidget

from daq.errors import InputError
from desk.calculator.sums import Input
from desk.derating import picking
from desk.derating.measured_points import read_archived
from desk.derating.study_file import StudyFile, listed_fluids, locate, parse_study, written
from gui.derating.forms import SLURRY, TESTS, FileField, Form
from gui.widgets import STRETCH, Dropdown, button, column, holding, label, named, row, scrolling
from gui.window import choose_files
from gui.work import in_background, when_done

PUMP = (
    Input("impeller_diameter", "Impeller diameter", "mm"),
    Input("suction_bore", "Suction bore", "mm", ""),
    Input("discharge_bore", "Discharge bore", "mm", ""),
    Input("gauge_rise", "Discharge gauge above suction's", "m", ""),
)
CONSTANTS = (
    Input("w", "Pullum's w", "mm", ""),
    Input("efficiency_w", "w for efficiency", "mm", ""),
    Input("k_s", "Sery's k_s", default=""),
    Input("low_flow", "Low flow, of the best", "%", ""),
)


def _archived_density(entry: dict[str, Any]) -> float | None:
    fluids = read_archived(Path(entry["points"])).fluids
    return (fluids.get(entry.get("fluid") or "") or next(iter(fluids.values())))[0].tags.get("density")


class EntryForm(Form):
    """One table of the study file. Keys that have no field are kept as they came."""

    def __init__(self, inputs: tuple[Input, ...], entry: dict[str, Any] | None = None) -> None:
        super().__init__(inputs)
        self.take(entry or {})

    def take(self, entry: dict[str, Any]) -> None:
        self.kept = {key: value for key, value in entry.items() if key not in self.edits}
        self.rheology_from = entry.get("rheology_from", "")
        self.display(entry)
        self.fitted = None
        if "density" in self.edits:
            archived = entry.get("points", "").lower().endswith(".h5")
            self.archived_density = partial(_archived_density, entry) if archived else None
            self.edits["density"].setPlaceholderText("as in the archive" if archived else "")

    def table(self) -> dict[str, Any]:
        plausible = listed_fluids(self.fitted.plausible) if self.fitted else self.kept.get("plausible")
        origin = {"rheology_from": self.rheology_from, "plausible": plausible or None}
        return written(self.kept | self.values() | (origin if self.rheology_from else dict.fromkeys(origin)))


class StudyForm(QTabWidget):
    changed = Signal()
    entered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.water_file = FileField("The pump's test on water", TESTS)
        self.water_file.picked.connect(self._water_picked)
        self.water = self._wired(EntryForm((Input("density", "Water density", "kg/m^3", ""),)))
        self.pump, self.constants = self._wired(EntryForm(PUMP)), self._wired(EntryForm(CONSTANTS))
        self.choice, self._stack = named(Dropdown(placeholderText="none yet"), "Slurry"), QStackedWidget()
        self.choice.setSizeAdjustPolicy(Dropdown.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.currentIndexChanged.connect(self._stack.setCurrentIndex)
        self.slurries: list[EntryForm] = []
        tables = label(
            "Tables need the density, bores and gauge height. An archive has its own.", "dim", wrap=True
        )
        fitted = label("Leave a constant blank to have it fitted.", "dim", wrap=True)
        adding = row(button("Add slurry tests…", self._ask_for_slurries), button("Remove", self._remove))
        for title, parts in {
            "1 Water": (label("The pump's test on water"), self.water_file, self.water, self.pump, tables),
            "2 Slurries": (adding, self.choice, self._stack),
            "Constants": (fitted, self.constants),
        }.items():
            self.addTab(scrolling(holding(column(*parts, STRETCH, margin=6))), title)

    def study(self) -> StudyFile:
        """With whole paths. Raises InputError."""
        if self.water_file.path is None:
            self.setCurrentIndex(0)
            raise InputError("Choose the water test first.")
        tables = {name: getattr(self, name).table() for name in ("pump", "water", "constants")}
        fluids = []
        for at, form in enumerate(self.slurries):
            try:
                fluids.append(form.table())
            except InputError as error:
                self.setCurrentIndex(1)
                self.choice.setCurrentIndex(at)
                raise InputError(f"{form.kept['name']}: {error}") from None
        return parse_study(tables | {"fluids": fluids}, "The study")

    def display(self, study: StudyFile, folder: Path) -> None:
        tables = study.model_dump()
        for entry in (tables["water"], *tables["fluids"]):
            entry["points"] = str(locate(entry["points"], folder).absolute())
        for name in ("pump", "water", "constants"):
            getattr(self, name).take(tables[name])
        self.water_file.display(Path(tables["water"]["points"]))
        while self.slurries:
            self._remove()
        self._add(tables["fluids"])

    def add_slurries(self, paths: list[Path]) -> None:
        when_done(self, in_background(lambda: picking.slurry_entries(paths)), self._add)

    def _wired(self, form: EntryForm) -> EntryForm:
        form.changed.connect(self.changed)
        form.entered.connect(self.entered)
        return form

    def _water_picked(self) -> None:
        path, earlier = self.water_file.path, self.water.kept.get("points")
        assert path is not None

        def take(entry: dict[str, Any], pump: dict[str, Any]) -> None:
            self.water.take(entry)
            self.pump.take(self.pump.kept | pump)
            self.changed.emit()

        job = in_background(lambda: picking.water_entry(path))
        when_done(
            self, job, lambda found: take(*found), lambda: self.water_file.display(earlier and Path(earlier))
        )

    def _ask_for_slurries(self) -> None:
        title = "The same pump's tests on slurries"
        choose_files(self, title, TESTS, self.add_slurries, mode="many", start=self.water_file.path)

    def _add(self, entries: list[dict[str, Any]]) -> None:
        for entry in entries:
            form, name = self._wired(EntryForm(SLURRY, entry)), named(QLineEdit(entry["name"]), "Name")
            name.textEdited.connect(lambda text, form=form: self._rename(form, text))
            form.rows.insertRow(0, "Name", name)
            source = named(QLineEdit(Path(entry["points"]).name, readOnly=True, frame=False), "Points")
            form.rows.insertRow(1, "Points", source)
            self.slurries.append(form)
            self._stack.addWidget(form)
            self.choice.addItem(entry["name"])
        self.choice.setCurrentIndex(len(self.slurries) - len(entries))
        self.changed.emit()

    def _rename(self, form: EntryForm, name: str) -> None:
        form.kept["name"] = name.strip()
        self.choice.setItemText(self.slurries.index(form), name)
        self.changed.emit()

    def _remove(self) -> None:
        if self.slurries:
            at = max(self.choice.currentIndex(), 0)
            form = self.slurries.pop(at)
            self._stack.removeWidget(form)
            form.deleteLater()
            self.choice.removeItem(at)
            self._stack.setCurrentIndex(self.choice.currentIndex())
            self.changed.emit()
