"""A strip chart with its controls."""

from collections.abc import Sequence

from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from daq.record import Record
from gui.charts.strip_chart import StripChart
from gui.widgets import Dropdown, button, column, label, named, row

SPANS = {"30 s": 30.0, "2 min": 120.0, "10 min": 600.0, "1 hour": 3600.0, "Everything": None}


class ChartPanel(QWidget):
    def __init__(self, record: Record, live: bool) -> None:
        super().__init__()
        self._live = live
        self.span = named(Dropdown(), "Time shown")
        self.span.addItems(list(SPANS))
        self.span.setCurrentText("2 min" if live else "Everything")
        self.span.setVisible(live)
        self.span.textActivated.connect(self.show_span)
        self.chart = StripChart(record, SPANS[self.span.currentText()])
        self.pause = button("", lambda: self.chart.follow(not (live and self.chart.following)))
        self.chart.following_changed.connect(self._name_pause)
        self._name_pause()
        self._menu = QMenu(self)
        self._actions = {
            name: self._menu.addAction(info.label.replace("&", "&&"))
            for name, info in record.channels.items()
        }
        for action in self._actions.values():
            action.setCheckable(True)
        self._menu.triggered.connect(self._channels_ticked)
        channels = QPushButton("Channels")
        channels.setMenu(self._menu)
        self.cursor_words = label()
        self.cursor_words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.chart.cursor_moved.connect(self.cursor_words.setText)
        controls = row(self.pause, self.span, channels, self.cursor_words)
        controls.setStretch(3, 1)
        self.setLayout(column(controls, self.chart))

    def show_channels(self, channels: Sequence[str]) -> None:
        for name, action in self._actions.items():
            action.setChecked(name in channels)
        self.chart.show_channels([name for name in channels if name in self._actions])

    def show_span(self, name: str) -> None:
        self.span.setCurrentText(name)
        self.chart.span = SPANS[name]
        self.chart.follow(True)

    def _channels_ticked(self) -> None:
        in_order = dict.fromkeys([*(lane.channel for lane in self.chart.lanes), *self._actions])
        self.show_channels([name for name in in_order if self._actions[name].isChecked()])

    def _name_pause(self) -> None:
        live_text = "Pause chart" if self.chart.following else "Chart paused: go live"
        self.pause.setText(live_text if self._live else "Show everything")
