"""Charts, points and results of one kind of test, joined up."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QPushButton, QSplitter

from daq.kinds.base import Kind
from daq.kinds.registry import results_of
from daq.link.edits import Attach, Edit, JudgePoint, MovePoint
from daq.model.logbook import plain
from daq.model.points import Point
from daq.record import Record
from gui.charts.chart_panel import ChartPanel
from gui.charts.points_table import PointsTable
from gui.charts.results_view import ResultsView
from gui.widgets import STRETCH, button, column, holding, row
from gui.work import when_done

Editing = Callable[[Edit], Future[Any]]  # carries out a change off this thread


class Workbench(QSplitter):
    """`tools` is the row of buttons over the points and `menu` the last of them, for others to add to.

    In a live test `results` is left for the window to give a page, and `at_rig` is shown on the run view.
    """

    def __init__(
        self, record: Record, kind: Kind, edit: Editing, tools: Sequence[Any], *, live: bool
    ) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.setObjectName("workbench")
        self.record, self.kind, self.live, self._edit = record, kind, live, edit
        self.charts = ChartPanel(record, live)
        self.chart = self.charts.chart
        self.table = PointsTable(kind.choices(), kind.columns(record, kind.table), kind.noted)
        self.results = ResultsView(kind.toggles)
        self.reject = button("Reject", self._reject_or_restore)
        self.menu = QMenu(self)
        more = QPushButton("Compare and more")
        more.setMenu(self.menu)
        self.tools = row(self.reject, more, STRETCH)
        self._upper = upper = QSplitter(childrenCollapsible=False)
        upper.setObjectName("charts")
        upper.addWidget(self.charts)
        upper.addWidget(holding(column(self.tools, self.table)))
        upper.setSizes([4700, 5300])
        self.addWidget(upper)
        self.at_rig = column()
        self._points: list[Point] | None = None
        self._revision = 0
        self._attachments: object = None
        self.table.selectionModel().selectionChanged.connect(self._look_at_selected)
        self.chart.window_dragged.connect(self._move)
        self.chart.following_changed.connect(self._leave_point)
        self.charts.show_channels(kind.charts)
        self.extras = [tool(self) for tool in tools]
        if not live:
            self.addWidget(self.results)
            self.setSizes([4700, 5300])
            self.enlarge = button("Enlarge (F11)", self._enlarge_or_not)
            self.enlarge.setToolTip("Gives the plots and findings the whole page")
            QShortcut(QKeySequence("F11"), self, self._enlarge_or_not)
            self.results.tools.addWidget(self.enlarge)
        elif not self.menu.isEmpty():
            again = QPushButton(more.text())
            again.setMenu(self.menu)
            self.results.tools.addWidget(again)
        if self.menu.isEmpty():
            more.hide()
        self._show_selected()

    def edit(self, change: Edit) -> None:
        when_done(self, self._edit(change), failed=self._show_selected)

    def attach(self, name: str, value: Any) -> None:
        self.edit(Attach(name, plain(value)))

    def refresh(self) -> None:
        logbook = self.record.logbook
        if logbook.points is not self._points or logbook.attachments is not self._attachments:
            self._points, self._attachments = logbook.points, logbook.attachments
            self._revision, selected = self._revision + 1, self.table.selected
            self.table.display([point for point in self._points if point.kind == self.kind.name])
            if selected or self.table.selected:  # or the window of a new point would be taken away
                self._show_selected()
        toggles = self.results.toggles
        self.results.work_out((self._revision, toggles), lambda: results_of(self.record, self.kind, toggles))
        if self.chart.isVisible():
            self.chart.refresh()
        for extra in self.extras:
            extra.refresh()

    def _enlarge_or_not(self) -> None:
        self._upper.setVisible(self._upper.isHidden() or self.results.isHidden())
        self.enlarge.setText("Shrink (F11)" if self._upper.isHidden() else "Enlarge (F11)")

    def _show_selected(self) -> None:
        point = self.table.selected
        self.reject.setEnabled(point is not None)
        self.reject.setText("Restore point" if point and point.rejected else "Reject point")
        if not any(part.moving for part in (self.chart.region, *self.chart.region.lines)):
            self.chart.show_window((point.start, point.end) if point else None)

    def _look_at_selected(self) -> None:
        self._show_selected()
        if point := self.table.selected:
            length = point.end - point.start
            self.chart.look_at(point.start - length, point.end + length)
            self.charts.cursor_words.setText("Drag its blue edges.")

    def _leave_point(self) -> None:
        if self.chart.following:
            self.table.clearSelection()
            self.charts.cursor_words.clear()

    def _move(self, start: float, end: float) -> None:
        if point := self.table.selected:
            self.edit(MovePoint(point.id, start, end))

    def _reject_or_restore(self) -> None:
        if point := self.table.selected:
            self.edit(JudgePoint(point.id, "") if point.rejected else JudgePoint(point.id))
