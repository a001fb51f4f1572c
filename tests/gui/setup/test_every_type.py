"""Each type of instrument, a formula and a pump, set up on a rig of the general kind by its forms alone."""

from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt

from daq.model.samples import Block, Quality
from daq.rig.conversion import Converter
from daq.rig.labels import instrument_label
from daq.rig.model import load_rig, parse_rig
from daq.sources.wiring import INSTRUMENT_TYPES
from gui.setup.instruments.registry import FORMS
from gui.setup.window import SetupWindow
from simulators.hart import HartLoop, KrohneHart
from simulators.modbus import Mfc300, ModbusLine, make_drive
from simulators.motor import Motor
from simulators.server import Server
from simulators.t7 import LabJackT7
from simulators.text import Balance
from simulators.transmitter import Transmitter
from tests.support.windows import press, showing, type_into, until


def test_every_type_but_a_replayed_log_has_a_form():
    assert set(FORMS) == set(INSTRUMENT_TYPES) - {"log"}


def fill(form, answers):
    for label, answer in answers.items():
        editors = [each for each in form.in_order if each.accessibleName().split(", ")[0] == label]
        for editor, text in zip(editors, answer if isinstance(answer, tuple) else [answer], strict=True):
            if not hasattr(editor, "findText"):
                type_into(editor, text)
            elif editor.isEditable():
                type_into(editor.lineEdit(), text)
            else:
                index = editor.findText(text)
                assert index >= 0, text
                editor.setCurrentIndex(index)
                editor.activated.emit(index)


def set_up(window, ports):
    """Yields at each filled form."""
    window.new("general")
    until(lambda: window.verdict.level == "warning")
    tab, at = window.instruments, {name: f"127.0.0.1:{port}" for name, port in ports.items()}
    drive = {"Make of drive": "Hitachi WJ200", "Port": at["bus"], "Modbus address": "2", "Full speed": "1450"}
    t7 = {"Address": at["t7"], "Sample rate": "1 kHz", "Stream port": str(ports["stream"])}
    for name, kind, answers in (
        ("Coriolis", "Krohne MFC 300", {"Port": at["bus"]}),
        ("Pump drive", "Drive", drive),
        ("Magflow", "HART", {"Modem's port": at["loop"]}),
        ("Balance", "Any text", {"Port": at["balance"], "Query": "SI"}),
        ("Fast box", "LabJack", t7),
    ):
        tab.new_name.setText(name)
        tab.new_kind.setCurrentIndex(tab.new_kind.findText(kind, Qt.MatchFlag.MatchStartsWith))
        press(window, "Add")
        fill(tab.form, answers)
        yield kind
    window.tabs.setCurrentWidget(tab := window.channels)
    for name, unit, answers in (
        ("Slurry density", "kg/L", {"Comes from": "Coriolis"}),
        ("Velocity", "m/s", {"Comes from": "Magflow", "Input": "Second variable"}),
        ("Weighed", "kg", {"Comes from": "Balance", "Reply pattern": "S S {value} g", "Unit it sends": "g"}),
        ("Ripple", "kPa", {"Comes from": "Fast box", "Signal": ("0", "10"), "Range": ("0", "400")}),
        ("Sample volume", "L", {"Comes from": "A formula", "Formula": "Weighed / Slurry density"}),
    ):
        tab.new_name.setText(name)
        tab.new_unit.setText(unit)
        press(window, "Add")
        fill(tab.form, answers)
        yield name
    window.tabs.setCurrentWidget(window.control)
    fill(window.control.form, {"The pump is run": "By Modbus: Pump drive", "Highest speed": "1400"})
    yield "pump"


def test_an_input_modules_counts_are_scaled_and_its_loop_is_watched(qapp):
    with showing(SetupWindow()) as window:
        window.new("general")
        until(lambda: window.verdict.level == "warning")
        draft = window.draft
        draft.put(("instruments", draft.add_instrument("Module", "modbus"), "port"), "COM4")
        draft.add_channel("Level", "m")
        window.tabs.setCurrentWidget(window.channels)
        register = {"Register type": "Input register (function 04)", "Register": "0", "Unit it sends": "1"}
        scale = {"Valid readings": ("0", "4095"), "Signal": ("819", "4095"), "Range": ("0", "2")}
        fill(window.channels.form, register | {"Format": "Unsigned integer, 16 bits"} | scale)
        window.channels.form.editors["current_loop"][0].click()
        until(lambda: window.verdict.level != "waiting")
        assert window.verdict.level == "info", window.verdict.words
        draft.saved_text = draft.text
    converter = Converter(parse_rig(draft.text, Path("rig.toml")).channels["level"], "1")
    samples = converter.convert(Block(np.arange(2.0), np.array([2457.0, 0.0]), np.zeros(2, np.uint8)))
    assert (samples.value[0], samples.quality[1]) == (pytest.approx(1.0), Quality.LOOP_FAULT)


@pytest.fixture
def ports():
    flow, motor = Transmitter(lambda _: 0.0125, 0.0, 0.06), Motor(1450 / 60, 4e3)
    meter, drive, hart = Mfc300(lambda _: 0.0125, 0.08), make_drive("hitachi-wj200", motor), KrohneHart(flow)
    lines = {"bus": ModbusLine({1: meter, 2: drive}, framing="tcp"), "loop": HartLoop([hart])}
    lines |= {"balance": Balance(lambda _: 2.36), "t7": (t7 := LabJackT7({0: lambda _: 2.5}))}
    server = Server([flow, motor, meter, drive, hart, *lines.values()])
    found = {name: server.listen(line) for name, line in (lines | {"stream": t7.stream}).items()}
    with server:
        yield found


@pytest.mark.slow
def test_each_is_set_up_tested_read_and_saved(qapp, ports, tmp_path):
    expected = {"slurry_density": 1.18, "velocity": 2.487, "weighed": 2.36, "ripple": 100, "sample_volume": 2}
    with showing(SetupWindow()) as window:
        until(lambda: window.found.maps)
        list(set_up(window, ports))
        until(lambda: window.verdict.level != "waiting")
        assert window.verdict.level == "info", window.verdict.words
        window.tabs.setCurrentWidget(tab := window.instruments)
        press(window, "Test all")
        until(lambda: not tab.testing)
        for name in tab.list.keys:
            tab.list.choose(name)
            assert tab.result.level == "good", tab.result.words
        window.tabs.setCurrentWidget(tab := window.channels)
        press(window, "Show live readings")

        def shown():
            cells = {name: tab.list.cells(name)[2] for name in expected}
            return all(text[:1].isdigit() for text in cells.values()) and cells

        found = {name: float(text.split()[0]) for name, text in until(shown).items()}
        assert found == pytest.approx(expected, rel=0.003)
        window.save_to(tmp_path / "bench.toml")
        until(lambda: window.verdict.level == "good")
    rig = load_rig(tmp_path / "bench.toml")
    assert (rig.control.drive, instrument_label(rig, "magflow")) == ("pump_drive", "Magflow")
