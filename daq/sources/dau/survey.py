"""What a 34970A holds and can do, for whoever sets up a rig."""

from dataclasses import dataclass

from drivers.dau.rates import Pace

RELAY_LIFE = 10_000_000  # operations on small signals; harder use can cut it to a tenth


@dataclass(frozen=True)
class Survey:
    identity: str
    cards: dict[int, str]  # by slot: 100, 200, 300
    best: Pace  # of the full scan
    period: float  # of the full scan as it is run
    fast_rate: float  # readings a second of one voltage scanned alone
    relay_cycles: dict[int, int]  # by input in use

    @property
    def relay_wear(self) -> float:
        """The fraction of its life that the most worn relay has used."""
        return max(self.relay_cycles.values(), default=0) / RELAY_LIFE

    def __str__(self) -> str:
        cards = ", ".join(f"{model} in slot {slot}" for slot, model in self.cards.items())
        text = (
            f"{self.identity}; {cards or 'no cards'}. A sweep every {self.period:g} s; the {self.best.limit}"
            f" allows one every {self.best.period:g} s, or {self.fast_rate:.0f} readings/s of one input."
        )
        if self.relay_cycles:
            worst = max(self.relay_cycles, key=self.relay_cycles.__getitem__)
            text += (
                f" The most worn relay, {worst}, has made {self.relay_cycles[worst]:,} operations"
                f" ({self.relay_wear:.0%} of its life)."
            )
        if self.relay_wear >= 1:
            text += " Move that signal to another input, or replace the card."
        return text
