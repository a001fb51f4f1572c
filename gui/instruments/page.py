"""Each instrument's state, rates, errors, readings and raw traffic, and a HART transmitter's panel."""

import math
import time
from concurrent.futures import Future

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from daq.link.commands import SurveyInstrument
from daq.rig.labels import instrument_label, relabelled
from gui.connection import Live
from gui.instruments.readings import advice, raw_words, value_words
from gui.instruments.traffic import TrafficView
from gui.instruments.transmitter import TransmitterView
from gui.text_table import TextTable
from gui.theme import SIGNS
from gui.widgets import Status, column, holding, label, row

REFRESH, SURVEY_EVERY = 0.4, 10.0  # real seconds
RATE_OVER = 10.0  # session seconds


class InstrumentsPage(QWidget):
    def __init__(self, live: Live) -> None:
        super().__init__()
        self.test = live.test
        self.list = TextTable("Instruments", ("Instrument", "State", "Errors"), wide=0)
        self.list.setFixedWidth(375)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.chosen.connect(self._chosen)
        self.state = Status(wrap=True)
        self.channels = TextTable(
            "Channels", ("Channel", "Input", "Raw reading", "Value", "Readings/s"), wide=4
        )
        self.channels.chosen.connect(self._show)
        self.note = label(wrap=True)
        self.traffic = TrafficView(self.test)
        self.transmitters: dict[str, TransmitterView] = {}
        self._panels = QStackedWidget()
        self.tabs = QTabWidget()
        self.tabs.addTab(self._panels, "Transmitter")
        self.tabs.addTab(holding(column(self.channels, self.note, margin=6)), "Channels")
        self.tabs.addTab(self.traffic, "Raw traffic")
        self.tabs.setCurrentIndex(1)
        self.tabs.currentChanged.connect(lambda _: self._show())
        self.setLayout(row(self.list, column(self.state, self.tabs), margin=6))
        self._shown_at = -math.inf
        self._surveys: dict[str, tuple[float, Future[str]]] = {}
        self._survey_words: dict[str, str] = {}
        self._list_instruments()
        self._chosen()

    def refresh(self) -> None:
        if time.monotonic() - self._shown_at >= REFRESH:
            self._shown_at = time.monotonic()
            self._list_instruments()
            self._show()

    def _list_instruments(self) -> None:
        rows = {}
        for name in self.test.rig.instruments:
            words, level = self._state(name)
            errors = str(self.test.status.instruments[name].errors)
            rows[name] = instrument_label(self.test.rig, name), f"{SIGNS[level]} {words}", errors
        self.list.display_keyed(rows)

    def _state(self, name: str) -> tuple[str, str]:
        health, loop = self.test.status.instruments[name], self.test.status.transmitters.get(name)
        if loop and loop.hand_held:
            return "paused", "warning"
        if health.online is None:
            return "connecting", "waiting"
        if not health.online:
            return "OFFLINE", "bad"
        if loop and loop.loop_test is not None:
            return "loop test", "warning"
        return ("online", "good") if health.detail == "online" else ("doubtful", "warning")

    def _chosen(self) -> None:
        name = self.list.current
        is_hart = name in self.test.status.transmitters
        if is_hart:
            if name not in self.transmitters:
                self.transmitters[name] = TransmitterView(self.test, name)
                self._panels.addWidget(self.transmitters[name])
            self._panels.setCurrentWidget(self.transmitters[name])
        appearing = is_hart and not self.tabs.isTabVisible(0)
        self.tabs.setTabVisible(0, is_hart)
        if appearing and self.tabs.currentWidget() is not self.traffic:
            self.tabs.setCurrentIndex(0)
        self._show()

    def _show(self) -> None:
        name = self.list.current
        health = self.test.status.instruments[name]
        detail = health.identity if health.detail == "online" else health.detail
        where = f"{instrument_label(self.test.rig, name)} on {health.port}"
        self.state.display(f"{where}: {relabelled(self.test.rig, detail)}", self._state(name)[1])
        if self.tabs.currentWidget() is self.traffic:
            self.traffic.follow(name)
        elif self.tabs.currentWidget() is self._panels and name in self.transmitters:
            self.transmitters[name].refresh()
        else:
            self._show_channels(name)

    def _show_channels(self, instrument: str) -> None:
        test, rows = self.test, {}
        fed = test.rig.with_dependants(test.rig.fed_by(instrument))
        for name, channel in test.rig.channels.items():
            if name in fed:
                reading, info = test.read(name), test.channels[name]
                samples = test.recent(name, RATE_OVER)
                times = samples.time[np.isfinite(samples.value if channel.formula else samples.raw)]
                rate = (len(times) - 1) / (times[-1] - times[0]) if len(np.unique(times)) > 1 else 0.0
                rows[name] = (
                    info.label,
                    f"{channel.instrument} {channel.input}".strip().removeprefix(f"{instrument} "),
                    raw_words(reading, channel, info.raw_unit),
                    value_words(reading, info.unit),
                    f"{rate:.1f}",
                )
        self.channels.display_keyed(rows)
        chosen = self.channels.current
        notes = [
            advice(test.read(chosen)) if chosen else "No channel is read from it.",
            self._survey(instrument),
        ]
        self.note.setText("\n".join(filter(None, notes)))

    def _survey(self, name: str) -> str:
        """A 34970A's cards, the rate that they can give, and their wear."""
        if self.test.status.instruments[name].online:
            asked, survey = self._surveys.get(name, (-math.inf, None))
            if survey and survey.done() and not survey.exception():
                self._survey_words[name] = survey.result().partition("; ")[2]
            if time.monotonic() - asked > SURVEY_EVERY:
                self._surveys[name] = time.monotonic(), self.test.send(SurveyInstrument(name))
        return self._survey_words.get(name, "")
