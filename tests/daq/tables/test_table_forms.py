import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from daq.errors import InputError
from daq.tables import limits, read_table
from tests.support.commands import FIXTURES
from tests.support.tables import table_of

CLEAN = "flow [L/s],suction pressure [kPa],temperature [°C]\n28.7,-12.189,30\n24.4,1008.5,31\n"
HEADER, FIRST, SECOND = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
NAMES = "Flow,Suction Pressure,Temperature\n"
ROWS = f"{FIRST}\n{SECOND}\n"
FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in [
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "cp850",
            "mac_roman",
            "gbk",
            "cp932",
        ]
    },
    **{f"separator {each!r}": CLEAN.replace(",", each) for each in ("\t", ";", "|", ", ", "   ")},
    "single spaces": CLEAN.replace("n p", "n_p").replace(",", " "),
    **{f"line end {each!r}": CLEAN.replace("\n", each) for each in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")},
    **{f"minus {each}": CLEAN.replace("-", each) for each in "−–—"},
    "stray byte": b"caf\xe9\n" + CLEAN.encode(),
    "zeros after a power cut": CLEAN.encode() + bytes(500),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": "\n".join(f'"{row}"'.replace(";", '","') for row in SEMICOLONS.splitlines()),
    "thousands by point": SEMICOLONS.replace("1008", "1.008"),
    "thousands by space": SEMICOLONS.replace("1008", "1\xa0008"),
    "thousands by comma": CLEAN.replace("1008.5", '"1,008.5"'),
    "exponents": CLEAN.replace("28.7", "+2.87000E+01"),
    "accountant's minus": CLEAN.replace("-12.189", "(12.189)"),
    "separator line": "sep=;\n" + SEMICOLONS,
    "titles": "Warman 4/3, water, 1200 rpm\nDensity,998\nDate,2024-04-19\n\n" + CLEAN,
    "comments": f"# a log\n# {HEADER}\n{FIRST}\n# valve moved\n{SECOND}\n",
    "ruled line": f"{HEADER}\n---,---,---\n{ROWS}=====\n",
    "units row": NAMES + "l/s,kPa,°c\n" + ROWS,
    "bracketed units row": "Title\n" + NAMES + "[l/s],(kPa),[degC]\n" + ROWS,
    "units in round brackets": CLEAN.replace("[", "(").replace("]", ")"),
    "units as suffixes": "flow_l_s,Suction pressure in kPa,Temp / °C\n" + ROWS,
    "units in cells": NAMES + "28.7 l/s,-12.189kPa,30 °C\n24.4 l/s,1008.5kPa,31 °C\n",
    "repeated header": f"{HEADER}\n{FIRST}\n{HEADER}\n{SECOND}\n",
    "total and remark": CLEAN + "Average,498,30.5\nEnd of test\n",
    "spare columns": f'{HEADER},note\n{FIRST},"a, b\nc"\n{SECOND},4" pipe {"x" * 200}\n',
    "cut short": CLEAN + "20.9,-5",
}


def assert_clean(table):
    assert_allclose(table.column("flow", "m^3/s"), [0.0287, 0.0244])
    assert_allclose(table.column("suction_pressure", "Pa"), [-12189, 1008500])
    assert_allclose(table.column("temperature", "K"), [303.15, 304.15])


@pytest.mark.parametrize("form", FORMS)
def test_each_way_of_saving_gives_the_same_values(tmp_path, form):
    assert_clean(table_of(tmp_path, FORMS[form]))


@pytest.mark.parametrize("form", ["cp1252", "repeated header", "total and remark", "cut short"])
def test_what_was_assumed_or_left_out_is_noted(tmp_path, form):
    assert table_of(tmp_path, FORMS[form]).notes
    assert not table_of(tmp_path, CLEAN).notes


def test_benchlink_export():
    table = read_table(FIXTURES / "tables" / "benchlink.csv")
    assert table.numeric_names == ["Outlet", "102"]
    assert table.started == datetime.datetime(2024, 4, 19, 14, 37, 37, 233000)
    assert_allclose(table.times(), [0, 0.998, 1.999, 2.997])
    assert_array_equal(table.column("101", "V"), [2.0412, 2.0409, 2.0415, 2.0411])
    assert_allclose(table.column("102", "K"), [294.45, np.nan, 294.55, 294.55])
    assert table.overloads("102").tolist() == [False, True, False, False]


def test_spreadsheet_export():
    table = read_table(FIXTURES / "tables" / "spreadsheet-pump-test.csv")
    assert_allclose(table.column("speed", "rev/s") * 60, [1203.4, 1203.8])
    assert_allclose(table.column("suction_pressure", "Pa"), [-12189, -8555])
    assert_allclose(table.column("torque", "N*m"), [42.7, 39])


def test_water_loop_log(water_loop):
    table = read_table(water_loop / "valve-step.csv", ["flow=Volume Flow RateRMS [L/min]"])
    assert table.started == datetime.datetime(2020, 3, 9, 13, 54, 39)
    assert table.column("flow", "m^3/s")[0] == pytest.approx(32 / 60_000)
    assert len(table.numeric_names) == 10


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_workbook_with_a_cover_sheet_dates_percentages_and_a_side_remark(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Pump test"])
    sheet, start = book.create_sheet("Data"), datetime.datetime(2024, 4, 3, 23, 59, 59, 500000)
    sheet.append([None, "Time", *HEADER.split(","), "efficiency"])
    sheet.append([None, start, "28,7", -12.189, 30, 0.583, None, "checked"])
    sheet.append([None, start + datetime.timedelta(seconds=0.5), 24.4, 1008.5, 31, 0.602])
    sheet["F2"].number_format = sheet["F3"].number_format = "0.0%"
    table = table_of(tmp_path, saved(book), name="test.xlsx")
    assert_clean(table)
    assert (table.started, table.times().tolist()) == (start, [0, 0.5])
    assert_allclose(table.column("efficiency", "1"), [0.583, 0.602])
    assert "'Data'" in table.notes[0]


def zipped(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/worksheets/sheet1.xml", content)
    return file.getvalue()


REFUSED = {
    "is empty": "",
    "no rows of numbers": "a,b\nc,d\n",
    "units change in row 4": CLEAN + HEADER.replace("kPa", "bar") + f"\n{ROWS}" * 3,
    "at least one row": HEADER,
    "row 2 has more cells": CLEAN.replace("28.7", "28,7"),
    "row 3 has more cells": "a,b,\n1,2,\n1,5,2,\n",
    "never closed": f'{HEADER},note\n{FIRST},"open\n{SECOND},shut\n',
    "row 3 has 2 values": "a b c\n1 2 3\n4 6\n",
    "row 2 holds a control character": CLEAN.replace("28.7", "\0\0"),
    "it is damaged": b"\xd0\xcf\x11\xe0" + bytes(100),
    "not an Excel workbook": zipped("nothing"),
    "times its size": zipped(bytes(11_000_000)),
    "1,000 columns": ",".join(["a"] * 1001) + "\n" + ",".join(["1"] * 1001),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        table_of(tmp_path, REFUSED[cause])


def test_limits_on_rows_and_size(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="10,000,000 rows"):
        table_of(tmp_path, CLEAN + "\n" * (limits.MOST_ROWS + 1000))
    monkeypatch.setattr("daq.tables.reader.MOST_BYTES", 50)
    with pytest.raises(InputError, match="50 bytes"):
        table_of(tmp_path, CLEAN)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv cannot be read"):
        read_table(tmp_path / "absent.csv")
