"""A pulsation's figures, large enough to read from the rig."""

import math

from PySide6.QtWidgets import QWidget

from daq.kinds.pulsation.runs import VALUES
from daq.kinds.pulsation.scope import Scope
from daq.model import units
from gui import preferences
from gui.widgets import Card, row

_HELD = """
QFrame[role="card"] { background: transparent; border: 2px dashed palette(placeholder-text); }
QLabel { color: palette(placeholder-text); font-style: italic; font-weight: normal; }
"""


class Sizes(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cards = {name: Card() for name in (*(own for _, own in VALUES.values()), "attenuation")}
        self.held = False
        self.setLayout(row(*self.cards.values()))

    def hold(self, held: bool) -> None:
        """Greyed, slanted and in a broken frame, so that it does not rest on colour alone."""
        if held != self.held:
            self.held = held
            self.setStyleSheet(_HELD if held else "")

    def display(self, shown: Scope | None, unit: str) -> None:
        result, unit = shown.seen.result if shown else None, preferences.shown(unit)
        # One number of decimals for all, so that they can be compared at a glance.
        size = units.from_si(max(abs(result.mean), result.half_range), unit) if result else 1.0
        decimals = min(max(2 - math.floor(math.log10(size or 1.0)), 1), 4)
        for words, name in VALUES.values():
            card, value = self.cards[name], getattr(result, name, math.nan)
            card.title.setText(preferences.with_unit(words, "Hz" if name == "frequency" else unit))
            if name == "frequency":
                card.value.setText("–" if not result else f"{value:#.3g}" if result.pulsating else "none")
            else:
                card.value.setText(f"{units.from_si(value, unit):z.{decimals}f}" if result else "–")
        card = self.cards["attenuation"]
        card.title.setText("Attenuation [%]")
        card.value.setText(
            f"{100 * shown.attenuation:z.0f}" if shown and math.isfinite(shown.attenuation) else "–"
        )
