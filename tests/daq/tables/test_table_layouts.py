import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, TdmsWriter
from numpy.testing import assert_allclose

from daq.errors import InputError
from daq.tables import read_table
from daq.tables.judged import channels_to_judge
from tests.support.as_saved import AS_SAVED, LOGGERS
from tests.support.tables import table_of

# Each file's first channel, its unit, and all that would be judged.
MAKES = {
    "catman.asc": ("Flow", "l/s", ["flow"]),
    "dasylab.asc": ("meter", "V", ["meter", "sump"]),
    "digilent.csv": ("Channel 1", "V", ["Channel 1"]),
    "diver.csv": ("Pressure", "cm", ["pressure"]),
    "extech.xls": ("Ch1_Value", "BAR", ["Ch1_Value", "Ch2_Value"]),
    "factorytalk.csv": ("0", None, ["0", "1"]),
    "graphtec.csv": ("CH1", "V", ["CH1", "CH2"]),
    "hioki.csv": ("CH-1", "V", ["CH-1", "CH-2", "ALM-CH1", "Event"]),
    "hobo.csv": ("Abs Pres", "kPa", ["pressure"]),
    "instek.csv": ("CH1", "V", ["CH1"]),
    "keysight.csv": ("1", "Volt", ["1", "2"]),
    "lascar.txt": ("Volts", "V", ["Volts", "High Alarm", "Low Alarm"]),
    "lecroy.csv": ("Ampl", None, ["Ampl"]),
    "pasco.csv": ("flow", "L/s", ["Flow Rate Run #1"]),
    "picoscope.csv": ("Channel A", "V", ["Channel A", "Channel B"]),
    "rigol-dho.csv": ("CH1", "V", ["CH1"]),
    "siglent.csv": ("CH1", "V", ["CH1"]),
    "solinst.csv": ("LEVEL", "m", ["LEVEL", "TEMPERATURE"]),
    "tektronix-mso.csv": ("CH1", "V", ["CH1", "CH2"]),
    "tektronix-tds.csv": ("CH1", "V", ["CH1"]),
    "vernier.csv": ("flow", "L/s", ["Latest: Flow Rate"]),
    "wincc.csv": ("FT101", None, ["FT101", "TT101"]),
    "yokogawa.csv": ("CH1", "V", ["CH1", "CH2"]),
}


@pytest.mark.parametrize("name", MAKES)
def test_each_make_of_logger(name):
    table, (channel, unit, judged) = read_table(LOGGERS / name), MAKES[name]
    assert_allclose(table.times(), np.arange(0, 120, 10))
    assert_allclose(table.numbers(channel), [5.01, 4.99] * 6)
    assert (table.unit(channel), channels_to_judge(table)) == (unit, judged)
    for each in table.numeric_names:
        assert np.isfinite(table.numbers(each)).any()


