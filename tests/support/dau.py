"""A DauSource wired to a simulated 34970A."""

import contextlib

import numpy as np

from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.sources.base import Input
from daq.sources.dau.source import DauSettings, DauSource
from simulators.dau import Dau34970A
from simulators.server import Server
from tests.support.sinks import ListSink
from tests.support.waiting import wait_until

# name: input, `measure` table, signal, reading in SI
CHANNELS = {
    "pressure": ("101", {}, 2.5, 2.5),
    "flow": ("102", {}, 4.0, 4.0),
    "temperature": ("103", {"function": "thermocouple"}, 30.0, 303.15),
}


class ClockedSink(ListSink):
    def __init__(self, clock):
        super().__init__()
        self.clock, self.from_the_future = clock, 0

    def readings(self, channel, block):
        self.from_the_future += int(np.sum(block.time > self.clock.now()))
        super().readings(channel, block)


class Bench:
    def __init__(self, channels=CHANNELS, *, speed=10, terminal=False, simulator=None, **settings):
        self.channels = channels
        signals = {int(n): (lambda t, signal=signal: signal) for n, _, signal, _ in channels.values()}
        self.dau = Dau34970A(signals, **(simulator or {}))
        self.server = Server([self.dau], speed)
        if terminal:
            resource = self.server.terminal(self.dau)
        else:
            resource = f"TCPIP::127.0.0.1::{self.server.listen(self.dau)}::SOCKET"
        self.clock = Clock(speed)
        self.sink = ClockedSink(self.clock)
        inputs = {name: Input("dau", n, options, "1") for name, (n, options, *_) in channels.items()}
        given = DauSettings(**{"resource": resource, "interval": "0.25 s"} | settings)
        self.source = DauSource({"dau": given}, inputs, self.clock, self.sink)

    @contextlib.contextmanager
    def running(self, readings=2):
        """On leaving, whatever happened, every good value must be right and every time must rise."""
        with self.server:
            self.source.start()
            try:
                wait_until(lambda: self.source.health["dau"].online, "contact")
                self.more_readings(readings)
                yield self
            finally:
                self.source.close()
        assert not self.sink.from_the_future
        for name, (*_, expected) in self.channels.items():
            assert np.allclose(self.sink.good(name), expected, rtol=3e-3)
            times = self.sink.all(name).time
            assert np.all(np.diff(times[~np.isnan(times)]) > 0)

    def fault(self, name, on=True):
        with self.server.lock:
            self.dau.set_fault(name, on)

    def more_readings(self, count=2, names=None):
        wanted = {name: len(self.sink.good(name)) + count for name in names or self.channels}
        wait_until(lambda: all(len(self.sink.good(name)) >= n for name, n in wanted.items()), "readings")

    def recovers_after(self, words):
        wait_until(lambda: self.sink.said(words), f"an event that says '{words}'")
        self.more_readings()
        assert self.source.health["dau"].online

    def marked(self, quality=Quality.GAP):
        return {name for name in self.channels if quality in self.sink.all(name).quality}
