import contextlib
import random
import struct

import numpy as np
import pytest
from pymodbus.client import ModbusTcpClient

from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.sources.base import Input
from daq.sources.t7.settings import T7Settings
from daq.sources.t7.source import T7Source
from daq.sources.t7.timeline import Timeline
from drivers.t7.stream import Calibration, Decoder, StreamError
from simulators.server import Server
from simulators.t7 import LabJackT7
from tests.support.sinks import ListSink
from tests.support.t7 import misplaced
from tests.support.waiting import wait_until

VOLTS = {0: 2.5, 1: -7.0, 2: 0.55, 3: 0.5, 5: 12.0}
THREE = {"a": ("AIN0", {}), "b": ("ain1", {}), "c": ("AIN2", {"range": "80 mV", "differential": True})}


def source_of(channels, **settings):
    inputs = {name: Input("t7", number, options, "V") for name, (number, options) in channels.items()}
    given = T7Settings(**{"port": "127.0.0.1", "rate": "10000 Hz", "timeout": "4 s"} | settings)
    return T7Source({"t7": given}, inputs, Clock(), ListSink())


@contextlib.contextmanager
def served(channels=THREE, *faults, **settings):
    t7 = LabJackT7({number: lambda _, volts=volts: volts for number, volts in VOLTS.items()})
    for fault in faults:
        t7.set_fault(fault)
    server = Server([t7])
    ports = {"port": f"127.0.0.1:{server.listen(t7)}", "stream_port": server.listen(t7.stream)}
    source = source_of(channels, **ports, **settings)
    with server, contextlib.closing(source):
        yield t7, source


def more(source, count=3000):
    wanted = source.health["t7"].readings + count
    wait_until(lambda: source.health["t7"].readings > wanted, "samples")


def test_volts_come_from_the_units_own_calibration_at_its_true_rate():
    with served(rate="30000 Hz") as (t7, source):
        source.start()
        more(source, 20_000)
    means = [source.sink.good(name).mean() for name in THREE]
    assert means == pytest.approx([2.5, -7.0, 0.05], rel=1e-4)  # the nominal one would be 0.6 % out
    assert np.diff(source.sink.all("a").time) == pytest.approx(333e-7, rel=3e-4)
    assert not t7.streaming


def test_dropped_scans_are_marked_and_the_rest_keep_their_times():
    with served(THREE, "watermark") as (t7, source):
        source.start()
        more(source)
        t7.set_fault("buffer_full")
        wait_until(lambda: source.sink.said("lost 3,000 scans"))
        more(source)
    time, raw, quality = source.sink.all("b")
    (mark,) = np.flatnonzero(quality)
    assert quality[mark] == Quality.GAP and np.diff(time[mark - 1 : mark + 2]) == pytest.approx(
        [1e-4, 0.3], rel=1e-3
    )
    assert misplaced(raw[:mark], 0, 1) == misplaced(raw[mark + 1 :], mark + 3000, 1) == 0
    assert misplaced(raw[mark + 1 :], mark + 2999, 1) > 100


@pytest.mark.parametrize(
    ("fault", "words"), [("lost_packet", "is missing"), ("scan_overlap", "overlap"), ("power_cut", "closed")]
)
def test_a_broken_stream_leaves_a_gap_and_starts_again(fault, words):
    with served() as (t7, source):
        source.start()
        more(source)
        t7.set_fault(fault)
        wait_until(lambda: source.sink.said(words))
        more(source)
    time, _, quality = source.sink.all("a")
    assert Quality.GAP in quality and (np.diff(time[quality == 0]) > 0).all()
    assert source.sink.good("a") == pytest.approx(2.5, abs=0.01)


@pytest.mark.parametrize(
    ("channels", "fault", "ok", "words"),
    [
        (THREE, "watermark", True, "serial 470012345, firmware 1.0299. 3 channels at 10,000 samples"),
        ({}, "watermark", True, "LabJack T7"),
        ({"p": ("AIN5", {})}, "watermark", False, "p (input AIN5) shows an overload"),
        ({"p": ("AIN0", {"range": "1 V"})}, "watermark", False, "overload"),
        (THREE, "erased_calibration", False, "not believable"),
        (THREE, "cable_pulled", False, "Ethernet cable"),
    ],
)
def test_check(channels, fault, ok, words):
    with served(channels, fault, timeout="0.1 s" if fault == "cable_pulled" else "4 s") as (t7, source):
        (result,) = source.check()
    assert (result.ok, words in result.detail, t7.streaming) == (ok, True, False), result.detail


