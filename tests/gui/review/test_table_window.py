import csv
import re
import shutil

import openpyxl
import pytest
from PySide6.QtWidgets import QFileDialog

from daq.rig.templates import template
from daq.system import folders
from desk.reports.table_report import write_export, write_report
from desk.tables import picks
from tests.support.as_saved import AS_SAVED, EFFICIENCIES, HEADS, LOGGERS, LOGS, PIPES, PUMPS
from tests.support.commands import EXAMPLES, FIXTURES
from tests.support.reviewing import application, window_named
from tests.support.windows import press, until

PUMP = {"density": "1000", "suction_bore": "50", "discharge_bore": "50", "gauge_rise": "0"}


@pytest.fixture
def app(qapp):
    with application() as made:
        yield made


def opened(app, path):
    app.open_files([path])
    window = window_named(app, "table")
    until(lambda: window.step.level != "waiting")
    return window


def saved(folder, text, name="saved.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def pick(window, position, role, unit=None):
    window.grid.roles[position].setCurrentText(role)
    assert window.grid.roles[position].currentText() == role
    if unit:
        window.grid.units[position].setCurrentText(unit)


def findings(window, **typed):
    for name, edit in window.settings.edits.items():
        edit.setText(typed.get(name, edit.text()))
    press(window, "Show the results")
    until(lambda: window.message.level != "waiting")
    assert window.results.isVisible(), window.message.words
    return window.results.findings.toPlainText()


def numbers(window, header):
    table = window.numbers
    at = [table.horizontalHeaderItem(place).text() for place in range(table.columnCount())].index(header)
    return [float(row[at]) for row in table.rows]


@pytest.mark.parametrize("name", PUMPS)
def test_pump_tables(app, name):
    window = opened(app, AS_SAVED / name)
    findings(window, **PUMP)
    assert numbers(window, "Head [m]") == pytest.approx(HEADS, abs=0.011)
    assert any(series.style == "line" for series in window.results.results.figures[0].series)
    if "heads-only" in name:
        assert "density" not in window.settings.edits
    else:
        assert numbers(window, "Efficiency [%]") == pytest.approx([100 * e for e in EFFICIENCIES], abs=0.06)


@pytest.mark.parametrize("name", PIPES)
def test_pipe_tables(app, name):
    window = opened(app, AS_SAVED / name)
    said = findings(window, water_temperature="20", diameter="50", length="2")
    assert float(re.search(r"Roughness ([\d.]+) µm", said)[1]) == pytest.approx(50, abs=0.3)
    assert ("without point 5 " in said) == ("typo" in name)


@pytest.mark.parametrize(
    "path", [*(AS_SAVED / name for name in LOGS), LOGGERS / "solinst.csv"], ids=lambda p: p.name
)
def test_logs(app, path):
    window = opened(app, path)
    if "no-header" in path.name:
        assert "Pick the column of times" in window.step.words or "unit" in window.step.words
        pick(window, 1, "Time", "s")
        pick(window, 2, "Has to be steady", "L/s")
    press(window, "Import and review")
    (point,) = window_named(app, "review").archive.points()
    assert (point.start, point.end) == (0, 110)
    assert next(iter(point.values.values())).mean == pytest.approx(
        5 if "solinst" in path.name else 0.005, rel=1e-3
    )


def test_an_oscilloscope_trace(app):
    window = opened(app, AS_SAVED / "log-oscilloscope.csv")
    until(lambda: window.numbers)
    assert (numbers(window, "Frequency [Hz]"), numbers(window, "Mean [Volt]")) == ([2.5], [2])


def test_units_are_asked_for_and_remembered_for_the_same_headers(app, tmp_path):
    rows = "".join(f"{at},{12 + at % 2 / 100}\n" for at in range(40))
    window = opened(app, saved(tmp_path, f"time,Q\n{rows}"))
    press(window, "Import and review")
    assert "never guessed" in window.message.words
    pick(window, 1, "Time", "s")
    pick(window, 2, "Has to be steady", "litres a sec")
    assert "not a unit" in window.step.words
    pick(window, 2, "Has to be steady", "L/s")
    press(window, "Import and review")
    (point,) = window_named(app, "review").archive.points()
    assert point["q"].mean == pytest.approx(0.012005, rel=1e-3)
    window = opened(app, saved(tmp_path, "time,Q\n0,1\n1,2\n", "next.csv"))
    assert window.grid.units[2].currentText() == "L/s"
    assert "last file with these headers" in window.step.words
    window.close()
    assert opened(app, saved(tmp_path, "time,q\n0,1\n1,2\n")).grid.units[2].currentText() == ""


def test_picks_stored_by_the_first_format_are_recalled_and_a_later_formats_are_left_alone(app, tmp_path):
    store = folders.folder("") / "table-columns.json"
    shutil.copyfile(FIXTURES / "table-columns-v1.json", store)
    assert opened(app, saved(tmp_path, "time,Q\n0,1\n1,2\n")).grid.units[2].currentText() == "L/s"
    store.write_text(later := '{"format_version": 2}', encoding="utf-8")
    picks.remember("headers", picks.Picks(kind="log", columns={}))
    assert store.read_text(encoding="utf-8") == later


def test_unknown_columns_get_their_roles_and_a_rate_stands_for_time(app, tmp_path):
    window = opened(app, saved(tmp_path, "A,B,C\n2,10,190\n4,14,176\n6,20,152\n8,28,118\n"))
    press(window, "The rest are plain numbers")
    assert "sample rate" in window.step.words
    window.interval.setText("2 Hz")
    assert window.step.level == "info"
    window.kind.setCurrentText("Centrifugal pump points")
    assert "the flow; the suction pressure; the discharge pressure" in window.step.words
    pick(window, 1, "Flow", "L/s")
    pick(window, 2, "Suction pressure", "kPa vacuum")
    pick(window, 3, "Discharge pressure", "kPa")
    assert "--column" not in findings(window, **PUMP)
    assert numbers(window, "Head [m]") == pytest.approx(HEADS, abs=0.011)
    pick(window, 3, "Discharge pressure", "bar")
    assert not window.results.isVisible()


def test_two_clocks_that_disagree_are_left_to_be_picked(app, tmp_path):
    rows = "".join(f"{at},20,{10 * at},5\n" for at in range(12))
    window = opened(app, saved(tmp_path, f"Time [s],Temp [C],Time [s],Flow [L/s]\n{rows}"))
    assert "Pick the column of times" in window.step.words
    pick(window, 3, "Time")
    press(window, "Import and review")
    assert window_named(app, "review").archive.duration == 110


def test_a_doubt_names_the_unit_that_settles_it(app, tmp_path):
    rows = "2,10,190\n4,14,176\n6,20,152\n8,28,118\nMean,18,159\n"
    window = opened(app, saved(tmp_path, f"Q [L/s],Suction [kPa],Discharge [kPa]\n{rows}"))
    assert window.grid.cells.verticalHeaderItem(5).text() == "(6)"
    assert "say so with the unit [kPa vacuum]." in findings(window, **PUMP)


def test_a_pump_table_with_unnamed_gauges_asks_for_them(app, tmp_path):
    window = opened(app, saved(tmp_path, "n [rpm],Q [L/s],p1 [kPa],p2 [kPa]\n1450,2,-10,190\n"))
    assert "the suction pressure; the discharge pressure" in window.step.words


def test_the_sheet_and_the_row_of_headers_can_be_chosen(app, tmp_path):
    book = openpyxl.Workbook()
    for sheet, head in ((book.active, 20), (book.create_sheet("Second"), 30)):
        for row in (["Q [L/s]", "H [m]"], ["left", "right"], [2, head]):
            sheet.append(row)
    book.save(tmp_path / "two.xlsx")
    window = opened(app, tmp_path / "two.xlsx")
    window.sheet.setCurrentText("Second")
    until(lambda: window.results.isVisible() and numbers(window, "Head [m]") == [30])
    window.header_row.setValue(2)
    until(lambda: window.survey and window.survey.table.names == ["left", "right"])


def test_geometry_comes_from_a_saved_rig(app):
    (folders.folder("rigs") / "bench.toml").write_text(template("pump"), encoding="utf-8")
    window = opened(app, EXAMPLES / "warman-4x3" / "water.csv")
    assert window.focusWidget() is window.settings.edits["density"]
    until(lambda: window.settings.rigs.count() > 1)
    window.settings.rigs.setCurrentIndex(0)
    window.settings.rigs.activated.emit(0)
    assert window.settings.edits["discharge_bore"].text() == "76.2 mm"
    assert "best efficiency" in findings(window, density="998")


def test_two_rows_say_why_they_make_no_curve(app):
    window = opened(app, FIXTURES / "tables" / "spreadsheet-pump-test.csv")
    assert "4 or more clearly different flows" in findings(window, **PUMP)


def test_displacement_and_npsh_tables_need_no_answers(app, tmp_path):
    window = opened(app, EXAMPLES / "displacement-pumps.csv")
    assert "highest efficiency" in findings(window)
    window.close()
    window = opened(app, saved(tmp_path, "NPSHa [m],Head [m]\n9,20\n7,20\n5,20\n3,20\n2,18.8\n1.5,16\n"))
    assert "NPSHr 2.50 m" in until(window.results.findings.toPlainText)  # half way from 20 to 18.8


@pytest.mark.slow
def test_a_table_has_a_report_and_exports(app, tmp_path):
    window = opened(app, shutil.copyfile(AS_SAVED / "pump-vacuum.csv", tmp_path / "test.csv"))
    findings(window, **PUMP)
    next(each for each in window.file_menu.actions() if each.text() == "Numbers to &CSV…").trigger()
    window.findChild(QFileDialog).accept()
    until(lambda: window.message.level == "good")
    with (tmp_path / "test-results.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["Head [m]"]) for row in csv.DictReader(file)] == pytest.approx(HEADS, abs=0.006)
    write_export(window.worked, tmp_path / "out.xlsx", print)
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Numbers"]["D2"].value == pytest.approx(
        20.39, abs=0.006
    )
    for name in ("out.pdf", "out.html"):
        write_report(window.worked, tmp_path / name, print)
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert all(each in page for each in ("20.39", "best efficiency", "below atmosphere", "50.00 mm"))
