"""What the balanced beam adds to its workbench: each run's fit on the charts, and the charge."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QBoxLayout

from daq.kinds.bbtv.lines import fitted_lines, run_words
from daq.link.live import LiveTest
from daq.model import units
from gui import theme
from gui.charts.workbench import Workbench
from gui.kinds.bbtv.charge import ChargeEntry
from gui.kinds.tubes.tools import TubeTools
from gui.widgets import Status


class TransferTools:
    def __init__(self, workbench: Workbench) -> None:
        self.workbench, self.chart = workbench, workbench.chart
        self.fits = pg.PlotCurveItem(connect="pairs")
        self.fits.setZValue(5)
        self.chart.addItem(self.fits, ignoreBounds=True)
        self._drawn: object = None
        self._points: object = None
        self._lines: dict[str, np.ndarray] = {}
        self.verdict = Status(wrap=True)
        self.verdict.setMinimumHeight(2 * self.verdict.fontMetrics().lineSpacing() + 8)
        self.verdict.hide()
        beside_table = workbench.table.parent().layout()  # type: ignore[union-attr]
        assert isinstance(beside_table, QBoxLayout)
        beside_table.addWidget(self.verdict)
        self.vessels = ChargeEntry(workbench.record) if isinstance(workbench.record, LiveTest) else None
        if self.vessels:
            workbench.at_rig.addWidget(self.vessels)

    def refresh(self) -> None:
        point = self.workbench.table.selected
        self.verdict.setVisible(point is not None)
        if point:
            self.verdict.display(run_words(point), "warning" if point.rejected else "good")
        if self.chart.isVisible():
            self._draw_fits()
        if self.vessels:
            self.vessels.refresh()

    def _draw_fits(self) -> None:
        if (points := self.workbench.record.logbook.points) is not self._points:
            self._points, self._lines, self._drawn = points, fitted_lines(points), None
        lanes, colour = (
            [lane for lane in self.chart.lanes if lane.channel in self._lines],
            theme.colour("text"),
        )
        if (wanted := ([tuple(vars(lane).values()) for lane in lanes], colour)) == self._drawn:
            return
        self._drawn, times, places = wanted, [np.empty(0)], [np.empty(0)]
        for lane in lanes:
            time, value = self._lines[lane.channel]
            times.append(time)
            places.append(np.clip(lane.place(units.from_si(value, lane.unit)), lane.base, lane.base + 1))
        self.fits.setData(
            np.concatenate(times), np.concatenate(places), pen=pg.mkPen(colour, width=2), connect="pairs"
        )


TOOLS = (TubeTools, TransferTools)
