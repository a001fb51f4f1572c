"""The bench sums: density by flask, and a tube's bore by weighing."""

import itertools
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLayout, QLineEdit, QWidget

from analysis import water
from analysis.errors import AnalysisError
from calibrations import bench
from calibrations.errors import CalibrationError
from daq.errors import InputError
from daq.link.commands import ChangeDetails
from daq.model import units
from daq.model.fluids import check_density
from daq.rig.saving import change_rig_file
from gui.calibration.parts import form
from gui.widgets import STRETCH, Dropdown, QuantityEdit, Status, button, column, label, named, row
from gui.window import Window
from gui.work import in_background, when_done

_WEIGHINGS = (
    ("1. Weigh the flask, empty and dry.", "empty flask"),
    ("2. Half fill it with well mixed slurry, and weigh it.", "flask with the sample"),
    ("3. Top it up to the mark with water, shake out the air, and weigh it.", "flask topped up"),
    ("4. Rinse it, fill it to the mark with water alone, and weigh it.", "flask with water alone"),
)
_OF_THE_FLASK = (0, 3)  # the same for every sample, if the flask is
_SAME_TUBE = 0.15  # a bore further than this from the rig file's is a slip of unit, or another tube


class _Sum(Window):
    """Works its result out again at every key. The status line names what is wanted next."""

    def __init__(self, title: str, name: str, parent: QWidget | None) -> None:
        super().__init__(title, name, parent)
        while parent is not None and not hasattr(parent, "live"):
            parent = parent.parentWidget()
        self.test: Any = getattr(getattr(parent, "live", None), "test", None)  # the test in progress, if any
        self.temperature = QuantityEdit("degC", "Water's temperature")
        self.temperature.set_value(293.15)
        self.status, self.answer, self.detail = (
            Status(wrap=True),
            label("", "readout"),
            label("", "step", wrap=True),
        )
        self.use = button("", self._use, "main")
        self.use.setVisible(self.test is not None)
        self._used: list[str] = []  # what the fields held at first, or when their result was last used

    def _lay_out(self, steps: QLayout, use: QLayout, size: tuple[int, int]) -> None:
        self.fill(column(steps, self.status, self.answer, self.detail, STRETCH, use), size)
        for edit in self.findChildren(QLineEdit):
            edit.textChanged.connect(self.work_out)
            edit.returnPressed.connect(self.focusNextChild)
        self._used = self._typed()
        self.work_out()

    def _typed(self) -> list[str]:
        return [edit.text() for edit in self.findChildren(QLineEdit)]

    def unsaved_work(self) -> str:
        """With no test open, the result is only there to be read."""
        return "the weighings" if self.test and self.isVisible() and self._typed() != self._used else ""

    def work_out(self) -> None:
        self.answer.setText("")
        self.detail.setText("")
        self.use.setEnabled(False)
        try:
            self._show_result(float(water.density(self.temperature.value())))
        except (InputError, CalibrationError, AnalysisError) as error:
            self.status.display(str(error), "info" if str(error).startswith("Type the") else "warning")

    def _show_result(self, water_density: float) -> None:
        raise NotImplementedError

    def _use(self) -> None:
        raise NotImplementedError


class DensityWindow(_Sum):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Density by flask", "density", parent)
        self.result: bench.Density | None = None
        self.samples = [
            [QuantityEdit("g", f"Mass of the {what}, sample {number}") for _, what in _WEIGHINGS]
            for number in range(1, bench.FLASK_SAMPLES + 1)
        ]
        self.each = [label() for _ in self.samples]
        self.solids = named(QLineEdit(placeholderText="optional"), "Relative density of the solids")
        grid = QGridLayout()
        for at, words in enumerate([*(step for step, _ in _WEIGHINGS), "Relative density"], start=1):
            grid.addWidget(label(words), at, 0)
        for number, edits in enumerate(self.samples, start=1):
            grid.addWidget(label(f"Sample {number} [g]", "heading"), 0, number)
            for at, widget in enumerate([*edits, self.each[number - 1]], start=1):
                grid.addWidget(widget, at, number)
            for index in _OF_THE_FLASK if number > 1 else ():
                edits[index].setPlaceholderText("same flask")
        others = form(
            ("Temperature of the &water", self.temperature), ("Relative density of the &solids", self.solids)
        )
        self.use.setText("&Use this density in the test")
        self._lay_out(column(grid, row(others, STRETCH)), row(STRETCH, self.use), (860, 440))
        order: list[QWidget] = [
            *(edit for sample in self.samples for edit in sample),
            self.temperature,
            self.solids,
            self.use,
        ]
        for one, following in itertools.pairwise(order):
            self.setTabOrder(one, following)
        self.samples[0][0].setFocus()

    def _show_result(self, water_density: float) -> None:
        flasks = []
        for shown in self.each:
            shown.clear()
        for number, (edits, shown) in enumerate(zip(self.samples, self.each, strict=True), start=1):
            own = [
                self.samples[0][index] if index in _OF_THE_FLASK and not edit.text().strip() else edit
                for index, edit in enumerate(edits)
            ]
            flasks.append(bench.Flask(*(edit.value() for edit in own)))
            try:
                shown.setText(f"{flasks[-1].relative_density:.4f}")
            except CalibrationError as error:
                raise CalibrationError(f"Sample {number}: {error}") from None
        self.result = found = bench.flask_density(flasks, water_density)
        check_density(found.density)
        self.status.display(found.message, "good" if found.accepted else "warning")
        if not found.accepted:
            return
        self.answer.setText(f"{found.density:.1f} ± {found.uncertainty:.1f} kg/m³")
        words = f"Relative density {found.relative_density:.4f}. The ± is at 95 %, from the three samples."
        self.detail.setText(words)
        self.use.setEnabled(True)
        if typed := self.solids.text().strip():
            share = bench.concentration(found.relative_density, units.parse_quantity(typed, "1"))
            shares = f"{100 * share.by_volume:.2f} % by volume, {100 * share.by_mass:.2f} % by mass"
            self.detail.setText(f"{words}\nSolids: {shares}.")

    def _use(self) -> None:
        assert self.result
        density = round(self.result.density, 1)
        words = f"Density by flask: {density} ± {self.result.uncertainty:.1f} kg/m³"
        weighings = [[edit.text() for edit in sample] for sample in self.samples]

        def done(_: object) -> None:
            self._used = self._typed()
            self.test.log("note", words, density=density, weighings=weighings)
            self.say(
                f"The test uses {density} kg/m³ from now on. Points that have a density keep it.", "good"
            )

        when_done(self, self.test.send(ChangeDetails({"density": density})), done)


