"""A test's result plots, three abreast, with their legend and findings."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLabel, QPlainTextEdit, QTabBar, QWidget

from daq.kinds.base import Results, Toggle
from gui.charts.figure_view import FigureView, legend
from gui.widgets import STRETCH, column, named, row
from gui.work import in_background, when_done

ABREAST = 3


class ResultsView(QWidget):
    def __init__(self, toggles: tuple[Toggle, ...] = ()) -> None:
        super().__init__()
        self.results = Results()
        self.boxes = {each.name: QCheckBox(each.label) for each in toggles}
        for toggle in toggles:
            self.boxes[toggle.name].setChecked(toggle.default)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.currentChanged.connect(self.restyle)
        self.tabs.hide()
        self.views = [FigureView() for _ in range(ABREAST)]
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.findings = named(QPlainTextEdit(readOnly=True), "Findings")
        self.findings.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 12)
        self.findings.hide()
        self.tools = row(self.legend, *self.boxes.values())
        self.tools.setStretch(0, 1)
        layout = column(row(self.tabs, STRETCH), row(*self.views), self.tools, self.findings)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._inputs: object = None
        self._busy = False

    @property
    def toggles(self) -> dict[str, bool]:
        return {name: box.isChecked() for name, box in self.boxes.items()}

    def work_out(self, inputs: object, results: Callable[[], Results]) -> None:
        """Calls `results` on another thread, if `inputs` have changed since it was last called."""
        if not self._busy and inputs != self._inputs:
            self._busy, self._inputs = True, inputs
            when_done(self, in_background(results), self.display, lambda: self.display(Results()))

    def display(self, results: Results) -> None:
        self._busy, self.results = False, results
        pages = [results.figures[at : at + ABREAST] for at in range(0, len(results.figures), ABREAST)]
        names = [", ".join(figure.title for figure in page).replace("&", "&&") for page in pages]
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
        if (text := "\n".join(results.statements)) != self.findings.toPlainText():
            position = self.findings.verticalScrollBar().value()
            self.findings.setPlainText(text)
            self.findings.verticalScrollBar().setValue(position)
        self.findings.setVisible(bool(text))
        self.restyle()

    def restyle(self) -> None:
        figures = self.results.figures[max(self.tabs.currentIndex(), 0) * ABREAST :][:ABREAST]
        for index, view in enumerate(self.views):
            view.setVisible(index < len(figures))
            if index < len(figures):
                view.draw(figures[index])
        self.legend.setText(legend(figures))
