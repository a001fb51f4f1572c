"""Each fault ends with right values or a marked gap, an event, and recovery without a restart."""

import contextlib
import os

import pytest

from daq.model.samples import Quality
from simulators.dau import Dau34970A
from simulators.server import Server
from tests.support.dau import CHANNELS, Bench
from tests.support.waiting import wait_until

EVERY_CHANNEL = set(CHANNELS)
needs_terminal = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@pytest.mark.parametrize(
    ("fault", "words"), [("already_scanning", "already scanning"), ("old_errors", "-113 Undefined header")]
)
def test_found_in_a_mess(fault, words):
    bench = Bench()
    bench.dau.outputs[304] = 5.0
    bench.fault(fault)
    with bench.running():
        bench.recovers_after(words)
        assert bench.dau.outputs[304] == bench.source.read_back(304) == 5.0
    assert not bench.marked()


@pytest.mark.parametrize("terminal", [False, pytest.param(True, marks=needs_terminal)])
@pytest.mark.parametrize("lf_only", [False, True])
def test_either_line_ending(lf_only, terminal):
    bench = Bench(terminal=terminal)
    bench.fault("lf_only", lf_only)
    with bench.running():
        bench.recovers_after("is online")
    received = [each.data for each in bench.source.traffic if each.direction == "received"]
    assert {line.endswith(b"\r\n") for line in received} == {not lf_only}
    assert not bench.marked()


def test_a_slow_reset_with_a_small_input_buffer():
    bench = Bench(timeout="0.2 s", simulator={"stall": 0.6})
    bench.fault("slow_reset")
    with bench.running():
        bench.recovers_after("is online")
    assert not bench.sink.said("Input buffer overflow")
    assert max(len(each.data) for each in bench.source.traffic if each.direction == "sent") < 100


def test_a_late_reply():
    with Bench(timeout="0.5 s", simulator={"stall": 1.3}).running() as bench:
        bench.fault("late_reply")
        wait_until(lambda: bench.sink.said("late reply") or bench.marked())  # later still on a busy machine
        bench.recovers_after("does not answer" if bench.marked() else "late reply")


def test_a_digit_dropped_from_a_block():
    with Bench().running() as bench:
        bench.fault("dropped_digit")
        bench.recovers_after("not as long as it says")
    assert bench.marked() == EVERY_CHANNEL
    assert not bench.sink.said("offline")


def test_mute_until_device_clear():
    with Bench(timeout="0.2 s").running() as bench:
        bench.dau.outputs[304] = 5.0
        bench.fault("mute")
        wait_until(lambda: "mute" not in bench.dau.faults, "a device clear")
        bench.recovers_after("does not answer")
    assert bench.marked() == EVERY_CHANNEL
    assert bench.dau.outputs[304] == 5.0


def test_a_sweep_longer_than_the_timeout():
    slow = CHANNELS | {"flow": ("102", {"nplc": 200}, 4.0, 4.0)}
    bench = Bench(slow, speed=10, timeout="0.5 s")  # 0.8 real seconds a sweep
    bench.fault("slow_outputs")
    with bench.running(readings=1):
        bench.source.set_voltage(304, 1.0)
        wait_until(lambda: bench.source.read_back(304) == 1.0)
    assert bench.sink.said("the meter allows no more")
    assert not bench.marked()


def test_sweeps_slower_than_planned_are_not_taken_for_gaps():
    with Bench(speed=40).running() as bench:
        bench.fault("slow_sweep")
        bench.more_readings(3)
    assert not bench.marked()


def test_memory_overflow_with_three_channels_twice():
    with Bench(simulator={"memory": 31}).running() as bench:  # which holds no whole number of sweeps
        for _ in range(2):
            seen = len(bench.sink.said("memory overflowed"))
            wait_until(lambda: not bench.dau.scanner.overflowed, "a new scan")
            bench.more_readings()
            bench.source.submit(lambda: wait_until(lambda: bench.dau.scanner.overflowed)).result(30)
            wait_until(lambda seen=seen: len(bench.sink.said("memory overflowed")) > seen)
        bench.more_readings()
    assert bench.marked() == EVERY_CHANNEL


