"""A test set on screen: what it is made of, how it is analysed, and all that it says."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtWidgets import QFormLayout, QLineEdit, QMenu, QPushButton, QSplitter

from daq.kinds.tubes import sets
from daq.kinds.tubes.overview import Overview, overview
from daq.kinds.tubes.results import METHODS, TURBULENT_CHOICES, is_water_check, particle_size
from daq.kinds.tubes.sets import Member, TubeSet
from daq.model.fluids import Fluid, check_density
from desk import tube_study
from desk.tables.flow_curve import stored_flow_curve
from gui.charts.results_view import ResultsView
from gui.kinds.tubes.set_table import SetTable
from gui.widgets import Dropdown, QuantityEdit, button, column, holding, label, named, row
from gui.window import choose_files
from gui.work import attempt, in_background, say, when_done

FILES = "Archives and tables (*.h5 *.csv *.txt *.tsv *.xlsx);;All files (*)"
REGIMES = {"Laminar": "laminar", "Turbulent": "turbulent", "Judge for me": None}


class Keeper(Protocol):
    """Where a set is kept: in a test's logbook, or only for as long as its window is open."""

    source: str  # of the test in hand, if there is one

    @property
    def context(self) -> Mapping[str, Any]: ...

    def gathering(self) -> Callable[[], TubeSet]:
        """A job for another thread."""

    def attach(self, name: str, value: Any) -> None: ...


