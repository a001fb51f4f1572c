"""One channel's history: its entries, their drift, roll-back and certificates."""

from pathlib import Path

from PySide6.QtWidgets import QLabel, QLineEdit, QMainWindow, QWidget

from calibrations.fit import student
from calibrations.history import History
from calibrations.record import Calibration
from daq.calibration import listing
from daq.link.commands import RollBack
from daq.link.live import LiveTest
from desk.calibration.figures import drift_figure
from desk.jobs import whole
from gui import preferences
from gui.charts.figure_view import FigureView, legend
from gui.reporting import Writing, ask_where
from gui.text_table import TextTable
from gui.widgets import STRETCH, Status, button, column, holding, label, named, row
from gui.work import in_background, say, when_done


class HistoryView(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test, self.channel = test, ""
        self.history: listing.ChannelHistory | None = None
        self._rows: list[listing.Row] = []
        self.heading = label("", "heading")
        self.damage = Status(wrap=True)
        self.table = TextTable("History", ["When", "Who", "What", "Result"], wide=2)
        self.table.itemSelectionChanged.connect(self._show_chosen)
        self.summary = label("", "dim", wrap=True)
        self.roll_back = button("&Roll back to this one…", lambda: self._ask(True))
        self.certificate = button("C&ertificate as PDF…", self._choose_certificate)
        self.who = named(QLineEdit(maxLength=100, placeholderText="your name"), "Your name")
        self.why = named(QLineEdit(maxLength=300, placeholderText="why"), "Why")
        self.asking = holding(
            row(
                self.who,
                self.why,
                button("Yes, roll back", self._roll_back),
                button("No", lambda: self._ask(False)),
            )
        )
        self.offers = holding(row(self.roll_back, self.certificate, STRETCH))
        self.drift, self.legend = FigureView(), QLabel()
        self.nothing = label(
            "The drift is drawn here once there are two calibrations or a zero check.", "dim", wrap=True
        )
        layout = column(
            self.heading,
            self.damage,
            self.table,
            self.summary,
            self.offers,
            self.asking,
            self.drift,
            self.legend,
            self.nothing,
        )
        layout.setStretchFactor(self.table, 2)
        layout.setStretchFactor(self.drift, 3)
        self.setLayout(layout)
        self._reads = 0

    @property
    def unit(self) -> str:
        return preferences.shown(self.test.channels[self.channel].unit)

    @property
    def chosen(self) -> Calibration | None:
        at = self.table.selected
        return self._rows[at].calibration if at is not None and at < len(self._rows) else None

    def open(self, channel: str) -> None:
        """Reads the history again. Of several reads under way, the last asked for is shown."""
        if channel != self.channel:
            self.channel, self.history, self._rows = channel, None, []
            self.table.display([])
            for each in (self.damage, self.drift, self.legend, self.nothing):
                each.hide()
            self._show_chosen()
        self.heading.setText(f"History of {self.test.channels[channel].label}")
        self._reads = read = self._reads + 1
        reading = in_background(lambda: _read(self.test, channel))
        when_done(self, reading, lambda found: self._display(found) if read == self._reads else None)

    def restyle(self) -> None:
        if self.history:
            self._display(self.history)

    def _display(self, history: listing.ChannelHistory) -> None:
        self.history, self._rows = history, history.rows(self.unit)
        cells: list[tuple[str, ...]] = [
            (f"{each.when:%Y-%m-%d %H:%M}", each.who, each.what, each.result) for each in self._rows
        ]
        if cells != self.table.rows:
            self.table.display(cells)
            self.table.selectRow(
                next((at for at, each in enumerate(self._rows) if each.result.startswith("in force")), 0)
            )
        self.damage.display(history.damaged[-1] if history.damaged else "", "warning")
        self.damage.setVisible(bool(history.damaged))
        figure = drift_figure(history.drift, history.zero_checks, self.unit)
        self.drift.draw(figure)
        self.legend.setText(legend([figure]))
        drawn = len(history.drift) > 1 or bool(history.zero_checks)
        self.drift.setVisible(drawn)
        self.legend.setVisible(drawn)
        self.nothing.setVisible(not drawn)
        self._show_chosen()

    def _show_chosen(self) -> None:
        made, history = self.chosen, self.history
        self._ask(False)
        self.certificate.setEnabled(made is not None)
        self.roll_back.setEnabled(bool(made and history and made.accepted and made != history.in_force))
        if made and history:
            words = dict(listing.particulars(made, history, self.unit))
            shown = ("Slope", "Intercept", "Largest residual", "Shift from the last")
            self.summary.setText(
                made.problems[0]
                if made.problems
                else ".  ".join(f"{name}: {words[name]}" for name in shown if name in words)
            )
        else:
            empty = history and not (self._rows or history.damaged)
            self.summary.setText("Nothing yet. The channel is on the rig file's scale." if empty else "")

    def _ask(self, asking: bool) -> None:
        self.asking.setVisible(asking)
        self.offers.setVisible(not asking)
        if asking:
            self.who.setText(self.who.text() or self.test.logbook.details.operator)
            self.who.setFocus()

    def _roll_back(self) -> None:
        def done(_: object) -> None:
            say(self, "The earlier calibration is in force again.", "good")
            self.why.clear()
            self.open(self.channel)

        who, why = self.who.text(), self.why.text().strip()
        if made := self.chosen:
            when_done(self, self.test.send(RollBack(made, who, why)), done)

    def _choose_certificate(self) -> None:
        made, history, unit = self.chosen, self.history, self.unit
        if not (made and history):
            return

        def write(path: Path) -> None:
            window = self.window()
            assert isinstance(window, QMainWindow)
            Writing(
                window,
                path,
                whole,
                "desk.calibration.certificate:write_certificate",
                path,
                made,
                history,
                unit,
            )

        start = self.test.status.saving.archive.with_name(
            f"{made.channel}-{made.when:%Y-%m-%d}-{made.id}.pdf"
        )
        ask_where(self, "PDF (*.pdf)", start, write)


def _read(test: LiveTest, channel: str) -> listing.ChannelHistory:
    student(0.05, 1)  # loads SciPy here, and not on the window's thread when the first fit is shown
    return listing.ChannelHistory.read(History(test.rig.calibration_folder), channel)
