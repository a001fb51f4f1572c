"""In the menu bar: whether the rig is real, its instruments, and what is safely saved. Grey while well."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QMenuBar, QWidget

from daq.link.live import STALE_AFTER, LiveTest
from daq.model.wording import clock_text, counted
from daq.rig.labels import instrument_label
from gui.watching import watch_button
from gui.widgets import Status, row


class StatusStrip(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self._labels = {name: instrument_label(test.rig, name) for name in test.rig.instruments}
        self.origin, self.instruments, self.saved = Status(), Status(), Status()
        general = test.rig.rig
        pace = f", {general.clock_speed:g}× speed" if general.clock_speed != 1 else ""
        self.origin.display(("SIMULATED RIG" if general.simulated else "REPLAY") + pace, "warning")
        self.setLayout(row(watch_button(test), self.instruments, self.saved, self.origin, margin=1))
        self.origin.setVisible(general.simulated or general.kind == "log")

    def fit_in(self, bar: QMenuBar) -> None:
        """A menu bar places its corner widget only when it is itself resized."""
        if self.width() != self.sizeHint().width():
            QApplication.sendEvent(bar, QResizeEvent(bar.size(), bar.size()))

    def refresh(self) -> None:
        self._show_instruments()
        saving = self.test.status.saving
        saved = f"saved to {clock_text(saving.through)}"
        if saving.trouble or (self.test.silent_for > STALE_AFTER and not saving.sealed):
            on_disk = saved if saving.through else "nothing is on a disk"
            self.saved.display(
                f"NOT SAVING: {on_disk}", "bad", saving.trouble or "The engine does not answer."
            )
        else:
            state = "Ended" if self.test.status.phase == "ended" else "Recording"
            self.saved.display(f"{state}, {saved}", "calm", str(saving.archive))

    def _show_instruments(self) -> None:
        health = {self._labels[name]: each for name, each in self.test.status.instruments.items()}
        detail = "\n".join(
            f"{name}: {each.identity if each.online else each.detail}" for name, each in health.items()
        )

        def listed(names: list[str]) -> str:
            return names[0] if len(names) == 1 and len(names[0]) < 40 else counted(len(names), "instrument")

        if self.test.out_of_touch:
            self.instruments.display("Instruments not known", "warning")
        elif offline := [name for name, each in health.items() if each.online is False]:
            self.instruments.display(f"Offline: {listed(offline)}", "bad", detail)
        elif waiting := [name for name, each in health.items() if each.online is None]:
            self.instruments.display(f"Connecting to {listed(waiting)}", "waiting", detail)
        else:
            self.instruments.display(f"{counted(len(health), 'instrument')} online", "calm", detail)
