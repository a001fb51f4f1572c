"""In the live window: another folder when the disk fails, and how far the sealing has got."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from daq import folders
from daq.live.session import Session
from gui.widgets import Status, button, named, row
from gui.window import choose_files
from gui.work import in_background, say, when_done

OPERATOR_PATIENCE = 60.0  # s that a bad disk waits for a choice, in case nobody is at the window


class DiskBar(QWidget):
    """Hidden while the disk is well. `close_again` is called when a test that has ended may now fit."""

    def __init__(self, session: Session, close_again: Callable[[], None]) -> None:
        super().__init__()
        self.storage = session.storage
        self.storage.patience = OPERATOR_PATIENCE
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
        storage, sealing = self.storage, self.storage.sealing
        if self._moving:
            words, level = "Moving the test to the other folder…", "waiting"
        elif sealing is not None:
            words, level = "Saving the archive…", "waiting"
            self.bar.setValue(round(100 * sealing))
        elif self.unsaved:
            words, level = self.unsaved, "bad"
        elif storage.recorder.trouble:
            name = storage.archive.parent.name or storage.archive.parent
            words = f"The folder '{name}' cannot be written. Put that right, or choose another folder."
            level = "bad"
        else:
            words, level = storage.low_space and "Make room on the disk, or choose another folder.", "warning"
        self.status.display(words, level, str(storage.archive))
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
        moving = in_background(lambda: self.storage.move_to(folder))
        when_done(self, moving, moved, lambda: setattr(self, "_moving", False))

    def _give_up(self) -> None:
        if self._warned:
            when_done(self, in_background(self.storage.give_up), lambda _: self._close_again())
            return
        self._warned = True
        self.give_up.setText("Yes, close")
        self.give_up.setEnabled(False)  # a double click is not a second thought
        QTimer.singleShot(1500, self, lambda: self.give_up.setEnabled(True))
        if self.storage.recorder.all_saved:
            say(self, "Everything is in the journal, and will be recovered at the next start.", "warning")
        else:
            say(self, "Closing now loses, for good, the readings and points that are only in memory.", "bad")
