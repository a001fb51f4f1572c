from PySide6.QtWidgets import QApplication

from daq.archive.reading import Archive
from daq.kinds.registry import kinds_for, results_of
from gui.charts.workbench import Workbench
from gui.kinds.tubes.set_window import TubeSetWindow
from tests.support.beam import Beam
from tests.support.commands import EXAMPLES
from tests.support.rigs import running
from tests.support.tube_sets import rheometer_table
from tests.support.windows import live_window, press, showing, type_into, until


def findings(view):
    return view.findings.toPlainText()


def test_a_set_from_a_table_with_no_rig(qapp, tmp_path):
    with showing(TubeSetWindow()) as window:
        panel = window.panel
        panel.add_files([EXAMPLES / "limestone-pipes.csv"])
        until(lambda: "does not state the density" in window.message.words)
        type_into(panel.table_density, "1680")
        panel.add_files([EXAMPLES / "limestone-pipes.csv"])
        until(lambda: "19.5 Pa and 0.0379 Pa·s" in findings(panel.results))
        type_into(panel.d85, "50")
        until(lambda: "d85 = 50.0 µm" in findings(panel.results))
        type_into(panel.d85, "50 m")
        until(lambda: "d85 goes from" in window.message.words and panel.d85.text() == "50 µm")
        assert "by pseudo-Bingham, the closest" in findings(panel.results)
        panel.turbulent.activated.emit(panel.turbulent.findText("Slatter"))
        until(lambda: "by Slatter, as asked" in findings(panel.results))
        panel.add_flow_curve(rheometer_table(tmp_path, lambda rate: 18 + 0.02 * rate))
        until(lambda: "the rheometer reads" in findings(panel.results))
        panel.remove.menu().actions()[1].trigger()
        until(lambda: "rheometer" not in findings(panel.results))
        panel.table.selectRow(0)
        press(panel, "Turbulent")
        until(lambda: panel.table.selected.verdict == "turbulent (overruled)")
        window.save_plots(tmp_path / "set.png")
        until(lambda: "Saved" in window.message.words)
        assert (tmp_path / "set.png").stat().st_size
        panel.remove.menu().actions()[0].trigger()
        until(lambda: not panel.overview.rows)


def test_a_live_run_with_its_vessels_and_an_earlier_archive(qapp, tmp_path):
    (earlier := tmp_path / "earlier").mkdir()
    archive = Beam(earlier).runs({"46": (0.2, 0.6, 1.1), "28": (0.5,)}).session.close()
    filled = {"tube": "28", "left_contents": 0.03}  # beforehand, or the jump in mass would count as a run
    with running(tmp_path, "bbtv", speed=10, controls=filled) as rig, live_window(rig) as window:
        session, bench = rig.session, until(lambda: window.findChild(Workbench))
        tools, transfers = bench.extras
        strip = transfers.vessels
        session.change_details(setup={"tube": "28"}).result()
        assert strip.asking.isVisible()
        type_into(strip.charge, "900")
        assert "hold between" in window.message.words
        type_into(strip.charge, "50")
        until(
            lambda: abs(session.read("left_contents").value - 0.03) < 0.002 and not strip.asking.isVisible()
        )

        rig.bench.aim("velocity", 1.2)
        rig.bench.set("valve", "open")
        until(lambda: any("SHUT THE VALVE" in alarm.text for alarm in session.control.alarms.state))
        rig.bench.set("valve", "shut")
        until(lambda: bench.table.points_model.points and not session.control.alarms.state)
        window.page("Points")
        bench.table.selectRow(0)
        until(lambda: "Run 1, left to right" in transfers.verdict.words and len(transfers.fits.xData) == 4)
        point = session.logbook.points[0]
        start = point.tags["transfer_start"]
        bench.chart.region.setRegion((start + 5, start + 13))
        until(lambda: session.logbook.points[0].by_hand)
        assert not session.logbook.points[0].rejected

        window.page("Results")
        press(window, "Test set")
        tools.panel.add_files([archive])
        until(lambda: "from test.h5, this test" in findings(bench.results))
        until(lambda: len(tools.panel.overview.rows) == 5)
        tools.panel.table.selectRow(4)
        press(tools.panel, "Turbulent")
        until(lambda: session.logbook.points[0].tags.get("regime") == "turbulent")
        tools.panel.method.activated.emit(tools.panel.method.findText("Bingham"))
        until(lambda: "This model was asked for" in findings(tools.panel.results))
        assert QApplication.activeModalWidget() is None
    archive.unlink()  # the set is kept with the test, so that its report needs no other file
    sealed = Archive(session.archive)
    assert "Fits are to 4 laminar points" in " ".join(
        results_of(sealed, kinds_for(sealed.rig)["bbtv"]).statements
    )
