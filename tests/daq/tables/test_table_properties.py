import contextlib
import csv
import io
import random
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.errors import InputError
from tests.support.commands import FIXTURES
from tests.support.tables import table_of

NUMBERS = st.floats(-1e30, 1e30) | st.decimals(-(10**9), 10**9, places=5).map(float)
PIECES = [*',;\t"\n\n #-.:/[]()%e', "1", "23", "1,5", "a", "time", "[s]", "kPa", "10:00:00", "1/2/2024", "é"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@given(
    st.lists(st.tuples(NUMBERS, NUMBERS), max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_comes_back_exactly(folder, rows, separator, mark, encoding, quoting):
    rows = [*rows, (0.5, 0.25)]
    writer = csv.writer(file := io.StringIO(), delimiter=separator, quoting=quoting)
    writer.writerows([["a [°C]", "b"], *([repr(each).replace(".", mark) for each in row] for row in rows)])
    table = table_of(folder, file.getvalue().encode(encoding))
    assert list(zip(table.numbers("a"), table.numbers("b"), strict=True)) == rows


def test_digits_round_as_float_does(folder):
    dice = random.Random(1)
    cells = [
        f"{dice.uniform(-1, 1) * 10 ** dice.randrange(12):+.{dice.randrange(12)}f}" for _ in range(40_000)
    ]
    assert table_of(folder, "\n".join(["a", *cells])).numbers("a").tolist() == list(map(float, cells))


@given(st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)), min_size=1, max_size=6).map(sorted))
def test_dates_agree_with_the_datetime_module(folder, moments):
    table = table_of(folder, "time,a\n" + "".join(f"{moment},1\n" for moment in moments))
    assert table.started == moments[0]
    assert table.times() == pytest.approx(
        [(m - moments[0]).total_seconds() for m in moments], abs=1e-6, rel=0
    )


def read_everything(folder, content):
    with contextlib.suppress(InputError):
        table = table_of(folder, content)
        for name in table.names:
            assert len(table.text(name)) == len(table)
            with contextlib.suppress(InputError):
                assert len(table.numbers(name)) == len(table)
        assert set(table.numeric_names) <= set(table.names)
        assert (table.times() >= 0).all()


@settings(max_examples=200)
@given(st.sampled_from(["", "time,a\n", "time [s];a\n1;2\n"]), st.lists(st.sampled_from(PIECES), max_size=30))
def test_any_text_is_read_or_refused_with_a_message(folder, start, pieces):
    read_everything(folder, start + "".join(pieces))


@given(st.sampled_from(["benchlink.csv", "spreadsheet-pump-test.csv"]), st.data())
def test_a_damaged_file_is_read_or_refused_with_a_message(folder, name, data):
    content = (FIXTURES / "tables" / name).read_bytes()
    at = data.draw(st.integers(0, len(content)))
    read_everything(folder, content[:at] + data.draw(st.binary(max_size=4)) + content[at + 2 :])
