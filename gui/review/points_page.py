"""One kind of test under review: the live workbench, and what can be decided afterwards."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QWidget

from daq.errors import InputError
from daq.kinds.base import Choice, Kind
from daq.kinds.editing import BY_OPERATOR
from daq.kinds.stages import stages
from daq.link.edits import MovePoint, RetagPoint
from daq.model.wording import clock_text
from desk.review.open_review import OpenReview
from desk.review.reviewer import middle
from gui.charts.workbench import Workbench
from gui.kinds import tools_for
from gui.review.cached_archive import CachedArchive
from gui.review.resegment_panel import ResegmentPanel
from gui.widgets import Dropdown, button, column, label, named, row
from gui.work import attempt, say, when_done


class TimeEdit(QLineEdit):
    """A time as the chart writes it."""

    def __init__(self, name: str) -> None:
        super().__init__(placeholderText="min:s")
        self.setAccessibleName(name)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("00:00:00.0") + 16)

    def seconds(self) -> float:
        try:
            parts = [float(part) for part in self.text().replace(",", ".").split(":")]
        except ValueError:
            raise InputError("Type each time as the chart shows it, like 2:05 or 1:02:05.5.") from None
        return sum(part * 60**place for place, part in enumerate(reversed(parts)))

    def display(self, seconds: float) -> None:
        whole, tenths = divmod(round(max(seconds, 0) * 10), 10)
        self.setText(f"{clock_text(whole)}.{tenths}")


class PointsPage(QWidget):
    def __init__(self, desk: OpenReview, kind: Kind) -> None:
        super().__init__()
        self.desk, self.kind = desk, kind
        self.record = CachedArchive(desk.archive)
        self.workbench = bench = Workbench(self.record, kind, desk.send, tools_for(kind.name), live=False)
        self.resegment = ResegmentPanel(desk, kind)
        self.resegment.hide()
        bench.tools.insertWidget(0, button("&New point", self._new_point))
        if any(stage.details.test == kind.name for stage in stages(desk.archive)):
            bench.tools.insertWidget(2, button("Re-se&gment…", self.resegment.show))
        self.start, self.end = TimeEdit("From"), TimeEdit("To")
        self.take = button("", self._take_or_move)
        self.choices = {choice.name: self._choice(choice) for choice in kind.choices()}
        self.note = named(QLineEdit(maxLength=2000), "Note")
        self.note.returnPressed.connect(self._annotate)
        self.end.returnPressed.connect(self._take_or_move)
        self.reject = button("Reject for this reason", self._reject)
        setup = [part for each in kind.choices() for part in (label(each.label), self.choices[each.name])]
        bar = row(
            label("From"), self.start, label("to"), self.end, self.take, *setup,
            self.note, button("&Add note", self._annotate), self.reject,
        )  # fmt: skip
        bar.setStretchFactor(self.note, 1)
        layout = column(bar, self.resegment, bench, margin=4)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        bench.chart.window_dragged.connect(self._show_times)
        bench.table.selectionModel().selectionChanged.connect(self._show_selected)
        bench.table.points_model.dataChanged.connect(self._show_changed)
        self._show_selected()
        timer = QTimer(self, interval=25)
        timer.timeout.connect(self._draw)
        timer.start()

    def refresh(self) -> None:
        self.workbench.refresh()
        self.workbench.results.setVisible(self.resegment.isHidden())  # there is not room for both

    def look_at(self, time: float) -> None:
        self.workbench.table.clearSelection()
        self.workbench.chart.look_at(time - 30, time + 30)

    def _draw(self) -> None:
        if self.isVisible():
            self.workbench.chart.refresh()
        if self.record.collect():
            self.workbench.chart.redraw()
            self.record.collect()
            if trouble := self.record.trouble:
                self.record.trouble = ""
                say(self, trouble, "bad")

    def _choice(self, choice: Choice) -> Dropdown:
        def correct(option: str) -> None:
            if (point := self.workbench.table.selected) and (was := point.tags.get(choice.name)) != option:
                what = f"corrected: {choice.label.lower()} {option}, not {was}"
                self.workbench.edit(RetagPoint(point.id, {choice.name: option}, what))

        box = named(Dropdown(), choice.label)
        box.setToolTip(f"Correct the selected point's {choice.label.lower()}")
        box.addItems(choice.options)
        box.textActivated.connect(correct)
        return box

    def _show_changed(self) -> None:
        if self.workbench.table.selected:  # or the times of a new point would be wiped
            self._show_selected()

    def _show_selected(self) -> None:
        point = self.workbench.table.selected
        self.take.setText(f"Move point {point.id}" if point else "Take this point")
        about = f"point {point.id}" if point else "the middle of the chart"
        self.note.setPlaceholderText(f"A note on {about}")
        self.reject.setEnabled(point is not None)
        for name, box in self.choices.items():
            box.setEnabled(point is not None)
            box.setCurrentIndex(box.findText(str(point.tags.get(name))) if point else -1)
        if point:
            self._show_times(point.start, point.end)
        else:
            self.start.clear()
            self.end.clear()

    def _show_times(self, start: float, end: float) -> None:
        self.start.display(start)
        self.end.display(end)

    def _in_view(self) -> tuple[float, float]:
        start, end = self.workbench.chart.box.viewRange()[0]
        return min(max(start, 0.0), self.record.now()), min(max(end, 0.0), self.record.now())

    def _new_point(self) -> None:
        self.workbench.table.clearSelection()
        start, end = self._in_view()
        window = (start + 0.4 * (end - start), start + 0.6 * (end - start))
        self.workbench.chart.show_window(window)
        self._show_times(*window)
        say(self, "Drag the blue window over the readings, or type its times. Then press Take this point.")

    def _take_or_move(self) -> None:
        def command() -> None:
            start, end, point = self.start.seconds(), self.end.seconds(), self.workbench.table.selected
            if point:
                self.workbench.edit(MovePoint(point.id, start, end))
            else:
                taken = self.desk.edit(lambda editor: editor.take_window(self.kind.name, start, end))
                when_done(self, taken, lambda new: say(self, f"Point {new.id} is taken.", "good"))

        if self.start.text() or self.end.text():
            attempt(self, command)
        else:
            self._new_point()

    def _annotate(self) -> None:
        text, point, archive = self.note.text().strip(), self.workbench.table.selected, self.desk.archive
        if not text:
            say(self, "Type the note first.", "warning")
            return
        if point:
            words, time, data = f"Point {point.id}: {text}", middle(point), {"point": point.id}
        else:
            words, time, data = text, sum(self._in_view()) / 2, {}

        def noted(_: object) -> None:
            self.note.clear()
            say(self, "The note is marked on the charts, and listed under Events.", "good")

        when_done(self, self.desk.edit(lambda _: archive.mark(time, "note", words, **data)), noted)

    def _reject(self) -> None:
        text, point = self.note.text().strip(), self.workbench.table.selected
        if point and text:
            rejected = self.desk.edit(lambda editor: editor.reject(point.id, f"{BY_OPERATOR}: {text}"))
            when_done(self, rejected, lambda _: self.note.clear())
        else:
            say(self, "Type the reason in the note box first.", "warning")
