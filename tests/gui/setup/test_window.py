import tomllib

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from cli import simulated
from daq.errors import InputError
from daq.rig.model import load_rig
from daq.sources.port_lock import claim
from gui import preferences
from gui.setup.window import SetupWindow
from simulators.options import RIGS
from tests.support.windows import press, showing, type_into, until


@pytest.fixture
def window(qapp, monkeypatch):
    monkeypatch.setattr("gui.setup.window.serial_ports", lambda: {"COM7": "USB Serial Port"})
    with showing(SetupWindow()) as window:
        until(lambda: window.found.ports)
        yield window
        window.draft.saved_text = window.draft.text


def pick(form, key, words):
    (choice,) = form.editors[key]
    index = choice.findText(words, Qt.MatchFlag.MatchStartsWith)
    assert index >= 0
    choice.setCurrentIndex(index)
    choice.activated.emit(index)


def verdict(window):
    until(lambda: window.verdict.words and window.verdict.level != "waiting")
    return window.verdict.words


def is_free(rig):
    try:
        with claim(rig):
            return True
    except InputError:
        return False


def test_a_technician_connects_a_new_rig(window, tmp_path, monkeypatch):
    sent, path = [], tmp_path / "lab.toml"
    monkeypatch.setattr(
        "daq.sources.base.Source.tap", lambda _, way, data: way == "sent" and sent.append(data)
    )
    instruments, channels = window.instruments, window.channels
    with simulated.simulation("pump", speed=1, sensor_errors=0) as simulation:  # as a real rig's file expects
        ports = simulation.ports
        press(window, "Centrifugal pump")
        assert verdict(window) == "Drive, make of drive: choose it from the drive's nameplate."
        pick(instruments.form, "resource", "COM7  (USB Serial Port)")
        assert instruments.list.cells("dau")[2] == "COM7"
        type_into(instruments.form.editors["resource"][0].lineEdit(), f"127.0.0.1:{ports['dau']}")
        instruments.new_name.setText("suction")
        instruments.new_kind.setCurrentText("HART transmitter")
        press(window, "Add")
        for name, line in (("suction", "suction_ppt"), ("flowmeter", "modbus"), ("drive", "modbus")):
            instruments.list.choose(name)
            type_into(instruments.form.editors["port"][0].lineEdit(), f"127.0.0.1:{ports[line]}")
            if line == "modbus":
                pick(instruments.form, "protocol", "RTU")
        pick(instruments.form, "profile", "Eaton PowerXL DG1")
        assert "only an example" in verdict(window)
        press(window, "Test all")
        until(lambda: not instruments.testing)
        for name in instruments.list.keys:
            instruments.list.choose(name)
            assert instruments.list.cells(name)[1] == "✔ works", instruments.result.words
        instruments.list.choose("dau")
        assert "one every" in instruments.result.words and "most worn" in instruments.result.words
        type_into(instruments.form.editors["interval"][0], "1")
        assert instruments.list.cells("dau")[1] == "not tested"

        simulation.bench.set("calibration_sensor", "suction_pressure")
        simulation.bench.set("calibration_value", 50e3)  # the middle of its range
        window.tabs.setCurrentWidget(channels)
        pick(channels.form, "transmitter", "suction")
        type_into(channels.form.editors["range"][1], "100")
        press(window, "Show live readings")
        until(
            lambda: "-100 kPa to 200 kPa, but the rig file says -100 kPa to 100 kPa" in channels.reading.words
        )
        type_into(channels.form.editors["range"][1], "200")
        until(lambda: channels.reading.level == "good" and "(12.00 mA)" in channels.reading.words)
        until(lambda: channels.list.cells("suction_pressure")[2].endswith("kPa"))  # may lag a refresh
        assert float(channels.list.cells("suction_pressure")[2].split()[0]) == pytest.approx(50, abs=0.3)

        window.tabs.setCurrentWidget(window.control)
        pick(window.control.form, "valve", "Turned by hand")
        window.tabs.setCurrentWidget(window.sizes)
        type_into(window.sizes.form.editors["pump.suction_bore"][0], "102,5")
        window.save_to(path)
        until(lambda: "Not saved" in window.message.words)
        for _ in ("drive", "pump", "tube 56", "tube 81"):
            assert "only an example" in verdict(window) and not path.exists()
            press(window, "Show me")
            QTest.keyClick(window.focusWidget(), Qt.Key.Key_Space)
        window.save_to(path)
        until(lambda: window.verdict.level == "good")
        rig = load_rig(path)
        until(lambda: is_free(rig))

    assert (rig.pump.suction_bore, rig.valve) == (pytest.approx(0.1025), None)
    assert "# READ THE NAMEPLATE" in rig.text and preferences.recent_rigs() == [path]
    assert {frame[1] for frame in sent if frame[0] in (1, 2)} == {3, 4}  # Modbus reads
    assert not any(each.startswith((b"SOUR:VOLT ", b"SOUR:DIG:DATA:BYTE ", b"*RST")) for each in sent)


