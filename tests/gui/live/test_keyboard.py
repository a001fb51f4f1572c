"""A key that two controls share works for neither."""

import shutil
from collections import Counter

import pytest
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QLabel, QMenu

from daq import open_archive
from gui.connection import Live
from gui.tools import TOOLS
from tests.support.commands import FIXTURES
from tests.support.reviewing import application
from tests.support.rigs import running
from tests.support.windows import until


def shared_keys(window):
    def own(kind):
        return [each for each in window.findChildren(kind) if each.window() is window and each.isVisible()]

    menus = window.menuBar().findChildren(QMenu)
    captions = [each for each in own(QLabel) if each.buddy()]
    groups = [[*window.menuBar().actions(), *own(QAbstractButton), *captions], *map(QMenu.actions, menus)]
    keys = [[QKeySequence.mnemonic(each.text()) for each in group] for group in groups]
    keys.append([each.shortcut() for each in window.menuBar().findChildren(QAction)])
    counts = [Counter(key.toString() for key in group) for group in keys]
    return [key for count in counts for key, times in count.items() if key and times > 1]


def on_every_tab(window):
    shared = []
    for index in range(window.tabs.count()):
        window.tabs.setCurrentIndex(index)
        shared += shared_keys(window)
    return shared


@pytest.mark.slow
def test_no_two_controls_share_a_key(qapp, tmp_path):
    with running(tmp_path) as rig, application() as app:
        start = app.open_start()
        assert shared_keys(start) == []
        for title in TOOLS:
            tool = start.open_tool(title)
            tool.activateWindow()
            until(lambda tool=tool: tool.property("adopted"), title)
            assert shared_keys(tool) == [], title
        setup = start.open_tool("Set up a rig…")
        setup.new("pump")
        until(lambda: setup.draft.text)
        archive = open_archive(shutil.copyfile(FIXTURES / "archive-v1.h5", tmp_path / "test.h5"))
        live = app.open_live(Live(rig.client(), rig.bench))
        for window in (setup, app.open_review(archive), live):
            assert on_every_tab(window) == [], window.objectName()
