from datetime import UTC, datetime

import pytest

from daq.errors import InputError
from daq.tables import MissingUnitError
from tests.support.tables import table_of


def log(folder, *times, header="time", columns=()):
    return table_of(folder, f"{header};flow\n" + "".join(f"{time};1\n" for time in times), *columns)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d/%m/%Y %H:%M:%S",
        "%d.%m.%Y %H:%M:%S,000",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%Y %H:%M:%S:000",
        "%d-%b-%y %H:%M:%S",
        "%A, %B %d, %Y %H:%M:%S",
    ],
)
def test_usual_date_forms_across_midnight_and_a_month_end(tmp_path, form):
    moments = [datetime(2024, 2, 29, 23, 59, 58), datetime(2024, 3, 1, 0, 0, 1), datetime(2024, 3, 1, 12)]
    table = log(tmp_path, *(moment.strftime(form) for moment in moments))
    assert (table.times().tolist(), table.started, table.notes) == ([0, 3, 43202], moments[0], [])


def test_separate_date_and_time_columns(tmp_path):
    table = log(tmp_path, "19/04/2024;23:59:59", "20/04/2024;0:00:01", header="Date;Time")
    assert (table.times().tolist(), table.started) == ([0, 2], datetime(2024, 4, 19, 23, 59, 59))
    assert table.numeric_names == ["flow"]


def test_zones_carry_time_through_a_change_of_the_clocks(tmp_path):
    table = log(tmp_path, "2024-10-27T02:59:59+02:00", "2024-10-27T02:00:00+01:00")
    assert (table.times().tolist(), table.started) == ([0, 1], datetime(2024, 10, 27, 0, 59, 59, tzinfo=UTC))
    assert log(tmp_path, "2024-01-01 00:00:00-03:30").started == datetime(2024, 1, 1, 3, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("header", "times", "elapsed"),
    [
        ("time", ["23:59:59", "00:00:01"], 2),
        ("time", ["37:05.2", "38:05.7"], 60.5),
        ("time [hh:mm]", ["10:00", "10:02"], 120),
        ("time [mm:ss]", ["10:00", "10:02"], 2),
        ("Elapsed time (min)", ["1", "1,5"], 30),
        ("t [ms]", ["1000", "1250"], 0.25),
    ],
)
def test_times_without_a_date(tmp_path, header, times, elapsed):
    table = log(tmp_path, *times, header=header)
    assert (table.times().tolist(), table.started) == ([0, elapsed], None)


def test_day_and_month_are_assumed_only_when_elapsed_time_is_the_same(tmp_path):
    table = log(tmp_path, "03/04/2024 10:00:00", "03/04/2024 10:00:01")
    assert table.times().tolist() == [0, 1]
    assert "assumed to be day/month/year" in table.notes[0]
    overnight = ("03/04/2024 23:59:59", "03/05/2024 00:00:01")
    with pytest.raises(InputError, match=r"cannot be told apart.*--column time="):
        log(tmp_path, *overnight).times()
    assert log(tmp_path, *overnight, columns=["time=time [mm/dd/yyyy]"]).times().tolist() == [0, 2]


@pytest.mark.parametrize(
    ("header", "times", "cause"),
    [
        ("time [s]", ["0", "2", "1"], r"backwards at row 4 \('1'\)"),
        ("time", ["2024-04-19 10:00:05", "2024-04-19 10:00:04"], "backwards at row 3"),
        ("time [s]", ["0", "", "2"], "row 3 .* has no time"),
        ("time", ["10:00:00", "noon", "10:00:02"], "row 3 .* not a date"),
        ("time", ["2023-02-28 10:00:00", "2023-02-29 10:00:00"], "row 3 .* not a possible date"),
        ("time", ["10:00:00", "10:61:00"], "row 3 .* not a possible"),
        ("time", ["4/19/2024 10:00", "4/19/2024 10:00", "4/19/2024 10:01"], "no seconds"),
        ("time", ["10:00", "10:02"], "hours and minutes, or minutes and seconds"),
        ("T [°C]", ["20", "21"], "no column of times"),
    ],
)
def test_times_that_cannot_be_trusted_are_refused(tmp_path, header, times, cause):
    with pytest.raises(InputError, match=cause):
        log(tmp_path, *times, header=header).times()


def test_numeric_time_needs_a_unit(tmp_path):
    with pytest.raises(MissingUnitError):
        log(tmp_path, 0, 1).times()
    assert log(tmp_path, 0, 1, columns=["time=[h]"]).times().tolist() == [0, 3600]
