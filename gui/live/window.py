"""The main window. It pulls from the test on a timer and does no I/O."""

from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QTabWidget

from daq.link.commands import EndTest, GiveUpStop, Heartbeat, StopPump
from daq.link.status import STOP_UNCONFIRMED
from daq.rig.labels import relabelled
from gui import lazy
from gui.alarms.sound import POINT_REJECTED, POINT_TAKEN, sound_alarm
from gui.connection import Live
from gui.icons import icon
from gui.live.alarm_bar import AlarmBar
from gui.live.banner import Banner
from gui.live.details_panel import DetailsPanel
from gui.live.disk_bar import DiskBar
from gui.live.pages import PAGES
from gui.live.readings import Readings
from gui.live.run_page import RunPage
from gui.live.side_panel import SidePanel
from gui.live.status_strip import StatusStrip
from gui.widgets import column, holding, row
from gui.window import Window
from gui.work import in_background, when_done

REFRESH = 100  # ms
NARROWEST_SCREEN = 1000  # pixels; on less, it is better to let the window overhang
OWN_PAGES = ("Run", "Points", "Results")  # those of the kind of test


class LiveWindow(Window):
    def __init__(self, live: Live) -> None:
        self.live, self.test = live, live.test
        test = live.test
        super().__init__(f"{test.rig.rig.name} – {test.status.saving.archive.name}", "live")
        self.review_afterwards = False
        self._closing = self._ended = self._asked_to_give_up = False
        self._points_heard = len(test.logbook.points)
        self.readings = Readings(test)
        self.status = StatusStrip(test)
        self.menuBar().setCornerWidget(self.status)
        self.banner, self.alarms = Banner(test, self.readings), AlarmBar(test)
        self.disk = DiskBar(test, self._save)
        self.side = side = SidePanel(test, self.end_test)
        self.pump, self.valve, self.plan, self.test_choice = (
            side.pump,
            side.valve,
            side.plan,
            side.test_choice,
        )
        self.details = DetailsPanel(test)
        if not self.pump:  # which leaves room for it
            side.stack.insertWidget(side.stack.count() - 1, self.details)
        QShortcut(QKeySequence("F5"), self, side.take.click)

        self.tabs = QTabWidget()
        self._offered = {page.title: page for page in PAGES if page.offered(live)}
        self._built: dict[str, Any] = {}
        self._titles = [*OWN_PAGES, *self._offered]
        for title in self._titles:
            name = self._offered[title].icon if title in self._offered else title.lower()
            self.tabs.addTab(holding(column()), icon(name), title)
        for index in range(min(self.tabs.count(), 9)):
            QShortcut(
                QKeySequence(f"Ctrl+{index + 1}"), self, lambda index=index: self.tabs.setCurrentIndex(index)
            )
        self._build_test()
        self.tabs.currentChanged.connect(self.refresh)
        # Alarms stand over the pages only, so that a long one never moves Start or Stop.
        pages = column(self.alarms, self.disk, self.tabs)
        pages.setStretch(2, 1)
        layout = column(self.banner, row(side, pages))
        layout.setStretch(1, 1)
        self.fill(layout)
        if self.screen().size().width() >= NARROWEST_SCREEN:
            self.setWindowState(Qt.WindowState.WindowMaximized)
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

    def say(self, text: str, level: str = "info") -> None:
        super().say(relabelled(self.test.rig, text), level)

    def unsay(self, text: str | None) -> None:
        super().unsay(text and relabelled(self.test.rig, text))

    def page(self, title: str) -> Any:
        """Brings a page to the front, and returns it."""
        index = self._titles.index(title)
        if title not in self._built:
            self._put_page(title, lazy.build(self._offered[title].widget, self.live))
        self.tabs.setCurrentIndex(index)
        return self._built[title]

    def show_job_card(self) -> DetailsPanel:
        if self.pump:
            self.page("Run").result.show_card(True)
        return self.details

    def _put_page(self, title: str, page: Any) -> None:
        if old := self._built.get(title):
            old.hide()
            old.deleteLater()
        self._built[title] = page
        self.tabs.widget(self._titles.index(title)).layout().addWidget(page)  # type: ignore[union-attr]

    def _build_test(self) -> None:
        self.test_page = page = RunPage(self.live, self.readings)
        if self.pump:
            page.result.hold_card(self.details)
            self._card_is_due = self.test.kind.needs_density and self.test.logbook.details.density is None
            page.result.show_card(self._card_is_due)
        self.view_menu.addMenu(page.readouts.menu)
        for title, part in zip(OWN_PAGES, (page, page.workbench, page.workbench.results), strict=True):
            self._put_page(title, part)

    def refresh(self) -> None:
        self.test.send(Heartbeat(at_window=True))
        self.readings.forget()
        in_front = self._built.get(self._titles[self.tabs.currentIndex()])
        self.banner.refresh(getattr(in_front, "wizard_step", ""))
        for part in (self.alarms, self.status, self.disk):
            part.refresh()
        self.status.fit_in(self.menuBar())
        self._follow_ending()
        if self.test.kind is not self.test_page.kind:
            self._build_test()
            self.tabs.setCurrentIndex(0)
        self._announce_points()
        self.side.refresh()
        self.details.refresh()
        self.test_page.follow()
        if (title := self._titles[self.tabs.currentIndex()]) not in OWN_PAGES[1:]:
            self.page(title).refresh()

    def _announce_points(self) -> None:
        points, pump = self.test.logbook.points, self.test.status.pump
        if len(points) > self._points_heard and self.test.rig.rig.kind != "log":
            sound_alarm(POINT_REJECTED if points[-1].rejected else POINT_TAKEN)
        self._points_heard = len(points)
        if pump and pump.running and self._card_is_due and self.test.logbook.details.density:
            self._card_is_due = False
            self.test_page.result.show_card(False)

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
