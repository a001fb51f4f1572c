"""The switch for the view-only web page, with its address and QR code."""

from concurrent.futures import Future
from typing import Any

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QApplication, QCheckBox, QLabel, QLineEdit, QWidget

from daq.errors import InputError
from daq.launcher.guardian import GuardedTest
from daq.link.cards import LOOPBACK, Card
from daq.link.live import LiveTest
from daq.watching import watchers
from daq.watching.access import USUAL_PORT, Access, is_loopback, networks
from gui import preferences
from gui.widgets import STRETCH, Button, Dropdown, Status, button, column, holding, label, named, row
from gui.window import Window, brought_forward, open_beside
from gui.work import attempt, in_background, when_done

LOOK_EVERY = 1000  # ms
CODE_SIZE = 230  # pixels at most
_HERE = "Only this computer can open it. For a phone or the office, switch it off and choose a network."
_THERE = "Anyone on that network who has this address can watch. It is not encrypted."


def qr_code(text: str) -> QPixmap:
    """Black on white in any theme, and whole pixels to a square, as cameras need."""
    import segno

    rows = [bytes(0 if dark else 255 for dark in each) for each in segno.make_qr(text).matrix_iter()]
    size, pixels = len(rows), b"".join(rows)
    image = QImage(pixels, size, size, size, QImage.Format.Format_Grayscale8)
    return QPixmap.fromImage(image.scaledToWidth(size * max(CODE_SIZE // size, 2)))


class WatchWindow(Window):
    def __init__(self, engine: Card, parent: QWidget | None = None) -> None:
        super().__init__("Watch from elsewhere", "watch", parent)
        self._engine, stored = engine, preferences.settings()
        self.menuBar().hide()
        self.where = named(Dropdown(), "Who can reach it")
        self.where.addItem("This computer only", LOOPBACK)
        for address, adapter in networks().items():
            self.where.addItem(f"The network on {adapter} ({address})", address)
        self.where.setCurrentIndex(max(self.where.findData(stored.value("watch/host")), 0))
        self.port = named(QLineEdit(str(stored.value("watch/port", USUAL_PORT)), maxLength=5), "Port")
        self.port.setMaximumWidth(self.fontMetrics().horizontalAdvance("0") * 9)
        self.switch = QCheckBox("&Show this test on a web page")
        self.switch.clicked.connect(self._switched)
        self.address = named(QLineEdit(readOnly=True), "Address of the page")
        self.code = named(QLabel(alignment=Qt.AlignmentFlag.AlignCenter), "QR code of the address")
        self.reach, self.broker = label("", "dim", wrap=True), Status(wrap=True)
        copy = button("&Copy", lambda: QApplication.clipboard().setText(self.address.text()))
        self._served = holding(column(row(self.address, copy), self.code, self.reach))
        place = row(label("Reached from"), self.where, label("Port"), self.port)
        place.setStretch(1, 1)
        purpose = label("The page only shows: nobody can change or stop anything from it.", wrap=True)
        close = row(STRETCH, button("Close this window", self.close))
        self.fill(column(purpose, place, self.switch, self._served, STRETCH, self.broker, close), (580, 440))
        self._busy = False
        self._switches = 0  # so that an answer from before the last one is not shown
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._look)
        self._timer.start(LOOK_EVERY)
        self.display([])
        self._look()

    def display(self, running: list[watchers.Watcher]) -> None:
        if self._busy:
            return
        page, broker = ({each.job: each for each in running}.get(job) for job in ("page", "mqtt"))
        self.switch.setChecked(page is not None)
        self._served.setVisible(page is not None)
        for each in (self.where, self.port):
            each.setEnabled(page is None)
        if page and page.address != self.address.text():
            url = QUrl(page.address)
            self.address.setText(page.address)
            self.address.setCursorPosition(0)
            self.code.setPixmap(qr_code(page.address))
            self.reach.setText(_HERE if is_loopback(url.host()) else _THERE)
            self.port.setText(str(url.port()))
            if self.where.findData(url.host()) < 0:
                self.where.addItem(url.host(), url.host())
            self.where.setCurrentIndex(self.where.findData(url.host()))
        self.broker.setVisible(broker is not None)
        if broker and broker.trouble:
            self.broker.display(broker.trouble, "warning")
        elif broker:
            self.broker.display(f"Publishing by MQTT to {broker.address}", "waiting")

    def _look(self) -> None:
        asked, found = self._switches, in_background(lambda: watchers.running(self._engine))
        when_done(self, found, lambda running: self.display(running) if asked == self._switches else None)

    def _switched(self, on: bool) -> None:
        def begin() -> None:
            if not (port := self.port.text().strip()).isdecimal() or int(port) > 65535:
                raise InputError(f"The port is a number up to 65535, such as {USUAL_PORT}.")
            access = Access.at(self.where.currentData(), int(port))
            preferences.settings().setValue("watch/host", access.host)
            preferences.settings().setValue("watch/port", access.port)
            self._await(watchers.start(self._engine, access), "Starting…")

        if not on:
            self._await(in_background(lambda: watchers.stop(self._engine, "page")), "")
        elif not attempt(self, begin):
            self.switch.setChecked(False)

    def _await(self, future: Future[Any], words: str) -> None:
        def done(*_: object) -> None:
            self._busy, self._switches = False, self._switches + 1
            self.switch.setEnabled(True)
            self.unsay(words)
            self._look()

        self._busy = True
        self.switch.setEnabled(False)
        self.say(words, "waiting")
        when_done(self, future, done, done)


def watch_button(test: LiveTest) -> QWidget:
    """Only whoever launched the engine knows its card."""
    if isinstance(test, GuardedTest):
        return WatchButton(test.card, bool(test.rig.mqtt))
    return QWidget(visible=False)


class WatchButton(Button):
    """Says whether the test can be seen from elsewhere, and opens the switch."""

    def __init__(self, engine: Card, publishes: bool) -> None:
        super().__init__("Watch: off")
        self._engine, self._publishes = engine, publishes
        self.opened: WatchWindow | None = None
        self.setToolTip("Show this test on a phone or in the office")
        self.setMaximumHeight(self.fontMetrics().height() + 6)  # it stands in the menu bar
        self.clicked.connect(self.open)
        timer = QTimer(self)
        timer.timeout.connect(
            lambda: when_done(self, in_background(lambda: watchers.running(engine)), self._display)
        )
        timer.start(LOOK_EVERY)

    def open(self) -> WatchWindow:
        if self.opened is None:
            self.opened = WatchWindow(self._engine, self.window())
            self.opened.closed.connect(lambda: setattr(self, "opened", None))
            open_beside(self.opened, self.window())
        return brought_forward(self.opened)

    def _display(self, running: list[watchers.Watcher]) -> None:
        jobs = {each.job: each for each in running}
        unheard = self._publishes and ("mqtt" not in jobs or jobs["mqtt"].trouble)
        self.setText(f"Watch: {'on' if 'page' in jobs else 'off'}" + (", ▲ no broker" if unheard else ""))
