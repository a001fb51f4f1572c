import contextlib
import os
import random
import re

import numpy as np
import pytest

from daq.errors import InputError
from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.model.settings import validate
from daq.sources.base import Input
from daq.sources.text.settings import TextSettings
from daq.sources.text.source import TextSource
from drivers.text.patterns import Pattern, as_text, likely_pattern
from drivers.text.ports import Framing, StreamPort
from simulators.server import Server
from simulators.text import Balance, Multimeter, TorqueDisplay
from tests.support.sinks import ListSink
from tests.support.waiting import wait_until

MASS = {"mass": {"reply": "S S {value} g", "unit": "g"}}
METER = {"volts": {"query": "MEAS:VOLT:DC?", "unit": "V"}, "amps": {"query": "MEAS:CURR:DC?", "unit": "A"}}
DISPLAY = {
    "torque": {"reply": "{value} Nm;{skip} rpm", "unit": "N*m"},
    "speed": {"reply": "{skip} Nm;{value} rpm", "unit": "rpm"},
}
TRUTH = {"mass": 1.23456, "volts": 2.5, "amps": 0.012, "torque": -123.45, "speed": 24.0}


def instrument(kind, *names):
    return kind(*(lambda _, name=name: TRUTH[name] for name in names))


def source_of(port, inputs, **settings):
    given = TextSettings(**{"port": port, "inputs": inputs, "interval": "0.02 s"} | settings)
    return TextSource(
        {"meter": given}, {name: Input("meter", name, {}, "") for name in inputs}, Clock(), ListSink()
    )


@contextlib.contextmanager
def served(device, inputs, terminal=False, **settings):
    server = Server([device])
    port = server.terminal(device) if terminal else f"127.0.0.1:{server.listen(device)}"
    source = source_of(port, inputs, **settings)
    with server, contextlib.closing(source):
        yield source
    for name in inputs:  # whatever happened
        assert source.sink.good(name) == pytest.approx(TRUTH[name])


def more(source, count=2):
    wanted = {name: len(source.sink.good(name)) + count for name in source.inputs}
    wait_until(lambda: all(len(source.sink.good(name)) >= wanted[name] for name in wanted), "readings")


@pytest.mark.parametrize("terminal", [False, True][: 1 + (os.name == "posix")])
@pytest.mark.parametrize("settings", [{"query": "SI"}, {"setup": ["@", "SIR"]}])
def test_a_balance_is_asked_or_sends_by_itself(terminal, settings):
    with served(instrument(Balance, "mass"), MASS, terminal, timeout="9 s", **settings) as source:
        source.start()
        more(source, 3)


@pytest.mark.parametrize("fault", ["overload", "unsteady", "other_unit", "noise"])
def test_a_line_of_another_form_is_a_bad_sample_and_one_event(fault):
    balance = instrument(Balance, "mass")
    balance.set_fault(fault)
    with served(balance, MASS, query="SI") as source:
        source.start()
        wait_until(lambda: Quality.DEVICE_FAULT in source.sink.all("mass").quality)
        balance.set_fault(fault, False)
        more(source)
    assert len(source.sink.said("For mass, meter sent 'S ")) == 1


def test_a_late_reply_or_an_echo_never_answers_another_query():
    meter = instrument(Multimeter, "volts", "amps")
    meter.stall = 0.8
    with served(meter, METER, timeout="0.5 s") as source:
        source.start()
        more(source)
        meter.set_fault("late_reply")
        wait_until(lambda: source.sink.said("does not answer"))
        meter.set_fault("echo")
        more(source)
        meter.set_fault("overload")
        wait_until(lambda: Quality.OVERLOAD in source.sink.all("amps").quality)
    assert Quality.GAP in source.sink.all("volts").quality


def test_a_display_with_two_readings_falls_silent_and_returns():
    display = instrument(TorqueDisplay, "torque", "speed")
    display.period = 0.05
    with served(display, DISPLAY, decimal=",", timeout="0.3 s") as source:
        source.start()
        more(source)
        display.set_fault("cable_pulled")
        wait_until(lambda: source.sink.said("sent no line"))
        display.set_fault("cable_pulled", False)
        more(source)


def test_the_end_of_a_line_that_began_before_the_port_was_open_is_no_reading(monkeypatch):
    arriving = iter([b"3.4", b"5\r\n123.45\r", b"\n12"])
    monkeypatch.setattr(StreamPort, "_receive", lambda self, wait: next(arriving, b""))
    port = StreamPort("loop://", Framing(), lambda *_: None)
    port.open()
    assert port.lines() + port.lines() == [b"123.45"]
    port.close()


