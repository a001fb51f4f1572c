import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from daq.archive.reading import Archive
from daq.engine.session import Session
from daq.sources.log.rig import rig_for_log
from daq.tables import read_table
from gui import preferences
from gui.connection import Live
from gui.live.window import LiveWindow
from tests.support.rigs import Running, running
from tests.support.windows import live_window, press, showing, type_into, until


def drag(chart, start, end):
    """With the mouse, from one time to another."""
    here, there = (chart.mapFromScene(chart.box.mapViewToScene(QPointF(time, 1.5))) for time in (start, end))
    QTest.mouseMove(chart.viewport(), here)
    QTest.qWait(30)  # pyqtgraph passes over moves that follow each other closely
    QTest.mouseMove(chart.viewport(), here)
    QTest.mousePress(chart.viewport(), Qt.MouseButton.LeftButton, pos=here)
    for share in (0.5, 1.0):
        QTest.qWait(30)
        QTest.mouseMove(chart.viewport(), here + (there - here) * share)
    QTest.mouseRelease(chart.viewport(), Qt.MouseButton.LeftButton, pos=there)


def test_a_technician_runs_a_pump_test(qapp, tmp_path):
    with running(tmp_path, details={}, sensor_errors=0) as rig, live_window(rig) as window:
        session, page = rig.session, window.test_page
        bench, logbook = page.workbench, session.logbook
        assert window.minimumSizeHint().width() <= 1366
        assert window.minimumSizeHint().height() <= 700
        assert "SIMULATED" in window.status.origin.text()
        assert "density" in window.banner.instruction.words
        type_into(window.details.texts["operator"], "<b>x</b>")
        type_into(window.details.texts["fluid"], "water")
        type_into(window.details.density, "0,998 kg/L")
        until(
            lambda: (
                "press Start" in window.banner.instruction.words and not session.control.pump.state.objections
            )
        )
        type_into(window.valve.position, "90")
        type_into(window.pump.speed, "1600")
        assert not session.control.pump.state.running  # Enter alone never starts it
        press(window.pump, "Start")

        for opening in (70, 55, 40, 25, None):
            until(lambda: session.control.valve.state.settled)
            moved = session.now()
            until(lambda moved=moved: session.now() > moved + 10 and "TAKEN" in window.banner.lamp.title)
            truth, point = rig.bench.truth(), logbook.points[-1]
            assert point["head"].mean == pytest.approx(truth["head"], rel=0.005)
            assert point["efficiency"].mean == pytest.approx(truth["efficiency"], rel=0.015)
            if opening:
                type_into(window.valve.position, str(opening))
        assert "TAKEN" in window.banner.lamp.title
        assert float(page.readouts.cards[2].shown.text) == pytest.approx(truth["head"], rel=0.02)
        until(lambda: "best efficiency ★" in bench.results.findings.toPlainText())
        until(lambda: page.result.plot.isVisible() and page.result.plot.figure.title == "Head")
        window.page("Results")
        until(
            lambda: (
                [view.figure.title for view in bench.results.views] == ["Head", "Shaft power", "Efficiency"]
            )
        )

        window.page("Points")
        count = len(logbook.points)
        press(window, "Take point")
        until(lambda: bench.table.model().rowCount() > count)
        assert logbook.points[count].by_hand
        bench.table.selectRow(0)
        assert not bench.chart.following
        press(window, "Reject point")
        until(lambda: logbook.points[0].rejected)
        press(window, "Restore point")
        old = until(lambda: logbook.points[0].accepted and logbook.points[0])
        middle = (old.start + old.end) / 2
        drag(bench.chart, old.start, middle)
        new = until(lambda: logbook.points[0].by_hand and logbook.points[0], "the dragged point")
        assert (new.start, new.end) == pytest.approx((middle, old.end), abs=0.1 * (old.end - old.start))
        assert new["flow"].count < old["flow"].count
        press(window, "Chart paused")
        assert bench.chart.following

        preferences.choose_unit("Flow", "m^3/h")
        window.restyle()
        window.page("Run")
        window.refresh()
        preferences.choose_unit("Flow", "")
        assert float(page.readouts.cards[1].shown.text) == pytest.approx(truth["flow"] * 3600, rel=0.05)

        type_into(window.details.note, "=1+1")
        press(window, "■ STOP")
        until(lambda: window.pump.status.words == "Stopped")
        assert rig.bench.truth()["speed"] < 1
        press(window, "End test")
        until(lambda: not window.isVisible())
    with Archive(session.archive) as archive:
        assert (archive.logbook.details.operator, archive.logbook.details.density) == ("<b>x</b>", 998)
        assert archive.logbook.points[0].start == new.start
        assert "=1+1" in [event.text for event in archive.logbook.events]


@pytest.mark.parametrize(("name", "plateaus"), [("valve-step", 3), ("valve-ramp", 3), ("surging", 1)])
def test_real_logs_play_through_the_window(qapp, tmp_path, water_loop, name, plateaus):
    path, columns = water_loop / f"{name}.csv", ['flow="Volume Flow RateRMS [L/min]"']
    table = read_table(path, columns)
    with (
        Session(rig_for_log(path, table, columns, ["flow"], 1000), tmp_path / "out.h5") as session,
        showing(LiveWindow(Live(Running(session, None).client()))) as window,
    ):
        until(lambda: session.played_out and window.test_page.workbench.table.model().rowCount() >= plateaus)
        until(lambda: "The log has ended" in window.banner.instruction.words)
        window.page("Points")
        assert window.test_page.workbench.chart.box.viewRange()[0][0] == 0
        assert window.test_page.workbench.chart.lanes[0].title == "flow [L/min]"
    with Archive(session.archive) as archive:
        flow = archive.samples("flow", 0, np.inf).value
    assert np.array_equal(flow[np.isfinite(flow)], table.column("flow", "m^3/s"))
