"""Numbers large enough to read from the rig, and the steady lamp."""

import math

from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from daq import units
from daq.live.level import level, pulsates
from daq.live.session import Session
from daq.samples import Quality
from gui import preferences
from gui.widgets import Status, clock_text, column, label, row


class Card(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title, self.value = label(role="dim"), label(role="readout")
        for each in (self.title, self.value):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = column(self.title, self.value)
        layout.setContentsMargins(7, 2, 2, 0)
        layout.setSpacing(0)
        self.setLayout(layout)


class Readout(Card):
    def __init__(self, session: Session, channel: str) -> None:
        super().__init__()
        self.session, self.channel = session, channel
        self._averaged = pulsates(session, channel)
        self.setToolTip("The mean of the last few seconds, as this pulsates" if self._averaged else "")

    def refresh(self) -> None:
        info, reading = self.session.channels[self.channel], self.session.read(self.channel)
        unit = preferences.shown(info.unit)
        if not reading.good:
            explained = reading.quality is not Quality.UNDEFINED
            self.title.setText(f"{info.label}: ✖ {reading.quality.words}" if explained else info.label)
            self.value.setText("–")
            return
        # Digits go by the channel's range, so that noise about zero does not show as a row of decimals.
        settings = self.session.rig.channels.get(self.channel)
        if settings and settings.pair:
            settings = self.session.rig.channels[settings.pair[0]]
        span = units.from_si(settings.span, unit, difference=True) if settings else 0.0
        mean = level(self.session, self.channel) if self._averaged else math.nan
        value = units.from_si(mean if math.isfinite(mean) else reading.value, unit)
        size = max(abs(value), span / 5 or (1e-3 if settings else 1.0))
        decimals = min(max(3 - math.floor(math.log10(size)), 0), 1 if unit == "%" else 6 if settings else 2)
        self.title.setText(
            preferences.with_unit(info.label + (", mean" if self._averaged else ""), info.unit)
        )
        self.value.setText(f"{value:z.{decimals}f}")


class Readouts(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.cards = [Readout(session, name) for name in session.kind.readouts if name in session.channels]
        self.lamp = Status("step", wrap=True)
        self.lamp.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout = row(*self.cards, self.lamp)
        for index in range(layout.count()):
            layout.setStretch(index, 1 if index < len(self.cards) else 2)
        self.setLayout(layout)

    def refresh(self) -> None:
        for card in self.cards:
            card.refresh()
        lamp = self.session.tester.lamp
        if lamp.steady:
            lasted = f" for {clock_text(self.session.now() - lamp.since)}" if lamp.since is not None else ""
            self.lamp.display(f"STEADY{lasted}", "good")
        elif (fast := self.session.fast_mode.active) and set(fast.paused) & set(
            self.session.tester.finder.channels
        ):
            self.lamp.display("Steadiness is not judged in fast mode", "waiting")
        else:
            self.lamp.display(f"Not steady: {lamp.reason}", "waiting", lamp.reason)
