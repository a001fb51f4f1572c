"""The points of a test set, from whichever file."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView

from daq.kinds.tubes.overview import Row
from daq.model import units
from gui.charts.points_table import Index, Role

HEADERS = ("Point", "Tube", "8V/D [1/s]", "τ₀ [Pa]", "Verdict", "From")


def cells(row: Row) -> tuple[str, ...]:
    numbers = (units.show(row.rate, "1"), units.show(row.stress, "1"))
    return (str(row.member.number), row.tube, *numbers, row.verdict, row.member.origin or "this test")


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.rows)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(HEADERS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return (
            HEADERS[section] if (role, orientation) == (Role.DisplayRole, Qt.Orientation.Horizontal) else None
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return cells(self.rows[index.row()])[index.column()] if role == Role.DisplayRole else None


class SetTable(QTableView):
    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self.setTabKeyNavigation(False)
        self._model = _Model()
        self.setModel(self._model)
        self.setAccessibleName("Points of the set")
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setResizeContentsPrecision(50)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    @property
    def selected(self) -> Row | None:
        rows = self.selectionModel().selectedRows()
        return self._model.rows[rows[0].row()] if rows else None

    def display(self, rows: list[Row]) -> None:
        """The selection stays on its point."""
        was = self.selected and (self.selected.member.source, self.selected.member.number)
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.endResetModel()
        self.resizeColumnsToContents()
        for index, each in enumerate(rows):
            if (each.member.source, each.member.number) == was:
                self.selectRow(index)
