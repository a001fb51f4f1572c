"""The test in progress, to be read from the rig: readouts, the diagram and one result."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QWidget

from gui.charts.chart_panel import ChartPanel
from gui.charts.workbench import Workbench
from gui.connection import Live
from gui.kinds import tools_for
from gui.live.diagram.hands import Hands
from gui.live.diagram.view import Diagram
from gui.live.readings import Readings
from gui.live.readouts import Readouts
from gui.live.result_pane import ResultPane
from gui.widgets import column, row


class RunPage(QWidget):
    """Built for one kind of test; the window builds another when the kind changes. Its `workbench` works
    out the results, and gives the window its Points and Results pages."""

    def __init__(self, live: Live, readings: Readings) -> None:
        super().__init__()
        self.test = test = live.test
        self.kind = kind = test.kind
        self._played_out = False
        self.workbench = Workbench(test, kind, test.send, tools_for(kind.name), live=True)
        if test.rig.rig.kind == "log":
            self.workbench.charts.show_span("Everything")
        self.readouts, self.diagram, self.result = Readouts(readings), Diagram(readings), ResultPane()
        self.traces = ChartPanel(test, live=True) if kind.name == "general" else None
        if self.traces:  # its readings are all the result that it has
            self.traces.show_channels(kind.charts)
            self.result.replace_plot(self.traces)
        self.hands = Hands(live) if live.bench else None
        card = QFrame()
        card.setProperty("role", "card")
        card.setLayout(column(self.diagram, *filter(None, [self.hands]), margin=2))
        rig, result = column(self.readouts, card), column(self.result, self.workbench.at_rig)
        rig.setStretch(0, 100)  # up to the most that it takes
        rig.setStretch(1, 1)
        result.setStretch(0, 1)
        layout = row(rig, result, margin=4)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.readouts.fit(self.height())

    def follow(self) -> None:
        """Whatever page is in front."""
        if self.test.status.played_out and not self._played_out:
            self._played_out = True
            self.workbench.chart.look_at(0, self.test.now())  # or the log would slide out of sight
        self.workbench.chart.marks.open_stretch = self.test.status.open_stretch
        self.workbench.refresh()
        self.result.count(self.workbench.table.points_model.points)
        if self.hands:
            self.hands.refresh()

    def refresh(self) -> None:
        self.readouts.refresh()
        self.diagram.refresh()
        if self.traces:
            self.traces.chart.refresh()
        elif (results := self.workbench.results.results) is not self.result.results:
            self.result.display(results)