class SetPanel(QSplitter):
    """`overrule_own` and `save_roughness` are for a set that has a test in hand."""

    def __init__(
        self,
        keeper: Keeper,
        overrule_own: Callable[[int, str | None], None] | None = None,
        save_roughness: Callable[[str, Overview], None] | None = None,
    ) -> None:
        super().__init__(childrenCollapsible=False)
        self.keeper, self._overrule_own, self._save_roughness = keeper, overrule_own, save_roughness
        self.overview: Overview | None = None
        self._busy = self._stale = False
        self.table, self.results = SetTable(), ResultsView()
        self.remove, self.save = QPushButton("&Remove a file"), QPushButton("&Save roughness to the rig")
        for each in (self.remove, self.save):
            each.setMenu(QMenu(each))
        self.regimes = [button(words, partial(self._overrule, name)) for words, name in REGIMES.items()]
        self.table.selectionModel().selectionChanged.connect(self._enable)
        files = row(button("A&dd archives or tables…", self._choose_files), self.remove)
        rheometer = button("Add a rheometer's flow &curve…", self._choose_flow_curve)
        overrule = row(label("Count it as"), *self.regimes)
        self.addWidget(holding(column(files, rheometer, self._form(), self.save, self.table, overrule)))
        self.addWidget(self.results)
        self.setStretchFactor(1, 1)
        self.setSizes([430, 860])
        self.work_out()

    def _form(self) -> QFormLayout:
        self.fluid, self.method = Dropdown(), Dropdown()
        self.fluid.setSizeAdjustPolicy(Dropdown.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.fluid.activated.connect(self._choose_fluid)
        self.method.addItems(list(METHODS.values()))
        self.method.activated.connect(lambda at: self.keeper.attach(sets.METHOD, list(METHODS)[at] or None))
        self.turbulent = Dropdown()
        self.turbulent.addItems(list(TURBULENT_CHOICES.values()))
        self.turbulent.activated.connect(
            lambda at: self.keeper.attach(sets.TURBULENT, list(TURBULENT_CHOICES)[at] or None)
        )
        self.d85, self.temperature = QuantityEdit("um", "d85"), QuantityEdit("degC", "Water temperature")
        self.d85.setToolTip("85 % of the solids are finer than this. It sets the turbulent predictions.")
        self.temperature.setToolTip("For points that were taken with no thermometer")
        self.d85.editingFinished.connect(lambda: self._typed(self.d85, self._keep_d85))
        self.temperature.editingFinished.connect(
            lambda: self._typed(self.temperature, self._keep_temperature)
        )
        self.table_fluid = named(QLineEdit(maxLength=200, placeholderText="name"), "Fluid of a table")
        self.table_density = QuantityEdit("kg/m^3", "Density of a table")
        for edit in (self.table_fluid, self.table_density):
            edit.setToolTip("For a table that does not state it. Left empty, it is the set's.")
        form = self.form = QFormLayout()
        form.setVerticalSpacing(4)
        form.addRow("Fluid of a table", row(self.table_fluid, self.table_density))
        form.addRow("F&luid shown", self.fluid)
        form.addRow("&Model", self.method)
        form.addRow("T&urbulent method", self.turbulent)
        form.addRow("&Particle size d85", self.d85)
        form.addRow("&Water temperature", self.temperature)
        return form

    def work_out(self) -> None:
        """Call it whenever the set has changed. The fits run on another thread, one at a time."""
        self._stale = self._busy
        if not self._busy:
            self._busy, gather, context = True, self.keeper.gathering(), self.keeper.context
            job = in_background(lambda: overview(gather(), context))
            when_done(self, job, self._display, self._done)

    def _done(self) -> None:
        self._busy = False
        if self._stale:
            self.work_out()

    def _display(self, overview: Overview) -> None:
        self.overview, found, context = overview, overview.found, self.keeper.context
        self.results.display(overview.results)
        self.table.display(overview.rows)
        self.fluid.clear()
        self.fluid.addItems([each.words for each in (found.fluid, *found.others) if found.members])
        self.method.setCurrentText(METHODS[context.get(sets.METHOD) or ""])
        water = is_water_check(found, context)
        self.turbulent.setCurrentText(TURBULENT_CHOICES[context.get(sets.TURBULENT) or ""])
        self.form.setRowVisible(self.turbulent, not water)
        unmeasured = any(member.temperature is None for member in found.members)
        for edit, value, shown in (
            (self.d85, particle_size(found, context) or None, not water),
            (self.temperature, context.get(sets.TEMPERATURE), water and unmeasured),
        ):
            self.form.setRowVisible(edit, shown)
            if not edit.isModified():
                edit.set_value(value)
        files = {each["source"]: each["origin"] for each in context.get(sets.EARLIER) or ()}
        removals: list[tuple[str, Callable[[], None]]]
        removals = [(name, partial(self._remove, source)) for source, name in files.items()]
        if rotational := context.get(sets.FLOW_CURVE):
            removals.append((rotational["origin"], partial(self.keeper.attach, sets.FLOW_CURVE, None)))
        _offer(self.remove, removals)
        if save := self._save_roughness:
            _offer(self.save, [(f"Tube {name}", partial(save, name, overview)) for name in overview.checks])
        self.save.setVisible(bool(save and water))
        self._enable()
        self._done()

    def _enable(self) -> None:
        for each in self.regimes:
            each.setEnabled(bool(self.table.selected and self.overview and not self.overview.checks))

    def _choose_files(self) -> None:
        choose_files(self, "Add to the test set", FILES, self.add_files, mode="many")

    def _choose_flow_curve(self) -> None:
        choose_files(
            self, "A table of shear rate and stress", FILES, lambda paths: self.add_flow_curve(paths[0])
        )

    def add_flow_curve(self, path: Path) -> None:
        def added(stored: dict[str, Any]) -> None:
            self.keeper.attach(sets.FLOW_CURVE, stored)
            say(self, f"The flow curve of {path.name} is on the rheogram.", "good")

        fluid = self.overview.found.fluid.name if self.overview else ""
        when_done(self, in_background(lambda: stored_flow_curve(path, fluid)), added)

    def add_files(self, paths: list[Path]) -> None:
        def add() -> None:
            shown = self.overview.found.fluid if self.overview else Fluid("", None)
            density = self.table_density.value() if self.table_density.text().strip() else shown.density
            check_density(density)
            unstated, context = (
                Fluid(self.table_fluid.text().strip() or shown.name, density),
                self.keeper.context,
            )
            say(self, "Reading…", "waiting")
            job = in_background(lambda: tube_study.added(context, paths, unstated, self.keeper.source))
            when_done(self, job, self._added)

        attempt(self, add)

    def _added(self, members: list[Member]) -> None:
        self._keep(members)
        say(self, f"Points from added files: {len(members)}.", "good")

    def _keep(self, members: list[Member]) -> None:
        self.keeper.attach(sets.EARLIER, tube_study.stored(members))

    def _remove(self, source: str) -> None:
        self._keep([each for each in sets.earlier_members(self.keeper.context) if each.source != source])

    def _overrule(self, regime: str | None) -> None:
        if chosen := self.table.selected:
            if chosen.member.source:
                self._keep(tube_study.overruled(self.keeper.context, chosen.member, regime))
            elif self._overrule_own:
                self._overrule_own(chosen.member.number, regime)

    def _choose_fluid(self, index: int) -> None:
        if self.overview and index:
            self.keeper.attach(sets.FLUID, list(self.overview.found.others[index - 1]))

    def _typed(self, edit: QuantityEdit, keep: Callable[[float | None], None]) -> None:
        if edit.isModified():
            edit.setModified(False)
            if not attempt(self, lambda: keep(edit.value() if edit.text().strip() else None)):
                self.work_out()  # which puts the old value back

    def _keep_d85(self, size: float | None) -> None:
        if self.overview:
            sizes = tube_study.particle_sizes(self.keeper.context, self.overview.found.fluid, size or 0.0)
            self.keeper.attach(sets.D85, sizes)

    def _keep_temperature(self, kelvin: float | None) -> None:
        checked = None if kelvin is None else tube_study.water_temperature(kelvin)
        self.keeper.attach(sets.TEMPERATURE, checked)


def _offer(opener: QPushButton, actions: list[tuple[str, Callable[[], None]]]) -> None:
    opener.menu().clear()
    for words, action in actions:
        opener.menu().addAction(words.replace("&", "&&"), action)
    opener.setEnabled(bool(actions))
