import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulators.dau import Dau34970A
from simulators.server import Server
from tests.support.waiting import wait_until

INPUTS = {101: lambda t: 2.5, 102: lambda t: 30.0, 121: lambda t: 0.012}


@pytest.fixture
def dau():
    return Dau34970A(INPUTS, baud=0, line_frequency=60)


def ask(dau, line, wait=0.1):
    dau.receive(line.encode() + b"\n")
    dau.step(dau.now + wait)
    return b"".join(iter(dau.due, None)).decode().strip()


def test_long_and_short_forms_and_chains(dau):
    ask(dau, "configure:voltage:dc  10, (@103:101);:SENS:VOLT:NPLCycles 10,(@101);:trig:sour timer;COUN 3")
    assert ask(dau, "ROUT:SCAN?") == "#214(@101,102,103)"
    assert ask(dau, "VOLT:DC:NPLC? (@101);:TRIG:SOUR?;COUNT?") == "+1.00000000E+01;TIM;+3.00000000E+00"
    assert ask(dau, "SYST:ERR?") == '+0,"No error"'


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("CONFIG:VOLT (@101)", -113),
        ("CONF:CURR (@101)", 308),
        ("CONF:VOLT (@201)", 111),
        ("CONF:VOLT (@1x1)", 309),
        ("INIT", 113),
        ("SOUR:VOLT 13,(@304)", -222),
        ("CONF:VOLT (@101);:TRIG:COUN INF;:INIT;:CONF:VOLT (@102)", 261),
        ("CONF:TEMP FRTD,85,(@101);:ROUT:SCAN (@101,111)", 306),
    ],
)
def test_errors(dau, line, code):
    ask(dau, line)
    assert int(ask(dau, "SYST:ERR?").split(",")[0]) == code


def test_the_error_queue_overflows_at_ten_and_survives_a_reset(dau):
    dau.set_fault("old_errors")
    ask(dau, "*RST")
    assert [ask(dau, "SYST:ERR?")[:4] for _ in range(11)] == ["-113"] * 9 + ["-350", '+0,"']


def test_conf_undoes_format_and_trigger(dau):
    ask(dau, "FORM:READ:CHAN ON;:TRIG:COUN 5;:CONF:VOLT 1,(@101);:INIT", wait=1)
    assert ask(dau, "R?") == "#215+9.90000000E+37"
    assert ask(dau, "R?") == "#10"


@pytest.mark.parametrize("command", ["*RST", "SYST:PRES", "SYST:CPON 300"])
def test_resets_drop_the_outputs(dau, command):
    ask(dau, "SOUR:VOLT 2.5,(@304)")
    assert dau.outputs == {301: 255, 302: 255, 304: 2.5, 305: 0}
    ask(dau, command)
    assert dau.outputs[304] == 0


def test_readings_take_as_long_as_on_a_real_unit_and_wear_relays_only_when_switching(dau):
    ask(dau, "CONF:VOLT 10,(@101);:ROUT:CHAN:DEL 0;:TRIG:COUN INF;:INIT", wait=10)
    assert int(ask(dau, "DATA:POIN?")) == int(10 / 0.03635)
    ask(dau, "ABOR;:CONF:VOLT (@102:103);:TRIG:COUN 7;:INIT", wait=10)
    assert ask(dau, "DIAG:REL:CYCL? (@101:103)") == "+1,+7,+7"


def test_a_full_memory_loses_its_oldest_readings():
    dau = Dau34970A({101: lambda t: t}, baud=0, memory=5)
    ask(dau, "CONF:VOLT (@101);:TRIG:SOUR TIM;TIM 1;COUN 8;:INIT", wait=10)
    assert [round(float(text)) for text in ask(dau, "DATA:REM? 5").split(",")] == [3, 4, 5, 6, 7]
    assert ask(dau, "STAT:QUES:COND?") == "+4096"


def test_an_open_thermocouple_looks_believable_unless_it_is_checked(dau):
    dau.set_fault("open_thermocouple")
    assert abs(float(ask(dau, "CONF:TEMP TC,K,(@102);:INIT;:FETC?") or ask(dau, ""))) < 1000
    ask(dau, "TEMP:TRAN:TC:CHEC ON;:INIT")
    assert ask(dau, "FETC?") == "+9.90000000E+37"


