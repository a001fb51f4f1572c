"""The pulsation of any pressure channel in any record."""

import math
import time

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLabel, QLineEdit, QSlider, QWidget

from analysis.errors import AnalysisError
from daq.kinds.pulsation.examining import pressure_channels
from daq.kinds.pulsation.runs import SavedRun, run_to_save, saved_runs
from daq.kinds.pulsation.scope import Scope, scope
from daq.link.edits import TakeWindow
from daq.model.figures import Figure
from daq.model.wording import clock_text
from daq.record import Record
from gui.charts.figure_view import FigureView, legend
from gui.charts.workbench import Editing
from gui.kinds.pulsation.overlay import OverlayChoice
from gui.kinds.pulsation.sizes import Sizes
from gui.kinds.pulsation.spectrogram import SpectrogramView
from gui.widgets import Dropdown, Status, button, column, holding, label, named, row
from gui.work import in_background, say, when_done

SPANS = (5, 10, 20, 30, 60)  # s
STREAMED_SPANS = (1, 2, 5, 10, 20, 30)
USUAL_SPAN = 20  # seven cycles of a hose pump at 22 rpm
SLACK = 1.5  # s by which a saved run, from its first reading to its last, falls short of its stretch
LATEST = 15.0  # s by which readings may trail the clock, so a held stretch can still fill
REDRAW = 0.4  # real seconds


