"""A table of plain text that can be refreshed many times a second."""

from collections.abc import Sequence

from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from gui.widgets import tip


class TextTable(QTableWidget):
    """One row at a time is selected. The `wide` column takes the spare width, and may `wrap`."""

    def __init__(self, name: str, headers: Sequence[str], wide: int, *, wrap: bool = False) -> None:
        super().__init__(0, len(headers))
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(list(headers))
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(wrap)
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

    @property
    def selected(self) -> int | None:
        return next((index.row() for index in self.selectionModel().selectedRows()), None)

    def display(self, rows: list[tuple[str, ...]]) -> None:
        old, self.rows = self.rows, rows
        if rows == old:
            return
        self.setRowCount(len(rows))
        for index, texts in enumerate(rows):
            for place, text in enumerate(texts if texts not in old[index : index + 1] else ()):
                item = QTableWidgetItem(text)
                item.setToolTip(tip(text))
                self.setItem(index, place, item)
        for place in range(self.columnCount()):
            if place != self._wide:  # columns only grow, so that live values do not make them jitter
                needed = max(self.sizeHintForColumn(place), self.horizontalHeader().sectionSizeHint(place))
                self.setColumnWidth(place, min(max(needed + 8, self.columnWidth(place) * bool(old)), 320))
