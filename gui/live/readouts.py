"""Numbers large enough to read from the rig, and the steady lamp."""

import math

from PySide6.QtWidgets import QSizePolicy, QWidget

from daq.kinds.pulsation.level import level, pulsates
from daq.kinds.registry import derived_for
from daq.link.live import LiveTest
from daq.model import units
from daq.model.samples import Quality
from daq.model.wording import clock_text
from gui import preferences
from gui.widgets import Card, Status, row


class Readout(Card):
    def __init__(self, test: LiveTest, channel: str) -> None:
        super().__init__()
        self.test, self.channel = test, channel
        self._averaged = pulsates(test.rig, derived_for(test.rig, test.kinds), channel)
        self.setToolTip("The mean of the last few seconds, as this pulsates" if self._averaged else "")

    def refresh(self) -> None:
        info, reading = self.test.channels[self.channel], self.test.read(self.channel)
        unit = preferences.shown(info.unit)
        if not reading.good:
            explained = reading.quality is not Quality.UNDEFINED
            self.title.setText(f"{info.label}: ✖ {reading.quality.words}" if explained else info.label)
            self.value.setText("–")
            return
        # Digits go by the channel's range, so that noise about zero does not show as a row of decimals.
        settings = self.test.rig.channels.get(self.channel)
        if settings and settings.pair:
            settings = self.test.rig.channels[settings.pair[0]]
        span = units.from_si(settings.span, unit, difference=True) if settings else 0.0
        mean = level(self.test, self.channel) if self._averaged else math.nan
        value = units.from_si(mean if math.isfinite(mean) else reading.value, unit)
        size = max(abs(value), span / 5 or (1e-3 if settings else 1.0))
        decimals = min(max(3 - math.floor(math.log10(size)), 0), 1 if unit == "%" else 6 if settings else 2)
        self.title.setText(
            preferences.with_unit(info.label + (", mean" if self._averaged else ""), info.unit)
        )
        self.value.setText(f"{value:z.{decimals}f}")


class Readouts(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self.cards = [Readout(test, name) for name in test.kind.readouts if name in test.channels]
        self.lamp = Status("step", wrap=True)
        self.lamp.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout = row(*self.cards, self.lamp)
        for index in range(layout.count()):
            layout.setStretch(index, 1 if index < len(self.cards) else 2)
        self.setLayout(layout)

    def refresh(self) -> None:
        for card in self.cards:
            card.refresh()
        status = self.test.status
        lamp = status.lamp
        if lamp.steady:
            lasted = f" for {clock_text(self.test.now() - lamp.since)}" if lamp.since is not None else ""
            self.lamp.display(f"STEADY{lasted}", "good")
        elif status.fast.active and set(status.fast.active.paused) & set(status.judged):
            self.lamp.display("Steadiness is not judged in fast mode", "waiting")
        else:
            self.lamp.display(f"Not steady: {lamp.reason}", "waiting", lamp.reason)
