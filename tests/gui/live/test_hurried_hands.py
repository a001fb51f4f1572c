"""What people do by accident, or in a hurry."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit

from daq.control.plans.plan import Plan
from daq.link.commands import StartPlan
from gui import preferences
from gui.calibration.signing import SigningForm
from gui.widgets import Dropdown, button
from gui.window import choose_files
from tests.support.rigs import running
from tests.support.windows import live_window, press, type_into, until

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def window(qapp, tmp_path):
    with running(tmp_path) as rig, live_window(rig) as window:
        rig.ready()
        window.refresh()
        yield window


def test_stop_works_whatever_is_open(window):
    stop, pump = window.banner.stop, window.pump
    window.move(window.screen().geometry().right() - window.width(), 0)  # the screen may be narrow
    middle = stop.mapToGlobal(stop.rect().center())
    for open_one in (lambda: window.file_menu.popup(QPoint(0, 300)), window.test_choice.showPopup):
        for hand in (
            lambda popup: QTest.keyClick(popup.focusWidget() or popup, Qt.Key.Key_F12),
            lambda popup: QTest.mousePress(popup, LEFT, pos=popup.mapFromGlobal(middle)),
        ):
            open_one()
            popup, before = until(QApplication.activePopupWidget), pump.state.stops
            window.refresh()
            hand(popup)
            popup.close()
            until(lambda before=before: pump.state.stops > before, "the stop")

    dialog = choose_files(window, "Open", "Tables (*.csv)", print)
    dialog.findChild(QLineEdit).setText("not-there.csv")
    QTimer.singleShot(30_000, dialog, lambda: QApplication.activeModalWidget().close())  # fail, do not hang
    dialog.accept()  # Qt answers with a message box, and returns only when that is closed
    assert "not-there.csv" in window.message.words


def test_a_box_changes_only_from_its_open_list(window):
    box, keys = window.test_choice, Qt.Key
    for key in (keys.Key_Down, keys.Key_PageDown, keys.Key_End, keys.Key_N, keys.Key_Right):
        QTest.keyClick(box, key)
        assert box.currentData() == "pump"
    QTest.keyClick(box, keys.Key_Space)
    for key in (keys.Key_Down, keys.Key_Return):
        QTest.keyClick(box.view(), key)
    until(lambda: window.test.kind.name == box.itemData(1))

    for title in ("Plan", "Pulsation", "Alarms", "Calibrate", "Instruments"):
        window.page(title)
    assert all(isinstance(each, Dropdown) for each in window.findChildren(QComboBox))


def test_a_box_for_typing_takes_letters_but_no_arrows(qapp):
    box = Dropdown(editable=True)
    box.addItems(["COM1", "COM2"])
    QTest.keyClick(box, Qt.Key.Key_Down)
    QTest.keyClicks(box, "7")
    assert box.currentText() == "COM17"


def test_a_new_fluid_is_typed_over_the_old_and_its_density_is_asked_for(window):
    details, logbook, bench = window.details, window.test.logbook, window.page("Simulated bench")
    until(lambda: bench.fields.get("fluid")).textActivated.emit("kaolin-21")
    until(lambda: "kaolin-21, of 13" in window.message.words)
    type_into(details.texts["fluid"], "clay")
    until(lambda: logbook.details.fluid == "clay")
    type_into(details.texts["fluid"], "kaolin")
    details.density.selectAll()  # as Tab does
    until(lambda: logbook.details.fluid == "kaolin")
    window.refresh()
    assert "density is still" in window.message.words
    QTest.keyClicks(details.density, "1351\r")
    until(lambda: logbook.details.density == 1351)
    assert not window.message.words


def test_slips_change_nothing(window):
    session, valve = window.test, window.valve
    at, down = QPointF(5, 5), QPoint(0, -120)
    wheel = QWheelEvent(
        at, at, QPoint(), down, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(window.test_choice, wheel)
    assert window.test_choice.currentData() == "pump"
    signing = SigningForm(session, "flow", 365)
    until_before = signing.valid_until.date()
    signing.valid_until.setCurrentSectionIndex(2)
    QApplication.sendEvent(signing.valid_until, wheel)
    assert signing.valid_until.date() == until_before

    type_into(valve.position, "180")
    until(lambda: window.message.level == "warning")
    type_into(valve.position, "80")
    assert not window.message.words

    preferences.choose_unit("Flow", "m^3/h")
    window.restyle()
    preferences.choose_unit("Flow", "")
    valve.flow.setText("36")
    assert valve.flow.value() == pytest.approx(0.01)

    place = window.pump.start.mapTo(window, QPoint())
    session.send(
        StartPlan(Plan(name="Long", speeds=["1200 rpm"], warm_up="60 min"), window.pump.state.stops)
    ).result()
    until(window.plan.isVisible)
    press(window, "End test")
    press(window.confirmation, "Cancel")
    assert session.status.plan_state.active and session.status.phase == "recording"
    assert window.pump.start.mapTo(window, QPoint()) == place
    press(window, "End test")
    press(window.confirmation, "Yes")
    until(lambda: not window.isVisible())
    assert session.status.stop_confirmed


def test_a_double_click_is_one_press(qapp):
    presses = []
    made = button("Reject point", lambda: presses.append(1))
    made.show()
    QTest.mouseDClick(made.windowHandle(), LEFT, pos=made.rect().center())
    made.close()
    assert presses == [1]
