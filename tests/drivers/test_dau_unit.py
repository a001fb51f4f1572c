import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.dau import rates
from drivers.dau.channels import Measurement, channel_list, misfit
from drivers.dau.unit import Dau
from drivers.errors import InstrumentError, RefusedError
from drivers.visa import NoReplyError

NO_ERROR = '+0,"No error"'
IDENTITY = "HEWLETT-PACKARD,34970A,0,13-2-2"
CARDS = {1: "34901A", 2: "34902A", 3: "34907A"}


class ScriptedPort:
    name = "ASRL1::INSTR"

    def __init__(self, pairs, is_byte_stream=True):
        self.pairs, self.is_byte_stream, self.lines = list(pairs), is_byte_stream, []

    def write(self, data, extra_time=0.0):
        sent, *replies = self.pairs.pop(0)
        assert data.decode() == sent + "\n"
        self.lines += replies

    def read_line(self):
        if not self.lines:
            raise NoReplyError("no reply came in time")
        return self.lines.pop(0).encode() + b"\r\n"

    def device_clear(self):
        self.write(b"device clear\n")


@contextlib.contextmanager
def expecting(*pairs, **options):
    port = ScriptedPort(pairs, **options)
    yield Dau(port)
    assert not port.pairs and not port.lines


def accepted(*commands):
    return [(f"{command}\nSYST:ERR?", NO_ERROR) for command in commands]


@pytest.mark.parametrize("serial", [True, False])
def test_taking_over_never_resets_and_asks_for_remote_only_off_gpib(serial):
    with expecting(
        ("*IDN?", IDENTITY),
        ("SYST:ERR?", NO_ERROR),
        *accepted("SYST:REM") * serial,
        ("STAT:OPER:COND?", "+256"),
        *accepted("ABOR", "MEM:STAT:REC:AUTO OFF"),
        is_byte_stream=serial,
    ) as dau:
        assert dau.take_over() == IDENTITY


def test_another_instrument_is_asked_who_it_is_and_nothing_more():
    with (
        expecting(("*IDN?", "HEWLETT-PACKARD,34401A,0,11-5-2")) as dau,
        pytest.raises(InstrumentError, match="34401A"),
    ):
        dau.take_over()


def test_scan_list_format_and_trigger_follow_the_last_conf():
    volts = Measurement(range=10)
    tail = [
        "ROUT:SCAN (@101:103)",
        "FORM:READ:UNIT OFF;ALAR OFF;CHAN ON;TIME ON;TIME:TYPE REL",
        "TRIG:SOUR TIM;TIM 0.500;COUN INF",
    ]
    with expecting(
        *accepted(
            "ROUT:SCAN (@)",
            "CONF:VOLT:DC 10,(@101,103)",
            "VOLT:DC:NPLC 1,(@101,103)",
            "ZERO:AUTO ON,(@101,103)",
            "CALC:SCAL:STAT OFF,(@101,103)",
            "CONF:TEMP TC,K,(@102)",
            "TEMP:TRAN:TC:RJUN:TYPE INT,(@102)",
            "TEMP:TRAN:TC:CHEC ON,(@102)",
            "UNIT:TEMP C,(@102)",
            "TEMP:NPLC 1,(@102)",
            "ZERO:AUTO ON,(@102)",
            "CALC:SCAL:STAT OFF,(@102)",
            *tail,
            "INIT",
        ),
        ("R? 10", "#232+2.50000000E+00,00000000.069,101"),
    ) as dau:
        dau.configure({101: volts, 102: Measurement("thermocouple"), 103: volts}, 0.5)
        dau.start()
        assert dau.fetch(10).value.tolist() == [2.5]


@pytest.mark.parametrize(
    ("measurement", "first"),
    [
        (Measurement("current", range=0.1), ["CONF:CURR:DC 0.1,(@101)", "CURR:DC:NPLC 1,(@101)"]),
        (Measurement("rtd", wires=4), ["CONF:TEMP FRTD,85,(@101)", "TEMP:TRAN:FRTD:RES 100,(@101)"]),
        (Measurement("frequency"), ["CONF:FREQ (@101)", "FREQ:APER 0.1,(@101)", "FREQ:RANG:LOW 3,(@101)"]),
    ],
)
def test_other_functions(measurement, first):
    assert measurement.commands([101])[: len(first)] == first


def test_outputs_and_relay_wear():
    with expecting(
        *accepted("SOUR:VOLT 2.500,(@304)", "SOUR:DIG:DATA:BYTE 213,(@301)"),
        ("SOUR:VOLT? (@304)", "+2.50000000E+00"),
        ("DIAG:REL:CYCL? (@103,113)", "+76289,+11055"),
    ) as dau:
        dau.set_output(304, 2.5)
        dau.set_output(301, 213)
        assert dau.output(304) == 2.5
        assert dau.relay_cycles([113, 103]) == {103: 76289, 113: 11055}


