"""The way of a sample: from the sources' blocks to calibrated and derived channels in their rings."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from analysis.arrays import Floats
from daq.archive.gaps import MARK_DELAY
from daq.buffers.trace import Trace
from daq.model import combining
from daq.model.clock import Clock
from daq.model.derived import Constants, Derived
from daq.model.events import EventKind, Log
from daq.model.samples import Block, Quality, Reading, Samples
from daq.rig.conversion import Converter
from daq.rig.model import Rig

CONNECTING = 5.0  # real seconds for a port to open


class Acquisition:
    """The sources' sink. They queue their blocks; `step`, on one thread, is the rings' only writer.

    A silence leaves one bad sample in the ring, so that no reader joins the samples on either side of it.
    """

    def __init__(
        self, rig: Rig, raw_units: Mapping[str, str], derived: Sequence[Derived], clock: Clock, log: Log
    ) -> None:
        self.rig = rig
        self.derived = derived
        self.clock = clock
        self._log = log
        self.constants: Constants = {}
        self.interval: Callable[[str], float] = lambda channel: 1.0
        self.withheld: Callable[[str], Quality] = lambda channel: Quality.GOOD
        self.slept_at: Callable[[], float | None] = lambda: None
        self._breaks: dict[str, float] = {}  # by channel, a time within a sleep that is yet to be marked
        self.converters = {
            name: Converter(channel, raw_units[name])
            for name, channel in rig.channels.items()
            if channel.has_scale
        }
        self._pairs = {
            name: combining.Pair(rig.channels[channel.pair[0]].range or (0.0, 0.0))
            for name, channel in rig.channels.items()
            if channel.pair
        }
        self._combined = [(name, channel) for name, channel in rig.in_working_order if channel.parents]
        rates, names = rig.stream_rates(derived), (*rig.channels, *(each.name for each in derived))
        self.traces = {name: Trace.for_rate(rates.get(name, 0.0)) for name in names}
        self.silent: set[str] = set()
        self._began = clock.now()
        self._newest = dict.fromkeys(self.traces, Reading(-math.inf, math.nan, math.nan, Quality.GAP))
        self._arrived = {name: self._began for name, channel in rig.channels.items() if channel.instrument}
        self._queue: deque[tuple[str, Block | Quality]] = deque()
        self._stepped = self._began
        self._aligned: dict[tuple[str, str, float, float], combining.Aligned] = {}  # shared within a step

    def begin(self) -> None:
        """The sources are starting, so silence counts from when they can have connected."""
        self._arrived = dict.fromkeys(self._arrived, self.clock.now() + CONNECTING * self.clock.speed)

    def readings(self, channel: str, block: Block) -> None:
        if len(block.time):
            self._queue.append((channel, block))

    def gap(self, channel: str, quality: Quality = Quality.GAP) -> None:
        self._queue.append((channel, quality))

    def log(self, kind: EventKind, text: str, **data: Any) -> None:
        self._log(kind, text, **data)

    def read(self, channel: str) -> Reading:
        newest = self._newest[channel]
        if self.clock.now() - self._stepped > self.clock.patience(3.0):  # the engine itself has stalled
            return Reading(newest.time, math.nan, math.nan, Quality.STALE)
        return newest

    def recent(self, channel: str, seconds: float) -> Samples:
        return self.traces[channel].window(self.clock.now() - seconds, math.inf)

    def step(self) -> None:
        now = self.clock.now()
        self._aligned.clear()
        self._take_in(now)
        for name, arrived in self._arrived.items():
            awaited = arrived < now and name not in self.silent
            if awaited and now - arrived > self.clock.patience(2 * self.interval(name) + 2):
                self._mark(name, Quality.STALE)
        for name, channel in self._combined:
            if found := self._align(name, channel.parents, either=bool(channel.pair)):
                if channel.pair:
                    self.append(name, self._pairs[name].choose(*found))
                elif channel.expression:
                    self.append(name, combining.work_out(channel.expression, *found))
                else:
                    self._convert(name, [combining.ratio(*found)])
        for quantity in self.derived:
            if found := self._align(quantity.name, quantity.channels):
                self.append(quantity.name, combining.derive(quantity, *found, self.constants))
        self._stepped = now

    def _take_in(self, now: float) -> None:
        gathered: dict[str, list[Block]] = defaultdict(list)
        waiting = len(self._queue)  # counted first, so that no reading from after a sleep gets past unnoticed
        if (slept := self.slept_at()) is not None:
            self._breaks = dict.fromkeys(self._arrived, slept)
        for _ in range(waiting):
            name, item = self._queue.popleft()
            if isinstance(item, Block):
                gathered[name].append(item)
                self._arrived[name] = now
            else:
                self._convert(name, gathered.pop(name, []))
                self._mark(name, item)
        for name, blocks in gathered.items():
            self._convert(name, blocks)

    def _convert(self, name: str, blocks: list[Block]) -> None:
        if blocks:
            block = blocks[0] if len(blocks) == 1 else Block(*map(np.concatenate, zip(*blocks, strict=True)))
            if block.time[-1] > self._breaks.get(name, math.inf):
                if before := int(np.searchsorted(block.time, self._breaks.pop(name))):
                    self._convert(name, [block.part(slice(before))])
                self._mark(name, Quality.GAP)
                block = block.part(slice(before, None))
            self.append(name, self.converters[name].convert(block, self.withheld(name)))

    def append(self, name: str, samples: Samples) -> None:
        time, newest = samples.time, self._newest[name].time
        if time[0] < newest or (time[1:] < time[:-1]).any():
            time = np.maximum.accumulate(np.maximum(time, newest))
        self.traces[name].append(samples._replace(time=time))
        self._newest[name] = Reading(
            float(time[-1]), float(samples.value[-1]), float(samples.raw[-1]), Quality(samples.quality[-1])
        )
        self.silent.discard(name)

    def _mark(self, name: str, quality: Quality) -> None:
        newest = self._newest[name]
        if name not in self.silent or newest.quality != quality:
            after = max(newest.time + MARK_DELAY, self._began) if math.isfinite(newest.time) else 0.0
            time, nothing, qualities = Block.of(after, math.nan, quality)
            self.append(name, Samples(time, nothing, nothing, qualities))
            self.silent.add(name)

    def _align(
        self, name: str, parents: Sequence[str], either: bool = False
    ) -> tuple[Floats, list[combining.Aligned]] | None:
        """The parents' values at the first one's new time stamps, as far as all of them have got."""
        heard = [parent for parent in parents if parent not in self.silent]
        done = self._newest[name].time
        reached = min(self._newest[parent].time for parent in heard or parents)
        if not heard or (len(heard) < len(parents) and not either):
            self._mark(name, next(self._newest[each].quality for each in parents if each in self.silent))
            return None
        if reached <= done:
            return None
        lead = self.traces[heard[0]].borrow(math.nextafter(done, math.inf), reached)
        if not len(times := lead.time):
            return None
        keys = [(parent, heard[0], done, reached) for parent in parents]
        for parent, key in zip(parents, keys, strict=True):
            if parent == heard[0]:
                self._aligned[key] = (lead.value, lead.quality)
            elif key not in self._aligned:
                around = self.traces[parent].borrow(times[0], times[-1], margin=1)
                self._aligned[key] = combining.at_times(around, times)
        return times, [self._aligned[key] for key in keys]