class BoreWindow(_Sum):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Tube bore by weighing", "bore", parent)
        self.result: bench.Bore | None = None
        self.length, self.mass = (
            QuantityEdit("m", "Length that is filled"),
            QuantityEdit("g", "Mass of the water"),
        )
        self.length_doubt = QuantityEdit("mm", "Uncertainty of the length")
        self.mass_doubt = QuantityEdit("g", "Uncertainty of the mass")
        self.length_doubt.set_value(0.002)
        self.mass_doubt.set_value(0.001)
        grid = QGridLayout()
        steps: dict[str, list[QWidget]] = {
            "1. Measure the length of tube that you will fill.": [self.length, label("±"), self.length_doubt],
            "2. Fill it with water, no air. Drain and weigh it.": [self.mass, label("±"), self.mass_doubt],
            "3. Take the water's temperature.": [self.temperature],
        }
        for at, (words, fields) in enumerate(steps.items()):
            for index, widget in enumerate([label(words), *fields]):
                grid.addWidget(widget, at, index)
        self.tube = named(Dropdown(), "Tube")
        for name, tube in self.test.rig.tubes.items() if self.test else ():
            self.tube.addItem(f"Tube {name}, now {units.show(tube.bore, 'mm')}", name)
        self.use.setText("&Put this bore in the rig file")
        for each in (self.tube, self.use):
            each.setVisible(self.tube.count() > 0)
        self._lay_out(grid, row(STRETCH, self.tube, self.use), (760, 330))
        self.length.setFocus()

    def _show_result(self, water_density: float) -> None:
        length, mass = self.length.value(), self.mass.value()
        doubts = {
            "mass_uncertainty": self.mass_doubt.value(),
            "length_uncertainty": self.length_doubt.value(),
        }
        self.result = found = bench.bore_by_weighing(mass, length, water_density, **doubts)
        self.status.display("This is the mean bore over that length.", "good")
        self.answer.setText(f"{1e3 * found.diameter:.3f} ± {1e3 * found.uncertainty:.3f} mm")
        self.use.setEnabled(True)
        if self.tube.count():
            misses = [abs(tube.bore - found.diameter) for tube in self.test.rig.tubes.values()]
            self.tube.setCurrentIndex(misses.index(min(misses)))

    def _use(self) -> None:
        assert self.result
        name, (bore, doubt) = self.tube.currentData(), self.result
        old = self.test.rig.tubes[name].bore
        if abs(bore / old - 1) > _SAME_TUBE:
            self.say(
                f"That is far from this tube's {units.show(old, 'mm')}. Check the units and the tube.",
                "warning",
            )
            return

        def change(document: Any) -> None:
            document["tubes"][name]["bore"] = f"{1e3 * bore:.3f} mm"
            document["tubes"][name]["bore_uncertainty"] = f"{1e3 * doubt:.3f} mm"

        def done(_: object) -> None:
            self._used = self._typed()
            self.test.log("note", f"Bore of tube {name} by weighing: {self.answer.text()}", bore=bore)
            self.say(
                "Saved in the rig file. It applies from the next test; this one keeps the old bore.", "good"
            )

        when_done(self, in_background(lambda: change_rig_file(self.test.rig, change)), done)
