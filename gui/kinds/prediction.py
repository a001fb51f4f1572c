"""The workbench's actions for the curves predicted on a slurry."""

from typing import TYPE_CHECKING

from daq.plots.prediction import ATTACHMENT
from gui.window import open_beside

if TYPE_CHECKING:
    from gui.charts.workbench import Workbench
    from gui.derating.prediction_window import PredictionWindow


class PredictionTools:
    def __init__(self, workbench: "Workbench") -> None:
        self._workbench = workbench
        workbench.menu.addAction("Predict this slurry's curves…", self.ask)
        self.removal = workbench.menu.addAction(
            "Remove the prediction", lambda: workbench.attach(ATTACHMENT, None)
        )

    def ask(self) -> "PredictionWindow":
        from gui.derating.prediction_window import PredictionWindow

        window = PredictionWindow(self._workbench)
        open_beside(window, self._workbench)
        return window

    def refresh(self) -> None:
        self.removal.setEnabled(bool(self._workbench.record.logbook.attachments.get(ATTACHMENT)))
