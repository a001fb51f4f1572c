import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from daq.errors import InputError
from daq.tables import MissingUnitError, Table
from tests.support.tables import table_of


@pytest.mark.parametrize("header", ["Pressure Drop", "PRESSURE_DROP", " pressure-drop ", "ΔP", "dp"])
def test_a_column_is_found_by_any_usual_name(tmp_path, header):
    assert table_of(tmp_path, f"{header} [kPa]\n2\n").column("pressure_drop", "Pa") == [2000]


def test_its_own_name_beats_a_synonym(tmp_path):
    assert table_of(tmp_path, "Q,flow\n1,2\n").numbers("flow") == [2]


def test_a_missing_column_lists_the_headers_and_the_cure(tmp_path):
    table = table_of(tmp_path, "a [m],b\n1,2\n")
    assert not table.has("flow")
    with pytest.raises(InputError, match=r"'a \[m\]', 'b'.*--column flow="):
        table.column("flow", "m^3/s")


@pytest.mark.parametrize("content", ["Flow,b\n60,2\n", "Flow [L/s],b\nm3/h,m\n60,2\n"])
def test_a_missing_or_contradicted_unit_is_asked_for(tmp_path, content):
    with pytest.raises(MissingUnitError, match="--column flow=") as asked:
        table_of(tmp_path, content).column("flow", "m^3/s")
    for mapping in (f"{asked.value.name}={asked.value.header} [L/min]", "flow=[L/min]"):
        assert_allclose(table_of(tmp_path, content, mapping).column("flow", "m^3/s"), [0.001])


def test_a_unit_of_the_wrong_kind_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"flow \[kPa\].*wrong kind"):
        table_of(tmp_path, "flow [kPa]\n1\n").column("flow", "m^3/s")


@pytest.mark.parametrize("header", ["Pressure (suction)", "Thermocouple K", "Pump A"])
def test_a_label_is_not_taken_for_a_unit(tmp_path, header):
    table = table_of(tmp_path, f"{header},b\n1,2\n")
    assert (table.names[0], table.unit(header)) == (header, None)


@pytest.mark.parametrize(("second", "rows"), [("1,1,1", 3), ("A,1,1", 3), ("-,1,2", 3), ("kg,1,m", 2)])
def test_a_first_row_of_ones_is_not_taken_for_units(tmp_path, second, rows):
    assert len(table_of(tmp_path, f"a,b,c\n{second}\n2,2,2\n3,3,3\n")) == rows


@pytest.mark.parametrize("content", ["a,b\nn/a,n/a\n2,3\n", "a,b\n,1\n,3\n"])
def test_missing_values_at_the_top_do_not_hide_the_headers(tmp_path, content):
    assert table_of(tmp_path, content).numbers("b")[-1] == 3


def test_two_columns_of_one_name_must_be_chosen_between(tmp_path):
    content = "flow [L/s],flow [m3/h]\n1,7200\n"
    with pytest.raises(InputError, match=r"more than one.*'flow #1', 'flow #2'"):
        table_of(tmp_path, content).column("flow", "m^3/s")
    for mapping in ("flow=flow #2", "flow=flow [m3/h]"):
        assert_allclose(table_of(tmp_path, content, mapping).column("flow", "m^3/s"), [2])


def test_mappings_can_swap_columns_or_displace_one(tmp_path):
    table = table_of(tmp_path, "signal,reference\n1,2\n", "signal=reference", "reference=signal")
    assert (table.numbers("signal"), table.numbers("reference")) == ([2], [1])
    assert table_of(tmp_path, "Flow,other\n1,2\n", "flow=other").numbers("Flow") == [2]


@pytest.mark.parametrize(("mapping", "cause"), [("flow", "not understood"), ("flow=c [L/s]", "'a', 'b'")])
def test_a_bad_mapping_is_refused(tmp_path, mapping, cause):
    with pytest.raises(InputError, match=cause):
        table_of(tmp_path, "a,b\n1,2\n", mapping)


def test_missing_values_and_overloads_are_nan_and_noted(tmp_path):
    cells = ["1", "", "#N/A", "NaN", "-", "+9.90000000E+37", "-9.9E+37", "OVLD"]
    table = table_of(tmp_path, "a,b\n" + "".join(f"{cell},0\n" for cell in cells))
    assert_array_equal(table.numbers("a"), [1] + [np.nan] * 7)
    assert table.overloads("a").tolist() == [False] * 5 + [True] * 3
    assert len(table.notes) == 2


@pytest.mark.parametrize("cell", ["about 2", "1_0", "1.2.3", "2 bar", "1-2", "0x10", "1e", "=1+1", "5%"])
def test_a_cell_that_is_no_number_is_named(tmp_path, cell):
    table = table_of(tmp_path, f"a [kPa],b\n1,1\n{cell},2\n3,3\n")
    assert table.numbers("b").tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"'a \[kPa\]': row 3 .* not a number"):
        table.numbers("a")


@pytest.mark.parametrize("content", ["a\tb\n1,234\t2\n", "a;b\n1.234;2,5\n", 'a,b\n"1,234",2.5\n'])
def test_a_mark_that_could_be_thousands_is_not_guessed(tmp_path, content):
    with pytest.raises(InputError, match=r"could mean 1234 or 1\.234"):
        table_of(tmp_path, content).numbers("a")


@pytest.mark.parametrize(
    ("content", "first"),
    [("a\tb\n1,234\t2,5\n", 1.234), ("a;b\n1,234;2\n", 1.234), ("a;b\n1.234;1\n2.345,5;1\n", 1234)],
)
def test_other_cells_settle_the_mark(tmp_path, content, first):
    assert table_of(tmp_path, content).numbers("a")[0] == first


def test_text_stays_as_it_was_written(tmp_path):
    table = table_of(tmp_path, 'fluid,a\n"CMC 3,87%",1\n=1+1,2\n')
    assert (table.text("fluid"), table.numeric_names) == (["CMC 3,87%", "=1+1"], ["a"])


def test_a_table_from_arrays():
    started = datetime.datetime(2024, 4, 19)
    table = Table.from_arrays(
        {"time": ([5, 6], "min"), "flow": ([1, np.inf], "L/s"), "fluid": (["water", ""], None)},
        started=started,
        settings={"density": 998},
    )
    assert (len(table), table.started, table.settings) == (2, started, {"density": 998})
    assert (table.times().tolist(), table.numeric_names) == ([0, 60], ["flow"])
    assert_array_equal(table.column("Flow rate", "m^3/s"), [0.001, np.nan])
    assert table.text("fluid") == ["water", ""]
