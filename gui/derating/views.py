"""What a study shows: curves, parity plots, scores and findings."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QPlainTextEdit, QTabWidget, QWidget

from analysis.derating import Assessment
from daq.model.figures import Figure
from desk.derating import findings
from desk.derating.figures import busiest_speed, curve_figures, parity_figures, slurry_speeds
from desk.derating.study import Study
from gui.charts.figure_view import FigureView, legend
from gui.derating.forms import method_box
from gui.text_table import TextTable
from gui.widgets import STRETCH, Dropdown, column, holding, label, named, row
from gui.work import in_background, when_done


def legend_label() -> QLabel:
    return QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)


class Pair(QWidget):
    """Head and efficiency, side by side."""

    def __init__(self) -> None:
        super().__init__()
        self.views, self.legend = [FigureView(), FigureView()], legend_label()
        layout = column(row(*self.views), self.legend, margin=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def display(self, figures: list[Figure]) -> None:
        for view, figure in zip(self.views, figures, strict=True):
            view.draw(figure)
            view.enableAutoRange()
        self.restyle()

    def restyle(self) -> None:
        self.legend.setText(legend([view.figure for view in self.views]))


def _table(name: str, headers: Sequence[str]) -> TextTable:
    return TextTable(name, headers, wide=len(headers) - 1)


class StudyView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None
        self.assessments: dict[str, Assessment] = {}
        self.method, self.speed = method_box(), named(Dropdown(), "Speed")
        self.speed.setSizeAdjustPolicy(Dropdown.SizeAdjustPolicy.AdjustToContents)
        self.curves, self.parity = Pair(), Pair()
        self.scores = _table("Scores", [each.replace(", ", ",\n") for each in findings.SCORE_HEADERS])
        self.points = _table("Points", [each.replace(" ", "\n") for each in findings.POINT_HEADERS])
        self.findings = named(QPlainTextEdit(readOnly=True), "Findings")
        self.findings.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.curves, "Curves")
        self.tabs.addTab(self.parity, "Predicted against measured")
        for title, table, caption in (
            ("All methods", self.scores, findings.SCORING),
            ("Points", self.points, findings.POINTS),
        ):
            self.tabs.addTab(holding(column(table, label(caption, "dim", wrap=True), margin=4)), title)
        choices = row(label("Method"), self.method, label("Curves at"), self.speed, STRETCH)
        self.setLayout(column(choices, self.tabs, self.findings))
        for box in (self.method, self.speed):
            box.currentIndexChanged.connect(self._redraw)
        self._asked = 0

    def display(self, study: Study, assessments: dict[str, Assessment]) -> None:
        self.study, self.assessments = None, assessments
        self.speed.clear()
        for speed in slurry_speeds(study):
            self.speed.addItem(f"{speed * 60:.0f} rpm", speed)
        self.speed.setCurrentIndex(slurry_speeds(study).index(busiest_speed(study)))
        self.scores.display([tuple(each) for each in findings.score_rows(assessments.values())])
        self.study = study
        self._redraw()

    def _redraw(self) -> None:
        if (study := self.study) is None:
            return
        assessment, speed = self.assessments[self.method.currentData()], self.speed.currentData()
        self._asked = asked = self._asked + 1

        def work() -> tuple[list[Figure], list[list[str]]]:
            figures = curve_figures(study, assessment, speed) + parity_figures(study, assessment)
            return figures, findings.point_table(study, assessment)

        def draw(figures: list[Figure], points: list[list[str]]) -> None:
            if asked == self._asked:
                self.curves.display(figures[:2])
                self.parity.display(figures[2:])
                self.points.display([tuple(each) for each in points])
                said = study.notes + findings.statements(study, assessment) + findings.screenings(study)
                self.findings.setPlainText("\n".join(said))

        when_done(self, in_background(work), lambda done: draw(*done))
