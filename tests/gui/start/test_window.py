from pathlib import Path
from unittest import mock

from PySide6.QtCore import QUrl
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication

from daq.setup import setting_up
from gui import preferences
from gui.application import Application
from gui.start.window import StartWindow
from tests.support.windows import showing, until


def test_a_dropped_rig_file_waits_for_connect_and_another_toml_is_refused(qapp, tmp_path):
    rig, plan = tmp_path / "rig.toml", tmp_path / "plan.toml"
    rig.write_text(setting_up.new_draft("bbtv").text, encoding="utf-8")
    plan.write_text('name = "A plan"\n', encoding="utf-8")
    application = Application(None)
    with showing(StartWindow(application)) as window:
        window.offer(plan)
        until(lambda: window.message.level == "warning")
        window.offer(rig)
        until(lambda: "Press Connect" in window.message.words)
        assert preferences.recent_rigs() == [rig] and application.live is None
    application.tidy()


def test_the_manual_opens_once_and_follows_links_to_headings(qapp):
    application = Application(None)
    with showing(StartWindow(application)) as window:
        manual = window.open_manual()
        assert window.open_manual() is manual
        until(lambda: "Your first certificate" in manual.page.toPlainText())
        with mock.patch("gui.manual.QDesktopServices") as desktop:
            manual.page.setSource(QUrl("sample-certificate.pdf"))
        assert Path(desktop.openUrl.call_args.args[0].toLocalFile()).read_bytes().startswith(b"%PDF")
        manual.page.setSource(QUrl("connecting.md#first-day-checklist"))
        assert manual.page.toPlainText().startswith("Connecting")
        assert manual.page.verticalScrollBar().value() > 0
    application.tidy()


def test_closing_the_start_window_does_not_discard_a_rig_being_set_up(qapp):
    application = Application(None)
    with showing(StartWindow(application)) as window:
        setup = window.open_tool("Set up a rig…")
        setup.new("pump")
        until(lambda: setup.draft.text)
        setup.draft.put(("rig", "name"), "An hour's work")
        QApplication.sendEvent(window.windowHandle(), QCloseEvent())  # as the title bar's button does
        assert window.isVisible() and setup.confirmation.isVisible()
    application.tidy()
