"""From nothing to a live trace of a meter that the program has never heard of, by mouse and keys alone."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from gui.charts.strip_chart import StripChart
from gui.setup.window import SetupWindow
from tests.support.pymodbus_meter import served, words_of
from tests.support.reviewing import application
from tests.support.windows import ink, press, until


def type_on(window, text, key=Qt.Key.Key_Tab):
    """Into whatever has the focus."""
    QTest.keyClicks(window.focusWidget(), text)
    QTest.keyClick(window.focusWidget(), key)


def choose(dropdown, words):
    QTest.keyClick(dropdown, Qt.Key.Key_Space)
    view = dropdown.view()
    until(view.isVisible)
    view.setCurrentIndex(view.model().index(dropdown.findText(words, Qt.MatchFlag.MatchStartsWith), 0))
    QTest.keyClick(view, Qt.Key.Key_Return)


def says(status, words):
    until(lambda: words in status.words, f"'{words}'")


def new_meter(app, port):
    """Yields each step's window."""
    start = app.open_start()
    press(start, "Set up a rig")
    window = start.findChild(SetupWindow)
    yield "welcome", window
    press(window, "Any instruments")
    says(window.verdict, "Instruments: there is none yet")
    until(lambda: window.activateWindow() or window.isActiveWindow())
    yield "blank", window
    type_on(window, "Pilot meter")
    choose(window.focusWidget(), "Any Modbus")
    press(window, "Add")
    says(window.verdict, "Pilot meter, port: fill this in")
    yield "port", window
    type_on(window, port.removeprefix("tcp://"))
    press(window, "Test this one")
    says(window.instruments.result, "it answers")
    says(window.verdict, "Channels: there is none yet")
    yield "tested", window
    press(window, "Show me")
    type_on(window, "Pilot flow")
    type_on(window, "L/s", Qt.Key.Key_Return)
    says(window.verdict, "Pilot flow, register type: fill this in")
    yield "channel", window
    press(window, "Show me")
    choose(window.focusWidget(), "Input register")
    type_on(window, "")
    type_on(window, "30101")
    choose(window.focusWidget(), "Float, 32")
    type_on(window, "")
    type_on(window, "m3/h")
    press(window, "Show live readings")
    says(window.channels.reading, "a manual's 30101 is usually input register 100")
    yield "numbering", window
    window.channels.form.go_to("input.register")
    type_on(window, "100")
    says(window.channels.reading, "Check the byte order")
    until(window.channels.orders.isVisible)
    yield "orders", window
    press(window, "36.5 m³/h")
    says(window.channels.reading, "10.14 L/s")
    yield "reading", window
    press(window, "  Save and connect")
    until(lambda: window.findChild(QFileDialog)).accept()
    live = until(lambda: app.live, "the live window")
    until(lambda: live.test.read("pilot_flow").good)
    yield "live", live


@pytest.mark.slow
def test_an_unknown_meter_goes_from_nothing_to_a_live_trace(qapp):
    with served(input={100: words_of(36.5, "float32", "CDAB")}) as port, application() as app:
        *_, (_, live) = new_meter(app, port)
        assert live.test.read("pilot_flow").value == pytest.approx(36.5 / 3600)
        assert live.test.channels["pilot_flow"].label == "Pilot flow"
        assert 'inputs.pilot_flow = {table = "input", register = 100' in live.test.rig.text
        assert live.test_page.isVisible()
        until(
            lambda: any(each.isVisible() and ink(each) for each in live.findChildren(StripChart)), "a trace"
        )
