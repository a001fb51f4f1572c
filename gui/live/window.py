"""The main window. It pulls from the test on a timer and does no I/O."""

from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QTabWidget, QWidget

from daq.link.commands import ChangeDetails, EndTest, GiveUpStop, Heartbeat, StopPump
from daq.link.status import STOP_UNCONFIRMED
from gui import lazy
from gui.connection import Live
from gui.live.details_panel import DetailsPanel
from gui.live.disk_bar import DiskBar
from gui.live.pages import PAGES
from gui.live.pump_panel import PumpPanel, ValvePanel
from gui.live.readouts import Readouts
from gui.live.run_page import RunPage
from gui.live.status_strip import StatusStrip
from gui.plans.strip import PlanStrip
from gui.widgets import STRETCH, Dropdown, button, column, holding, named, row, scrolling
from gui.window import Window
from gui.work import in_background, when_done

REFRESH = 100  # ms
SIDE_WIDTH = 250


class LiveWindow(Window):
    def __init__(self, live: Live) -> None:
        self.live, self.test = live, live.test
        test, rig = live.test, live.test.rig
        super().__init__(f"{test.rig.rig.name} – {test.status.saving.archive.name}", "live")
        self.review_afterwards = False
        self._closing = self._ended = self._asked_to_give_up = False
        self.status = StatusStrip(test)
        self.disk = DiskBar(test, self._save)
        self.plan = PlanStrip(test) if rig.control else None
        self.readouts = Readouts(test)
        self.details = DetailsPanel(test)
        self.pump = PumpPanel(test) if rig.control else None
        self.valve = ValvePanel(test) if rig.valve else None
        self._panels: list[Any] = [each for each in (self.pump, self.valve, self.plan, self.details) if each]
        self.test_choice = named(Dropdown(), "Kind of test")
        for name, kind in test.kinds.items():
            self.test_choice.addItem(kind.title, name)
        self.test_choice.activated.connect(
            lambda: when_done(self, test.send(ChangeDetails({"test": self.test_choice.currentData()})))
        )
        panels = scrolling(holding(column(self.test_choice, *self._panels, STRETCH)))
        side = holding(column(panels, button("End test and save", self.end_test)))
        side.setFixedWidth(SIDE_WIDTH)

        self.test_page = RunPage(live)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.test_page, "Test")
        self._offered = {page.title: page for page in PAGES if page.offered(live)}
        self._built: dict[str, Any] = {}
        for title in self._offered:
            self.tabs.addTab(holding(column()), title)
        for index in range(min(self.tabs.count(), 9)):
            QShortcut(
                QKeySequence(f"Ctrl+{index + 1}"), self, lambda index=index: self.tabs.setCurrentIndex(index)
            )
        self.tabs.currentChanged.connect(self.refresh)
        self._layout = column(self.status, self.disk, self.readouts, row(side, self.tabs))
        self._layout.setStretch(3, 1)
        self.fill(self._layout)
        self.file_menu.addAction("&Save in another folder…", self.disk.choose_folder)
        self.file_menu.addAction("&End test and save", self.end_test)
        self.file_menu.addAction("&Quit (stops the pump)", QKeySequence("Ctrl+Q"), self.leave)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(REFRESH)
        if test.attached:
            self.say("This test was still being recorded, and is all here. Nothing has been started.", "good")
        elif test.status.earlier:
            self.say(f"Going on from {test.status.earlier}. The pump has not been started.", "good")
        self.refresh()

    def page(self, title: str) -> Any:
        """Brings a page to the front, and returns it."""
        index = 1 + list(self._offered).index(title)
        if title not in self._built:
            self._built[title] = lazy.build(self._offered[title].widget, self.live)
            self.tabs.widget(index).layout().addWidget(self._built[title])  # type: ignore[union-attr]
        self.tabs.setCurrentIndex(index)
        return self._built[title]

    def refresh(self) -> None:
        self.test.send(Heartbeat(at_window=True))
        self.status.refresh()
        self.disk.refresh()
        self._follow_ending()
        if self.test.kind is not self.test_page.kind:
            self._change_test()
        if not self.test_choice.view().isVisible():
            self.test_choice.setCurrentIndex(self.test_choice.findData(self.test.kind.name))
        index = self.tabs.currentIndex()
        page = self.page(list(self._offered)[index - 1]) if index else self.test_page
        for part in (self.readouts, *self._panels, page):
            part.refresh()

    def _follow_ending(self) -> None:
        status = self.test.status
        if (
            status.phase not in ("recording", "lost") and not self._closing
        ):  # the engine itself was told to end
            self.wind_up()
        if (
            self._closing
            and status.pump
            and status.pump.overdue
            and not (self._ended or self._asked_to_give_up)
        ):
            self._ask_to_give_up()

    def _ask_to_give_up(self) -> None:
        self._asked_to_give_up = True
        self.confirmation.ask(
            f"{STOP_UNCONFIRMED} This window stays, and goes on sending Stop, until it does.",
            "I have stopped it another way",
            lambda: self.test.send(GiveUpStop()),
        )

    def _change_test(self) -> None:
        old: list[QWidget] = [self.test_page, self.readouts]
        self.test_page, self.readouts = RunPage(self.live), Readouts(self.test)
        self._layout.replaceWidget(old[1], self.readouts)
        self.tabs.blockSignals(True)
        self.tabs.removeTab(0)
        self.tabs.insertTab(0, self.test_page, "Test")
        self.tabs.setCurrentIndex(0)
        self.tabs.blockSignals(False)
        for widget in old:
            widget.hide()
            widget.deleteLater()

    def end_test(self) -> None:
        pump, plan = self.test.status.pump, self.test.status.plan_state
        busy = ""
        if plan and not plan.over:
            busy = "The plan is not finished. "
        elif pump and pump.running:
            busy = "The pump is running. "
        question, yes = f"{busy}End the test?", "Yes, stop and end" if busy else "End it all the same"
        if self.ask_about_unsaved(question, yes, self._end):
            return
        if busy:
            self.confirmation.ask(question, yes, self._end)
        else:
            self._end()

    def _end(self) -> None:
        self.review_afterwards = True
        self.close()

    def asks_before_closing(self) -> bool:
        """The pump does not wait for the answer."""
        if self._closing and not self._ended:
            self._asked_to_give_up = False  # so that it is asked again
            return False
        if not self._closing:
            self.test.send(StopPump("The window was asked to close."))
        stopping = "The pump was told to stop. " if self.pump else ""
        return self.ask_about_unsaved(f"{stopping}End the test?", "End it all the same", self.close)

    def wind_up(self) -> bool:
        """The window stays, with Stop and the alarms, until the pump is stopped and the archive sealed."""
        if self._ended:
            self._timer.stop()
            return True
        if not self._closing:
            self._closing = True
            if focused := self.focusWidget():
                focused.clearFocus()  # a field being typed in takes effect
            self.say(
                "Stopping the pump and saving the archive…" if self.pump else "Saving the archive…", "waiting"
            )
            self._save()
        return False

    def _save(self) -> None:
        self.disk.unsaved = ""
        when_done(self, self.test.send(EndTest()), self._sealed, self._not_sealed)

    def _sealed(self, _: object) -> None:
        saving = self.test.status.saving
        in_background(self.live.tidy)
        self._ended = True
        self.confirmation.withdraw()
        self.review_afterwards &= saving.sealed
        if not self.test.status.stop_confirmed:
            self._stay(f"{STOP_UNCONFIRMED} Then close this window.")
        elif news := " ".join(saving.news):
            self._stay(f"{news} Make a note of that, then close this window.")
        else:
            self.close()

    def _stay(self, words: str) -> None:
        self.refresh()
        self._timer.stop()
        self.say(words, "bad")

    def _not_sealed(self) -> None:
        """The window stays, as the program's memory may hold the only copy."""
        self.disk.unsaved = self.message.words
        self.say("" if self.test.status.stop_confirmed else STOP_UNCONFIRMED, "bad")
