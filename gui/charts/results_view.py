"""A test's result plots, three abreast, with their legend and findings."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent, QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QLabel, QSizePolicy, QTabBar, QTextEdit, QWidget

from daq.kinds.base import Results, Toggle
from daq.model.figures import Figure
from gui.charts.figure_view import FigureView, legend
from gui.widgets import STRETCH, Status, column, holding, named, row
from gui.work import in_background, when_done

ABREAST = 3
BREATHER = 60  # ms
FLAT = 2.9  # width over height. In a flatter pane the findings stand beside the plots, not under them.
_VERDICTS = {"PASS": "good", "FAIL": "bad"}  # a statement that begins so is also shown as a lamp


def verdict_level(statement: str) -> str:
    return _VERDICTS.get(statement[:4], "")


def _page_title(figures: list[Figure]) -> str:
    whole = ", ".join(figure.title for figure in figures)
    return (
        whole if len(whole) <= 40 or len(figures) == 1 else f"{figures[0].title} and {len(figures) - 1} more"
    )


class ResultsView(QWidget):
    """`tools` is the row of buttons over the findings, for others to add to."""

    def __init__(self, toggles: tuple[Toggle, ...] = ()) -> None:
        super().__init__()
        self.results = Results()
        self._undrawn: dict[FigureView, Figure] = {}
        self._breather = QTimer(self, singleShot=True)
        self._breather.timeout.connect(self._draw_next)
        self.boxes = {each.name: QCheckBox(each.label) for each in toggles}
        for toggle in toggles:
            self.boxes[toggle.name].setChecked(toggle.default)
        self.tabs = QTabBar(drawBase=False, expanding=False, elideMode=Qt.TextElideMode.ElideRight)
        self.tabs.currentChanged.connect(self.restyle)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.hide()
        self.views: list[FigureView] = []  # made when first seen, as each takes a moment
        self._abreast = row()
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.findings = named(QTextEdit(readOnly=True), "Findings")
        self.findings.setPlaceholderText("No findings yet.")
        self.findings.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.verdict = Status("step", wrap=True)
        self.verdict.hide()
        self.tools = row(*self.boxes.values(), STRETCH)
        plots = column(row(self.tabs, STRETCH), self._abreast, self.legend)
        plots.setSpacing(1)
        plots.setStretch(1, 1)
        words = column(self.tools, self.verdict, self.findings)
        words.setStretch(2, 1)
        self._parts = row(holding(plots), holding(words))
        self._parts.setStretch(0, 3)
        self._parts.setStretch(1, 1)
        self.setLayout(column(self._parts))
        self._inputs: object = None
        self._busy = False

    @property
    def toggles(self) -> dict[str, bool]:
        return {name: box.isChecked() for name, box in self.boxes.items()}

    @property
    def drawing(self) -> bool:
        return self._busy or bool(self._undrawn)

    def work_out(self, inputs: object, results: Callable[[], Results]) -> None:
        """Calls `results` on another thread, if `inputs` have changed since it was last called."""
        if not self._busy and inputs != self._inputs:
            self._busy, self._inputs = True, inputs
            when_done(self, in_background(results), self.display, lambda: self.display(Results()))

    def display(self, results: Results) -> None:
        self._busy, self.results = False, results
        pages = [results.figures[at : at + ABREAST] for at in range(0, len(results.figures), ABREAST)]
        names = [_page_title(page).replace("&", "&&") for page in pages]
        if names != [self.tabs.tabText(index) for index in range(self.tabs.count())]:
            current = self.tabs.currentIndex()
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in names:
                self.tabs.addTab(name)
            self.tabs.setCurrentIndex(current)
            self.tabs.blockSignals(False)
            self.tabs.setVisible(len(pages) > 1)
        self._show_findings(results.statements)
        self.restyle()

    def _show_findings(self, statements: list[str]) -> None:
        verdict = next((each for each in statements if each[:4] in _VERDICTS), "")
        self.verdict.setVisible(bool(verdict))
        self.verdict.display(verdict.partition(": ")[0], _VERDICTS.get(verdict[:4], "info"), verdict)
        if (text := "\n".join(statements)) != self.findings.toPlainText():
            position = self.findings.verticalScrollBar().value()
            self.findings.setPlainText(text)
            spaced, cursor = QTextBlockFormat(), QTextCursor(self.findings.document())
            spaced.setBottomMargin(5)
            cursor.select(QTextCursor.SelectionType.Document)
            cursor.mergeBlockFormat(spaced)
            self.findings.verticalScrollBar().setValue(position)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        ways, tall = QBoxLayout.Direction, self.width() < FLAT * self.height()
        self._parts.setDirection(ways.TopToBottom if tall else ways.LeftToRight)
        self._parts.setStretch(0, 2 if tall else 3)

    def showEvent(self, event: QShowEvent) -> None:
        self.restyle()

    def restyle(self) -> None:
        if not self.isVisible():
            return
        figures = self.results.figures[max(self.tabs.currentIndex(), 0) * ABREAST :][:ABREAST]
        while len(self.views) < len(figures):
            self.views.append(view := FigureView())
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            self._abreast.addWidget(view)
        for index, view in enumerate(self.views):
            view.setVisible(index < len(figures))
        self.legend.setText(legend(figures))
        self._undrawn = dict(zip(self.views, figures, strict=False))
        self._draw_next()

    def _draw_next(self) -> None:
        """One plot at a time: all at once would hold up the window, and Stop with it."""
        if self._undrawn:
            view = next(iter(self._undrawn))
            view.draw(self._undrawn.pop(view))
            self._breather.start(BREATHER)
