"""One large result plot, what it has found, and a sign as each point is taken."""

import time

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QStackedWidget, QWidget

from daq.kinds.base import ForOperator, Results
from daq.model.points import Point
from daq.model.wording import counted
from gui.charts.figure_view import NO_FIGURE, FigureView, legend
from gui.charts.results_view import verdict_level
from gui.widgets import STRETCH, Dropdown, Status, button, column, holding, named, row, scrolling

NEWS_TIME = 5.0  # real seconds
MOST_LETTERS = 180  # under the plot, unless the first finding alone is longer


def _lead(statements: list[str]) -> str:
    """The first finding, and after it what to do next or else the findings that there is room for."""
    if advice := [each for each in statements[1:] if isinstance(each, ForOperator)]:
        return f"{statements[0]} {advice[0]}"
    lines = statements[: 1 if statements and verdict_level(statements[0]) else 3]
    while len(lines) > 1 and len("".join(lines)) > MOST_LETTERS:
        lines.pop()
    return "\n".join(lines)


class ResultPane(QWidget):
    """A job card, if it is given one, takes the plot's place while it is wanted."""

    def __init__(self) -> None:
        super().__init__()
        self.results = Results()
        self.choice = named(Dropdown(), "Plot shown")
        self.choice.setSizeAdjustPolicy(Dropdown.SizeAdjustPolicy.AdjustToContents)
        self.choice.activated.connect(self.restyle)
        self.tally = Status("step")
        self.plot = FigureView(large=True)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.finding = Status("finding", wrap=True)
        plotted = column(self.plot, self.legend, self.finding)
        plotted.setSpacing(2)
        plotted.setStretch(0, 1)
        self._pages = QStackedWidget()
        self._plot_page: QWidget = holding(plotted)
        self._card_page: QWidget | None = None
        self._pages.addWidget(self._plot_page)
        self.card_button = button(
            "&Job card", lambda: self.show_card(self.card_button.isChecked()), "option", "job"
        )
        self.card_button.setCheckable(True)
        self.card_button.hide()
        self.setLayout(column(row(self.choice, STRETCH, self.tally, self.card_button), self._pages))
        self._count: int | None = None
        self._news_until = 0.0
        self.display(Results())

    def replace_plot(self, chart: QWidget) -> None:
        self._plot_page = chart
        self._pages.addWidget(chart)
        self._pages.setCurrentWidget(chart)

    def hold_card(self, card: QWidget) -> None:
        self._card_page = scrolling(holding(column(card, STRETCH)))
        self._pages.addWidget(self._card_page)
        self.card_button.show()

    def show_card(self, wanted: bool) -> None:
        self._pages.setCurrentWidget(self._card_page if wanted and self._card_page else self._plot_page)
        self.card_button.setChecked(self._pages.currentWidget() is self._card_page)
        self.choice.setEnabled(not self.card_button.isChecked())

    def count(self, points: list[Point]) -> None:
        if self._count is not None and len(points) > self._count:
            self._news_until = time.monotonic() + NEWS_TIME
        self._count, kept = len(points), sum(point.accepted for point in points)
        if time.monotonic() < self._news_until:
            what, level = ("rejected", "warning") if points[-1].rejected else ("taken", "done")
            self.tally.display(f"Point {points[-1].id} {what}", level)
        else:
            rejected = f", {len(points) - kept} rejected" * (kept < len(points))
            self.tally.display(counted(kept, "point") + rejected, "calm")

    def display(self, results: Results) -> None:
        self.results = results
        titles, chosen = [figure.title for figure in results.figures], self.choice.currentText()
        if titles != [self.choice.itemText(index) for index in range(self.choice.count())]:
            self.choice.clear()
            self.choice.addItems(titles)
            self.choice.setCurrentText(chosen)
        self.choice.setVisible(bool(titles))
        lead = _lead(results.statements)
        self.finding.display(lead, verdict_level(lead) or "calm")
        self.finding.setVisible(bool(lead))
        self.restyle()

    def restyle(self) -> None:
        figures = self.results.figures[self.choice.currentIndex() :][:1]
        self.legend.setText(legend(figures))
        self.legend.setVisible(bool(self.legend.text()))
        self.plot.draw(figures[0] if figures else NO_FIGURE)
