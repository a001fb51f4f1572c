"""An opened log or table: asks what the file does not say, then imports it or works it out."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from daq.archive.naming import unused
from daq.errors import InputError
from daq.kinds.base import Results
from daq.model import units
from daq.model.wording import titled
from daq.sources.log.rig import rig_for_log
from daq.system import folders
from daq.tables import MissingUnitError, Table, read_table
from daq.tables.judged import channels_to_judge
from desk.review.importing import import_log
from desk.tables.results import PointTable, recognise
from gui.charts.results_view import ResultsView
from gui.navigator import Navigator
from gui.progress import Progress, ProgressLine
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
from gui.window import Window
from gui.work import attempt, in_background, when_done

NO_UNIT = "none: a plain number"
ANY_UNIT = (NO_UNIT, "kPa", "bar", "Pa", "L/s", "L/min", "m^3/h", "rpm", "N*m", "kW", "degC", "kg", "V", "mA")


class Survey(NamedTuple):
    points: PointTable | None
    channels: list[str]  # empty unless it is a log
    judged: list[str]
    unitless: dict[str, tuple[str, str]]  # by a column's name: the name it goes by, and its SI unit if known


def survey(path: Path) -> Survey:
    table = read_table(path)
    points, is_log = recognise(table), table.has("time")
    if not (points or is_log):
        raise InputError(
            f"{path.name} is neither a log, which needs a column of times, nor a table of pump, tube, "
            f"displacement pump or NPSH points. Its columns are: {', '.join(table.names)[:400]}. "
            "Check the headers."
        )
    channels = table.numeric_names if is_log else []
    unitless = {name: (name, "") for name in channels if table.unit(name) is None}
    needed: list[Callable[[], Any]] = [table.times] * is_log
    needed += [partial(table.column, *each) for each in (points.columns_in(table) if points else {}).items()]
    for read in needed:
        try:
            read()
        except MissingUnitError as missing:
            unitless[missing.header] = (missing.name, missing.si_unit)
    judged = [table.name_of(name) for name in channels_to_judge(table)] if is_log else []
    return Survey(points, channels, judged, unitless)


class TableWindow(Window):
    def __init__(self, application: Navigator, path: Path) -> None:
        super().__init__(path.name, "table")
        self.application, self.path = application, path
        self.step = Status("step", wrap=True)
        self.step.display(f"Reading {path.name}…", "waiting")
        self.form = QFormLayout()
        self.units: dict[str, Dropdown] = {}
        self.settings: dict[str, QuantityEdit] = {}
        self.steady: dict[str, QCheckBox] = {}
        self.import_it = button("&Import and review", partial(attempt, self, self._import), "main")
        self.job, self.results = ProgressLine("Importing", self.import_it), ResultsView()
        self._asked = 0
        self.results.hide()
        self.buttons = row()
        questions = scrolling(holding(self.form))
        questions.setMinimumHeight(150)
        body = column(self.step, questions, row(self.buttons, self.job, STRETCH), self.results, margin=6)
        body.setStretch(1, 1)
        body.setStretch(3, 3)
        self.file_menu.addAction("Close", "Ctrl+W", self.close)
        self.fill(body, (1100, 660))
        when_done(self, in_background(lambda: survey(path)), self._ask, self._refused)

    def _refused(self) -> None:
        self.step.display(self.message.words, "warning")
        self.say("")

    def _add_row(self, words: str, widget: QWidget) -> None:
        widget.setMaximumWidth(240)
        self.form.addRow(label(words), widget)

    def _ask(self, found: Survey) -> None:
        self.found = found
        for header, (_, si) in found.unitless.items():
            box = self.units[header] = named(Dropdown(editable=True), f"Unit of {header}")
            box.addItems(units.choices(si) if si else ANY_UNIT)
            box.setCurrentIndex(-1)
            box.lineEdit().setPlaceholderText("choose or type")  # type: ignore[union-attr]
            box.currentTextChanged.connect(self._forget)
            self._add_row(f"Unit of '{header}'", box)
        for setting in found.points.settings if found.points else ():
            edit = self.settings[setting.name] = QuantityEdit(setting.unit, setting.label)
            edit.textEdited.connect(self._forget)
            edit.returnPressed.connect(partial(attempt, self, self._work_out))
            self._add_row(titled(setting.label, setting.unit), edit)
        for name in found.channels:
            box_ = self.steady[name] = named(QCheckBox("has to be steady"), f"{name} has to be steady")
            box_.setChecked(name in found.judged)
            self._add_row(name, box_)
        if found.channels:
            self.buttons.addWidget(self.import_it)
        if found.points:
            self.buttons.addWidget(
                button("&Show the results", partial(attempt, self, self._work_out), "main")
            )
        if any(not si for _, si in found.unitless.values()):
            self.buttons.addWidget(button("The rest are plain numbers", self._rest_are_plain))
        what = (
            "A log. Each steady stretch becomes a point"
            if found.channels or not found.points
            else found.points.title
        )
        ask = " The file does not give every unit, so say what they are." if found.unitless else ""
        self.step.display(f"{what}.{ask}" + " Fill in what the table does not hold." * bool(self.settings))
        if first := next(iter([*self.units.values(), *self.settings.values()]), None):
            first.show()  # its layout would show it only later
            first.setFocus()
        elif not found.channels:
            self._work_out()

    def _forget(self) -> None:
        """Results never stand beside inputs that did not give them."""
        self._asked += 1
        self.results.hide()
        self.say("")

    def _rest_are_plain(self) -> None:
        for header, box in self.units.items():
            if not (box.currentText() or self.found.unitless[header][1]):
                box.setCurrentText(NO_UNIT)

    def _mappings(self) -> list[str]:
        mappings = []
        for header, box in self.units.items():
            (name, si), unit = self.found.unitless[header], box.currentText().strip()
            if not unit:
                box.setFocus()
                raise InputError(f"Give the unit of '{header}'. It is never guessed.")
            name = name if si == "s" else header
            mappings.append(f"{name.replace('=', ' ')}={header} [{'1' if unit == NO_UNIT else unit}]")
        return mappings

    def _read(self, mappings: list[str]) -> Table:
        for mapping in mappings:
            units.lookup(mapping.rpartition("[")[2][:-1])  # or a mistyped one would pass as a plain number
        return read_table(self.path, mappings)

    def _import(self) -> None:
        mappings = self._mappings()
        if not (judged := [name for name, box in self.steady.items() if box.isChecked()]):
            raise InputError("Tick at least one channel that has to be steady.")

        def write(progress: Progress) -> Path:
            table, out = self._read(mappings), unused(folders.folder("archives") / f"{self.path.stem}.h5")
            import_log(rig_for_log(self.path, table, mappings, judged), table, out, progress=progress)
            return out

        def written(out: Path) -> None:
            self.application.review(out)
            self.close()

        self.job.run(lambda progress: in_background(partial(write, progress)), written)

    def _work_out(self) -> None:
        kind, mappings = self.found.points, self._mappings()
        assert kind
        filled = [
            each.name for each in kind.settings if each.needed or self.settings[each.name].text().strip()
        ]
        given = {name: self.settings[name].value() for name in filled}

        def work() -> Results:
            table = self._read(mappings)
            results = kind.results(table, given)
            return Results(results.figures, results.statements + table.notes)

        def show(results: Results) -> None:
            if asked == self._asked:
                self.say("")
                self.results.show()
                self.results.display(results)

        self._forget()
        asked = self._asked
        self.say("Working it out…", "waiting")
        when_done(self, in_background(work), show)
