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
    meter_relay_cycles: int | None  # of the most worn in the meter itself, at connection
    meter_changes: int  # of function or range, in each sweep

    @property
    def relay_wear(self) -> float:
        """The fraction of its life that the most worn relay has used."""
        return max([self.meter_relay_cycles or 0, *self.relay_cycles.values()]) / RELAY_LIFE

    def __str__(self) -> str:
        cards = ", ".join(f"{model} in slot {slot}" for slot, model in self.cards.items())
        text = (
            f"{self.identity}; {cards or 'no cards'}. A sweep every {self.period:g} s is asked for; the "
            f"{self.best.limit} allows about one every {self.best.period:g} s, or "
            f"{self.fast_rate:.0f} readings/s of one input."
        )
        if self.relay_cycles:
            worst = max(self.relay_cycles, key=self.relay_cycles.__getitem__)
            text += f" The most worn relay, {worst}, has made {_wear(self.relay_cycles[worst])}."
            if self.relay_cycles[worst] >= RELAY_LIFE:
                text += " Move that signal to another input, or replace the card."
        if self.meter_relay_cycles is not None:
            text += f" The most worn in the multimeter has made {_wear(self.meter_relay_cycles)}."
            if self.meter_relay_cycles >= RELAY_LIFE:
                text += " Have the multimeter serviced."
        if self.meter_changes > 2:
            text += (
                f" It changes function or range up to {self.meter_changes} times a sweep. To spare its"
                " relays, give like signals neighbouring inputs and one fixed range."
            )
        return text


def _wear(cycles: int) -> str:
    return f"{cycles:,} operations ({cycles / RELAY_LIFE:.0%} of its life)"
