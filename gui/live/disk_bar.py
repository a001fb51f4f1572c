"""In the live window: another folder when the disk fails, and how far the sealing has got."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from daq.link.commands import GiveUpSaving, MoveRecording
from daq.link.live import LiveTest
from daq.system import folders
from gui.widgets import Status, button, named, row
from gui.window import choose_files
from gui.work import say, when_done


class DiskBar(QWidget):
    """Hidden while the disk is well. `close_again` is called when a test that has ended may now fit."""

    def __init__(self, test: LiveTest, close_again: Callable[[], None]) -> None:
        super().__init__()
        self.test = test
        self.unsaved = ""  # why the test could not be closed
        self._close_again = close_again
        self._moving = self._warned = False
        self.status = Status(wrap=True)
        self.bar = named(QProgressBar(), "Saving the archive")
        self.elsewhere = button("Save in another folder…", self.choose_folder, "main")
        self.again = button("Try again", close_again)
        self.give_up = button("Close without saving…", self._give_up)
        layout = row(self.status, self.bar, self.elsewhere, self.again, self.give_up)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def refresh(self) -> None:
        saving = self.test.status.saving
        sealing = saving.sealing
        if self._moving:
            words, level = "Moving the test to the other folder…", "waiting"
        elif sealing is not None:
            words, level = "Saving the archive…", "waiting"
            self.bar.setValue(round(100 * sealing))
        elif self.unsaved:
            words, level = self.unsaved, "bad"
        elif self.test.status.phase == "lost":
            words, level = "", "waiting"  # the alarm says it, and no folder would help
        elif saving.trouble:
            name = saving.archive.parent.name or saving.archive.parent
            words = f"Nothing is reaching the folder '{name}'. Put that right, or choose another folder."
            level = "bad"
        else:
            words, level = saving.low_space and "Make room on the disk, or choose another folder.", "warning"
        self.status.display(words, level, str(saving.archive))
        self.bar.setVisible(sealing is not None)
        self.elsewhere.setVisible(level != "waiting")
        for each in (self.again, self.give_up):
            each.setVisible(bool(self.unsaved) and level != "waiting")
        self.setVisible(bool(words))

    def choose_folder(self) -> None:
        choose_files(
            self, "Save the test in", "", lambda to: self.move_to(to[0]), mode="folder", start=folders.home()
        )

    def move_to(self, folder: Path) -> None:
        def moved(archive: Path) -> None:
            self._moving = False
            say(self, f"The whole test is now saved in {archive.parent}.", "good")
            if self.unsaved:
                self._close_again()

        self._moving = True
        moving = self.test.send(MoveRecording(folder))
        when_done(self, moving, moved, lambda: setattr(self, "_moving", False))

    def _give_up(self) -> None:
        if self._warned:
            when_done(self, self.test.send(GiveUpSaving()), lambda _: self._close_again())
            return
        self._warned = True
        self.give_up.setText("Yes, close")
        self.give_up.setEnabled(False)  # a double click is not a second thought
        QTimer.singleShot(1500, self, lambda: self.give_up.setEnabled(True))
        if self.test.status.saving.all_saved:
            say(self, "Everything is in the journal, and will be recovered at the next start.", "warning")
        else:
            say(self, "Closing now loses, for good, the readings and points that are only in memory.", "bad")
