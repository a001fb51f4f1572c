"""A read-only list with columns, which keeps its selection as its rows change."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from gui.widgets import tip

WIDEST_COLUMN = 260


class Rows(QTreeWidget):
    chosen = Signal()

    def __init__(self, name: str, headings: Sequence[str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setHeaderLabels(list(headings))
        self.header().setDefaultSectionSize(60)
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        self.setStyleSheet("QTreeView::item { padding: 3px 4px; }")
        self.rows: dict[str, QTreeWidgetItem] = {}
        self.currentItemChanged.connect(lambda *_: self.chosen.emit())

    @property
    def current(self) -> str:
        """The chosen row's key; empty if there are no rows."""
        return next((key for key, item in self.rows.items() if item is self.currentItem()), "")

    def choose(self, key: str) -> None:
        self.setCurrentItem(self.rows[key])

    def cells(self, key: str) -> list[str]:
        return [self.rows[key].text(column) for column in range(self.columnCount())]

    def display(self, rows: Mapping[str, Sequence[str]]) -> None:
        if anew := list(rows) != list(self.rows):
            kept = self.current
            self.blockSignals(True)
            self.clear()
            self.rows = {key: QTreeWidgetItem(self) for key in rows}
            if rows:
                self.choose(kept if kept in rows else next(iter(rows)))
            self.blockSignals(False)
        longer = set(range(self.columnCount()) if anew else ())
        for key, cells in rows.items():
            for column, (old, text) in enumerate(zip(self.cells(key), cells, strict=True)):
                if old != text:
                    self.rows[key].setText(column, text)
                    self.rows[key].setToolTip(column, tip(text))
                    longer |= {column} if len(text) > len(old) else set()
        for column in longer - {self.columnCount() - 1}:
            # A column never narrows by itself, or it would twitch with every reading.
            least = self.header().sectionSizeHint(column) if anew else self.columnWidth(column)
            self.setColumnWidth(column, max(least, min(self.sizeHintForColumn(column) + 6, WIDEST_COLUMN)))
