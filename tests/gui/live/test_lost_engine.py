"""What the window says when its engine, or the recorder in it, fails."""

import pytest
from PySide6.QtWidgets import QLabel

from daq import open_archive
from daq.launcher.launch import launch
from daq.link.commands import StartPump
from daq.rig.model import load_rig
from gui.connection import Live
from gui.live.window import LiveWindow
from tests.support import run_scenes
from tests.support.guards import guarded_rig
from tests.support.rigs import running
from tests.support.stepped import look
from tests.support.windows import live_window, showing, until

pytestmark = pytest.mark.usefixtures("qapp")


def shown(window):
    return " ".join(each.text() for each in window.findChildren(QLabel) if each.isVisible())


def test_a_recorder_that_throws_is_shown_and_loses_nothing_once_mended(tmp_path, monkeypatch):
    def throw(*_, **__):
        raise ValueError("a fault of our own")

    with running(tmp_path, speed=5) as rig, live_window(rig) as window:
        until(lambda: window.test.status.saving.through > 1)
        with monkeypatch.context() as patch:
            patch.setattr("daq.engine.recorder.Commit.of", throw)
            until(lambda: "NOT BEING SAVED" in shown(window), "the warning")
            assert "Recording goes on" not in shown(window)
            broken = rig.session.now()
        until(lambda: window.test.status.saving.through > broken and "NOT BEING" not in shown(window))
        recorded = rig.session.samples("flow", 0, broken).time
    assert list(open_archive(rig.session.archive).samples("flow", 0, recorded[-1]).time) == list(recorded)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["pump", "bbtv"])
def test_nothing_that_a_silent_engine_last_said_is_shown_as_true(tmp_path, kind):
    rig = run_scenes.idle(tmp_path, kind)
    run_scenes.run(rig, kind, 1)
    with rig.window() as window:
        assert look(window).banner.lamp.title in ("POINT 1 TAKEN", "ENOUGH") and "No alarms" in shown(window)
        window.test.connected = False
        assert look(window).banner.lamp.title == "NO CONTACT"
        window.test.connected, window.test.silent_for = True, 4.0
        assert look(window).banner.lamp.title == "NO CONTACT"
        assert not any(words in shown(window) for words in ("No alarms", "Running at", "online"))
        assert {card.shown.text for card in window.test_page.readouts.cards} == {"–"}


@pytest.mark.slow
def test_the_window_stops_the_pump_of_a_dead_engine_and_says_so(tmp_path):
    with guarded_rig(tmp_path, "analog") as rig:
        test = launch(load_rig(rig.path), tmp_path / "test.h5", records_on=True)
        with showing(LiveWindow(Live(test))) as window:
            until(lambda: test.status.pump.stopped and not test.status.pump.objections)
            test.send(StartPump(15.0, test.status.pump.stops))
            until(lambda: test.status.pump.at_speed)
            test.card.kill()
            until(lambda: "The pump has stopped. Nothing more is being recorded." in shown(window))
            assert not rig.driven()
            assert window.banner.lamp.title == "NOT RECORDING"
            until(lambda: test.status.saving.sealed)
    assert open_archive(tmp_path / "test.h5").samples("speed").value[-1] > 10
