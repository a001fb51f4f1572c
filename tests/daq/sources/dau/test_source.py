import subprocess
import sys

import numpy as np
import pytest

from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.sources.base import Input
from daq.sources.dau.source import DauSettings, DauSource
from daq.sources.dau.timeline import Timeline
from drivers.dau.replies import ScanLostError
from tests.support.dau import CHANNELS, Bench
from tests.support.sinks import ListSink
from tests.support.waiting import wait_until

SETTINGS = DauSettings(resource="COM3")


def test_every_function_is_delivered_in_si():
    channels = CHANNELS | {
        "loop": ("121", {"function": "current"}, 0.012, 0.012),
        "bridge": ("104", {"range": "20 mV", "nplc": 2}, 0.015, 0.015),
        "bearing": ("105", {"function": "rtd", "wires": 4}, 41.0, 314.15),
        "speed": ("106", {"function": "frequency"}, 7.0, 7.0),
    }
    with Bench(channels, speed=40).running() as bench:
        pass
    assert not bench.marked()
    assert not bench.dau.scanner.scanning


def test_fast_mode_and_back_loses_and_repeats_nothing():
    bench = Bench()
    measured = []
    bench.dau.inputs[101] = lambda t: measured.append(t) or 2.5
    with bench.running():
        source, slow = bench.source, bench.source.period
        source.scan_only("pressure")
        wait_until(lambda: source.fast_channel == "pressure")
        assert bench.marked(Quality.PAUSED) == {"flow", "temperature", "pressure"}  # for the change itself
        assert source.period == 0.006
        paused_at = len(bench.sink.good("flow"))
        bench.more_readings(500, ["pressure"])
        assert len(bench.sink.good("flow")) == paused_at
        source.scan_only(None)
        bench.more_readings()
        assert (source.fast_channel, source.period) == (None, slow)
    assert len(bench.sink.good("pressure")) == len(measured)
    assert np.nanmedian(np.diff(bench.sink.all("pressure").time)) == pytest.approx(0.006, rel=0.1)
    assert not bench.marked()


def test_fast_mode_outlasts_a_reconnection():
    with Bench().running() as bench:
        bench.source.scan_only("flow")
        wait_until(lambda: bench.source.fast_channel)
        bench.fault("closed_socket")
        wait_until(lambda: bench.sink.said("is offline"))
        bench.more_readings(100, ["flow"])
    assert bench.sink.all("pressure").quality[-1] == Quality.PAUSED


def test_a_line_slower_than_its_settings_slows_the_scan(monkeypatch):
    monkeypatch.setattr("daq.sources.dau.scan.LONGEST_FETCH", 0.02)
    monkeypatch.setattr(Clock, "patience", lambda self, seconds: seconds)
    with Bench(speed=20, simulator={"baud": 38400}).running() as bench:
        bench.source.scan_only("flow")
        wait_until(lambda: bench.sink.said("does not keep up"))
        assert bench.source.period > 0.006
        bench.source.scan_only(None)
    assert bench.marked() == {"flow"}  # it measured nothing while the backlog was fetched


def test_the_last_output_is_sent_before_closing():
    with Bench().running() as bench:
        bench.source.set_voltage(304, 3.0)
    assert bench.dau.outputs[304] == 3.0


def test_an_output_changed_behind_its_back_is_noticed_with_no_inputs_at_all():
    with Bench({}).running() as bench:
        bench.dau.outputs[305] = 1.5
        wait_until(lambda: bench.source.read_back(305) == 1.5)


def test_a_missing_output_card_costs_no_readings():
    with Bench(simulator={"cards": {1: "34902A"}}).running() as bench:
        bench.source.set_voltage(304, 3.0)
        bench.recovers_after("did not set output 304")
        assert bench.source.read_back(304) is None
    assert not bench.marked()


