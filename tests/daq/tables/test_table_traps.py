"""Logs that could be misread without anyone's noticing."""

import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from daq.errors import InputError
from daq.tables.judged import channels_to_judge
from tests.support.tables import table_of

STEPS = range(12)


def log(header, row):
    return "".join(f"{each}\n" for each in (header, *map(row, STEPS)))


@pytest.mark.parametrize(
    "form",
    [
        "%a %b %d %H:%M:%S %Y", "%Y-%m-%d %H:%M:%S CEST", "%d.%m.%Y %H.%M.%S", "%Y%m%d_%H%M%S",
        "0 days %H:%M:%S", "%H:%M:%S - %d/%m/%Y", "%H:%M:%S.1234567890123456789",
    ],
)  # fmt: skip
def test_more_ways_to_write_a_time(tmp_path, form):
    start = datetime.datetime(2024, 3, 25, 10, 59)
    content = log("Time,a", lambda n: f"{start + datetime.timedelta(seconds=10 * n):{form}},5")
    assert_allclose(table_of(tmp_path, content).times(), np.arange(0, 120, 10))


@pytest.mark.parametrize("times", [("59:50", "1:00:00", "1:00:10"), ("59:50", "60:00", "60:10")])
def test_a_stopwatch_passes_the_hour(tmp_path, times):
    assert table_of(tmp_path, "Time,a\n" + ",5\n".join(times) + ",5\n").times().tolist() == [0, 10, 20]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (
            log("Scan rate: 1 kHz\nLog interval: 10 s\na,b", lambda n: "5,6"),
            "two intervals, 0.001 s and 10 s",
        ),
        (log("Time [s],a,Time [s],b", lambda n: f"{n},5,{10 * n},6"), "column 3 holds other times"),
        (log("Time,a", lambda n: f"2024-10-27 02:{n:02}:00 {'CET' if n else 'CEST'},5"), "zone changes"),
        (log("Time,a", lambda n: "noon,5"), "'noon' is not a time"),
        (log("Time (mm:ss),a", lambda n: f"0:{n:02}:00,5"), "Excel takes a typed 1:30"),
    ],
)
def test_time_that_is_in_doubt_is_refused(tmp_path, content, why):
    with pytest.raises(InputError, match=why):
        table_of(tmp_path, content).times()


def test_doubts_about_a_stated_interval_are_noted(tmp_path):
    table = table_of(tmp_path, log("Interval,10\nSample,a [V]", lambda n: f"{n + 100 * (n > 5)},5"))
    assert "no unit, so s was assumed" in " ".join(table.notes)
    assert "'Sample' jumps at row 9" in " ".join(table.notes)


@pytest.mark.parametrize("start", ["Time\t10:00:{:02}.5\nX0\t0", "X0\t{}"])
def test_pauses_between_labview_packets_are_kept(tmp_path, start):
    packet = f"{start}\nDelta_X\t1\n***End_of_Header***\nX_Value\tFlow\n\t5\n\t6\n\t7\n"
    table = table_of(tmp_path, "LabVIEW Measurement\t\n" + packet.format(0) + packet.format(10))
    assert table.times().tolist() == [0, 1, 2, 10, 11, 12]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Scan", lambda n: n * n + 1), ("Left", lambda n: 50 - n), ("Count", lambda n: (250 + n) % 256),
        ("Volume [L]", lambda n: 5.1 * n), ("CH1 Std [V]", lambda n: n % 3 / 10),
        ("Unix", lambda n: 1.7e9 + n + n % 3 / 10),
    ],
)  # fmt: skip
def test_what_is_not_a_reading_is_not_judged(tmp_path, header, cell):
    table = table_of(tmp_path, log(f"{header},time [s],CH1 [V]", lambda n: f"{cell(n)},{n},5"))
    assert channels_to_judge(table) == ["CH1"]


@pytest.mark.parametrize("beside", ["Flow setpoint", "Flow Min.", "Flow_Std"])
def test_a_setpoint_or_a_statistic_is_not_the_flow(tmp_path, beside):
    table = table_of(tmp_path, log(f"time [s],{beside} [L/s],Flow Ave. [L/s]", lambda n: f"{n},4,5"))
    assert [table.numbers(each)[0] for each in channels_to_judge(table)] == [5]


def test_a_code_for_no_reading_is_missing_unless_the_readings_come_near_it(tmp_path):
    table = table_of(tmp_path, "a [L/s],b [Pa]\n5,-9000\n-9999,-9999\n6,-11000\n")
    assert_allclose(table.numbers("a"), [5, np.nan, 6])
    assert table.numbers("b")[1] == -9999
    assert "-9999 was taken as a logger's code" in table.notes[0]


def test_a_unit_that_changes_beside_the_readings_is_refused(tmp_path):
    with pytest.raises(InputError, match="changes from row to row"):
        table_of(tmp_path, log("time [s],Reading,Unit", lambda n: f"{n},5,{'mV' if n > 5 else 'V'}"))


def test_a_status_beside_the_values_does_not_split_them(tmp_path):
    table = table_of(tmp_path, log("time [s],Value,Status", lambda n: f"{n},5,{'Bad' if n == 4 else 'Good'}"))
    assert table.numbers("Value").tolist() == [5] * 12