@pytest.mark.parametrize(
    ("fault", "words"), [("power_dip", "time stamps"), ("power_cut", "scan has stopped")]
)
def test_a_power_failure(fault, words):
    with Bench().running() as bench:
        bench.source.set_voltage(304, 5.0)
        wait_until(lambda: bench.source.read_back(304) == 5.0)
        bench.source.submit(lambda: bench.fault(fault)).result(30)
        bench.recovers_after(words)
        assert bench.source.read_back(304) == bench.dau.outputs[304] == 0  # never restored unasked
    assert bench.marked() == EVERY_CHANNEL


def test_an_overflow_that_takes_exactly_one_sweep():
    def overwrite_a_sweep():
        wait_until(lambda: len(bench.dau.scanner.memory) > 3)
        with bench.server.lock:
            for _ in range(3):
                bench.dau.scanner.memory.popleft()
            bench.dau.scanner.overflowed = True

    with Bench().running() as bench:
        bench.source.submit(overwrite_a_sweep).result(30)
        bench.recovers_after("memory overflowed")
    assert bench.marked() == EVERY_CHANNEL


def test_readings_overwritten_between_two_fetches():
    with Bench().running() as bench:
        bench.fault("memory_overflow")
        bench.recovers_after("memory overflowed")
    assert bench.marked() == EVERY_CHANNEL


def test_an_open_thermocouple():
    with Bench().running() as bench:
        bench.fault("open_thermocouple")
        wait_until(lambda: bench.sink.said("open thermocouple"))
        bench.more_readings(3, ["pressure", "flow"])
        bench.fault("open_thermocouple", False)
        bench.more_readings()
    assert bench.marked(Quality.OVERLOAD) == {"temperature"}
    assert len(bench.sink.said("temperature (input 103) shows an open thermocouple")) == 1


def test_a_closed_socket():
    with Bench().running() as bench:
        bench.fault("closed_socket")
        bench.recovers_after("is offline")
    assert bench.marked() == EVERY_CHANNEL


def test_a_vanished_port_and_an_output_asked_for_meanwhile():
    with Bench().running() as bench:
        bench.fault("port_gone")
        wait_until(lambda: bench.source.health["dau"].errors >= 2, "a failed try to reconnect")
        assert not bench.source.in_contact and bench.source.read_back(304) is None
        bench.source.set_voltage(304, 9.0)
        bench.fault("port_gone", False)
        bench.recovers_after("Check the cable")
    assert bench.marked() == EVERY_CHANNEL
    assert bench.dau.outputs[304] == 0


@needs_terminal
def test_a_serial_adapter_unplugged_and_plugged_in_again(tmp_path):
    device = tmp_path / "ttyUSB0"
    bench = Bench(resource=str(device))

    @contextlib.contextmanager
    def adapter():
        dau = Dau34970A(bench.dau.inputs)
        with Server([dau], bench.clock.speed) as server:
            device.symlink_to(server.terminal(dau))
            yield
            device.unlink()

    with contextlib.ExitStack() as plugged:
        plugged.enter_context(adapter())
        with bench.running():
            plugged.close()
            wait_until(lambda: bench.source.health["dau"].errors >= 2, "a failed try to reconnect")
            plugged.enter_context(adapter())
            bench.recovers_after("Check the cable or adapter")
    assert bench.marked() == EVERY_CHANNEL


@pytest.mark.parametrize("delayed", [False, True])
def test_output_writes_during_a_scan(delayed):
    with Bench().running() as bench:
        bench.fault("slow_outputs", delayed)
        for step in range(1, 6):
            bench.source.set_voltage(305, -step)
            bench.source.set_byte(301, step)
            wait_until(lambda n=step: (bench.source.read_back(305), bench.source.read_back(301)) == (-n, n))
            assert (bench.dau.outputs[305], bench.dau.outputs[301]) == (-step, step)
        bench.more_readings()
    assert not bench.marked()
    assert len(bench.sink.said("is online")) == 1
