"""The fit as it grows: line, residuals, figures and points."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QLabel, QWidget

from calibrations.wizard import Wizard
from daq.calibration import listing
from daq.model import units
from daq.model.figures import Axis, Figure, Series
from desk.calibration.figures import fit_figure, residual_figure
from gui import preferences, theme
from gui.calibration.parts import form
from gui.charts.figure_view import FigureView, legend
from gui.text_table import TextTable
from gui.widgets import STRETCH, button, column, label, row

_FIGURES = (
    "Slope",
    "Intercept",
    "R²",
    "Largest residual",
    "Hysteresis",
    "Range covered",
    "Shift from the last",
)


class FitView(QWidget):
    def __init__(self, wizard: Wizard, unit: str, retake: Callable[[int], None]) -> None:
        super().__init__()
        self.wizard, self.unit = wizard, unit
        self.line, self.residuals = FigureView(), FigureView()
        self.legend = QLabel()
        self.legend.setWordWrap(True)
        self.figures = {name: label(wrap=True) for name in _FIGURES}
        self.points = TextTable("Points", ["", "Reference", "Residual"], wide=2, numbers=True)
        self.points.setFixedWidth(round(255 * theme.text_scale()))
        self.retake = button("", lambda: retake(self.points.selected or 0))
        self.points.itemSelectionChanged.connect(self._offer_retake)
        figures = column(form(*self.figures.items()), STRETCH)
        below = row(figures, column(self.points, self.retake))
        below.setStretch(0, 1)
        layout = column(row(self.line, self.residuals), self.legend, below)
        layout.setStretch(0, 5)
        layout.setStretch(2, 4)
        self.setLayout(layout)
        self.display()

    def restyle(self) -> None:
        self.display()

    def display(self) -> None:
        wizard, unit = self.wizard, preferences.shown(self.unit)
        signal_unit, verdict = listing.usual_unit(wizard.procedure.signal_unit), wizard.verdict
        signals, references = (np.array([point[index] for point in wizard.points]) for index in (0, 1))
        if fit := verdict.fit:
            line = fit_figure(fit, signal_unit, unit, verdict.suspects)
            off = residual_figure(fit, unit, wizard.procedure.rule.tolerance(fit.reference), verdict.suspects)
            words = dict(listing.fit_lines(fit, signal_unit, unit))
            words["Shift from the last"] = listing.shift_words(wizard.shift, unit)
        else:
            taken = [Series("Points", signals, references)]
            line = Figure("Calibration", Axis("Signal", signal_unit), Axis("Reference", unit), taken)
            off = Figure("Residuals", Axis("Reference", unit), Axis("Reference − line", unit))
            words = {"Slope": "the line comes with the third point"}
        self.line.draw(line)
        self.residuals.draw(off)
        self.legend.setText(legend([off]) or " ")
        for name, shown in self.figures.items():
            shown.setText(words.get(name, "–"))
        # The same decimals all down a column: two digits of the rated accuracy.
        accuracy = units.from_si(wizard.procedure.rule.accuracy, unit, difference=True)
        decimals = max(1 - math.floor(math.log10(accuracy)), 0)

        def shown_as(value: float, sign: str = "") -> str:
            return f"{units.from_si(value, unit):{sign}z.{decimals}f} {units.symbol(unit)}"

        self.points.display(
            [
                (
                    str(index + 1),
                    shown_as(reference),
                    ("★ " if index in verdict.suspects else "")
                    + (shown_as(fit.residuals[index], "+") if fit else "–"),
                )
                for index, reference in enumerate(references)
            ]
        )
        if verdict.suspects:
            self.points.selectRow(verdict.suspects[0])
        else:
            self.points.clearSelection()
            self.points.scrollToBottom()
        self._offer_retake()

    def _offer_retake(self) -> None:
        chosen = self.points.selected
        self.retake.setEnabled(chosen is not None)
        self.retake.setText(
            "Choose a point to take again" if chosen is None else f"Take point {chosen + 1} a&gain"
        )
