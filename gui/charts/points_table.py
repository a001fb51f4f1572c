"""A test's points, one to a row."""

import math
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from daq.kinds.base import Choice, Column
from daq.model import units
from daq.model.points import Estimate, Point
from daq.model.wording import counted, verdict, with_uncertainty
from gui import preferences, theme
from gui.widgets import tip

Index = QModelIndex | QPersistentModelIndex
FIGURE_SPACE = "\u2007"
Role = Qt.ItemDataRole
_DIRECTIONS = {"left-to-right": "L ▶ R", "right-to-left": "L ◀ R"}


def aligned(estimates: list[Estimate], unit: str) -> list[str]:
    """One column's cells, all to the same decimal place and padded so that the points line up."""
    own = [with_uncertainty(each, unit).partition(" ")[0].partition(".")[2] for each in estimates]
    decimals = sorted(map(len, own))[len(own) // 2] if own else 0
    cells = []
    for each, digits in zip(estimates, own, strict=True):
        mean, spread = units.from_si(each.mean, unit), units.from_si(each.uncertainty, unit, difference=True)
        places = decimals if spread >= 10.0**-decimals else max(len(digits), decimals)  # never show ±0
        known = math.isfinite(mean) and spread > 0
        cells.append(
            (f"{mean:z.{places}f}", f"{spread:.{places}f}") if known else (with_uncertainty(each, unit), "")
        )
    after = max((len(mean.partition(".")[2]) for mean, _ in cells), default=0)
    width = max((len(spread) for _, spread in cells), default=0)
    return [
        mean
        + FIGURE_SPACE * (after - len(mean.partition(".")[2]))
        + (f" ±{spread:{FIGURE_SPACE}<{width}}" if spread else "")
        for mean, spread in cells
    ]


class PointsModel(QAbstractTableModel):
    def __init__(self, choices: list[Choice], columns: list[Column]) -> None:
        super().__init__()
        self.choices, self.columns = choices, columns
        self.points: list[Point] = []
        self._cells: dict[tuple[int, str], list[str]] = {}

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.points)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.choices) + len(self.columns) + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return self.points[section].id
        measured = [
            preferences.with_unit(each.label, each.unit).replace(" [", "\n[") for each in self.columns
        ]
        return [*(choice.label for choice in self.choices), *measured, "Verdict"][section]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        point, at = self.points[index.row()], index.column() - len(self.choices)
        if role == Role.TextAlignmentRole and 0 <= at < len(self.columns):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role not in (Role.DisplayRole, Role.ToolTipRole, Role.ForegroundRole):
            return None
        if role == Role.ForegroundRole:
            return theme.colour("dim") if point.rejected else None
        if at < 0:
            text = detail = _DIRECTIONS.get(tag := str(point.tags.get(self.choices[at].name) or ""), tag)
        elif at == len(self.columns):
            text = detail = (
                f"{'✖' if point.rejected else '▲' if point.tags.get('doubt') else '✔'} {verdict(point)}"
            )
        else:
            estimate, unit = point[self.columns[at].name], preferences.shown(self.columns[at].unit)
            if (at, unit) not in self._cells:
                self._cells[at, unit] = aligned([each[self.columns[at].name] for each in self.points], unit)
            text = self._cells[at, unit][index.row()]
            scatter = units.show(estimate.scatter, unit, 2, difference=True)
            detail = (
                f"{with_uncertainty(estimate, unit)} (95 %)\nScatter {scatter} over {estimate.count} readings"
            )
            detail += f"\n{counted(estimate.spikes, 'spike')} left out" if estimate.spikes else ""
        return tip(detail) if role == Role.ToolTipRole else text

    def display(self, points: list[Point]) -> None:
        """Points are only ever added or changed, so the selection stays."""
        if len(points) > len(self.points):
            self.beginInsertRows(QModelIndex(), len(self.points), len(points) - 1)
            self.points, self._cells = points, {}
            self.endInsertRows()
        self.points, self._cells = points, {}
        if points:
            self.dataChanged.emit(self.index(0, 0), self.index(len(points) - 1, self.columnCount() - 1))


class PointsTable(QTableView):
    def __init__(self, choices: list[Choice], columns: list[Column], noted: Mapping[str, str]) -> None:
        super().__init__()
        self.points_model = PointsModel([*choices, *(Choice(*each, ()) for each in noted.items())], columns)
        self.setModel(self.points_model)
        self.setAccessibleName("Points")
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(12)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.restyle()

    @property
    def selected(self) -> Point | None:
        rows = self.selectionModel().selectedRows()
        return self.points_model.points[rows[0].row()] if rows else None

    def display(self, points: list[Point]) -> None:
        grown = len(points) > len(self.points_model.points)
        self.points_model.display(points)
        self.restyle()
        if grown and self.selected is None:
            self.scrollToBottom()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A line that appears below must not push the selected or the newest point out of sight."""
        bar = self.verticalScrollBar()
        following = 0 < bar.maximum() == bar.value()
        super().resizeEvent(event)
        if rows := self.selectionModel().selectedRows():
            self.scrollTo(rows[0])
        elif following:
            self.scrollToBottom()

    def restyle(self) -> None:
        for index in range(self.points_model.columnCount() - 1):
            self.resizeColumnToContents(index)
        self.horizontalHeader().viewport().update()
        self.viewport().update()