def test_mistakes_are_named_and_changes_are_not_lost(window, tmp_path):
    path = tmp_path / "lab.toml"
    path.write_text(original := simulated.Draft.new("pump").text, encoding="utf-8")
    window.open(path)
    assert "Saved as" in verdict(window)
    window.tabs.setCurrentWidget(window.tubes)
    type_into(window.tubes.form.editors["bore"][0], "80 kPa")
    assert verdict(window).startswith("Tube 81, bore: 'kPa' is the wrong kind of unit")
    press(window, "  Save and connect")
    until(lambda: "Not saved" in window.message.words)
    assert path.read_text(encoding="utf-8") == original
    assert not window.leave()
    press(window, "Cancel")
    press(window, "Remove")
    press(window, "Yes, remove")

    window.tabs.setCurrentWidget(window.control)
    pick(window.control.form, "control.drive", "Analog")
    window.tabs.setCurrentWidget(window.instruments)
    window.instruments.list.choose("flowmeter")
    press(window, "Remove")
    assert "Flow by Modbus is removed" in window.confirmation.question.words
    press(window, "Yes, remove")
    window.tabs.setCurrentWidget(window.sizes)
    name = window.sizes.form.editors["rig.name"][0]
    until(lambda: name.setFocus() or window.focusWidget() is name)
    name.selectAll()
    QTest.keyClicks(name, '<b>"A"</b>')  # and no Enter
    window.save()
    until(lambda: window.verdict.level == "good")
    saved = tomllib.loads(path.read_text(encoding="utf-8"))
    assert (list(saved["tubes"]), list(saved["instruments"])) == (["56"], ["dau", "drive"])
    assert (saved["control"]["full_speed"], saved["rig"]["name"]) == ("2750 rpm", '<b>"A"</b>')


@pytest.mark.parametrize(
    ("keys", "value", "field", "words"),
    [
        ("instruments.drive.full_speed", None, "full_speed", "Drive, full speed: fill this in."),
        (
            "instruments.drive.zero_speed",
            "3000 rpm",
            "zero_speed",
            "“Lowest speed” must be less than “Full speed”",
        ),
        ("instruments.flowmeter.address", "x", "address", "it should be a whole number"),
        ("channels.dp_low.range", ["0 kPa", "6 L/s"], "range", "Low DPT, range: 'L/s' is the wrong kind"),
        ("channels.dp_low.range", None, "range", "add “Range”, which “Signal”"),
        ("channels.dp_low.measure", {"range": "900 V"}, "measure.range", "Low DPT, largest signal: "),
        (
            "channels.pressure_drop.pair",
            ["dp_low", "flow_65"],
            "pair",
            "“Flow, 65 mm loop” has to be in a unit like",
        ),
        ("control.max_speed", "9000 rpm", "control.max_speed", "Pump and valve, highest speed: "),
        ("control.speed_channel", "flow", "control.speed_channel", "Pump and valve, its speed is shown by: "),
        ("pump.suction_bore", "-1 mm", "pump.suction_bore", "Rig and sizes, suction bore: "),
    ],
)
def test_the_field_at_fault_is_marked_in_its_own_words(window, keys, value, field, words):
    draft = simulated.Draft.new("pump")
    draft.choose_drive("hand" if "speed_channel" in keys else "drive")
    draft.put(tuple(keys.split(".")), value)
    window._begin(draft)
    assert words in verdict(window) and "_" not in verdict(window)
    press(window, "Show me")
    form = window.tabs.currentWidget().form
    assert window.focusWidget() is form.editors[field][0]
    assert [key for key, hint in form.hints.items() if hint.property("level") == "warning"] == [field]


def test_tab_goes_down_the_left_then_the_form_even_when_an_edit_rebuilds_it(window):
    window.new("pump")
    verdict(window)
    window.tabs.setCurrentWidget(window.channels)
    window.activateWindow()
    until(lambda: window.channels.list.setFocus() or window.channels.list.hasFocus())
    visited = []
    while (widget := window.focusWidget()) is not window.tabs.tabBar() and len(visited) < 40:
        visited.append(widget.accessibleName() or widget.text().replace("&", "").strip())
        if visited[-1] == "Display unit":
            QTest.keyClicks(widget, "bar")
        QTest.keyClick(widget, Qt.Key.Key_Tab)
    assert window.draft.unit_of("suction_pressure") == "bar"
    assert visited == [
        *(
            "Channels",
            "Show live readings",
            "Name of a new channel",
            "Unit of the new channel",
            "Add",
            "Remove…",
        ),
        *("Comes from", "Input", "Measures", "Signal, from", "Signal, to", "Range, from", "Range, to"),
        *("4-20 mA loop", "HART on this loop", "Largest signal", "Water leg", "Display unit", "Display name"),
        *("Accuracy", "Should agree with", "Pulsates"),
        *("Show me", "Save as…", "Save", "Save and connect"),
    ]


@pytest.mark.parametrize("rig", [rig for rig in RIGS if rig not in ("pipe", "cavity")])
def test_looking_at_every_form_changes_nothing(window, rig):
    window.new(rig)
    verdict(window)
    for index in range(window.tabs.count()):
        window.tabs.setCurrentIndex(index)
        tab = window.tabs.currentWidget()
        for name in tab.list.keys if hasattr(tab, "list") else [None]:
            if name:
                tab.list.choose(name)
            cells = tab.list.cells(name)[:2] if name else ()
            choices = tab.form.findChildren(QComboBox)
            shown = [*cells, *(each.itemText(at) for each in choices for at in range(each.count()))]
            assert not [text for text in shown if "_" in text or text in ("dau", "drive", "flow")]
            for editors in tab.form.editors.values():
                if hasattr(editors[0], "editingFinished"):
                    editors[0].editingFinished.emit()
    assert not window.draft.changed
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 600
