"""The slurry calculator's window."""

from pathlib import Path

from PySide6.QtGui import QFont, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QListWidget, QPlainTextEdit, QStackedWidget, QWidget

from daq.system import folders
from desk.calculator.answer import Answer
from desk.calculator.sums import SUMS
from desk.calculator.working import report_parts, work_out
from desk.jobs import whole
from gui.charts.figure_view import FigureView, legend
from gui.derating.forms import Form
from gui.derating.views import legend_label
from gui.reporting import Writing, ask_where
from gui.widgets import STRETCH, button, column, holding, label, named, row, scrolling
from gui.window import Window
from gui.work import in_background, say, when_done

WAITING = "Fill in the form and press Work out, or Enter."


class SumPage(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.answer = name, Answer({})
        self.form = Form(SUMS[name].inputs)
        self.form.entered.connect(self.work_out)
        self.form.changed.connect(self._forget)
        self.text = named(QPlainTextEdit(readOnly=True, placeholderText=WAITING), "Answer")
        self.text.setStyleSheet("font-size: 12pt")
        self.view, self.legend = FigureView(), legend_label()
        self._asked = 0
        inputs = column(
            scrolling(holding(column(self.form, STRETCH))), button("&Work out", self.work_out, "main")
        )
        answer = column(self.text, self.view, self.legend)
        answer.setStretch(0, 4)
        answer.setStretch(1, 5)
        both = row(inputs, answer)
        both.setStretch(0, 5)
        both.setStretch(1, 6)
        self.setLayout(column(label(SUMS[name].purpose, "heading", wrap=True), both))
        self._forget()

    def work_out(self) -> None:
        self._forget()
        typed, asked = self.form.texts(), self._asked
        fitted = self.form.fitted
        say(self, "")
        job = in_background(lambda: work_out(self.name, typed, bare_is_si=False, fitted=fitted))
        when_done(self, job, lambda answer: self._display(answer) if asked == self._asked else None)

    def restyle(self) -> None:
        self.legend.setText(legend(self.answer.figures))

    def _forget(self) -> None:
        """An answer never stands beside inputs that did not give it."""
        self._asked += 1
        self._display(Answer({}))

    def _display(self, answer: Answer) -> None:
        self.answer = answer
        self.text.setPlainText("\n".join(answer.lines()))
        if answer.headline:
            bold, cursor = QTextCharFormat(), QTextCursor(self.text.document())
            bold.setFontWeight(QFont.Weight.Bold)
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
            cursor.mergeCharFormat(bold)
            self.text.setCurrentCharFormat(QTextCharFormat())
        self.view.setVisible(bool(answer.figures))
        for figure in answer.figures:
            self.view.draw(figure)
            self.view.enableAutoRange()
        self.restyle()


class CalculatorWindow(Window):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Slurry calculator", "calculator", parent)
        self.choice, stack = named(QListWidget(), "Sum"), QStackedWidget()
        self.choice.setWordWrap(True)
        self.choice.setSpacing(2)
        self.pages = {name: SumPage(name) for name in SUMS}
        for name, page in self.pages.items():
            self.choice.addItem(SUMS[name].title)
            stack.addWidget(page)
        self.choice.setFixedWidth(200)
        self.choice.currentRowChanged.connect(stack.setCurrentIndex)
        self.choice.currentRowChanged.connect(lambda: self.say(""))
        self.choice.setCurrentRow(0)
        self.file_menu.addAction("Save a &report of this sum…", self._choose_report)
        self.fill(row(self.choice, stack), (1150, 570))

    def turn_to(self, name: str) -> SumPage:
        self.choice.setCurrentRow(list(SUMS).index(name))
        return self.pages[name]

    def _choose_report(self) -> None:
        ask_where(self, "PDF (*.pdf)", folders.home() / "calculation", self.save_report)

    def save_report(self, path: Path) -> None:
        page = list(self.pages.values())[self.choice.currentRow()]
        if not page.answer.lines():
            self.say("Work the sum out first.", "warning")
            return
        parts = report_parts(
            page.name, page.form.texts(), page.answer, bare_is_si=False, fitted=page.form.fitted
        )
        Writing(self, path, whole, "desk.reports.findings:save_findings", *parts, [], path)
