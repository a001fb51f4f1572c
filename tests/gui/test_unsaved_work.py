"""Closing a window asks before work in its pages and tools is lost, and stops the pump without asking."""

import pytest
from PySide6.QtGui import QCloseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.application import Application
from tests.support import wizards
from tests.support.rigs import running
from tests.support.windows import live_window, press, type_into, until


@pytest.fixture
def rig(qapp, tmp_path):
    with running(tmp_path) as rig:
        yield rig


def close_by_title_bar(window):
    QApplication.sendEvent(window.windowHandle(), QCloseEvent())


def test_the_pump_stops_at_once_and_the_recording_waits_for_the_answer(rig):
    with live_window(rig) as window:
        pump, form = rig.ready(), window.page("Plan").form
        until(form.name.text)
        type_into(form.lines["speeds"], "900")
        type_into(window.page("Alarms").form.texts["delay"], "7")
        pump.start(20)
        until(lambda: pump.state.at_speed)

        close_by_title_bar(window)
        until(lambda: rig.bench.truth()["speed"] == 0, "the pump to stop")
        words = window.confirmation.question.words
        assert "Plan page" in words and "Alarms page" in words
        assert QApplication.activeModalWidget() is None
        press(window.confirmation, "Cancel")
        assert rig.session.phase != "ended" and form.lines["speeds"].text() == "900"
        rig.ready().start(20)  # the test can go on
        until(lambda: pump.state.at_speed)

        press(window, "End test")
        assert "The pump is running" in window.confirmation.question.words
        press(window.confirmation, "Yes, stop and end")
        until(lambda: not window.isVisible())
        assert rig.session.stop_confirmed


def test_a_calibration_and_a_tool_are_asked_about_in_the_tool_that_lies_on_top(rig):
    with live_window(rig) as window:
        wizards.do_steps(wizards.begin(window.page("Calibrate"), "dp_high"), points=1)
        manual = window.open_manual()
        close_by_title_bar(window)
        assert "the calibration of" in manual.confirmation.question.words
        study = window.open_tool("Derating study…")
        study.form.changed.emit()
        press(window, "End test")
        words = study.confirmation.question.words
        assert (
            "the calibration of" in words and "the derating study" in words and rig.session.phase != "ended"
        )
        press(study.confirmation, "End it")
        until(lambda: not window.isVisible())


def test_a_plan_that_was_saved_is_not_asked_about(rig, tmp_path):
    with live_window(rig) as window:
        window.page("Alarms")
        form = window.page("Plan").form
        until(form.name.text)
        type_into(form.lines["speeds"], "900")
        form.save(tmp_path / "plan.toml")
        until(lambda: "Saved" in window.message.words)
        close_by_title_bar(window)
        until(lambda: not window.isVisible())
        assert rig.session.phase == "ended"


def test_quit_asks_about_a_field_still_being_typed_but_a_signal_does_not(qapp):
    application = Application(None)
    window = application.open_start()
    setup = window.open_tool("Set up a rig…")
    setup.new("pump")
    until(lambda: setup.draft.text)
    setup.draft.saved_text = setup.draft.text
    setup.tabs.setCurrentWidget(setup.sizes)
    name = setup.sizes.form.editors["rig.name"][0]
    setup.activateWindow()
    name.setFocus()
    until(name.hasFocus)
    QTest.keyClicks(name, "An hour's work")
    next(each for each in window.file_menu.actions() if each.text() == "&Quit").trigger()
    assert window.isVisible() and "the rig's set-up" in setup.confirmation.question.words
    application.close_all()
    assert not application.windows
    application.tidy()
