"""A job card that is filled in after the test."""

import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QDialog

from daq.archive.reading import Archive
from daq.kinds.pump.guarantee import guarantee_in
from daq.link.edits import FillJobCard
from desk.review.open_review import OpenReview
from tests.support.pump_archives import pump_archive
from tests.support.reviewing import application
from tests.support.tutorial import field, reads
from tests.support.windows import press, type_into, until

pytestmark = pytest.mark.slow


@pytest.fixture
def path(tmp_path_factory, tmp_path):
    return shutil.copy(pump_archive(tmp_path_factory), tmp_path / "test.h5")


def test_a_card_typed_in_review_is_one_change_under_the_operators_name(qapp, path):
    with application() as app:
        window = app.open_review(Archive(path))
        reads(window, "Not on the job card: operator, customer, order, serial number")
        press(window.report, "Job card")
        typed = {"Operator": "second operator", "Customer": "<b>x</b>", "Guaranteed flow": "90 m^3/h"}
        for name, text in (typed | {"Guaranteed head": "17,5", "Guaranteed speed": "1400"}).items():
            field(window, name).setFocus()
            QTest.keyClicks(field(window, name), text)
        type_into(field(window, "Order"), "7")
        reads(window, "CANNOT DECIDE")
        (change,) = window.archive.changes
        assert change.data["reviewer"] == window.reviewer.text() == "second operator"

        type_into(field(window, "Guaranteed efficiency"), "650")
        assert "above 100 %" in reads(window, "Not in use yet")
        assert not window.leave()  # it asks first
        type_into(field(window, "Guaranteed efficiency"), "65")
        press(window, "Tolerances")
        figures = window.findChild(QDialog)
        QTest.keyClicks(field(figures, "Head tolerance, below"), "-4")
        press(figures, "Use these")
        reads(figures, "use 0 to 50 %")
        field(figures, "Head tolerance, below").setText("4")
        press(figures, "Use these")
        until(lambda: len(window.archive.changes) == 3)
        (grade := field(window, "Grade", QComboBox)).showPopup()
        QTest.keyClicks(grade.view(), "2B")
        QTest.keyClick(grade.view(), Qt.Key.Key_Return)
        until(lambda: len(window.archive.changes) == 4)
    saved = Archive(path)
    kept = guarantee_in(saved.logbook.attachments)
    assert (saved.job_card.customer, saved.job_card.order, kept.grade) == ("<b>x</b>", "7", "2B")
    assert (kept.flow, kept.head, kept.efficiency, kept.agreed) == (
        pytest.approx(0.025),
        17.5,
        0.65,
        {"head_below": 0.04},
    )


def test_two_tests_of_one_serial_number_open_with_their_differences(qapp, path, tmp_path):
    desk = OpenReview(Archive(path))
    FillJobCard({"serial_number": "S-17"}).apply(desk.editor)
    desk.archive.save()
    with application() as app:
        page = app.open_review(Archive(path)).page("Compare")
        page.add([shutil.copy(path, tmp_path / "later.h5")])
        until(
            lambda: "(serial number S-17, 0 days later): head +0.0 %" in page.results.findings.toPlainText()
        )
        type_into(field(page, "Common speed"), "1500")
        until(lambda: "and 1500 rpm" in page.results.findings.toPlainText())
