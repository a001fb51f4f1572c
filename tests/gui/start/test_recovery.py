"""The start window after a crash, and the live window on a bad disk."""

import pytest
from PySide6.QtWidgets import QFileDialog

from daq.archive import recovery, register
from daq.archive.journal import journal_path
from daq.archive.reading import Archive
from gui.application import Application
from gui.start.recovery_banner import RecoveryBanner
from gui.widgets import column
from gui.window import Window
from tests.support.disks import Disk
from tests.support.rigs import running
from tests.support.waiting import wait_until
from tests.support.windows import live_window, press, showing, until

pytestmark = pytest.mark.usefixtures("qapp")


def with_banner():
    application, window = Application(None), Window("", "start")
    window.banner = RecoveryBanner(application)
    window.fill(column(window.banner))
    application.windows.append(window)
    return showing(window)


def test_a_journal_that_cannot_be_read_is_set_aside_and_the_banner_then_hides(tmp_path):
    out = tmp_path / "test.h5"
    journal_path(out).write_text("not ours")
    register.enter(out)
    with with_banner() as window:
        until(lambda: "not a slurrydaq journal" in window.banner.status.words)
        press(window, "Stop reminding me")
        until(window.banner.isHidden)
    assert (tmp_path / "test.h5.journal.damaged").read_text() == "not ours"
    with with_banner() as window:
        until(lambda: window.banner.searched)
        assert window.banner.isHidden()


def test_after_a_crash_the_test_goes_on_with_its_point_and_the_pump_at_rest(tmp_path):
    with running(tmp_path, speed=10) as rig:
        rig.ready().start(20.0)
        rig.wait(8)
        point = rig.session.submit(rig.session.tester.take_by_hand).result()
        wait_until(lambda: rig.session.recorder.saved_through > point.end + 5)
        rig.session.storage.give_up()
        rig.session.close()
        with with_banner() as window:
            press(window, "Go on with this test")
            application = window.banner.application
            live = until(lambda: application.live)
            session = live.test
            assert session.logbook.points[0].end == point.end
            until(lambda: session.status.pump.stopped and session.read("speed").good)
            assert "pump has not been started" in live.message.words
            live.close()
            until(lambda: application.live is None)
    assert session.status.saving.archive.name.endswith("-continued.h5")
    assert recovery.interrupted() == []


def test_the_window_will_not_close_on_unsaved_readings_and_offers_a_folder(
    tmp_path, tmp_path_factory, monkeypatch, private_home
):
    disk, stick = Disk(monkeypatch, tmp_path), tmp_path_factory.mktemp("stick")
    with running(tmp_path, speed=5) as rig, live_window(rig) as window:
        until(lambda: rig.session.recorder.saved_through > 1)
        assert window.disk.isHidden()
        disk.full |= {tmp_path, private_home}
        until(lambda: "NOT SAVING" in window.status.saved.words and window.disk.elsewhere.isVisible())
        heard = until(
            lambda: (time := rig.session.read("flow").time) > rig.session.recorder.saved_through and time
        )
        window.close()
        until(lambda: "NOT ALL SAVED" in window.disk.status.words)
        assert window.isVisible()
        press(window, "Save in another folder")
        dialog = window.findChild(QFileDialog)
        dialog.setDirectory(str(stick))
        dialog.accept()
        until(lambda: not window.isVisible())
    assert rig.session.archive.parent == stick
    assert heard in Archive(rig.session.archive).samples("flow").time