@pytest.mark.parametrize(
    ("model", "card", "unknown"),
    [
        (
            "DAQ970A",
            "DAQM901A",
            {"ZERO:AUTO", "SYST:REM", "INST:DMM?", "MEM:STAT:REC:AUTO", "DIAG:REL:CYCL?"},
        ),
        ("DAQ973A", "DAQM900A", {"VOLT:DC:ZERO:AUTO", "TEMP:ZERO:AUTO"}),
    ],
)
def test_a_successor_is_read_whichever_doubtful_commands_it_lacks(model, card, unknown):
    channels = CHANNELS | {"bearing": ("105", {"function": "rtd", "wires": 4}, 41.0, 314.15)}
    simulator = {"model": model, "cards": {1: card, 3: "DAQM907A"}}
    bench = Bench(channels, simulator=simulator, timeout="0.5 s", autozero=False)
    bench.dau.mainframe.unknown = unknown
    with bench.running():
        bench.source.set_voltage(307, 3.0)
        wait_until(lambda: bench.source.read_back(307) == 3.0)
        survey = bench.source.survey().result(30)
    assert model in survey.identity and survey.fast_rate > 200  # no baud rate holds it back
    assert not bench.dau.scanner.setups[101].autozero
    assert bool(bench.sink.said("after a power cut")) == ("MEM:STAT:REC:AUTO" in unknown)


@pytest.mark.parametrize("left", ["CONF:VOLT:DC (@101:120)", "CONF:TEMP FRTD,85,(@102)"])
def test_what_another_program_left_does_not_hinder_a_four_wire_set_up(left):
    channels = {"bearing": ("105", {"function": "rtd", "wires": 4}, 41.0, 314.15), "v": ("112", {}, 2.0, 2.0)}
    bench = Bench(channels)
    bench.dau.receive(left.encode() + b"\n")
    with bench.running():
        assert not bench.sink.said("is offline")


def test_an_error_queued_during_a_scan_is_logged():
    with Bench().running() as bench:
        bench.fault("card_error")
        bench.recovers_after("reported an error: 913")
    assert not bench.marked()


def test_a_sweep_slower_than_its_interval_is_reported_once():
    with Bench(speed=40).running(6) as bench:
        assert not bench.sink.said("for a sweep")
        bench.fault("slow_sweep")
        wait_until(lambda: bench.source.interval("flow") > 3)
        bench.more_readings(3)
    assert 1 <= len(bench.sink.said("s for a sweep, not")) <= 2  # the first may have timed a part-slow sweep


def test_the_meters_own_relays_count_as_wear():
    bench = Bench()
    bench.dau.scanner.meter_relay_cycles[1] = 11_000_000
    with bench.running():
        survey = bench.source.survey().result(30)
    assert survey.relay_wear == pytest.approx(1.1) and "multimeter serviced" in str(survey)
    assert "replace the card" not in str(survey)


def test_survey():
    bench = Bench()
    bench.dau.scanner.relay_cycles[102] = 12_000_000
    with bench.running():
        survey = bench.source.survey().result(30)
    assert survey.cards == {100: "34901A", 300: "34907A"}
    assert survey.relay_wear == pytest.approx(1.2, abs=0.001)
    assert 0.9 * 174 < survey.fast_rate < 174
    assert "replace the card" in str(survey)


@pytest.mark.parametrize(
    ("fault", "cards", "ok", "words"),
    [
        ("lf_only", None, True, "34901A in slot 100"),
        ("open_thermocouple", None, False, "temperature (input 103) shows an open thermocouple"),
        ("cable_pulled", None, False, "baud rate"),
        ("lf_only", {2: "34908A"}, False, "slot 100 has no card"),
    ],
)
def test_check(fault, cards, ok, words):
    bench = Bench(simulator={"cards": cards}, timeout="0.1 s" if fault == "cable_pulled" else "2 s")
    bench.fault(fault)
    bench.dau.outputs[304] = 5.0
    with bench.server:
        (result,) = bench.source.check()
    assert (result.ok, words in result.detail) == (ok, True), result.detail
    assert bench.dau.outputs[304] == 5.0 and not bench.dau.scanner.scanning