def test_a_burst_during_a_slow_reset_overruns_the_buffer(dau):
    dau.set_fault("slow_reset")
    ask(dau, "CONF:VOLT (@101)\n" * 10, wait=5)
    assert 521 in dau.mainframe.errors


HEADERS = ["CONF:VOLT ", "CONF:TEMP ", "ROUT:SCAN ", "TRIG:COUN ", "INIT", "R? ", "*OPC?", "SOUR:VOLT "]
PIECES = [*HEADERS, "(@101)", "(@)", "(@101:399)", "0", "nan", "1e999", "INF", "TC", ",", ";:", "(", "\n"]


@given(st.lists(st.binary(max_size=8) | st.sampled_from(PIECES).map(str.encode), max_size=30))
def test_no_bytes_crash_or_wedge_it(pieces):
    dau = Dau34970A(INPUTS, baud=0)
    for piece in pieces:
        dau.receive(piece)
        dau.step(dau.now + 0.05)
    assert ask(dau, "\x03*IDN?") == "HEWLETT-PACKARD,34970A,0,13-2-2"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_an_independent_client_agrees():
    from daqmon.instrument import HP34970A

    dau = Dau34970A(INPUTS)
    with Server([dau], speed=10) as server:
        client = HP34970A(server.terminal(dau), baudrate=57600)
        client.open()
        try:
            assert "34970A" in client.idn()
            client.clear_status()
            client.configure_dc_voltage([101], "10", nplc=2)
            client.configure_thermocouple([102], "K")
            client.configure_dc_current([121], "0.1")
            client.set_channel_delay(101, 0.01)
            client.set_scan_list([121, 101, 102])
            client.set_scan_interval(0.5)
            client.set_scan_count(0)
            client.enable_channel_in_readings()
            assert float(client.query_channel_nplc(101, "VOLT:DC")) == 2
            assert client.query_tc_rjunction(102) == "INT"
            client.initiate_scan()
            wait_until(lambda: client.get_data_count() >= 6)
            values, channels = zip(*client.query_readings_with_channels("DATA:REM? 6"), strict=True)
            assert client.query("SYST:ERR?") == '+0,"No error"'
        finally:
            client.close()
    assert channels == (101, 102, 121) * 2
    assert values == pytest.approx((2.5, 30.0, 0.012) * 2, rel=2e-3)


def test_commands_that_other_clients_send(dau):
    ask(dau, "CONF:VOLT:DC 10,(@101);:SYST:DATE 2024,2,29;TIME 13,05,07.25;:DISP:TEXT 'Run 2; a,b'")
    assert ask(dau, "SYST:DATE?;:DISP:TEXT?") == '+2024,+2,+29;"Run 2; a,b"'
    assert ask(dau, "SYST:TIME?").startswith("13,05,07.4")
    assert ask(dau, "CONF? (@101)") == '"VOLT +1.000000E+01,+3.000000E-05"'
    assert float(ask(dau, "READ?") or ask(dau, "")) == pytest.approx(2.5, abs=1e-3)
    assert ask(dau, "DATA:POIN?;:ROUT:OPEN? (@101:102)") == "+0;0,1"
    assert ask(dau, "ROUT:OPEN (@101);OPEN? (@101)") == "1"
    ask(dau, "CONF:CURR (@121);:ROUT:SCAN (@101,121);:INIT", wait=1)
    assert ask(dau, "DIAG:DMM:CYCL?;:SYST:ERR?") == '+2,+0,+2;+0,"No error"'


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("CONF:VOLT (@101);:TRIG:SOUR BUS;:READ?", -214),
        ("SYST:DATE 2023,2,29", -222),
        ("CONF:VOLT (@101);:TRIG:COUN INF;:INIT;:ROUT:OPEN (@102)", 301),
        ("CONF:VOLT (@111);:CONF:TEMP FRTD,85,(@101)", -221),
    ],
)
def test_what_those_commands_refuse(dau, line, code):
    assert ask(dau, line) == ""
    assert ask(dau, "SYST:ERR?").startswith(f"{code:+d},")
