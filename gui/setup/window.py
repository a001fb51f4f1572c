"""Setting up a rig with no editor. It never starts a drive or sets an output."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from daq.rig.titles import RIG_TITLES
from daq.setup import setting_up
from daq.setup.draft import Draft
from daq.sources.modbus.files import PROFILES
from daq.sources.ports import serial_ports
from daq.system import folders
from gui import preferences
from gui.setup.channels_tab import ChannelsTab
from gui.setup.instruments.base import Found
from gui.setup.instruments_tab import InstrumentsTab
from gui.setup.rig_fields import control_fields, rig_fields
from gui.setup.tabs import FormTab, TubesTab
from gui.widgets import STRETCH, Status, button, column, holding, label, row
from gui.window import Window, choose_files
from gui.work import in_background, when_done

RIG_FILES = "Rig files (*.toml)"


class SetupWindow(Window):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("Set up a rig", "setup", parent)
        self.draft = Draft("")
        self.found = Found()
        self.tryout = tryout = setting_up.Tryout()
        self.destroyed.connect(lambda: tryout.stop())  # it may go with its parent, and must free the ports
        self.instruments, self.channels, self.tubes = InstrumentsTab(self), ChannelsTab(self), TubesTab(self)
        self.sizes = FormTab(self, rig_fields, "Name the rig, and check each size against the rig itself.")
        self.control = FormTab(
            self,
            control_fields,
            "How the pump and valve are worked. None of this replaces the wired emergency stop. "
            "Check the interlocks' levels on the Alarms page once the rig is connected.",
        )
        self.tabs = QTabWidget()
        titles = ("&1 Instruments", "&2 Channels", "&3 Rig and sizes", "&4 Tubes", "&5 Pump and valve")
        for tab, title in zip(
            (self.instruments, self.channels, self.sizes, self.tubes, self.control), titles, strict=True
        ):
            self.tabs.addTab(tab, title)
        self.tabs.currentChanged.connect(lambda _: self._reload())
        self.verdict = Status(wrap=True)
        foot = row(self.verdict, button("Save as…", self.save_as), button("  &Save  ", self.save, "main"))
        foot.setStretch(0, 1)
        self._views = QStackedWidget()
        self._views.addWidget(self._welcome())
        self._views.addWidget(holding(column(self.tabs, foot)))
        new = self.file_menu.addMenu("&New rig")
        for rig, words in RIG_TITLES.items():
            new.addAction(words, partial(self.new, rig))
        self.file_menu.addAction("Open a &rig file…", self._browse)
        self.file_menu.addAction("&Save", "Ctrl+S", self.save)
        self.file_menu.addAction("Save &as…", self.save_as)
        self.file_menu.addAction("&Close", "Ctrl+W", self.leave)
        self.fill(column(self._views), (1240, 600))
        self.look_around()

    def _welcome(self) -> QWidget:
        new = [button(words, partial(self.new, rig), "main") for rig, words in RIG_TITLES.items()]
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
            self._reload()

        when_done(self, in_background(lambda: Found(serial_ports(), PROFILES.titles())), found)

    def free_ports(self) -> None:
        self.channels.stop_reading()
        self.say("")

    def new(self, rig: str) -> None:
        self._unless_unsaved(
            lambda: when_done(self, in_background(partial(setting_up.new_draft, rig)), self._begin)
        )

    def open(self, path: Path) -> None:
        self._unless_unsaved(lambda: when_done(self, in_background(partial(Draft.open, path)), self._begin))

    def _browse(self) -> None:
        choose_files(self, "Open a rig file", RIG_FILES, lambda paths: self.open(paths[0]), start=_rigs())

    def _begin(self, draft: Draft) -> None:
        self.free_ports()
        self.draft = draft
        self._views.setCurrentIndex(1)
        self.tabs.setCurrentIndex(0)
        self.tabs.setTabVisible(self.tabs.indexOf(self.control), bool(control_fields(draft)))
        self.edited()

    def edited(self) -> None:
        """Shows the draft as it now is, and checks it."""
        draft, text = self.draft, self.draft.text

        def checked(problem: str) -> None:
            if draft is self.draft and text == draft.text:
                self._show_verdict(problem)

        self.confirmation.withdraw()
        self._reload()
        self.verdict.display("Checking the settings…", "waiting")
        when_done(self, in_background(partial(setting_up.problem, text, draft.path)), checked)

    def _reload(self) -> None:
        tab: Any = self.tabs.currentWidget()
        tab.reload()

    def _show_verdict(self, problem: str) -> None:
        draft = self.draft
        self.setWindowTitle(f"Set up {draft.path.name if draft.path else 'a new rig'} – slurrydaq")
        if problem:
            self.verdict.display(f"To correct: {problem}", "warning")
        elif draft.changed or not draft.path:
            self.verdict.display("The settings fit together, but are not saved yet.", "info")
        else:
            self.verdict.display(f"Saved as {draft.path}", "good")

    def save(self) -> None:
        if self.draft.path:
            self.save_to(self.draft.path)
        else:
            self.save_as()

    def save_as(self) -> None:
        if not self._views.currentIndex():
            return
        name = re.sub(r"\W+", "-", str(self.draft.get("rig", "name")).lower()).strip("-")[:60] or "rig"
        start = self.draft.path or _rigs() / f"{name}.toml"
        choose_files(
            self,
            "Save the rig file",
            RIG_FILES,
            lambda paths: self.save_to(paths[0]),
            mode="save",
            start=start,
        )

    def save_to(self, path: Path) -> None:
        self._finish_typing()
        draft, text, path = self.draft, self.draft.text, path.absolute()

        def saved(_: None) -> None:
            draft.path, draft.saved_text = path, text
            preferences.remember_rig(path)
            self.say(f"Saved. Connect to {path.stem} from the start window to record with it.", "good")
            self.edited()

        self.channels.stop_reading()  # so that the ports are free for a recording
        replacing = draft.saved_text if path == draft.path else None
        when_done(self, in_background(partial(setting_up.save, text, path, replacing)), saved)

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
