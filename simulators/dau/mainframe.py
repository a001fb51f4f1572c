"""The state that commands act on, apart from the wire."""

from collections.abc import Callable
from datetime import datetime, timedelta

from simulators.dau.meter import CARDS
from simulators.dau.scanner import Scanner
from simulators.dau.scpi import ScpiError, spans

IDENTITIES = {
    "34970A": "HEWLETT-PACKARD,34970A,0,13-2-2",
    "DAQ970A": "Keysight Technologies,DAQ970A,MY12345678,A.02.04-00.16-11.29-00.02-02-01",
    "DAQ973A": "Keysight Technologies,DAQ973A,MY12345678,A.02.04-00.16-11.29-00.02-02-01",
}
ERROR_QUEUE_DEPTH = 10
FLOATING = 0xFF  # a reset makes the digital ports inputs, whose lines are pulled high


class Mainframe:
    def __init__(self, scanner: Scanner, model: str) -> None:
        self.scanner = scanner
        self.identity = IDENTITIES[model]
        self.successor = model != "34970A"
        self.unknown: set[str] = set()  # headers, as they are sent, that this firmware lacks
        self.display = ""
        self.now = 0.0
        self.errors: list[int] = []
        self.remote = False
        self.recall_at_power_on = True
        slots = [slot * 100 for slot, model in scanner.cards.items() if CARDS[model].dacs]
        self.ports = [slot + number for slot in slots for number in (1, 2)]
        self.dacs = [slot + number for slot in slots for number in CARDS[scanner.cards[slot // 100]].dacs]
        self.outputs: dict[int, float] = {}
        self.drop_outputs()

    def reset(self) -> None:
        self.scanner.reset()
        self.drop_outputs()

    def drop_outputs(self) -> None:
        self.outputs.update(dict.fromkeys(self.ports, FLOATING) | dict.fromkeys(self.dacs, 0))

    def queue_error(self, code: int) -> None:
        if len(self.errors) < ERROR_QUEUE_DEPTH:
            self.errors.append(code)
        else:
            self.errors[-1] = -350

    def require_idle(self) -> None:
        if self.scanner.scanning:
            raise ScpiError(261)

    @property
    def calendar(self) -> datetime:
        return self.scanner.calendar_start + timedelta(seconds=self.now * self.scanner.clock_rate)

    def set_calendar(self, **fields: int) -> None:
        self.require_idle()
        try:
            self.scanner.calendar_start += self.calendar.replace(**fields) - self.calendar  # type: ignore[arg-type]
        except ValueError:
            raise ScpiError(-222) from None

    def measures(self, channel: int, function: str = "") -> bool:
        """Whether a channel can measure `function`, or anything at all."""
        card, number = CARDS[self.scanner.cards[channel // 100]], channel % 100
        if function == "FRTD":
            return 1 <= number <= card.pair_offset
        if number in card.current_inputs:
            return function in ("", "CURR")
        return number in card.inputs and function != "CURR"

    def channels(self, text: str, suits: Callable[[int], bool]) -> list[int]:
        """A channel list in rising order. Unsuitable channels are skipped inside a range, not at its ends."""
        found: set[int] = set()
        for low, high in spans(text):
            for end in (low, high):
                if end // 100 not in self.scanner.cards:
                    raise ScpiError(111)
                if not suits(end):
                    raise ScpiError(308 if self.measures(end) or end in self.outputs else 112)
            found.update(n for n in range(low, high + 1) if n // 100 in self.scanner.cards and suits(n))
        return sorted(found)
