"""Setting up a rig with no editor. It never starts a drive or sets an output."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from daq.rig.titles import RIG_TITLES
from daq.setup import setting_up
from daq.setup.draft import Draft
from daq.sources.modbus.files import MAPS, PROFILES
from daq.sources.ports import serial_ports
from daq.system import folders
from gui import preferences
from gui.navigator import Navigator
from gui.setup.channels_tab import ChannelsTab
from gui.setup.faults import Fault, Page, locate
from gui.setup.field import Field
from gui.setup.instruments.base import Found
from gui.setup.instruments_tab import InstrumentsTab
from gui.setup.rig_fields import control_fields, rig_fields
from gui.setup.tabs import FormTab, ListTab, TubesTab
from gui.widgets import STRETCH, Status, button, column, holding, label, row
from gui.window import Window, choose_files
from gui.work import in_background, when_done

RIG_FILES = "Rig files (*.toml)"
NOT_SAVED = "Not saved, since the rig could not be used. Correct this first."
TITLES = ("Instruments", "Channels", "Rig and sizes", "Tubes", "Pump and valve")
NEW_RIGS = RIG_TITLES | {"general": "Any instruments and channels"}


class SetupWindow(Window):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Set up a rig", "setup", parent)
        self.draft = Draft("")
        self.found = Found()
        self.fault: Fault | None = None
        self.tryout = tryout = setting_up.Tryout()
        self.destroyed.connect(lambda: tryout.stop())  # it may go with its parent, and must free the ports
        self.instruments, self.channels, self.tubes = InstrumentsTab(self), ChannelsTab(self), TubesTab(self)
        self.sizes = FormTab(
            self, rig_fields, "Rig and sizes", "Name the rig, and check any sizes against the rig itself."
        )
        self.control = FormTab(
            self,
            control_fields,
            "Pump and valve",
            "How the pump and valve are worked. None of this replaces the wired emergency stop. "
            "Check the interlocks' levels on the Alarms page once the rig is connected.",
        )
        self.tabs = QTabWidget()
        self._tabs: list[ListTab | FormTab] = [
            self.instruments,
            self.channels,
            self.sizes,
            self.tubes,
            self.control,
        ]
        for tab in self._tabs:
            self.tabs.addTab(tab, "")
            tab.form.rebuilt.connect(self._set_tab_order)
        self.tabs.currentChanged.connect(lambda _: self._reload())
        self.verdict = Status(wrap=True)
        self._show_me = button("Show &me", self.show_fault)
        self._foot = [
            self._show_me,
            button("Save as…", self.save_as),
            button("&Save", self.save),
            button("  Save and &connect  ", self.save_and_connect, "main"),
        ]
        foot = row(self.verdict, *self._foot)
        foot.setStretch(0, 1)
        self._views = QStackedWidget()
        self._views.addWidget(self._welcome())
        self._views.addWidget(holding(column(self.tabs, foot)))
        new = self.file_menu.addMenu("&New rig")
        for rig, words in NEW_RIGS.items():
            new.addAction(words, partial(self.new, rig))
        self.file_menu.addAction("Open a &rig file…", self._browse)
        self.file_menu.addAction("&Save", "Ctrl+S", lambda: self.save())
        self.file_menu.addAction("Save &as…", lambda: self.save_as())
        self.file_menu.addAction("&Close", "Ctrl+W", self.leave)
        self.fill(column(self._views), (1240, 600))
        self.look_around()

    def _welcome(self) -> QWidget:
        new = [button(words, partial(self.new, rig), "main") for rig, words in NEW_RIGS.items()]
        recent = [
            button(f"{path.stem}   ({path.parent})".replace("&", "&&")[:90], partial(self.open, path))
            for path in preferences.recent_rigs()[:5]
        ]
        old = [button("&Open a rig file…", self._browse, "main"), *recent]
        both = row(
            column(label("A new rig, starting from:", "step"), *new, STRETCH),
            column(label("Or change one that you have:", "step"), *old, STRETCH),
        )
        both.setSpacing(30)
        return holding(column(label("Set up a rig", "title"), both, margin=20))

    def look_around(self) -> None:
        def found(what: Found) -> None:
            self.found = what
            self.instruments.offer_meters(what.maps)
            self._reload()

        when_done(self, in_background(lambda: Found(serial_ports(), PROFILES.titles(), MAPS.titles())), found)

    def free_ports(self) -> None:
        self.channels.stop_reading()
        self.say("")

    def new(self, rig: str) -> None:
        make = setting_up.blank_draft if rig == "general" else partial(setting_up.new_draft, rig)
        self._unless_unsaved(lambda: when_done(self, in_background(make), self._begin))

    def open(self, path: Path) -> None:
        self._unless_unsaved(lambda: when_done(self, in_background(partial(Draft.open, path)), self._begin))

    def _browse(self) -> None:
        choose_files(self, "Open a rig file", RIG_FILES, lambda paths: self.open(paths[0]), start=_rigs())

    def _begin(self, draft: Draft) -> None:
        self.free_ports()
        self.draft, self.fault = draft, None
        self._views.setCurrentIndex(1)
        self.tabs.setCurrentIndex(0)
        self.tabs.setTabVisible(self.tabs.indexOf(self.control), bool(control_fields(draft)))
        self.tabs.setTabVisible(self.tabs.indexOf(self.tubes), draft.get("rig", "kind") != "general")
        shown = [index for index in range(len(TITLES)) if self.tabs.isTabVisible(index)]
        for number, index in enumerate(shown, 1):
            self.tabs.setTabText(index, f"&{number} {TITLES[index]}")
        (self.instruments.list if draft.tables("instruments") else self.instruments.new_name).setFocus()
        self.edited()

    def edited(self) -> None:
        """Shows the draft as it now is, and checks it."""
        draft, text = self.draft, self.draft.text

        def checked(problem: str) -> None:
            if draft is self.draft and text == draft.text:
                self._show_verdict(problem or setting_up.unconfirmed(draft))

        self.confirmation.withdraw()
        self.unsay(NOT_SAVED)
        self._reload()
        self.verdict.display("Checking the settings…", "waiting")
        when_done(self, in_background(partial(setting_up.problem, text, draft.path)), checked)

    def _reload(self) -> None:
        tab: Any = self.tabs.currentWidget()
        tab.reload()
        self._set_tab_order()

    def _set_tab_order(self) -> None:
        tab: Any = self.tabs.currentWidget()
        for before, after in pairwise([self.tabs.tabBar(), *tab.in_order(), *self._foot]):
            QWidget.setTabOrder(before, after)

    def _locate(self, problem: str) -> Fault:
        def pages() -> Iterator[Page]:
            for tab, title in zip(self._tabs, TITLES, strict=True):
                if isinstance(tab, ListTab) and problem.startswith(f"{tab.key}: "):
                    yield Page(tab, "", title, (), [Field(tab.key, "")])
            for tab in self._tabs:
                yield from tab.pages()

        return locate(problem, pages(), self.draft.labels("instruments") | self.draft.labels("channels"))

    def in_words(self, problem: str) -> str:
        return str(self._locate(problem))

    def mark_fault(self) -> None:
        tab: Any = self.tabs.currentWidget()
        fault = self.fault
        if fault and fault.page and fault.field and tab.shows(fault.page):
            tab.form.mark(fault.field.id, fault.cause)
        else:
            tab.form.mark("")

    def show_fault(self) -> None:
        if (fault := self.fault) and fault.page:
            tab: Any = fault.page.tab
            self.tabs.setCurrentWidget(tab)
            tab.go_to(fault.page)
            if fault.field and fault.field.id in tab.form.editors:
                tab.form.go_to(fault.field.id)

    def _show_verdict(self, problem: str) -> None:
        draft = self.draft
        self.setWindowTitle(f"Set up {draft.path.name if draft.path else 'a new rig'} – slurrydaq")
        self.fault = self._locate(problem) if problem else None
        self._show_me.setEnabled(bool(self.fault and self.fault.page))
        self.mark_fault()
        if self.fault:
            self.verdict.display(str(self.fault), "warning")
        elif draft.changed or not draft.path:
            self.verdict.display(
                "The settings fit together, but are not saved yet. Check the live readings, then save.",
                "info",
            )
        else:
            self.verdict.display(f"Saved as {draft.path}", "good")

    def save(self, then: Callable[[Path], Any] | None = None) -> None:
        if self.draft.path:
            self.save_to(self.draft.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[Path], Any] | None = None) -> None:
        name = re.sub(r"\W+", "-", str(self.draft.get("rig", "name")).lower()).strip("-")[:60] or "rig"
        start = self.draft.path or _rigs() / f"{name}.toml"

        def ask() -> None:
            title = "Save the rig file"
            choose_files(
                self, title, RIG_FILES, lambda paths: self.save_to(paths[0], then), mode="save", start=start
            )

        if self._views.currentIndex():
            self._if_usable(ask)

    def save_to(self, path: Path, then: Callable[[Path], Any] | None = None) -> None:
        draft, path = self.draft, path.absolute()

        def write() -> None:
            text, replacing = draft.text, draft.saved_text if path == draft.path else None
            when_done(
                self, in_background(partial(setting_up.save, text, path, replacing)), lambda _: saved(text)
            )

        def saved(text: str) -> None:
            draft.path, draft.saved_text = path, text
            preferences.remember_rig(path)
            self.say("")
            self.edited()
            if then:
                when_done(self, self.tryout.stop(), lambda _: then(path))

        self.channels.stop_reading()  # so that the ports are free for a recording
        self._if_usable(write)

    def save_and_connect(self) -> None:
        self.save(self._connect)

    def _connect(self, path: Path) -> None:
        """The window that opened this one does the connecting, unless it is a test's."""
        application: Navigator | None = getattr(self.parent(), "application", None)
        if application is None:
            self.say(f"Saved. Connect to {path.stem} from the start window, once no test is open.", "good")
        elif self.close():
            application.run_rig(path)

    def _if_usable(self, then: Callable[[], Any]) -> None:
        self._finish_typing()
        draft = self.draft

        def checked(problem: str) -> None:
            if draft is not self.draft:
                return
            if problem := problem or setting_up.unconfirmed(draft):
                self._show_verdict(problem)
                self.show_fault()
                self.say(NOT_SAVED, "warning")
            else:
                then()

        when_done(self, in_background(partial(setting_up.problem, draft.text, draft.path)), checked)

    def _finish_typing(self) -> None:
        if focused := self.focusWidget():
            focused.clearFocus()

    def _unless_unsaved(self, then: Callable[[], Any]) -> None:
        self._finish_typing()
        if self.draft.changed:
            self.confirmation.ask("This rig has changes that are not saved.", "Discard them", then)
        else:
            then()

    def unsaved_work(self) -> str:
        return "the rig's set-up" if self.draft.changed else ""

    def wind_up(self) -> bool:
        self.channels.stop_reading()
        return True


def _rigs() -> Path:
    return folders.folder("rigs")
