import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from daq import open_archive
from daq.archive import reading, saving
from daq.system import folders
from gui import preferences
from gui.connection import Live
from tests.support.commands import EXAMPLES, FIXTURES
from tests.support.reviewing import application, drawn, window_named
from tests.support.rigs import running
from tests.support.windows import press, type_into, until


@pytest.fixture
def app(qapp):
    with application() as made:
        yield made


@pytest.fixture
def path():
    return Path(shutil.copyfile(FIXTURES / "archive-v1.h5", folders.folder("archives") / "test.h5"))


def drop(window, *paths):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(each) for each in paths])
    how = (Qt.DropAction.CopyAction, files, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for event in (QDragEnterEvent(QPoint(5, 5), *how), QDropEvent(QPointF(5, 5), *how)):
        QApplication.sendEvent(window, event)


def test_a_review_is_signed_and_saves_itself_without_the_windows_thread(app, path, monkeypatch):
    archive, threads, opened = open_archive(path), set(), reading.opened
    monkeypatch.setattr(reading, "opened", lambda *a: threads.add(threading.current_thread()) or opened(*a))
    window = app.open_review(archive)
    page, points = drawn(window, "Pump test"), lambda: archive.logbook.points
    type_into(window.reviewer, "second operator")
    page.workbench.table.selectRow(1)
    press(window, "Restore point")
    type_into(page.note, "<b>x</b>")
    page.start.setText("0:35")
    type_into(page.end, "0:50")
    until(lambda: (points()[1].start, points()[1].end, points()[1].rejected) == (35, 50, ""))
    press(window, "New point")
    page.workbench.chart.region.setRegion((5, 20))
    press(window, "Take this point")
    until(lambda: len(points()) == 4)
    press(window, "Re-segment")
    page.resegment.channels["torque"][1].setText("8")
    press(window, "Find the runs again")
    until(lambda: "1 new" in window.message.words)
    details = window.page("Job card")
    name, density = until(lambda: details.fluids.get(("water", 998.0)))
    name.setText("brine")
    density.setText("1100")
    press(window, "Correct")
    changes = window.page("Changes")
    until(lambda: changes.shown and "Fluid corrected" in changes.shown[0].cells[2])
    assert changes.shown[0].cells[1] == "second operator"
    changes.search.setText("<b>x</b>")
    assert len(changes.shown) == 1
    for title in ("Events", "Calibrations"):
        until(lambda title=title: window.page(title).shown)
    window.page("Job card").notes.setFocus()
    type_into(details.notes, "typed last")
    window.close()
    until(lambda: not app.windows)
    assert threads and threading.current_thread() not in threads
    saved = open_archive(path)
    assert [point.tags["density"] for point in saved.points()] == [1100] * 5
    assert saved.details.notes == "typed last"


def test_a_read_only_archive_says_so_and_offers_a_copy(app, path, tmp_path):
    path.chmod(0o444)
    window = app.open_review(open_archive(path))
    assert "the file is read-only" in window.trouble.words and window.trouble.isVisible()
    page = window.page("Pump test")
    type_into(page.note, "kept")
    until(lambda: "Nothing was changed" in window.message.words)
    window.save_copy(tmp_path / "copy.h5")
    until(lambda: window.saved.words == "Saved")
    press(window, "Add note")
    until(lambda: len(window.archive.changes) == 2 and not window.archive.unsaved)
    assert open_archive(tmp_path / "copy.h5").changes[-1].text == "kept"


def test_a_window_with_unsaved_changes_stays_open(app, path, monkeypatch):
    monkeypatch.setattr(saving, "holds", lambda *_: False)
    window = app.open_review(open_archive(path))
    type_into(window.page("Pump test").note, "precious")
    window.close()
    until(lambda: "stays open" in window.message.words)
    assert window.isVisible() and window.saved.words == "NOT SAVED"
    press(window, "Close without saving")
    until(lambda: not app.windows)


def test_the_start_window_lists_searches_and_compares(app, path, tmp_path):
    path.with_stem("cut").write_bytes(path.read_bytes()[:5000])
    shutil.copyfile(path, tmp_path / "elsewhere.h5")
    start = app.open_start()
    assert start.no_rig.isVisible()
    lines = start.archives.lines
    start.archives.add_folder(tmp_path)
    until(lambda: len(lines.shown) == 3 and not start.archives.searching)
    assert "its end is missing" in next(line.cells[-1] for line in lines.shown if line.key.stem == "cut")
    for words, count in (("clay", 0), ("WATER one 2026-03 march simulated", 2)):
        lines.search.setText(words)
        assert len(lines.shown) == count
    lines.view.selectAll()
    press(start, "Compare")
    review = window_named(app, "review")
    until(lambda: len(review.page("Compare").results.results.statements) > 1)
    assert app.open_review(open_archive(review.archive.path)) is review and app.open_start() is start
    preferences.remember_rig(tmp_path / "new.toml")
    until(lambda: review.isActiveWindow() or start.isActiveWindow())
    review.close()
    start.activateWindow()
    until(lambda: start.rigs.count() == 1 and start.connect_button.isVisible())


def test_a_comparison_says_which_tests_it_left_out(app, path):
    window = app.open_review(open_archive(path))
    page = window.page("Compare")
    page.add([Path(shutil.copyfile(path, path.with_stem(f"day-{day}"))) for day in range(1, 30)])
    until(lambda: "22 left out: day-8.h5" in window.message.words)
    until(lambda: any(each.startswith("H is day-7.h5") for each in page.results.results.statements))
    assert len(page.archives) == 8 and window.message.level == "warning"


def test_a_continued_test_is_listed_above_its_first_part(app, path):
    shutil.copyfile(path, path.with_stem("test-continued"))
    archives = app.open_start().archives
    until(lambda: len(archives.lines.shown) == 2 and not archives.searching)
    assert [line.key.stem for line in archives.lines.shown] == ["test-continued", "test"]


def test_the_pulsation_view_opens_within_a_short_last_point(app, path):
    window = app.open_review(open_archive(path))
    last = window.archive.logbook.points[-1]
    window.desk.edit(lambda editor: editor.move(last.id, last.end - 6, last.end)).result()
    assert window.page("Pulsation view").span.currentData() == 5


def test_the_selected_point_stays_in_sight_when_the_table_shrinks(app, path):
    table = drawn(app.open_review(open_archive(path)), "Pump test").workbench.table
    last = len(table.points_model.points) - 1
    table.selectRow(last)
    table.setFixedHeight(table.height() - table.viewport().height() + table.rowHeight(0) + 6)
    assert table.viewport().rect().contains(table.visualRect(table.model().index(last, 0)))


def test_the_start_window_loads_nothing_heavy():
    code = (
        "import sys; from gui.application import Application; "
        "sys.exit(str({'h5py', 'pyqtgraph', 'pydantic', 'scipy'} & set(sys.modules) or '') or 0)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [
        ("warman-4x3/water.csv", ["998", "101.6", "76.2", "-0.195"], "best efficiency"),
        ("water-pipe-81mm.csv", ["997", "25"], "Roughness"),
    ],
)
def test_a_dropped_table_of_points_gets_its_results(app, name, typed, words):
    drop(app.open_start(), EXAMPLES / name)
    window = window_named(app, "table")
    edits = list(until(lambda: window.settings.edits).values())
    assert window.focusWidget() is edits[0]
    for edit, text in zip(edits, typed, strict=True):
        edit.setText(text)
    press(window, "Show the results")
    until(lambda: window.results.results.figures or window.message.level != "waiting")
    assert words in window.results.findings.toPlainText()
    edits[0].textEdited.emit("1")
    assert not window.results.isVisible()


def test_a_review_closes_only_once_its_export_is_written(app, path):
    app.review(path)
    window = window_named(app, "review")
    next(each for each in window.file_menu.actions() if each.text() == "Points to &CSV…").trigger()
    window.findChild(QFileDialog).accept()
    window.close()
    assert window.isVisible()
    until(lambda: not app.windows)
    assert "Head [m]" in path.with_suffix(".csv").read_text(encoding="utf-8")


def test_other_dropped_files_go_where_they_belong(app, tmp_path):
    start = app.open_start()
    for name, said in (
        ("a.h5", start.message),
        ("a.toml", start.message),
        ("b.h5.journal", start.banner.status),
    ):
        (tmp_path / name).write_text("nonsense " * 20, encoding="utf-8")
        drop(start, tmp_path / name)
        until(lambda said=said, name=name: name in said.words and said.level != "waiting", name)
    assert app.windows == [start]


def test_ending_a_test_leads_to_its_review(app, tmp_path):
    with running(tmp_path) as rig:
        press(app.open_live(Live(rig.client())), "End test and save")
        window = window_named(app, "review")
    assert window.archive.path == rig.session.archive and app.windows == [window]
    press(window, "Start window")
    until(lambda: window_named(app, "start").archives.lines.shown)
