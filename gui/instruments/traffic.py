"""The bytes on an instrument's line."""

from functools import partial

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QCheckBox, QPlainTextEdit, QWidget

from daq.link.commands import ReadTraffic
from daq.link.live import LiveTest
from daq.sources.base import Traffic
from daq.sources.traffic import lines
from gui.widgets import STRETCH, button, column, named, row
from gui.work import say, when_done

SHOWN, LONGEST_LINE = 100, 400


class TrafficView(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self.text = named(QPlainTextEdit(readOnly=True), "Raw traffic")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setPlaceholderText("Nothing has been sent or received on this port.")
        self.hold = QCheckBox("Hold the display")
        self._instrument = ""
        self._traffic: list[Traffic] = []
        self.setLayout(column(self.text, row(self.hold, STRETCH, button("Copy all", self._copy)), margin=6))

    def follow(self, instrument: str) -> None:
        when_done(self, self.test.send(ReadTraffic(instrument)), partial(self._display, instrument))

    def _display(self, instrument: str, traffic: list[Traffic]) -> None:
        if self.hold.isChecked() and instrument == self._instrument:
            return
        self._instrument, self._traffic = instrument, traffic
        across, down = self.text.horizontalScrollBar(), self.text.verticalScrollBar()
        place = across.value()
        self.text.setPlainText(lines(self._traffic[-SHOWN:], LONGEST_LINE))
        down.setValue(down.maximum())
        across.setValue(place)

    def _copy(self) -> None:
        QApplication.clipboard().setText(lines(self._traffic))
        say(self, f"Copied the last {len(self._traffic)} messages.", "good")
