"""A LabJack T7 as a source: every input streamed at one rate, with whatever is missing marked."""

import contextlib
import math
import socket
import time
from collections.abc import Mapping

import numpy as np

from daq.model.clock import Clock
from daq.model.samples import Block, Quality
from daq.model.wording import counted
from daq.sources.base import CheckResult, Input, Sink, Source
from daq.sources.t7.settings import T7Settings
from daq.sources.t7.timeline import Timeline
from drivers.errors import InstrumentError, LineError
from drivers.t7.commands import FASTEST, MOST_IN_A_PACKET, T7, AnalogInput, network_errors
from drivers.t7.stream import Decoder, Scans

POLL = 0.025  # real seconds
PACKET_TIME = 0.02  # s that a sample may wait in the T7 for its packet to fill
RECEIVE_BUFFER = 1 << 22  # bytes; the T7's own lasts only 0.16 s at its full rate
CHECK_TIME, QUIET_TIME = 0.5, 10.0  # s of stream; and between two events about one trouble


class T7Source(Source[T7Settings]):
    def __init__(
        self, instruments: Mapping[str, T7Settings], inputs: Mapping[str, Input], clock: Clock, sink: Sink
    ) -> None:
        super().__init__(instruments, inputs, clock, sink)
        if len(instruments) != 1:
            raise ValueError(f"{' and '.join(instruments)} name the same address. Give each T7 its own.")
        ((self.name, self.settings),) = instruments.items()
        wanted = {name: self.settings.analog_input(each) for name, each in inputs.items()}
        self._scan_list = sorted(set(wanted.values()))
        self._columns = {name: self._scan_list.index(each) for name, each in wanted.items()}
        _require_possible(self._scan_list, self.settings.rate)
        self._t7 = T7(*self.settings.address, self.settings.timeout, self.tap)
        self._stream: socket.socket | None = None
        self._identity, self._rate = "", self.settings.rate
        self._passed_on = math.inf
        self._overloaded: set[str] = set()
        self._told: dict[str, float] = {}  # when each trouble was last logged
        self._lost = 0  # scans not yet logged

    @property
    def delivered_through(self) -> float:
        return self._passed_on

    def interval(self, channel: str) -> float:
        return max(PACKET_TIME, 1 / self._rate) + POLL * self.clock.speed

    def connect(self) -> None:
        self._identity = self._t7.open()
        self._t7.stop()
        calibration, count = self._t7.calibration(), len(self._scan_list)
        if not count:
            return
        tables = {span: calibration[span].table(span) for span in {each.range for each in self._scan_list}}
        self._volts = [tables[each.range] for each in self._scan_list]
        packet = min(max(round(self.settings.rate * PACKET_TIME), 1) * count, MOST_IN_A_PACKET)
        self._rate = self._t7.configure(self._scan_list, self.settings.rate, packet)
        address = self.settings.address[0], self.settings.stream_port
        with network_errors(*address):
            self._stream = socket.socket()
            self._stream.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
            self._stream.settimeout(self.settings.timeout)
            self._stream.connect(address)
            self._stream.setblocking(False)
        self._passed_on = self.clock.now()
        self._t7.start()
        self._decoder = Decoder(count)
        self._timeline = Timeline(self.clock.now(), self._rate, self.clock.patience(1.0))
        self._heard = time.monotonic()

    def poll(self) -> float:
        if not self._stream:
            self.report_online(self.name, self._identity)
            return 1.0
        quiet = time.monotonic() - self._heard  # before the read, so that a stalled PC accuses nobody
        if runs := self._decoder.feed(self._receive(self._stream)):
            self._heard = time.monotonic()
            self.report_online(self.name, self._identity)
            last = runs[-1].first + len(runs[-1].counts) - 1
            self._timeline.arriving(runs[0].first - runs[0].lost, last, self.clock.now())
            for run in runs:
                self._pass_on(run)
        elif quiet > self.settings.timeout + self.clock.real(1 / self._rate):
            raise LineError(
                "its stream does not arrive. Check its power and cable. It cannot stream over WiFi."
            )
        if self._lost and self._may_tell(""):
            self._tell_losses()
        return POLL

    def disconnect(self) -> None:
        if stream := self._stream:
            with contextlib.suppress(InstrumentError):
                self._t7.stop()
            stream.close()
        if self._lost:
            self._tell_losses()
        self._stream, self._passed_on = None, math.inf
        self._t7.close()

    def check(self) -> list[CheckResult]:
        health, count = self.health[self.name], len(self._columns)
        try:
            self.connect()
            began = time.monotonic()
            while count and (not health.readings or time.monotonic() < began + CHECK_TIME):
                time.sleep(self.poll())
        except InstrumentError as error:
            return [CheckResult(self.name, False, str(error))]
        finally:
            self.disconnect()
        problems = [self._overload(name) for name in sorted(self._overloaded)]
        problems += ["It lost scans. Check the network, or lower the rate."] * bool(health.errors)
        streams = f" {counted(count, 'channel')} at {self._rate:,.6g} samples a second." * bool(count)
        return [CheckResult(self.name, not problems, " ".join([*problems, f"{self._identity}.{streams}"]))]

    def _receive(self, stream: socket.socket) -> bytes:
        with network_errors(self.settings.address[0], self.settings.stream_port):
            try:
                data = stream.recv(1 << 18)
            except BlockingIOError:
                return b""
            if not data:
                raise ConnectionError("it closed the stream")
            return data

    def _pass_on(self, run: Scans) -> None:
        if run.lost:  # marked where the first lost scan would have been
            self.health[self.name].errors += 1
            self._lost += run.lost
            for name in self._columns:
                self.sink.readings(
                    name, Block.of(self._timeline.times(run.first - run.lost, 1), math.nan, Quality.GAP)
                )
        times = self._timeline.times(run.first, len(run.counts))
        for name, column in self._columns.items():
            volts = self._volts[column].take(run.counts[:, column])
            clipped = np.isnan(volts)
            if clipped.any():
                self._overloaded.add(name)
                if self._may_tell(name, 60 * QUIET_TIME):
                    self.sink.log("warning", self._overload(name), instrument=self.name, channel=name)
            self.deliver(name, Block(times, volts, clipped * np.uint8(Quality.OVERLOAD)))
        self._passed_on = float(times[-1])

    def _may_tell(self, trouble: str, quiet_time: float = QUIET_TIME) -> bool:
        if due := self.clock.now() > self._told.get(trouble, -math.inf) + quiet_time:
            self._told[trouble] = self.clock.now()
        return due

    def _tell_losses(self) -> None:
        words = f"{self.name} lost {self._lost:,} scans, which were not taken from it in time"
        self.sink.log("warning", words, instrument=self.name, lost=self._lost)
        self._lost = 0

    def _overload(self, channel: str) -> str:
        return f"{channel} (input {self.inputs[channel].input}) shows an overload. Check its wires and range."


def _require_possible(scan_list: list[AnalogInput], rate: float) -> None:
    used = [each.number + side for each in scan_list for side in range(1 + each.differential)]
    if twice := [number for number in used if used.count(number) > 1]:
        raise ValueError(f"Two channels use AIN{twice[0]} differently. Make them agree, or move one.")
    if rate * len(scan_list) > FASTEST:
        raise ValueError(
            f"a T7 takes at most {FASTEST:,} samples a second in all. For {len(scan_list)} inputs, lower "
            f'rate to "{FASTEST // len(scan_list)} Hz".'
        )
