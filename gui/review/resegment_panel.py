"""Finding the runs again, by other rules."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QGroupBox

from daq.errors import InputError
from daq.kinds.base import Kind
from daq.kinds.rules import Rules, judged_channels
from desk.review.open_review import OpenReview
from desk.review.resegmenting import adopt, find_runs
from gui.progress import ProgressLine
from gui.widgets import STRETCH, QuantityEdit, button, column, holding, label, row, scrolling
from gui.work import attempt, say

ABREAST = 4


class ResegmentPanel(QGroupBox):
    def __init__(self, desk: OpenReview, kind: Kind) -> None:
        super().__init__("Re-segment")
        self.desk, self.kind = desk, kind
        record = desk.archive
        self._usual = judged = judged_channels(record, kind)
        self.shortest = QuantityEdit("s", "Shortest steady time")
        self.shortest.set_value(kind.min_duration)
        self.channels: dict[str, tuple[QCheckBox, QuantityEdit]] = {}
        grid = QGridLayout()
        for index, name in enumerate(dict.fromkeys([*judged, *record.rig.channels]) if judged else ()):
            words = record.channels[name].label
            box, edit = QCheckBox(words.replace("&", "&&")), QuantityEdit("%", f"Drift allowed in {words}")
            box.setChecked(name in judged)
            edit.setEnabled(name in judged)
            box.toggled.connect(edit.setEnabled)
            edit.set_value(record.rig.channels[name].tolerance)
            edit.setMaximumWidth(70)
            self.channels[name] = (box, edit)
            grid.addLayout(row(edit, box, STRETCH), *divmod(index, ABREAST))
        rules = scrolling(holding(grid))
        rules.setFixedHeight(min(grid.sizeHint().height() + 22, 130))
        self.go = button("Find the runs again", lambda: attempt(self, self._start), "main")
        self.job = ProgressLine("Re-segmenting", self.go)
        words = "Points that you took, moved, rejected or restored stay as they are."
        tick = label("Tick each channel that has to be steady, and give the drift that it is allowed.")
        shortest = holding(row(label("Shortest steady time"), self.shortest))
        buttons = row(shortest, self.go, self.job, button("Close", self.hide), label(words, "dim"), STRETCH)
        self.setLayout(column(tick, rules, buttons, margin=6))
        for widget in () if judged else (tick, rules, shortest):
            widget.hide()

    def _start(self) -> None:
        ticked = {name: edit.value() for name, (box, edit) in self.channels.items() if box.isChecked()}
        if self.channels and not ticked:
            raise InputError("Tick at least one channel.")
        # Left as it was, the shortest time lengthens by itself for a slow log.
        typed = self.shortest.value()
        watch = [] if list(ticked) == self._usual else list(ticked)
        kind = Rules(ticked, None if typed == self.kind.min_duration else typed, watch).applied_to(self.kind)
        self.job.run(
            lambda progress: self.desk.edit(
                lambda editor: adopt(editor, kind, find_runs(editor.record, kind, progress))
            ),
            self._finished,
        )

    def _finished(self, words: str) -> None:
        self.hide()
        say(self, words, "good")
