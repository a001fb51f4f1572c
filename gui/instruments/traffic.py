"""The bytes on an instrument's line."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QCheckBox, QPlainTextEdit, QWidget

from daq.sources.base import Source, Traffic
from daq.sources.dau import DauSource
from gui.widgets import STRETCH, button, column, named, row
from gui.work import say

SHOWN, LONGEST_LINE = 100, 400


def lines(traffic: Iterable[Traffic], as_text: bool, longest: int | None = None) -> str:
    def line(each: Traffic) -> str:
        data = each.data[:longest]
        words = repr(data)[2:-1] if as_text else data.hex(" ").upper()
        more = f" … {len(each.data)} bytes in all" if data != each.data else ""
        return f"{each.time:9.3f} s  {each.direction:8}  {words}{more}"

    return "\n".join(map(line, traffic))


class TrafficView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.text = named(QPlainTextEdit(readOnly=True), "Raw traffic")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setPlaceholderText("Nothing has been sent or received on this port.")
        self.hold = QCheckBox("Hold the display")
        self._source: Source[Any] | None = None
        self._traffic: list[Traffic] = []
        self.setLayout(column(self.text, row(self.hold, STRETCH, button("Copy all", self._copy)), margin=6))

    def display(self, source: Source[Any]) -> None:
        if self.hold.isChecked() and source is self._source:
            return
        self._source, self._traffic = source, list(source.traffic.copy())
        across, down = self.text.horizontalScrollBar(), self.text.verticalScrollBar()
        place = across.value()
        self.text.setPlainText(lines(self._traffic[-SHOWN:], isinstance(source, DauSource), LONGEST_LINE))
        down.setValue(down.maximum())
        across.setValue(place)

    def _copy(self) -> None:
        QApplication.clipboard().setText(lines(self._traffic, isinstance(self._source, DauSource)))
        say(self, f"Copied the last {len(self._traffic)} messages.", "good")