ROWS = "0,5.01,20\n10,4.99,21\n20,5.02,22\n"
HEADER = "time [s],flow [L/s],temp [°C]\n"
UNTIMED = "flow [L/s],temp [°C]\n5.01,20\n4.99,21\n5.02,22\n"
LVM = "LabVIEW Measurement\t\n***End_of_Header***\t\n\t\n"
PACKET = "Channels\t2\t\t\nY_Unit_Label\tL/s\t\tC\nDelta_X\t10,0\t\t10,0\n***End_of_Header***\t\n"
PACKET += "X_Value\tflow\tX_Value\ttemp\tComment\n"
LAYOUTS = {
    "group, name, symbol, unit": ",Loop,\nTime,Flow,Temperature\nt,Q,T\ns,L/s,°C\n" + ROWS,
    "name, unit, symbol": "Time,Flow,Temperature\n[s],[L/s],[°C]\nt,Q,T1\n" + ROWS,
    "names over tags": "Time,Flow,Temperature\nClock,FT101,TT101\ns,L/s,°C\n" + ROWS,
    "tags over names": "Clock,FT101,TT101\nTime,Flow,Temperature\ns,L/s,°C\n" + ROWS,
    "names over symbols with units": "Time,Flow,Temperature\nt [s],Q [L/s],T [°C]\n" + ROWS,
    "names on two rows": "Elapsed,Flow,Water\nTime,Rate,Temperature\n(s),(L/s),(°C)\n" + ROWS,
    "names in one cell": 'Time (s),"Flow\nRate\nQ\n[l/s]","Water\nTemperature\nT\n[°C]"\n' + ROWS,
    "unit within the header": "Time (s),Flow (L/s) Avg,Temp (C) Avg\n" + ROWS,
    "wide brackets": "Time（s）,Flow （L/s）,Temp【°C】\n" + ROWS,
    "statistics": "time [s],Flow Ave. (L/s),Temp Ave. (C),Flow Max. (L/s)\n" + ROWS.replace("\n", ",9\n"),
    "a wider table above": "Ch,Gain,Zero,Low,High\n1,2,0,0,10\n\n" + HEADER + ROWS,
    "a like table above": "bore [mm],length [m],rise [m]\n50,2,0\n" + HEADER + ROWS,
    "pairs above": "Operator,none\nDensity,998,kg/m3\nBore,50,mm\nSpeed,1450,rpm\n" + HEADER + ROWS,
    "a table below": HEADER + ROWS + "\nChannel,Mean,Spread\nflow,5,0.01\n",
    "settings under the headers": HEADER + "Range,10,100\nGain,1,1\n" + ROWS,
    "labels": HEADER + "Run 1,,\n" + ROWS.replace("\n20", "\n,valve moved,\n2nd run\nAverage,5,20.5\n20"),
    "a spare first column": "," + HEADER + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.split())),
    "a rate": "Sample rate: 0.1 Hz\n" + UNTIMED,
    "a rate in cells": "Sampling frequency [Hz],0.1\n" + UNTIMED,
    "an interval": "# Log interval = 00:00:10\n" + UNTIMED,
    "an interval called a rate": "Sample rate,10000 ms\n" + UNTIMED,
    "a rate in words": "Sample rate: 6 samples per minute\n" + UNTIMED,
    "a unit in the interval's name": "Interval_ms,10000\n" + UNTIMED,
    "a rate and an interval": "Sampling Interval: 10\nSampling Rate: 0.1 Hz\n" + UNTIMED,
    "units over names": "s,L/s,°C\nTime,Flow,Temperature\n" + ROWS,
    "on its side": "Time,s,0,10,20\nFlow,L/s,5.01,4.99,5.02\nTemperature,°C,20,21,22\n",
    "the clock in parts": "Hour,Minute,Second,flow [L/s],temp [°C]\n"
    "23,59,50,5.01,20\n0,0,0,4.99,21\n0,0,10,5.02,22\n",
    "one time in three units": "Hours,Minutes,Seconds,flow [L/s],temp [°C]\n"
    "0,0,0,5.01,20\n0.0028,0.167,10,4.99,21\n0.0056,0.333,20,5.02,22\n",
    "a row for each reading": "time [s],Name,Value,Unit\n0,Flow,5.01,L/s\n0.2,Temp,20,°C\n"
    "10,Flow,4.99,L/s\n10.2,Temp,21,°C\n20,Flow,5.02,L/s\n20.2,Temp,22,°C\n",
    "one tag after another": "Tag,time [s],Value,Validity\nFlow [L/s],0,5.01,1\nFlow [L/s],10,4.99,1\n"
    "Flow [L/s],20,5.02,1\nTemp [°C],0,20,1\nTemp [°C],10,21,1\nTemp [°C],20,22,1\n",
    "time told by its unit": HEADER.replace("time", "Tijd") + ROWS,
    "packets": f"{LVM}{PACKET}0,0\t5,01\t0,0\t20\n10,0\t4,99\t10,0\t21\n\t\n{PACKET}20,0\t5,02\t20,0\t22\n",
}


def assert_read(table):
    assert_allclose(table.times(), [0, 10, 20])
    assert_allclose(table.column("flow", "m^3/s"), [0.00501, 0.00499, 0.00502])
    assert_allclose(table.column("temperature", "K"), [293.15, 294.15, 295.15])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_values(tmp_path, layout):
    assert_read(table_of(tmp_path, LAYOUTS[layout]))


