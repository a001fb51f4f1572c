import numpy as np
import pytest

from daq.archive.reading import Archive
from daq.errors import RefusedCommandError
from daq.model.samples import Quality
from gui.connection import Live
from gui.instruments.page import InstrumentsPage
from gui.widgets import column
from gui.window import Window
from tests.support.rigs import running
from tests.support.windows import press, showing, until


def edit(document):
    document["channels"]["flow"].update(instrument="flowmeter_hart", input="pv")
    document["control"]["ramp"] = "1000 rpm/s"


def test_diagnostics_and_every_job_of_the_hand_held(qapp, tmp_path):
    window = Window("", "instruments")
    with running(tmp_path, speed=40, edit=edit, sensor_errors=0) as rig, showing(window):
        session, page = rig.session, InstrumentsPage(Live(rig.client()))
        window.fill(column(page), (1070, 520))

        def shows(condition):
            return until(lambda: page._show() or condition())

        def write(button):
            shows(lambda: not view.busy and view.tag.text())
            press(view, button)
            press(view, "Yes, write")
            assert view.busy
            shows(lambda: not view.busy)
            return view.status.words

        def warnings():
            return " ".join(alarm.text for alarm in session.control.alarms.state)

        pump = rig.ready()
        shows(lambda: "worn relay" in page.note.text() and page.channels.cells("dp_low")[4] != "0.0")
        assert page.channels.cells("dp_low")[1] == "103" and "mA)" in page.channels.cells("dp_low")[2]
        page.tabs.setCurrentWidget(page.traffic)
        shows(lambda: "R? " in page.traffic.text.toPlainText())
        page.list.choose("discharge_ppt")
        shows(lambda: "FF FF 82" in page.traffic.text.toPlainText())
        page.tabs.setCurrentIndex(0)
        view = page.transmitters["discharge_ppt"]
        press(view, "Read everything")
        shows(lambda: "It reads" in view.status.words)
        assert (view.tag.text(), view.at_20.text()) == ("PT-DISCH", "1500 kPa")

        press(view, "Take zero")
        press(view, "Cancel")
        view.tag.setText("pt-2")
        assert "the tag is 'PT-2'" in write("Set tag")
        view.damping.setText("0,5")
        assert "the damping is 0.5 s" in write("Set damping")
        view.unit.setCurrentText("bar")
        assert "the unit is bar" in write("Set unit")
        assert not rig.said("zeroed")
        assert "Zeroed" in write("Take zero")

        rig.bench.set("calibration_sensor", "discharge_pressure")
        rig.bench.set("calibration_value", 300e3)
        shows(lambda: session.read("discharge_pressure").value > 290e3)
        began = session.now()
        view.at_20.setText("750 kPa")
        assert "0 bar to 7.5 bar" in write("Set range")
        shows(lambda: session.read("discharge_pressure").quality is Quality.WRONG_SCALE)
        shows(lambda: "rig file says 0 kPa to 1500 kPa" in warnings() and pump.state.objections)
        view.at_20.setText("15")
        write("Set range")
        assert "LOOP TEST" in write("Fix current")
        shows(lambda: "in a loop test" in warnings() and "rig file says" not in warnings())
        view.measured.setText("4.002")
        assert "Trimmed" in write("Trim")
        press(view, "Release")
        shows(lambda: "Released" in view.status.words and session.read("discharge_pressure").good)
        ended = session.now()

        rig.bench.set("valve", 0.5)
        rig.ready().start(15.0)
        until(lambda: rig.client().status.pump.running)
        press(view, "Fix current")
        assert "guards the running pump (Overpressure)" in window.message.words
        for name in ("discharge_ppt", "suction_ppt"):  # the second guards it only through NPSH
            panel = session.sources[name].transmitter(name)
            jobs = (panel.zero(), panel.fix_current(0.012), panel.set_range(0, 1e5), panel.trim(0.004))
            assert all(isinstance(job.exception(30), RefusedCommandError) for job in jobs)
        with pytest.raises(RefusedCommandError, match="shut valve"):
            session.transmitters.hand_held("flowmeter_hart", True)
        assert pump.state.running

        page.list.choose("dpt_low")  # which guards nothing
        view = page.transmitters["dpt_low"]
        view.hand_held.click()
        shows(lambda: "left to the hand-held" in view.status.words and "goes unseen" in warnings())
        view.hand_held.click()
        shows(lambda: "left to the hand-held" not in view.status.words)
        rig.bench.set_fault("dpt_low.write_protected")
        assert "failed" in write("Set tag")
        rig.bench.set_fault("dpt_low.write_protected", False)
        assert "LOOP TEST" in write("Fix current")
        assert window.size().toTuple() == (1070, 520)

    with Archive(session.archive) as archive:
        values = archive.samples("discharge_pressure", began, ended).value
        assert values[np.isfinite(values)] == pytest.approx(295e3, abs=15e3)  # never doubled, nor 4 mA's zero
        commands = [event for event in archive.logbook.events if event.kind == "command"]
        written = {event.data.get("setting") for event in commands}
        assert written >= {"tag", "damping", "unit", "zero", "range", "loop_test", "trim"}
        assert any("dpt_low: loop test ended and current released" in event.text for event in commands)
        assert any("Starting is blocked: The zero of discharge_ppt" in event.text for event in commands)
        assert any("The zero of suction_ppt refused" in event.text for event in commands)