@pytest.mark.parametrize("drift", [-400e-6, 400e-6])
def test_times_follow_a_drifting_clock_through_a_jittery_host(drift):
    random = np.random.default_rng(1)
    made = 10.02 + np.arange(1, 1200, 0.5)  # the clocks part by half a second
    stamps = np.round((made - 10.02) * (1 + drift), 3)
    timeline, asked, taken, placed = Timeline(10.0, reading_time=0.05), 10.0, 0, []
    while taken < len(made):
        served = asked + random.exponential(0.01)
        arrived = served + 0.005 + random.exponential(0.01) + (random.random() < 0.001) * 3
        if (ready := np.searchsorted(made, served)) > taken:
            placed += timeline.place(stamps[taken:ready], arrived).tolist()
            assert placed[-1] <= arrived
        timeline.emptied(asked)
        taken, asked = ready, arrived + 0.05
    assert np.abs(placed - made).max() < 0.08
    assert np.abs(np.diff(placed) - 0.5).max() < 0.03


@pytest.mark.parametrize(("late", "steps"), [(0.2, 0), (2.0, 1)])
def test_a_scan_that_began_late_keeps_its_intervals_but_for_a_marked_step(late, steps):
    timeline, placed, stepped = Timeline(0.0, reading_time=0.01), [], []
    for stamp in np.arange(1, 50) / 10:
        placed += timeline.place(np.array([stamp]), arrived=late + stamp + 0.05).tolist()
        stepped.append(bool(timeline.stepped))
        timeline.emptied(late + stamp + 0.09)
    assert sum(stepped) == steps
    assert np.diff(placed)[~np.array(stepped[1:])] == pytest.approx(0.1, rel=0.0006)
    assert placed[-1] == pytest.approx(late + 4.9, abs=0.25)


@pytest.mark.parametrize("stamp", [0.5, 9001.5])
def test_a_stamp_that_jumps_is_not_believed(stamp):
    timeline = Timeline(0.0, reading_time=0.05)
    timeline.place(np.array([1.0]), arrived=1.1)
    with pytest.raises(ScanLostError):
        timeline.place(np.array([stamp]), arrived=1.6)


@pytest.mark.parametrize(
    ("number", "options", "words"),
    [
        ("1", {}, "slot and channel"),
        ("101);*RST", {}, "slot and channel"),
        ("101", {"function": "current"}, "shunt"),
        ("101", {"function": "ohms"}, "thermocouple"),
        ("101", {"rnage": "1 V"}, "Did you mean 'range'"),
        ("101", {"range": 10}, "needs a unit"),
        ("101", {"range": "500 V"}, "at most 300 V"),
        ("101", {"range": "20 mA"}, "wrong kind of unit"),
        ("101", {"nplc": 3}, "0.02, 0.2, 1, 2"),
        ("101", {"type": "K"}, "name the right function"),
    ],
)
def test_a_wrong_measure_table_names_the_cure(number, options, words):
    with pytest.raises(ValueError, match=words):
        SETTINGS.raw_unit(Input("dau", number, options, "Pa"))


def test_port_names():
    assert SETTINGS.line == "ASRL3::INSTR"
    with pytest.raises(ValueError, match="COM3"):
        DauSettings(resource="the grey box")


def test_one_input_cannot_be_measured_in_two_ways():
    inputs = {"a": Input("dau", "101", {}, "V"), "b": Input("dau", "101", {"nplc": 10}, "V")}
    with pytest.raises(ValueError, match="differently"):
        DauSource({"dau": SETTINGS}, inputs, Clock(), ListSink())


def test_importing_the_source_does_not_load_pyvisa():
    code = "import sys, daq.sources.dau; sys.exit('pyvisa' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