@pytest.mark.parametrize(
    ("header", "page"),
    [("时间(s),流量(L/s)", "gbk"), ("時間[s],流量[L/s]", "cp932"), ("Время_с,Расход_л/с", "cp1251")],
)
def test_headers_in_other_code_pages(tmp_path, header, page):
    table = table_of(tmp_path, f"{header}\n0,5\n10,6\n".encode(page))
    assert ",".join(each.header for each in table.columns) == header
    assert_allclose(table.column("flow", "m^3/s"), [0.005, 0.006])


@pytest.mark.parametrize("above", ["", "Sump\n", "Rate,0.1\n"])
@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_columns_without_headers_go_by_position(tmp_path, above, separator):
    named = ("time=#1 [s]", "flow=#2 [L/s]", "temperature=#3 [degC]")
    assert_read(table_of(tmp_path, (above + ROWS).replace(",", separator), *named))


def test_the_rate_and_the_header_row_can_be_given(tmp_path):
    assert_read(table_of(tmp_path, UNTIMED, "time=0.1 Hz"))
    assert_read(table_of(tmp_path, UNTIMED, "time=10 s"))
    table = table_of(tmp_path, "Log,of,today\nt,101,102\n" + ROWS, "header_row=2")
    assert (table.names, len(table)) == (["t", "101", "102"], 3)


def test_a_merged_group_tells_columns_of_one_name_apart(tmp_path):
    table = table_of(
        tmp_path, "Suction,,Discharge,\nPressure,Temp,Pressure,Temp\nkPa,C,kPa,C\n-10,20,190,21\n"
    )
    assert (table.numbers("discharge_pressure"), table.numbers("suction_temperature")) == ([190], [20])


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Head loss [m]", "head"), ("Pressure drop [kPa]", "pressure"), ("Motor Power Pm [W]", "shaft_power"),
        ("Water power [W]", "shaft_power"), ("P [kW]", "pressure"), ("Inlet Velocity Vin [m/s]", "velocity"),
        ("Elevation Head He [m]", "head"), ("Discharge [L/s]", "discharge_pressure"), ("N", "speed"),
    ],
)  # fmt: skip
def test_a_like_name_is_not_taken_for_another_quantity(tmp_path, header, name):
    assert not table_of(tmp_path, f"{header},b\n1,7\n2,7\n3,7\n").has(name)


def test_the_only_column_in_a_unit_of_torque_is_the_torque(tmp_path):
    table = table_of(tmp_path, "Moment obrotowy [Nm],b\n6,7\n")
    assert table.column("torque", "N*m") == [6]
    assert "taken as the torque" in table.notes[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Suction pressure (psia)", 13.2456), ("Suction abs. pressure [kPa]", 91.325),
        ("Inlet pressure (bar(a))", 0.91325), ("Suction [kPa abs]", 91.325), ("Vacuum (in Hg)", 2.953),
        ("Suction (inHg vac)", 2.953), ("SuctionVacuum_kPa", 10), ("Suction vacuum [kPa gauge]", -10),
    ],
)  # fmt: skip
def test_suction_pressure_is_gauge_pressure_however_it_is_given(tmp_path, header, cell):
    table = table_of(tmp_path, f"{header},b\n{cell},1\n")
    assert_allclose(table.column("suction_pressure", "Pa"), [-10_000], rtol=1e-4)


def test_a_barometer_column_gives_the_atmosphere(tmp_path):
    table = table_of(tmp_path, "Suction [bara],Barometer [hPa]\n0.8,900\n")
    assert_allclose(table.column("suction_pressure", "Pa"), [-10_000])


def test_a_negative_vacuum_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match=r"could mean either.*\[kPa gauge\]"):
        table_of(tmp_path, "Suction vacuum [kPa],b\n-10,1\n").column("suction_pressure", "Pa")


def test_milliseconds_in_a_column_of_their_own(tmp_path):
    table = table_of(tmp_path, "Time,ms,a\n10:00:00,500,1\n10:00:01,0,1\n10:00:01,500,1\n")
    assert (table.times().tolist(), table.numeric_names) == ([0, 0.5, 1], ["a"])


