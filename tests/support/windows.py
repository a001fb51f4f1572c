"""Driving real windows as an operator does."""

import gc
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from gui import theme
from gui.connection import Live
from gui.live.window import LiveWindow
from tests.support.waiting import wait_until


def until(condition, what="the window", timeout=60.0):
    """Like `wait_until`, while the windows go on working."""

    def check():
        QApplication.processEvents()
        return condition()

    return wait_until(check, what, timeout)


@contextmanager
def showing(window):
    """Garbage is not collected meanwhile: as in the product, Qt objects must die on this thread."""
    gc.disable()
    theme.apply_theme()
    window.show()
    try:
        yield window
    finally:
        window.close()
        until(lambda: not window.isVisible() or window.message.level == "bad", "the window to close")
        window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.enable()
        gc.collect()


def live_window(rig):
    """For a `Running` rig. The test needs the `qapp` fixture."""
    return showing(LiveWindow(Live(rig.client(), rig.bench)))


def press(parent, text):
    """Clicks the one button in view whose text begins so."""

    def found():
        buttons = parent.findChildren(QAbstractButton)
        return [
            b
            for b in buttons
            if b.isVisible() and b.isEnabled() and b.text().replace("&", "").startswith(text)
        ]

    (button,) = until(found, f"a button '{text}'")
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def type_into(edit, text):
    edit.selectAll()
    QTest.keyClicks(edit, text)
    QTest.keyClick(edit, Qt.Key.Key_Return)


def ink(chart):
    """The share of a strip chart's pixels that have the colour of one of its traces."""
    image = chart.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    colours = [theme.series_colour(index).rgb() for index in range(len(chart.lanes))]
    return np.isin(np.frombuffer(image.constBits(), np.uint32), colours).mean()