@pytest.mark.parametrize(
    ("inputs", "settings", "ok", "words"),
    [
        (MASS, {"query": "SI"}, True, "it sends 'S S 1234.56 g'"),
        ({}, {"query": "SI"}, True, "it sends 'S S 1234.56 g'"),
        ({"mass": {"unit": "g"}}, {"query": "SI"}, False, "its reply pattern may be 'S S {value} g'"),
        (MASS, {"query": "WEIGH"}, False, "sent 'ES'"),
        (MASS, {"query": "SI", "line_end": "CR", "timeout": "0.1 s"}, False, "line ending"),
        (MASS, {"timeout": "0.1 s"}, False, "give it a query"),
    ],
)
def test_check(inputs, settings, ok, words):
    with served(instrument(Balance, "mass"), inputs, **settings) as source:
        (result,) = source.check()
    assert (result.ok, words in result.detail) == (ok, True), result.detail


def test_an_instrument_on_gpib_is_asked_through_visa():
    """PyVISA-sim's own example device, whose amplitude is 1.00."""
    pytest.importorskip("pyvisa_sim")
    inputs = {"volts": {"query": "?AMP", "unit": "V", "scale": 2.5}}
    source = source_of("GPIB0::8::INSTR", inputs, visa_library="@sim", line_end="LF")
    assert source.check()[0].ok and source.sink.good("volts").tolist() == [2.5]


@pytest.mark.parametrize(
    ("pattern", "line", "value"),
    [
        ("{value}", b"+1.23450000E-02", 0.012345),
        ("ST,{value} g", b"ST,+00123.45  g", 123.45),
        ("{value} g", b"-   123.56 g  ", -123.56),
        ("{skip} {value} kg", b"\x02N 12.5kg", 12.5),
        ("{skip},{value},{skip}", b"1.5,-2.5,OK", -2.5),
        ("T={value} °C", b"T=21.5 \xb0C", 21.5),
        ("T={value} °C", "T=21.5 °C".encode(), 21.5),
        ("{value} g", b"1,234.5 g", None),
        ("{value} g", b"1 234.5 g", None),
        ("{value} g", b"12.3 kg", None),
        ("{value}", b"nan", None),
        ("{value}", b"12.3.4", None),
        ("{value} {skip}", b"12.3E", None),
        ("{skip} {value}", b"123.4", None),
        ("{skip} {value}", b"- 123.4", None),
        ("{skip} {value}", b"N - 123.4", -123.4),
    ],
)
def test_a_line_is_matched_whole(pattern, line, value):
    assert Pattern(pattern).value(as_text(line)) == value


def test_any_number_is_read_back_and_no_noise_raises():
    dice = random.Random(3)
    for _ in range(500):
        text = format(
            dice.gauss(0, 10 ** dice.randint(-3, 5)), dice.choice(["+.8E", "10.3f", "=+12.2f", ".0f"])
        )
        line = as_text(f"ST,{text} kg".encode())
        assert Pattern(likely_pattern(line)).value(line) == float(text.replace(" ", ""))
        noise = as_text(bytes(dice.choices(b"0123456789+-.,eE {}\xff\0", k=dice.randint(0, 12))))
        assert not np.isnan(Pattern("{value}").value(noise) or 0) and isinstance(likely_pattern(noise), str)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"port": "the scales"}, "m.port: 'the scales' is not a port"),
        ({"query": "SI\r\nZ"}, "m.query: write one line"),
        ({"inputs": {"x": {"unit": "g", "reply": "S S g"}}}, "m.inputs.x.reply: write {value} once"),
        ({"inputs": {"x": {"unit": "g", "reply": "{mass} g"}}}, "m.inputs.x.reply: {mass} is not known"),
        ({"inputs": {"x": {"unit": "g", "reply": "{skip}{value}"}}}, "between two fields"),
        ({"inputs": {"x": {"unit": "g", "scale": 0}}}, "m.inputs.x.scale"),
        ({"port": "GPIB0::8::INSTR", "inputs": MASS}, "'mass' needs a query"),
        ({"inputs": MASS | METER}, "'mass' needs a query"),
    ],
)
def test_bad_settings_are_named(table, words):
    with pytest.raises(InputError, match=re.escape(words)):
        validate(TextSettings, {"port": "COM3"} | table, "rig.toml", "m")
