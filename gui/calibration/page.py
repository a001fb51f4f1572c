"""The live window's Calibrate page: the list of channels, or else the wizard that is under way."""

from PySide6.QtWidgets import QWidget

from daq.calibration.fitting import methods
from desk.calibration.job import Job
from gui.calibration.overview import Overview
from gui.calibration.wizard_view import WizardView
from gui.connection import Live
from gui.widgets import column, label


class CalibrationPage(QWidget):
    def __init__(self, live: Live) -> None:
        super().__init__()
        self.live, test = live, live.test
        self.wizard: WizardView | None = None
        self.overview = Overview(test) if any(methods(test, name) for name in test.rig.channels) else None
        nothing = "This rig has no pressure, flow, torque, speed or load cell channel to calibrate."
        self._layout = column(self.overview or label(nothing, "step", wrap=True), margin=6)
        self.setLayout(self._layout)
        if self.overview:
            self.overview.begun.connect(self._begin)

    @property
    def wizard_step(self) -> str:
        return self.wizard.next_step if self.wizard else ""

    def refresh(self) -> None:
        if shown := self.wizard or self.overview:
            shown.refresh()

    def _begin(self, job: Job) -> None:
        assert self.overview
        self.wizard = WizardView(job, self.live.bench)
        self.wizard.ended.connect(self._end)
        self.overview.hide()
        self._layout.addWidget(self.wizard)
        self.wizard.show()
        self.wizard.display()

    def _end(self) -> None:
        assert self.overview and self.wizard
        self.wizard.hide()
        self.wizard.deleteLater()
        self.wizard = None
        self.overview.show()
        self.overview.history.open(self.overview.channel)
        self.overview.table.setFocus()