@pytest.mark.parametrize(("channel", "value"), [(304, 12.1), (304, float("nan")), (301, 256), (303, 1)])
def test_an_impossible_output_is_refused_and_not_clipped(channel, value):
    with expecting() as dau, pytest.raises(ValueError, match=str(channel)):
        dau.set_output(channel, value)


def test_a_refusal_names_the_command_and_the_error():
    with (
        expecting(("INIT\nSYST:ERR?", '-213,"INIT ignored"'), ("SYST:ERR?", NO_ERROR)) as dau,
        pytest.raises(RefusedError, match="'INIT' with error -213"),
    ):
        dau.start()


def test_an_error_from_the_scan_is_reported_and_not_blamed_on_a_stop():
    stop, told = "SOUR:DIG:DATA:BYTE 255,(@301)\nSYST:ERR?", []
    port = ScriptedPort([(stop, '+913,"Card fault"'), ("SYST:ERR?", NO_ERROR), (stop, NO_ERROR)])
    Dau(port, told.append).set_output(301, 255)
    assert told == ["reported an error: 913 Card fault"] and not port.pairs


def test_a_refusal_behind_an_older_error_names_its_own():
    command, own, told = "SOUR:VOLT 1.000,(@304)\nSYST:ERR?", '+111,"No such slot"', []
    rest = ("SYST:ERR?", NO_ERROR)
    port = ScriptedPort([(command, '+913,"Card fault"'), ("SYST:ERR?", own), rest, (command, own), rest])
    with pytest.raises(RefusedError, match="error 111"):
        Dau(port, told.append).set_output(304, 1)
    assert told == ["reported an error: 913 Card fault"]


def test_a_late_reply_answers_its_own_query_and_not_the_next():
    with expecting(
        ("SOUR:VOLT? (@304)",),
        ("*IDN?", "+1.00000000E+00", IDENTITY),
        ("SYST:ERR?", NO_ERROR),
        ("SOUR:VOLT? (@305)", "+2.00000000E+00"),
    ) as dau:
        assert [dau.output(304), dau.output(305)] == [1, 2]


def test_silence_ends_in_a_device_clear():
    with (
        expecting(("R? 5",), ("*IDN?",), ("device clear",)) as dau,
        pytest.raises(InstrumentError, match="null-modem"),
    ):
        dau.fetch(5)


@given(st.lists(st.binary(max_size=20) | st.sampled_from([IDENTITY.encode(), b'-1,"x"']), min_size=1))
def test_a_line_that_babbles_for_ever_cannot_wedge_the_driver(lines):
    class Babbler(ScriptedPort):
        reads = 0

        def write(self, data, extra_time=0.0):
            pass

        def read_line(self):
            self.reads += 1
            assert self.reads < 1000
            return lines[self.reads % len(lines)]

    with pytest.raises(InstrumentError):
        Dau(Babbler([])).take_over()


def test_channel_lists_are_short():
    assert channel_list([203, *range(101, 106), 107]) == "(@101:105,107,203)"


@pytest.mark.parametrize(
    ("scan", "words"),
    [
        ({301: Measurement()}, "has 34907A"),
        ({121: Measurement()}, "20 voltage inputs"),
        ({221: Measurement("current")}, "cannot measure current"),
        ({209: Measurement("rtd", wires=4)}, "4-wire"),
        ({101: Measurement("rtd", wires=4), 111: Measurement()}, "sense pair"),
    ],
)
def test_scans_that_the_cards_cannot_make(scan, words):
    assert words in misfit(scan, CARDS)


@pytest.mark.parametrize(
    ("nplc", "autozero", "milliseconds"),
    [(0.02, False, 2.93), (0.2, False, 5.71), (1, False, 19.45), (0.02, True, 3.98), (1, True, 36.35)],
)
def test_reading_times_agree_with_those_timed_on_a_real_unit(nplc, autozero, milliseconds):
    measurement = Measurement(nplc=nplc, autozero=autozero, delay=0)
    assert rates.reading_time(measurement, 60) * 1000 == pytest.approx(milliseconds, rel=0.05)


def test_the_slower_of_meter_and_line_sets_the_pace():
    alone = {101: rates.quickest(Measurement(range=10), 9600, 50)}
    assert rates.best_pace(alone, CARDS, 9600, 50) == (0.036, "line")  # 29 readings/s fill the line
    assert alone[101].nplc == 1  # there is time to reject mains hum
    assert rates.best_pace(dict.fromkeys(range(101, 111), Measurement()), CARDS, 57600, 50).limit == "meter"


def test_sweep_time_allows_for_the_open_check_range_changes_and_four_wire_autozero():
    def sweep(*measurements):
        return rates.best_pace(dict(enumerate(measurements, 101)), CARDS, None, 50).period

    ten, one = Measurement(range=10), Measurement(range=1)
    assert sweep(Measurement("thermocouple")) > sweep(ten)
    assert sweep(ten, one, ten, one) > sweep(ten, ten, one, one) > sweep(ten, ten, ten, ten)
    assert sweep(Measurement("rtd", wires=4, autozero=False)) == sweep(Measurement("rtd", wires=4))
