"""A long list of plain text, with a search box."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QTableView, QWidget

from gui.widgets import column, label, named, row, tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
WIDEST_COLUMN = 240


class Line(NamedTuple):
    key: Any
    cells: tuple[str, ...]
    more: str = ""  # searched, and shown as the tip


class _Model(QAbstractTableModel):
    def __init__(self, headings: Sequence[str]) -> None:
        super().__init__()
        self.headings = headings
        self.lines: list[Line] = []

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.lines)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        return self.headings[section] if across and role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        line = self.lines[index.row()]
        if role == Role.ToolTipRole:
            return tip(f"{line.cells[index.column()]}\n{line.more}".strip())
        return line.cells[index.column()] if role == Role.DisplayRole else None


class Lines(QWidget):
    """A line is shown if it holds every word that is searched for. `tools` is the row over the list."""

    activated = Signal(object)  # a line's key

    def __init__(self, name: str, headings: Sequence[str], hint: str, empty: str) -> None:
        super().__init__()
        self.search = named(
            QLineEdit(placeholderText=hint, clearButtonEnabled=True), f"Search {name.lower()}"
        )
        self.search.textChanged.connect(self._filter)
        self.view = view = named(QTableView(), name)
        self._model = _Model(headings)
        view.setModel(self._model)
        view.setSelectionBehavior(view.SelectionBehavior.SelectRows)
        view.setTabKeyNavigation(False)
        view.setWordWrap(False)
        view.setShowGrid(False)
        view.setAlternatingRowColors(True)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        header = view.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setResizeContentsPrecision(30)
        view.activated.connect(lambda index: self.activated.emit(self.shown[index.row()].key))
        self.empty = empty
        self.count = label(empty, "dim")
        self.tools = row(self.search, self.count)
        self.tools.setStretch(0, 1)
        self.setLayout(column(self.tools, view))
        self.lines: list[Line] = []

    @property
    def shown(self) -> list[Line]:
        return self._model.lines

    @property
    def selected(self) -> list[Any]:
        return [self.shown[index.row()].key for index in sorted(self.view.selectionModel().selectedRows())]

    def display(self, lines: list[Line]) -> None:
        if lines != self.lines or not lines:
            self.lines = lines
            self._filter()
            for index in range(self._model.columnCount() - 1):
                needed = max(
                    self.view.sizeHintForColumn(index), self.view.horizontalHeader().sectionSizeHint(index)
                )
                self.view.setColumnWidth(index, min(needed + 14, WIDEST_COLUMN))

    def _filter(self) -> None:
        words, kept = self.search.text().casefold().split(), self.selected
        self._model.beginResetModel()
        self._model.lines = [
            line
            for line in self.lines
            if all(word in " ".join([*line.cells, line.more]).casefold() for word in words)
        ]
        self._model.endResetModel()
        choice = self.view.selectionModel()
        for at, line in enumerate(self.shown if kept else ()):
            if line.key in kept:
                choice.select(
                    self._model.index(at, 0), choice.SelectionFlag.Select | choice.SelectionFlag.Rows
                )
        self.count.setText(f"{len(self.shown)} of {len(self.lines)}" if self.lines else self.empty)