def test_pymodbus_reads_the_simulator():
    with served() as (_, source), ModbusTcpClient("127.0.0.1", port=source.settings.address[1]) as client:
        assert client.read_holding_registers(55100, count=2).registers == [0x0011, 0x2233]
        volts = client.read_holding_registers(0, count=4).registers
        assert client.convert_from_registers(volts, client.DATATYPE.FLOAT32) == [2.5, -7.0]
        assert client.write_registers(4990, [0, 0]).isError()
        assert client.read_holding_registers(55000).registers == [2620]


def test_counts_become_volts_as_in_the_datasheet():
    table = Calibration(3.1580578e-4, -3.158058e-4, 33523).table(10)
    assert table[[65000, 33523, 2000]] == pytest.approx([9.9406, 0, -9.9551], abs=1e-4)


def packet(counter, samples, status=0, extra=0):
    head = struct.pack(">HHH4BHHH", counter % 65536, 0, 10 + 2 * len(samples), 1, 76, 16, 0, 0, status, extra)
    return head + struct.pack(f">{len(samples)}H", *samples)


def test_every_scan_keeps_its_number_however_the_bytes_are_cut():
    dice = random.Random(1)
    for _ in range(100):
        width, size, at, skipped = (dice.randint(*ends) for ends in ((1, 5), (1, 9), (0, 20), (1, 900)))
        numbers = [*range(at), *range(at + skipped, at + skipped + 20)]
        samples = [5 * number + column for number in numbers for column in range(width)]
        samples[at * width : at * width] = [0xFFFF] * width
        data = b"".join(
            packet(65530 + n, samples[start : start + size], *(2941, skipped) * (n == at * width // size))
            for n, start in enumerate(range(0, len(samples), size))
        )
        decoder, runs, step = Decoder(width), [], dice.randint(1, 60)
        for start in range(0, len(data), step):
            runs += decoder.feed(data[start : start + step])
        found = [(run.first + n, row) for run in runs for n, row in enumerate(run.counts.tolist())]
        assert found == [(number, list(range(5 * number, 5 * number + width))) for number in numbers]
        assert sum(run.lost for run in runs) == skipped


@pytest.mark.parametrize(
    "data",
    [
        packet(1, [0xFFFF, 3]),
        packet(1, [1, 2], 2941, 7),
        packet(1, [1], 2943),
        packet(1, [1]) * 2,
        b"HTTP/1.1 " * 3,
    ],
)
def test_a_stream_that_loses_its_place_gives_no_samples(data):
    with pytest.raises(StreamError):
        Decoder(1).feed(data)


@pytest.mark.parametrize("drift", [-50e-6, 50e-6])
def test_times_follow_a_drifting_clock_and_not_the_computers_delays(drift):
    dice, timeline, placed = np.random.default_rng(1), Timeline(10.002, 100.0), []
    taken = 10 + np.arange(60_000) / 100 / (1 + drift)
    arrived = np.maximum.accumulate(
        taken[9::10] + dice.exponential(0.02, 6000) + 2 * (dice.random(6000) < 0.002)
    )
    for block, now in enumerate(arrived):
        timeline.arriving(10 * block, 10 * block + 9, now)
        placed.append(timeline.times(10 * block, 10))
    assert np.abs(np.ravel(placed) - taken).max() < 0.005  # left alone, they would part by 0.03 s
    assert np.diff(np.ravel(placed)) == pytest.approx(0.01, rel=2.01e-4)
    with pytest.raises(StreamError, match="sleep"):
        for block in range(6000, 6200):
            timeline.arriving(10 * block, 10 * block + 9, 100 + block / 10)


@pytest.mark.parametrize(
    ("channels", "settings", "words"),
    [
        (THREE, {"rate": "50000 Hz"}, "33333 Hz"),
        (THREE, {"port": "COM3"}, "not an address"),
        (THREE | {"d": ("AIN3", {})}, {}, "AIN3 differently"),
        ({"a": ("101", {})}, {}, "AIN0"),
        ({"a": ("AIN1", {"differential": True})}, {}, "even input"),
        ({"a": ("AIN1", {"range": "24 V"})}, {}, "measure.range"),
    ],
)
def test_bad_settings_name_the_cure(channels, settings, words):
    with pytest.raises(ValueError, match=words):
        source_of(channels, **settings)
