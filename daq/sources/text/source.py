"""A meter, balance or display that is asked for its readings, or sends them by itself."""

import math
import time
from collections.abc import Iterator, Mapping

from daq.model import units
from daq.model.clock import Clock
from daq.model.samples import Block, Quality
from daq.sources.base import CheckResult, Input, Sink, Source
from daq.sources.text.settings import LINE_ENDS, TextSettings
from drivers.errors import InstrumentError, LineError
from drivers.text.patterns import Pattern, as_text, likely_pattern
from drivers.text.ports import SETTLING, Framing, MessagePort, StreamPort, is_visa

OVERLOAD = 9e37  # SCPI's way of saying so
CHECK_TIME = 4.0  # real seconds
_CURE = "Check that it is switched on, its cable, and its baud rate, parity and line ending."


class TextSource(Source[TextSettings]):
    def __init__(
        self, instruments: Mapping[str, TextSettings], inputs: Mapping[str, Input], clock: Clock, sink: Sink
    ) -> None:
        super().__init__(instruments, inputs, clock, sink)
        if len(instruments) != 1:
            raise ValueError(
                f"{' and '.join(instruments)} name the same port. Make them one, with more inputs."
            )
        ((self.name, self.settings),) = instruments.items()
        given = self.settings
        self._wanted = {channel: given.inputs[each.input] for channel, each in inputs.items()}
        self._patterns = {name: Pattern(each.reply, given.decimal) for name, each in self._wanted.items()}
        self._ignored = [Pattern(each, given.decimal) for each in given.ignore]
        self._expected = [Pattern(each.reply, given.decimal) for each in given.inputs.values()]
        self._queries: dict[str, list[str]] = {}  # and the channels that each one's reply feeds
        for channel, each in self._wanted.items():
            if query := each.query or given.query:
                self._queries.setdefault(query, []).append(channel)
        if not inputs and (query := given.query or next((each.query for each in given.inputs.values()), "")):
            self._queries[query] = []
        parity = given.parity[0].upper()
        framing = Framing(given.baud, given.data_bits, parity, given.stop_bits, given.flow_control)
        self._port = (
            MessagePort(given.port, given.visa_library, given.timeout, self.tap)
            if is_visa(given.port)
            else StreamPort(given.port, framing, self.tap)
        )
        self._timeout = given.timeout
        self._last_line = ""
        self._heard = 0.0  # real time
        self._round = 0.0  # session seconds that the queries last took
        self._faults: dict[str, str] = {}  # why each channel's newest reading is bad
        self._told: set[tuple[str, Quality]] = set()
        self._read: set[str] = set()

    def connect(self) -> None:
        self._port.open()
        for command in self.settings.setup:
            self._send(command)
            time.sleep(SETTLING)  # for an acknowledgement, which is no reading
            self._port.forget()
        self._heard = time.monotonic()

    def poll(self) -> float:
        if not self._queries:
            self._listen()
            return 0.0
        began = self.clock.now()
        for query, channels in self._queries.items():
            self._take(self._ask(query), channels)
        self._round = self.clock.now() - began
        return max(self.clock.real(self.settings.interval - self._round), 0.0)

    def disconnect(self) -> None:
        self._port.close()

    def interval(self, channel: str) -> float:
        return max(self.settings.interval, self._round)

    def problem(self, channel: str) -> str:
        """Why its newest reading is bad; empty if it is not."""
        return self._faults.get(channel, "")

    def check(self) -> list[CheckResult]:
        self._timeout, deadline = min(self._timeout, CHECK_TIME / 2), time.monotonic() + CHECK_TIME
        try:
            self.connect()
            while time.monotonic() < deadline and not (self._last_line and self._read >= self.inputs.keys()):
                self.poll()
        except InstrumentError as error:
            return [CheckResult(self.name, False, str(error))]
        finally:
            self.disconnect()
        if not self._last_line:
            return [CheckResult(self.name, False, f"it sent no line in {CHECK_TIME:g} s. {_CURE}")]
        unread = [f"No line came for '{name}'." for name in self.inputs if name not in self._read]
        problems = [f"For '{name}', {fault}" for name, fault in self._faults.items()] + unread
        return [
            CheckResult(self.name, not problems, " ".join(problems) or f"it sends {self._last_line!r:.80}.")
        ]

    def _send(self, command: str) -> None:
        self._port.send(command.encode("ascii") + LINE_ENDS[self.settings.line_end])

    def _lines(self) -> Iterator[str]:
        for line in map(as_text, self._port.lines()):
            self._heard = time.monotonic()
            if line and not any(each.fits(line) for each in self._ignored):
                yield line

    def _ask(self, query: str) -> str:
        self._port.forget()
        self._send(query)
        deadline, overdue = time.monotonic() + self._timeout, False
        while not overdue:
            overdue = time.monotonic() > deadline  # before the read, so that a stalled PC accuses nobody
            for line in self._lines():
                if line != as_text(query.encode()):  # some echo it
                    return line
            overdue |= self.closing or isinstance(self._port, MessagePort)
        failure = LineError(f"it does not answer {query!r}. {_CURE}")
        self.report_offline(self.name, str(failure))
        # A reply that is only late would pass for the next query's, even after the port is opened again.
        while time.monotonic() < deadline + self._timeout and not self.closing and not self._port.lines():
            pass
        raise failure

    def _listen(self) -> None:
        quiet = time.monotonic() - self._heard
        lines = list(self._lines())
        for line in lines:
            # A line that is one input's says nothing of the others. One that is nobody's may be an overload.
            own = [name for name, each in self._patterns.items() if each.fits(line)]
            self._take(line, own if any(each.fits(line) for each in self._expected) else list(self.inputs))
        if not lines and quiet > 2 * self.clock.real(self.settings.interval) + self._timeout:
            raise LineError(
                f"it has sent no line for {quiet:.0f} s. {_CURE} If it has to be asked, give it a query."
            )

    def _take(self, line: str, channels: list[str]) -> None:
        now, self._last_line = self.clock.now(), line
        self.report_online(self.name, f"text instrument on {self._port.name}")
        for channel in channels:
            wanted, number = self._wanted[channel], self._patterns[channel].value(line)
            self._read.add(channel)
            if number is None:
                likely = likely_pattern(line, self.settings.decimal)
                cure = (
                    f"If that is a good reading, its reply pattern may be {likely!r:.80}."
                    if likely
                    else "Look at its display."
                )
                self._spoil(channel, now, Quality.DEVICE_FAULT, f"{line!r:.80}, not {wanted.reply!r}. {cure}")
            elif abs(number) >= OVERLOAD or number in wanted.bad:
                self._spoil(
                    channel, now, Quality.OVERLOAD, f"{line!r:.80}, which means no reading. Check its range."
                )
            else:
                self._faults.pop(channel, None)
                self.deliver(channel, Block.of(now, units.to_si(number * wanted.scale, wanted.unit)))

    def _spoil(self, channel: str, now: float, quality: Quality, what: str) -> None:
        self._faults[channel], words = f"it sent {what}", f"For {channel}, {self.name} sent {what}"
        self.health[self.name].errors += 1
        if (channel, quality) not in self._told:  # once, as a balance is unsteady at every pour
            self._told.add((channel, quality))
            self.sink.log("warning", words, instrument=self.name, channel=channel)
        self.deliver(channel, Block.of(now, math.nan, quality))
