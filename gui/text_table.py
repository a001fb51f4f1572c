"""A table of plain text that can be refreshed many times a second."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from gui.widgets import tip


class TextTable(QTableWidget):
    """One row at a time is selected. The `wide` column takes the spare width, and may `wrap`.
    A table of `numbers` is set to the right, so that their decimals line up."""

    chosen = Signal()

    def __init__(
        self, name: str, headers: Sequence[str], wide: int, *, wrap: bool = False, numbers: bool = False
    ) -> None:
        super().__init__(0, len(headers))
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(list(headers))
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(wrap)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self._side = Qt.AlignmentFlag.AlignRight if numbers else Qt.AlignmentFlag.AlignLeft
        self.horizontalHeader().setDefaultAlignment(self._side)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(wide, QHeaderView.ResizeMode.Stretch)
        if wrap:
            self.verticalHeader().setMinimumSectionSize(self.verticalHeader().defaultSectionSize())
            self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self._wide = wide
        self.rows: list[tuple[str, ...]] = []
        self.keys: list[str] = []
        self.currentItemChanged.connect(lambda *_: self.chosen.emit())

    @property
    def selected(self) -> int | None:
        return next((index.row() for index in self.selectionModel().selectedRows()), None)

    @property
    def current(self) -> str:
        """The chosen row's key; empty if there are no rows."""
        return self.keys[self.currentRow()] if self.keys else ""

    def choose(self, key: str) -> None:
        self.setCurrentCell(self.keys.index(key), 0)

    def cells(self, key: str) -> tuple[str, ...]:
        return self.rows[self.keys.index(key)]

    def display_keyed(self, rows: Mapping[str, tuple[str, ...]]) -> None:
        """One row is always chosen, and the choice follows its key as rows come and go."""
        kept, anew, self.keys = self.current, list(rows) != self.keys, list(rows)
        with QSignalBlocker(self):
            self.display(list(rows.values()))
            if anew and rows:
                self.choose(kept if kept in rows else self.keys[0])

    def display(self, rows: list[tuple[str, ...]]) -> None:
        old, self.rows = self.rows, rows
        if rows == old:
            return
        self.setRowCount(len(rows))
        for index, texts in enumerate(rows):
            for place, text in enumerate(texts if texts not in old[index : index + 1] else ()):
                item = QTableWidgetItem(text)
                item.setToolTip(tip(text))
                item.setTextAlignment(self._side | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(index, place, item)
        for place in range(self.columnCount()):
            if place != self._wide:  # columns only grow, so that live values do not make them jitter
                needed = max(self.sizeHintForColumn(place), self.horizontalHeader().sectionSizeHint(place))
                self.setColumnWidth(place, min(max(needed + 8, self.columnWidth(place) * bool(old)), 320))
