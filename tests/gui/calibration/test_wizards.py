"""Each wizard through the real window, on simulated sensors that are 3 % out of calibration."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from calibrations import History
from daq.archive.reading import Archive
from daq.engine.session import Session
from daq.errors import RefusedCommandError
from daq.model.samples import Quality
from daq.rig.model import parse_rig
from gui.calibration.recompute_window import RecomputeWindow
from tests.support import wizards
from tests.support.calibrating import Calibrated, line
from tests.support.rigs import running
from tests.support.windows import live_window, press, showing, type_into, until
from tests.support.wizards import error_at, settled

SPEED = 40


@pytest.mark.slow
def test_a_weight_on_the_wrong_side_is_taken_again_and_a_lost_supply_voids_the_load_cell(qapp, tmp_path):
    with running(tmp_path, "bbtv", speed=SPEED) as rig, live_window(rig) as window:
        page = window.page("Calibrate")
        rig.bench.set_fault("load_cell.out_of_calibration")
        view = wizards.begin(page, "imbalance")
        wizards.do_steps(view, points=3)

        def wrong_side(view):
            rig.bench.set("left_weight", 0)
            rig.bench.set("right_weight", 200)
            until(lambda: view.job.reading < -150)

        wizards.do_step(view, wrong_side)
        assert "a weight was on the wrong side" in view.finding.words
        press(view, "Take point 4 again")
        wizards.do_steps(view)
        wizards.sign(page)
        rig.bench.set("left_contents", 0)
        rig.bench.set("right_contents", 0)
        assert max(error_at(rig, "imbalance", load) for load in (-400, 330)) < 1

        rig.bench.set_fault("load_cell.supply_off")
        until(lambda: rig.session.read("load_cell_supply").value < 1)
        rig.bench.set_fault("load_cell.supply_off", False)
        until(lambda: rig.session.read("imbalance").good)
        until(lambda: page.overview.table.rows[0][3] == "▲ void")
    next_day = Session(rig.session.rig)
    next_day.calibration_watch.step()
    assert "its supply dropped" in " ".join(each.text for each in next_day.control.alarms.state)
    next_day.close()


def test_an_archive_is_recomputed_from_its_window(qapp, tmp_path):
    rig = Calibrated(tmp_path)
    rig.hold(10)
    archive, opened = Archive(rig.session.close()), []
    History(archive.rig.calibration_folder).add(line(1.1))
    with showing(RecomputeWindow(None, archive, opened.append)) as window:
        press(window, "Recompute")
        window.findChild(QFileDialog).filesSelected.emit([str(tmp_path / "new.h5")])
        press(window, "Open it")
    assert Archive(opened[0]).points()[0]["discharge_pressure"].mean == pytest.approx(1.1 * 85_522)


@pytest.fixture(scope="module")
def pump_rig(qapp, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pump")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURRYDAQ_HOME", str(folder))
        with running(folder, speed=SPEED) as rig, live_window(rig) as window:
            rig.ready()
            yield rig, window, window.page("Calibrate")


@pytest.mark.slow
def test_a_dpt_gets_a_new_range_and_a_slip_is_taken_again(pump_rig, tmp_path):
    rig, window, page = pump_rig
    rig.bench.set_fault("dp_high.out_of_calibration")
    page.overview.choose("dp_high")
    page.overview.high.setText("0,8 bar")
    view = wizards.begin(page, "dp_high")
    QTest.mouseDClick(view.steps.go, Qt.MouseButton.LeftButton)  # a double click's second half
    QTest.mouseRelease(view.steps.go, Qt.MouseButton.LeftButton)
    assert view.wizard.progress[0] == 0
    QTest.keyClick(view.steps.go, Qt.Key.Key_Return)
    assert view.wizard.progress[0] == 1
    wizards.do_step(view)
    press(view, "Done, go on")
    assert "not 0 to 80 kPa. Set it first" in window.message.words
    wizards.do_steps(view, points=1)
    wizards.do_step(view, lambda view: view.steps.entry.typed.setText("0,384 bar"))
    wizards.do_step(view)
    wizards.do_step(view, lambda view: view.steps.entry.typed.setText("61"))  # for 64
    wizards.do_steps(view)
    assert "Not accepted.\nPoint 4 is suspect" in view.verdict.words
    press(view, "Take point 4 again")
    wizards.do_steps(view)
    view.signing.who.clear()
    press(view, "Put it in force")
    assert "Enter the name" in window.message.words
    view.signing.doubt.setText("0,05 %")
    wizards.sign(page)
    assert max(error_at(rig, "dp_high", load) for load in (5e3, 70e3)) < 80 / 130
    made = History(rig.session.rig.calibration_folder).in_force("dp_high")
    assert (made.transmitter_range, made.reference_uncertainty_of_reading) == ((0, 80e3), pytest.approx(5e-4))
    assert made.sensor_serial and made.simulated

    view = wizards.begin(page, "dp_high", button="Check the zero")
    wizards.do_steps(view)
    assert "zero is good" in until(lambda: view.outcome.words)
    wizards.put_back(page)
    rig.bench.set_fault("dp_high.out_of_calibration", False)
    view = wizards.begin(page, "dp_high", button="Check the zero")
    wizards.do_steps(view)
    assert "zero is off" in until(lambda: view.outcome.words)
    wizards.put_back(page)
    history = page.overview.history
    until(lambda: [row[3][:6] for row in history.table.rows] == ["FAILED", "passed", "in for"])
    press(history, "Certificate")
    window.findChild(QFileDialog).filesSelected.emit([str(tmp_path / "dpt.pdf")])
    until((tmp_path / "dpt.pdf").exists)
    window.findChild(QFileDialog).close()


def test_the_pump_and_a_wizard_on_its_guard_keep_each_other_out(pump_rig):
    rig, window, page = pump_rig
    pump, calibrating = rig.ready(), rig.session.calibrating
    view = wizards.begin(page, "discharge_pressure")
    view.steps.entry.way.setCurrentIndex(1)
    assert view.steps.entry.transmitter == "discharge_ppt"
    wizards.do_steps(view, points=2)
    assert 0 < abs(view.wizard.points[1].reference - 720e3) < 3750  # the transmitter's word, not the bench's
    press(view, "Cancel")
    press(view, "Yes, cancel")
    assert rig.session.read("discharge_pressure").quality is Quality.CALIBRATING
    with pytest.raises(RefusedCommandError, match="Discharge pressure is being calibrated"):
        pump.start(20)
    wizards.put_back(page)
    assert calibrating.history.all("discharge_pressure") == []

    rig.session.control.valve.set_position(0.5)  # against a shut one, it would trip within two real seconds
    rig.ready().start(20)
    until(lambda: pump.state.at_speed)
    press(page, "Calibrate")
    until(lambda: "guards the running pump (Overpressure)" in window.message.words)
    assert not page.wizard
    view = wizards.begin(page, "torque")  # it needs the pump, so it goes on guarding it
    assert settled(rig, "torque") > 5 and pump.state.running
    press(view, "Cancel")
    wizards.put_back(page)
    with pytest.raises(RefusedCommandError, match="Stop the pump first"):
        calibrating.save(line(1.0))
    pump.stop()
    rig.ready()


def test_a_nominal_span_and_rolling_back(pump_rig):
    rig, _, page = pump_rig
    overview, in_force = page.overview, lambda: rig.session.calibrating.in_force.get("flow_65")
    overview.choose("flow_65")
    overview.method.setCurrentIndex(overview.method.findData("nominal"))
    overview.signing.who.setText("Operator 1")
    for count, top in enumerate(("35 L/s", "252 m3/h"), start=1):
        overview.high.setText(top)
        press(overview, "Put it in force")
        until(lambda count=count: len(overview.history.table.rows) == count and in_force())
    assert error_at(rig, "flow_65", 0.02) > 40
    overview.history.table.selectRow(1)
    press(overview, "Roll back")
    overview.history.who.setText("CD")
    press(overview, "Yes, roll back")
    until(lambda: in_force().transmitter_range == (0, 0.035))
    assert error_at(rig, "flow_65", 0.02) < 1


def test_the_bench_sums_reach_the_test_and_the_rig_file(pump_rig):
    rig, window, _ = pump_rig
    tool = window.open_tool("Density by flask…")
    # 100 mL each of a slurry of relative density 1.2, in a 250 mL flask
    for edits in tool.samples:
        for edit, text in zip(edits[1:3], ("170", "0,32 kg"), strict=True):
            type_into(edit, text)
    until(lambda: "empty flask, sample 1" in tool.status.words)
    type_into(tool.samples[0][0], "50")
    type_into(tool.samples[0][3], "300")
    type_into(tool.samples[2][2], "322")
    assert "repeat them all" in tool.status.words and not tool.use.isEnabled()
    type_into(tool.samples[2][2], "320")
    type_into(tool.solids, "2,6")
    assert "12.50 % by volume" in tool.detail.text()
    assert not tool.leave() and "the weighings" in tool.confirmation.question.words
    press(tool.confirmation, "Cancel")
    press(tool, "Use this density")
    until(lambda: rig.session.logbook.details.density == pytest.approx(1.2 * 998.2, abs=0.2))
    until(lambda: "The test uses" in tool.message.words)
    assert tool.leave()

    tool = window.open_tool("Tube bore by weighing…")
    type_into(tool.length, "1")
    type_into(tool.mass, "2458,6")  # 56 mm holds 2.4630 L a metre
    press(tool, "Put this bore")
    until(lambda: "Saved" in tool.message.words)
    path = rig.session.rig.path
    assert parse_rig(path.read_text(encoding="utf-8"), path).tubes["56"].bore == pytest.approx(
        0.056, abs=5e-6
    )
    tool.close()