def test_tdms_groups_time_stamps_and_damage(tmp_path):
    start, file = np.datetime64("2024-03-05T10:00:00"), io.BytesIO()
    with TdmsWriter(file) as writer:
        writer.write_segment(
            [
                ChannelObject("Slow", "Time", start + np.arange(3) * np.timedelta64(10, "s")),
                ChannelObject("Slow", "Flow", np.array([5.01, 4.99, 5.02]), {"unit_string": "L/s"}),
                ChannelObject("Slow", "Temp [°C]", np.array([20, 21, 22])),
                ChannelObject("Fast", "p", np.ones(50), {"wf_increment": 0.01}),
            ]
        )
    table = table_of(tmp_path, file.getvalue())
    assert (table.names, table.times()[-1]) == (["time", "p"], pytest.approx(0.49))
    assert "'Fast' was read" in table.notes[0]
    assert_read(table := table_of(tmp_path, file.getvalue(), "sheet=Slow"))
    assert table.started == datetime.datetime(2024, 3, 5, 10, tzinfo=datetime.UTC)
    with pytest.raises(InputError, match=r"damaged TDMS|no readings"):
        table_of(tmp_path, file.getvalue()[:60])


def open_document(rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    body = f'<office:body><office:spreadsheet><table:table table:name="Log">{rows}</table:table>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr(
            "content.xml",
            f"<office:document-content {spaces}>{body}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return file.getvalue()


def open_row(cells, attributes=""):
    def cell(text):
        kind = f'"float" office:value="{text}"' if text[0].isdigit() else '"string"'
        return f"<table:table-cell office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"

    return f"<table:table-row{attributes}>{''.join(map(cell, cells.split(',')))}</table:table-row>"


def test_an_open_document_workbook(tmp_path):
    assert_read(table_of(tmp_path, open_document("".join(map(open_row, (HEADER + ROWS).splitlines())))))
    table = table_of(tmp_path, open_document(open_row("a,efficiency [%]") + open_row("1,0.5")))
    assert table.unit("efficiency") is None


def test_a_sheet_can_be_chosen_and_keeps_its_row_and_column_numbers(tmp_path):
    book = openpyxl.Workbook()
    for sheet, flow in ((book.active, 1), (book.create_sheet("Second"), "oops")):
        for cell, value in {"C4": "a [m]", "D4": "flow [L/s]", "C5": 1, "D5": flow, "C6": 2, "D6": 3}.items():
            sheet[cell] = value
    book.save(file := io.BytesIO())
    assert table_of(tmp_path, file.getvalue(), "b=#4").numbers("b").tolist() == [1, 3]
    with pytest.raises(InputError, match=r"row 5 \('oops'\)"):
        table_of(tmp_path, file.getvalue(), "sheet=Second").numbers("flow")


def test_a_small_workbook_that_would_fill_the_memory_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(file := io.BytesIO())
    for content in (
        file.getvalue(),
        open_document(open_row("1," * 99 + "1", ' table:number-rows-repeated="999999"')),
    ):
        with pytest.raises(InputError, match="spans more than"):
            table_of(tmp_path, content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_file_read_in_pieces_and_kept_on_disk_gives_the_same(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr("daq.tables.decoding.PIECE", 501)
    monkeypatch.setattr("daq.tables.grid.IN_MEMORY", 1000)
    start, note = datetime.datetime(2024, 3, 5, 23, 59), '"two\r\nlines, 3 °C"'
    rows = [f"{start + datetime.timedelta(seconds=n)},{n / 8},{note * (n % 3 == 0)}\r\n" for n in range(400)]
    table = table_of(tmp_path, "".join(["time,a [m],note\r\n", *rows]).encode(encoding))
    assert_allclose(table.times(), np.arange(400))
    assert_allclose(table.numbers("a"), np.arange(400) / 8)
    assert table.text("note")[399] == "two\nlines, 3 °C"


@pytest.mark.parametrize(
    "name", ["log-labview.tdms", "pump-excel-97.xls", "pump-rich-text.xlsx", "log-labview.lvm"]
)
def test_a_damaged_file_is_read_or_refused_with_a_message(tmp_path, name):
    content, dice = (AS_SAVED / name).read_bytes(), np.random.default_rng(0)
    for at in dice.integers(len(content), size=15):
        for damaged in (content[:at], content[:at] + dice.bytes(1) + content[at + 1 :]):
            try:
                table = table_of(tmp_path, damaged)
                assert all(len(table.text(each)) == len(table) for each in table.names)
            except InputError as error:
                assert "saved.csv" in str(error)
