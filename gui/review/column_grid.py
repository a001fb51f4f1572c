"""The top of a file as it stands, under a role and a unit to pick for each column."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from daq.tables.column import Column
from daq.tables.contents import Preview
from desk.tables.picks import PLAIN, UNUSED, Pick, Picks
from desk.tables.survey import roles_of, units_for
from gui.widgets import Dropdown, column, named, tip

NO_UNIT = "none: a plain number"
_LETTERS = 22  # the width of a column


class ColumnGrid(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.roles: dict[int, Dropdown] = {}
        self.units: dict[int, Dropdown] = {}
        self._columns: dict[int, Column] = {}
        self._picks, self.cells = named(QTableWidget(2, 0), "Columns"), named(QTableWidget(), "The file")
        letter, line = self.fontMetrics().averageCharWidth(), self.fontMetrics().height()
        for table in (self._picks, self.cells):
            table.setEditTriggers(table.EditTrigger.NoEditTriggers)
            table.setSelectionMode(table.SelectionMode.NoSelection)
            table.setTabKeyNavigation(False)
            table.setWordWrap(False)
            table.setHorizontalScrollMode(table.ScrollMode.ScrollPerPixel)
            table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so that both are as wide
            table.verticalHeader().setFixedWidth(8 * letter)
            table.horizontalHeader().setDefaultSectionSize(_LETTERS * letter + 24)
            table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._picks.setVerticalHeaderLabels(["Is", "Unit"])
        self._picks.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._picks.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._picks.verticalHeader().setDefaultSectionSize(line + 14)
        self._picks.horizontalHeader().setFixedHeight(line + 10)
        self._picks.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self._picks.setFixedHeight(3 * line + 42)
        self.cells.horizontalHeader().hide()
        self.cells.verticalHeader().setDefaultSectionSize(line + 6)
        upper, lower = self._picks.horizontalScrollBar(), self.cells.horizontalScrollBar()
        upper.valueChanged.connect(lower.setValue)
        lower.valueChanged.connect(upper.setValue)
        layout = column(self._picks, self.cells)
        layout.setSpacing(0)
        self.setLayout(layout)

    def show_file(self, preview: Preview, columns: dict[int, Column]) -> None:
        """Headers are bold. Rows that are not read are grey, and so marked."""
        self._columns, self.roles, self.units = columns, {}, {}
        width = max([*columns, *map(len, preview.rows.values())], default=0)
        for table in (self._picks, self.cells):
            table.setColumnCount(0)
            table.setColumnCount(width)
        self.cells.setRowCount(len(preview.rows))
        read = preview.values | set(preview.headers)
        self.cells.setVerticalHeaderLabels([f"{n}" if n in read else f"({n})" for n in preview.rows])
        for place, (number, row) in enumerate(preview.rows.items()):
            for at, text in enumerate(row):
                item = QTableWidgetItem(" ".join(text[:200].split()))
                item.setToolTip(tip(text[:500]))
                font = item.font()
                font.setBold(number in preview.headers)
                font.setItalic(number not in read)
                item.setFont(font)
                if number not in read:
                    item.setForeground(self.palette().brush(QPalette.ColorRole.PlaceholderText))
                self.cells.setItem(place, at, item)
        names = [columns[at].name if at in columns else "" for at in range(1, width + 1)]
        self._picks.setHorizontalHeaderLabels(names)
        for at, each in columns.items():
            role = self.roles[at] = named(Dropdown(), f"What {each.name} is")
            unit = self.units[at] = named(Dropdown(editable=True), f"Unit of {each.name}")
            role.currentIndexChanged.connect(partial(self._role_changed, at))
            unit.currentTextChanged.connect(lambda _: self.changed.emit())
            self._picks.setCellWidget(0, at - 1, role)
            self._picks.setCellWidget(1, at - 1, unit)
        first = min(read, default=1)
        self.cells.scrollTo(
            self.cells.model().index(max(first - 3, 0), 0), self.cells.ScrollHint.PositionAtTop
        )

    def show_picks(self, picks: Picks) -> None:
        roles = roles_of(picks.kind)
        for at, box in self.roles.items():
            pick = picks.columns.get(at, Pick())
            with QSignalBlocker(box):
                box.clear()
                for role, words in roles.items():
                    box.addItem(words, role)
                box.setCurrentIndex(max(box.findData(pick.role), 0))
            self._offer_units(at, pick.unit)

    def _offer_units(self, at: int, unit: str) -> None:
        box, role, each = self.units[at], self.roles[at].currentData(), self._columns[at]
        offered = units_for(role, each)
        with QSignalBlocker(box):
            box.clear()
            box.addItems([NO_UNIT if name == PLAIN else name for name in offered])
            box.setCurrentIndex(-1)
            box.setEditText(NO_UNIT if unit == PLAIN else unit)
        box.setEnabled(bool(offered))
        hint = "as written" if each.is_dates else "▲ choose or type"
        box.lineEdit().setPlaceholderText(hint * bool(offered))  # type: ignore[union-attr]

    def _role_changed(self, at: int, _: int) -> None:
        self._offer_units(at, self.picks[at].unit)
        self.changed.emit()

    @property
    def picks(self) -> dict[int, Pick]:
        texts = {at: box.currentText().strip() for at, box in self.units.items()}
        return {
            at: Pick(role=box.currentData() or UNUSED, unit=PLAIN if texts[at] == NO_UNIT else texts[at])
            for at, box in self.roles.items()
        }

    def without_units(self) -> list[Dropdown]:
        boxes = ((box, self._columns[at]) for at, box in self.units.items())
        return [box for box, each in boxes if box.isEnabled() and not (box.currentText() or each.is_dates)]