class PulsationView(QWidget):
    """`top` and `foot` are its rows of controls, for the live page to add to."""

    def __init__(self, record: Record, edit: Editing, *, live: bool = False) -> None:
        super().__init__()
        self.record, self._edit, self._live = record, edit, live
        self.channel, self.span = named(Dropdown(), "Channel"), named(Dropdown(), "Length of the stretch")
        for name in pressure_channels(record):
            self.channel.addItem(record.channels[name].label, name)
        self.whole_spectrum = QCheckBox("All frequencies")
        self._offer_spans(USUAL_SPAN)
        self.channel.currentIndexChanged.connect(lambda: self._offer_spans(self.span.currentData()))
        self.when, self.follow = label(), QCheckBox("Live")
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "End of the stretch")
        self.slider.actionTriggered.connect(lambda: self.hold(self.slider.sliderPosition()))
        self.top = row(self.channel, self.span, self.when, self.slider, self.follow, self.whole_spectrum)
        self.top.setStretch(3, 1)
        self.held_words = Status("step", wrap=True)
        self.go_live = button("Go live", lambda: self.follow.setChecked(True), "main")
        line = row(self.held_words, self.go_live)
        line.setStretch(0, 1)
        self.held_line = holding(line)

        self.sizes, self.plots, self.spectrogram = (
            Sizes(),
            [FigureView() for _ in range(3)],
            SpectrogramView(),
        )
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.verdict = Status(wrap=True)
        self.name = named(
            QLineEdit(placeholderText="Name, such as steel pipe", maxLength=60), "Name of the run"
        )
        self.name.returnPressed.connect(self.save)
        self.save_button, self.overlay = button("Save run", self.save), OverlayChoice(record, edit)
        self.foot = row(self.name, self.save_button, label("Compare with"), self.overlay)
        self.foot.setStretch(0, 2)
        self.foot.setStretch(3, 3)
        plots = row(*self.plots, self.spectrogram)
        layout = column(
            self.top, self.held_line, self.sizes, plots, self.legend, self.verdict, self.foot, margin=4
        )
        layout.setStretch(3, 1)
        self.setLayout(layout)

        self.shown: Scope | None = None
        self._asked: object = None
        self._busy, self._due = False, 0.0
        self.follow.setChecked(live)
        self.follow.setVisible(live)
        kept = [run.point for run in saved_runs(record.logbook.points)] or record.logbook.points
        self._end = record.now()
        if kept and not live:
            self._end, length = kept[-1].end, kept[-1].end - kept[-1].start
            # A longer stretch would take in the step before the point, and show that as pulsation.
            self._offer_spans(min(length + SLACK, USUAL_SPAN))
        self.display("Waiting for readings.")

    @property
    def streamed(self) -> bool:
        return bool(self.record.channels[self.channel.currentData()].stream_rate)

    def _offer_spans(self, longest: float) -> None:
        spans = STREAMED_SPANS if self.streamed else SPANS
        self.span.clear()
        for seconds in spans:
            self.span.addItem(f"{seconds} s", seconds)
        self.span.setCurrentIndex(max(sum(each <= longest for each in spans) - 1, 0))

    def hold(self, end: float) -> None:
        self.follow.setChecked(False)
        self._end = end

    def refresh(self) -> None:
        now, channel = self.record.now(), self.channel.currentData()
        self._end = end = now if self.follow.isChecked() else self._end
        self.slider.setMaximum(int(now))
        if not self.slider.isSliderDown():
            self.slider.setValue(round(end))
        self.when.setText(f"up to {clock_text(end)}")
        self.overlay.refresh()
        self._show_held()
        start, whole = end - self.span.currentData(), self.whole_spectrum.isChecked()
        latest = end + (SLACK if self.streamed else LATEST)
        asked = (channel, start, end, whole, int(min(now, latest)), self.record.logbook.attachments)
        if not self._busy and asked != self._asked and time.monotonic() >= self._due:
            self._busy, self._asked, self._due = True, asked, time.monotonic() + REDRAW
            work = in_background(lambda: self._work_out(channel, start, end, whole))
            when_done(self, work, self.display, lambda: self.display("These readings could not be analysed."))

    def fallen_silent(self, channel: str) -> bool:
        return False

    def _show_held(self) -> None:
        """In review nothing is live, so there is nothing to tell apart."""
        words, following = "", self.follow.isChecked()
        if self._live and not following:
            words = f"HELD at {clock_text(self._end)}. These figures do not follow the rig."
        elif self.shown and self.fallen_silent(self.shown.seen.channel):
            words = f"NOT LIVE. No good reading has come since {clock_text(self.shown.seen.time[-1])}."
        self.held_words.display(words, "warning")
        self.held_line.setVisible(bool(words))
        self.go_live.setVisible(not following)
        self.sizes.hold(bool(words))

    def _work_out(self, channel: str, start: float, end: float, whole_spectrum: bool) -> Scope | str:
        try:
            return scope(self.record, channel, start, end, whole_spectrum)
        except AnalysisError as error:
            return str(error)

    def display(self, found: Scope | str) -> None:
        self._busy, self.shown = False, None if isinstance(found, str) else found
        self.save_button.setEnabled(self.shown is not None)
        if isinstance(found, str):
            self.verdict.display(found, "waiting")
        else:
            self._judge(found)
        self._show_held()
        self.restyle()

    def _judge(self, found: Scope) -> None:
        result, warnings = found.seen.result, found.seen.warnings
        size = f"{result.cycles} whole cycles" if result.pulsating else "No pulsation found"
        rate = self.record.channels[found.seen.channel].stream_rate
        rate_words = f"{rate:,.0f}" if rate else f"{result.sample_rate:.3g}"
        words = [*(warnings or [f"{size}, at {rate_words} readings a second."]), found.comparison]
        if found.seen.highest < math.inf:
            words.append(
                f"The figures reach to {found.seen.highest:,.0f} Hz; a shorter stretch reaches higher."
            )
        self.verdict.display(" ".join(words).strip(), "warning" if warnings else "info")

    def restyle(self) -> None:
        shown = self.shown
        unit = shown.seen.axis.unit if shown else self.record.channels[self.channel.currentData()].unit
        self.sizes.display(shown, unit)
        self.spectrogram.display(shown.history if shown else None, unit)
        for index, view in enumerate(self.plots):
            old = view.figure
            view.draw(shown.figures[index] if shown else Figure(old.title, old.x, old.y))
        self.legend.setText(legend(shown.figures) if shown else "")

    def save(self) -> None:
        """What is on the screen, and not whatever has come since."""
        if (shown := self.shown) is None:
            return
        name = self.name.text()

        def saved(number: int) -> None:
            self.name.clear()
            say(self, f"Saved: {SavedRun.of(self.record.logbook.points[number - 1]).label}.", "good")

        when_done(self, self._edit(TakeWindow(*run_to_save(shown.seen, name))), saved)
