"""A HART source on a simulated loop, for tests."""

import contextlib

import pytest

from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.sources import base
from daq.sources.base import Input
from daq.sources.hart import device as hart_device
from daq.sources.hart import source as hart
from daq.sources.hart.source import HartSettings, HartSource
from simulators.hart import FujiFcx, HartLoop
from simulators.server import Server
from simulators.transmitter import Transmitter
from tests.support.sinks import ListSink
from tests.support.waiting import wait_until

SPEED = 80
PRESSURE = 1500.0  # a quarter of the range, so 8 mA
BOTH = {"p": Input("pt", "pv", {}, "Pa"), "i": Input("pt", "current", {}, "Pa")}
IMPATIENT = {"timeout": "0.1 s", "retries": 1}  # only for tests that a false time-out cannot fail


def fuji(pressure=PRESSURE, **options):
    return FujiFcx(Transmitter(lambda _: pressure, 0.0, 6000.0), tag="PT-1", **options)


class Bench:
    def __init__(self, stack, devices, inputs, echo, settings):
        self.device = next(iter(devices.values()))
        self.sensor = self.device.transmitter
        self.loop = HartLoop(list(devices.values()), echo=echo)
        parts = [*(device.transmitter for device in devices.values()), *devices.values(), self.loop]
        self.server = stack.enter_context(Server(parts, speed=SPEED, step=0.1))
        port = f"socket://127.0.0.1:{self.server.listen(self.loop)}"
        instruments = {
            name: HartSettings(port=port, address=device.polling_address, **settings)
            for name, device in devices.items()
        }
        self.sink = ListSink()
        self.source = HartSource(instruments, inputs, Clock(SPEED), self.sink)
        self.panel = self.source.transmitter(next(iter(devices)))
        stack.callback(self.source.close)

    def start(self):
        self.source.start()
        wait_until(lambda: all(health.online for health in self.source.health.values()), "all to be online")
        return self

    def next(self, channel, quality=Quality.GOOD):
        """The next reading that has this quality."""
        seen = len(self.sink.blocks.get(channel, []))
        fresh = lambda: [b for b in self.sink.blocks.get(channel, [])[seen:] if b.quality[0] == quality]  # noqa: E731
        return wait_until(fresh, f"{channel} to be {quality.words}")[0].raw[0]

    def saw(self, channel, quality):
        wait_until(lambda: quality in self.sink.all(channel).quality, f"{channel} to be {quality.words}")

    def event(self, words):
        return wait_until(lambda: self.sink.said(words), f"an event with '{words}'")[0]

    def reads_true(self):
        """It is reading now, and no good sample was ever wrong."""
        self.next("p")
        return self.sink.good("p") == pytest.approx(PRESSURE)


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(hart, "SHORTEST_POLL", 0.01)
    monkeypatch.setattr(hart, "SHORTEST_WATCH", 0.01)
    monkeypatch.setattr(hart_device, "SEARCH_EVERY", (1.0, 0.0))
    monkeypatch.setattr(base, "RECONNECT_DELAYS", (0.02,))
    # pyserial sleeps 0.3 s after closing a socket.
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", _NoSleep)
    with contextlib.ExitStack() as stack:

        def make(device=None, inputs=BOTH, *, others=None, echo=False, **settings):
            return Bench(stack, {"pt": device or fuji(), **(others or {})}, inputs, echo, settings)

        yield make


class _NoSleep:
    @staticmethod
    def sleep(seconds):
        pass
