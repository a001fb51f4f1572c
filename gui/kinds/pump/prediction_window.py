"""Asks what a slurry's curves are to be predicted from, and attaches the prediction to the test."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from daq.errors import InputError
from daq.kinds.pump.forecast import Forecast
from daq.kinds.pump.prediction import ATTACHMENT
from daq.model.fluids import check_density
from daq.model.settings import validate
from desk.calculator.sums import DENSITY, Input
from desk.derating.picking import study_for_prediction
from desk.derating.study import Study, slurry_of
from desk.derating.study_file import ConstantsEntry, RheologyEntry, written
from gui.derating.forms import PUMPS, SLURRY, FileField, Form, method_box
from gui.widgets import STRETCH, Dropdown, button, column, label, named, row
from gui.window import Window
from gui.work import attempt, in_background, when_done

if TYPE_CHECKING:
    from gui.charts.workbench import Workbench


class PredictionWindow(Window):
    def __init__(self, workbench: "Workbench") -> None:
        super().__init__("Predict the curves", "prediction", workbench)
        self.menuBar().hide()
        self._workbench = workbench
        self.study: Study | None = None
        logbook = workbench.record.logbook
        tags = [point.tags for point in logbook.points] + [logbook.details.tags]
        self._densities = {each.get("fluid") or "": each.get("density") for each in tags}
        self.source = FileField("A derating study, or the pump's test on water", PUMPS)
        self.source.picked.connect(self._read)
        self.fluid, self.method = named(Dropdown(), "Slurry"), method_box()
        for name in self._densities:
            self.fluid.addItem(name or "(not named)", name)
        self.form = Form((DENSITY, *SLURRY[1:], Input("w", "Pullum's w, if not to be fitted", "mm", "")))
        self.form.rows.insertRow(0, "Slurry in this test", self.fluid)
        self.form.rows.addRow("Method", self.method)
        self.form.entered.connect(self.predict)
        self.fluid.setCurrentIndex(self.fluid.findData(logbook.details.fluid))
        self.fluid.currentIndexChanged.connect(self._fill_in)
        self._fill_in()
        buttons = row(
            STRETCH, button("Draw the prediction", self.predict, "main"), button("Cancel", self.close)
        )
        caption = label("A derating study of this pump, or its test on water")
        self.fill(column(caption, self.source, self.form, STRETCH, buttons), (480, 440))

    def predict(self) -> None:
        attempt(self, self._predict)

    def _predict(self) -> None:
        if (study := self.study) is None:
            raise InputError("Choose a study or a water test first.")
        values, method = self.form.values(), self.method.currentData()
        density, width = values.pop("density"), {"w": values.pop("w")}
        assert density is not None
        check_density(density)
        given = validate(ConstantsEntry, written(width), "The method").model_dump(exclude_none=True)
        slurry = slurry_of(
            self.fluid.currentData(), density, validate(RheologyEntry, written(values), "The slurry")
        )
        when_done(self, in_background(lambda: study.forecast(slurry, method, given)), self._attach)

    def _attach(self, forecast: Forecast) -> None:
        self._workbench.attach(ATTACHMENT, forecast.to_dict())
        self.close()

    def _read(self) -> None:
        path, geometry = self.source.path, self._workbench.record.rig.pump
        assert path is not None and geometry is not None
        self.study = None
        job = in_background(lambda: study_for_prediction(path, geometry))
        when_done(self, job, self._take, lambda: self.source.display(None))

    def _take(self, study: Study) -> None:
        self.study = study
        if not study.tests and "w" not in study.given:
            self.method.setCurrentIndex(self.method.findData("walker-goulas"))
        self.say(" ".join(study.notes), "warning")
        self._recall_rheology()

    def _fill_in(self) -> None:
        """Nothing is left of another slurry's rheology."""
        self.form.rheology_from = ""
        blank = dict.fromkeys(each.name for each in SLURRY)
        self.form.display(blank | {"density": self._densities[self.fluid.currentData()]})
        self._recall_rheology()

    def _recall_rheology(self) -> None:
        """That of the study's slurry of the same name."""
        name = self.fluid.currentData()
        for test in self.study.tests if self.study else ():
            if (slurry := test.slurry).name.casefold() == name.casefold():
                self.form.display(asdict(slurry.rheology) | {"plastic_viscosity": slurry.plastic_viscosity})
