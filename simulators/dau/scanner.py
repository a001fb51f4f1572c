"""The scan: triggers, sweeps, reading memory, and the unit's own clock."""

import math
import random
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta

from simulators.dau.meter import CARDS, RELAY_CHANGE, Setup
from simulators.dau.scpi import ScpiError, real

CALENDAR_START = datetime(2020, 1, 1)


class Scanner:
    def __init__(
        self,
        inputs: Mapping[int, Callable[[float], float]],
        cards: Mapping[int, str],
        *,
        line_frequency: float,
        drift: float,
        memory: int,
        seed: int,
    ) -> None:
        self.inputs = inputs
        self.cards = cards
        self.line_frequency = line_frequency
        self.clock_rate = 1 + drift
        self.noise = random.Random(seed)
        self.memory: deque[tuple[float, float, int]] = deque(maxlen=memory)  # value, stamp, channel
        self.relay_cycles: Counter[int] = Counter()
        self.meter_relay_cycles = [0, 0, 0]
        self.calendar_start = CALENDAR_START
        self.started = 0.0
        self.scanning = False
        self.reset()

    def reset(self) -> None:
        self.setups: defaultdict[int, Setup] = defaultdict(Setup)
        self.channels: list[int] = []
        self.closed = self._position = self._sweeps = 0
        self._sweep_start = 0.0
        self.abort()
        self.preset()

    def preset(self) -> None:
        """What every CONF does to the trigger, the format and the memory."""
        self.source, self.timer, self.count = "IMM", 1.0, 1.0
        self.forget_format()
        self._clear_memory()

    def forget_format(self) -> None:
        self.fields: set[str] = set()
        self.time_type = "REL"

    def _clear_memory(self) -> None:
        self.memory.clear()
        self.overflowed = False

    def start(self, now: float) -> None:
        if self.scanning:
            raise ScpiError(-213)
        if not self.channels:
            raise ScpiError(113)
        self._clear_memory()
        self.scanning, self.started, self._sweeps = True, now, 0
        if self.source in ("IMM", "TIM"):
            self._begin_sweep(now)

    def trigger(self, now: float) -> None:
        if not self.scanning or self.source != "BUS" or self.due < math.inf:
            raise ScpiError(-211)
        self._begin_sweep(now)

    def abort(self) -> None:
        self.scanning = False
        self.due = math.inf  # when the next reading is complete

    def sweep_end(self, now: float) -> float:
        if not self.scanning or self.due == math.inf or self._sweep_start > now:
            return now
        return self.due + sum(self._duration(channel) for channel in self.channels[self._position + 1 :])

    def take_reading(self, open_junctions: bool) -> None:
        now, channel = self.due, self.channels[self._position]
        self.close(channel)
        for relay in self._relays_moved(channel):
            self.meter_relay_cycles[relay] += 1
        signal = self.inputs[channel](now) if channel in self.inputs else 0.0
        value = self.setups[channel].measure(signal, self.noise, open_junctions)
        self.overflowed |= len(self.memory) == self.memory.maxlen
        self.memory.append((value, (now - self.started) * self.clock_rate, channel))
        self._position += 1
        if self._position < len(self.channels):
            self.due += self._duration(self.channels[self._position])
            return
        self._sweeps += 1
        if self._sweeps >= self.count:
            self.abort()
        elif self.source == "TIM":
            self._begin_sweep(max(now, self._sweep_start + self.timer / self.clock_rate))
        elif self.source == "IMM":
            self._begin_sweep(now)
        else:
            self.due = math.inf

    def close(self, channel: int) -> None:
        if channel != self.closed:
            self.relay_cycles[channel] += 1
            self.closed = channel

    def _relays_moved(self, channel: int) -> list[int]:
        before = self.channels[self.channels.index(channel) - 1]
        pairs = zip(self.setups[before].relays, self.setups[channel].relays, strict=True)
        return [relay for relay, (old, new) in enumerate(pairs) if old != new]

    def _begin_sweep(self, start: float) -> None:
        self._sweep_start, self._position = start, 0
        self.due = start + self._duration(self.channels[0])

    def _duration(self, channel: int) -> float:
        switching = CARDS[self.cards[channel // 100]].switching if len(self.channels) > 1 else 0.0
        switching += RELAY_CHANGE * bool(self._relays_moved(channel))
        return switching + self.setups[channel].duration(self.line_frequency)

    def calendar(self, stamp: float) -> str:
        moment = self.calendar_start + timedelta(seconds=self.started * self.clock_rate + stamp)
        return moment.strftime("%Y,%m,%d,%H,%M,%S.%f")[:-3]

    def remove(self, most: int) -> str:
        return ",".join(self.text(*self.memory.popleft()) for _ in range(min(most, len(self.memory))))

    def text(self, value: float, stamp: float, channel: int) -> str:
        text = real(value)
        if "UNIT" in self.fields:
            text += f" {self.setups[channel].unit:>3}"
        if "TIME" in self.fields:
            text += f",{stamp:012.3f}" if self.time_type == "REL" else f",{self.calendar(stamp)}"
        if "CHAN" in self.fields:
            text += f",{channel}"
        return text + ",0" if "ALAR" in self.fields else text
