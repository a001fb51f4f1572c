"""What a table of points does not hold: density and geometry, typed or taken from a saved rig."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from daq.errors import InputError
from daq.kinds.tubes.sets import TEMPERATURE
from daq.model.wording import titled
from daq.system import folders
from desk.tables.results import SETTINGS
from desk.tables.survey import geometries
from gui import preferences
from gui.widgets import Dropdown, QuantityEdit, label, named
from gui.window import choose_files
from gui.work import in_background, say, when_done

Geometries = dict[str, dict[str, float]]
_GEOMETRY = {"suction_bore", "discharge_bore", "gauge_rise", "diameter", "length", "displacement"}
_ANOTHER = "Another rig file…"


def _saved(paths: Iterable[Path]) -> Geometries:
    found: Geometries = {}
    for path in dict.fromkeys([*paths, *sorted(folders.folder("rigs").glob("*.toml"))[:50]]):
        with suppress(InputError):
            found |= {f"{words} ({path.name})": each for words, each in geometries(path).items()}
    return found


class TableSettings(QWidget):
    changed, entered = Signal(), Signal()

    def __init__(self) -> None:
        super().__init__()
        self._every = {name: QuantityEdit(each.unit, each.label) for name, each in SETTINGS.items()}
        self._labels = {name: label(titled(each.label, each.unit), "dim") for name, each in SETTINGS.items()}
        self.edits: dict[str, QuantityEdit] = {}  # those that are asked for
        self.rigs, self._rigs_label = (
            named(Dropdown(minimumContentsLength=24), "Rig"),
            label("Geometry from", "dim"),
        )
        self.rigs.setPlaceholderText("a saved rig")
        self.rigs.activated.connect(self._take_geometry)
        self._geometries: Geometries = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        pairs = [(self._labels[name], edit) for name, edit in self._every.items()]
        for place, pair in enumerate([*pairs, (self._rigs_label, self.rigs)]):
            for line, widget in enumerate(pair):
                grid.addWidget(widget, line, place)
        grid.setColumnStretch(len(pairs) + 1, 1)
        for edit in self._every.values():
            edit.textEdited.connect(lambda _: self.changed.emit())
            edit.returnPressed.connect(self.entered)
        self.ask_for(())
        recent = preferences.recent_rigs()
        when_done(self, in_background(lambda: _saved(recent)), self._offer)

    def ask_for(self, names: Sequence[str]) -> None:
        """Gravity is shown only once a rig has given it."""
        names = [*names, *["gravity"] * bool(names and self._every["gravity"].text())]
        self.edits = {name: edit for name, edit in self._every.items() if name in names}
        for name, edit in self._every.items():
            edit.setVisible(name in names)
            self._labels[name].setVisible(name in names)
        for widget in (self.rigs, self._rigs_label):
            widget.setVisible(bool(_GEOMETRY & set(names)))
        self._offer({})

    def given(self) -> dict[str, float]:
        """In SI. Water's density follows from its temperature."""
        typed = {name for name, edit in self.edits.items() if edit.text().strip()}
        needed = {name for name in self.edits if SETTINGS[name].needed}
        needed -= {"density"} if TEMPERATURE in typed else set()
        return {name: edit.value() for name, edit in self.edits.items() if name in typed | needed}

    def _suited(self, found: Geometries) -> list[str]:
        of_tubes = bool({"diameter", "length"} & self.edits.keys())
        return [
            words
            for words, each in found.items()
            if _GEOMETRY & each.keys() & self.edits.keys() and ("diameter" in each) == of_tubes
        ]

    def _offer(self, more: Geometries) -> None:
        self._geometries |= more
        chosen = self.rigs.currentText()
        self.rigs.clear()
        self.rigs.addItems([*self._suited(self._geometries), _ANOTHER])
        self.rigs.setCurrentIndex(-1 if chosen == _ANOTHER else self.rigs.findText(chosen))

    def _take_geometry(self) -> None:
        if (words := self.rigs.currentText()) == _ANOTHER:
            self.rigs.setCurrentIndex(-1)
            choose_files(self, "Rig file", "Rig files (*.toml)", self._add_rig, start=folders.folder("rigs"))
            return
        for name, edit in self._every.items():
            if name in _GEOMETRY | {"atmosphere", "gravity"}:
                edit.set_value(self._geometries[words].get(name))
        self.ask_for(list(self.edits))
        self.changed.emit()

    def _add_rig(self, paths: list[Path]) -> None:
        def loaded(found: Geometries) -> None:
            found = {f"{words} ({paths[0].name})": each for words, each in found.items()}
            self._offer(found)
            if len(suited := self._suited(found)) == 1:
                self.rigs.setCurrentText(suited[0])
                self._take_geometry()
            else:
                say(
                    self, "Now choose its tube from the list." if suited else "That rig has no such geometry."
                )

        when_done(self, in_background(lambda: geometries(paths[0])), loaded)
