import pytest
from PySide6.QtCore import QEvent

from cli.operators.programme import AtThePump
from daq.archive.reading import Archive
from daq.kinds.editing import PointEditor
from daq.kinds.registry import kinds_for, results_of
from gui.kinds.pulsation.view import PulsationView
from gui.work import in_background
from tests.support.rigs import running
from tests.support.windows import live_window, press, type_into, until


def fast_run(page):
    """Ends fast mode once there is enough, which leaves the view held on it."""
    press(page, "Fast mode")
    until(page.question.isVisible)
    assert "No flow" in page.question.question.words and page.test.status.fast.active is None
    press(page, "Go blind")
    until(lambda: page.shown and page.shown.seen.time[0] > page.test.read("flow").time)
    until(lambda: page.shown and page.shown.seen.result.cycles >= 7 and page.shown.seen.result.count > 1000)
    assert "BLIND: No flow" in page.fast_words.words
    assert "paused" in page.window().readings["flow"].remark
    press(page, "Back to the full scan")
    until(lambda: "HELD" in page.held_words.words and page.test.read("npsh_available").good)
    assert page.held_line.isVisible() and page.sizes.held


@pytest.mark.slow
def test_a_dampener_is_compared_with_steel_pipe_live_and_from_the_archive(qapp, tmp_path):
    with running(tmp_path, "hose", speed=10) as rig, live_window(rig) as window:
        session, page = rig.session, window.page("Pulsation")
        AtThePump(rig.operator()).run_at(48)
        until(lambda: "too few for a pulsation at 0.8 Hz" in page.verdict.words)
        page.fast_time.setCurrentIndex(4)
        steel = rig.bench.truth()["pulsation_half_range"]
        fast_run(page)
        assert float(page.sizes.cards["half_range"].value.text()) == pytest.approx(steel / 1e5, rel=0.03)
        type_into(page.name, "<b>steel")
        until(lambda: page.overlay.count() == 3, "the saved run")
        page.overlay.activated.emit(1)

        type_into(page.alarm, "1")
        until(lambda: any("Pulsation" in each.text for each in session.control.alarms.state), "the alarm")
        until(lambda: 'warn = "2 bar"' in session.rig.path.read_text(encoding="utf-8"), "it to be saved")
        rig.bench.set("pipework", "dampener")
        until(lambda: not session.control.alarms.state, "the alarm to clear")

        gone = 1 - rig.bench.truth()["pulsation_half_range"] / steel
        fast_run(page)
        assert float(page.sizes.cards["attenuation"].value.text()) == pytest.approx(100 * gone, abs=2)
        assert "&lt;b&gt;steel" in page.legend.text()
        type_into(page.name, "dampener")
        until(lambda: page.overlay.count() == 4, "the second run")

        session.change_details(test="npsh")
        until(lambda: window.test_page.kind.name == "npsh")
        press(window, "Lower it to")
        press(window, "Lower the interlock")
        assert until(lambda: session.control.alarms.eased).trip == "0.25 m"
        assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700

    archive = Archive(session.archive)
    kinds = kinds_for(archive.rig)
    assert "Attenuation" in results_of(archive, kinds["pulsation"]).statements[1]
    view = PulsationView(archive, lambda edit: in_background(lambda: edit.apply(PointEditor(archive, kinds))))
    try:
        until(lambda: view.refresh() or view.shown)
        assert view.shown.attenuation == pytest.approx(gone, abs=0.02)
        view.overlay.open_archive(session.archive)
        until(lambda: view.refresh() or (view.shown and session.archive.name in view.shown.comparison))
        assert view.shown.attenuation == pytest.approx(0, abs=0.01)
    finally:
        view.deleteLater()
        qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.mark.slow
def test_a_streamed_pressure_is_shown_and_looks_held_when_it_is_not_live(qapp, tmp_path):
    with running(tmp_path, "hose", speed=1, digitiser=True) as rig, live_window(rig) as window:
        page = window.page("Pulsation")
        assert page.channel.currentData() == "discharge_pressure_fast" and not page.go_fast.isVisible()
        AtThePump(rig.operator()).run_at(60)
        page.span.setCurrentIndex(page.span.findData(5))
        truth = pytest.approx(rig.bench.truth()["pulsation_half_range"], rel=0.03)
        once_a_second = pytest.approx(1, rel=0.05)  # not yet while the stretch has the ramp in it
        until(lambda: page.shown and page.shown.seen.result.frequency == once_a_second)
        until(lambda: page.shown and page.shown.seen.result.half_range == truth)
        assert rig.session.read("flow").good and not rig.session.sensor_watch.findings
        until(lambda: not page.sizes.held)
        page.follow.click()
        until(lambda: page.sizes.held and "HELD" in page.held_words.words)
        press(page, "Go live")
        until(lambda: not page.sizes.held and not page.held_line.isVisible())
        page.span.setCurrentIndex(page.span.findData(20))
        rig.bench.set_fault("t7.port_gone")
        until(lambda: page.sizes.held and "NOT LIVE" in page.held_words.words)
