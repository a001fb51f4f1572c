"""Always in view: instruments, what is safely saved, alarms and Stop."""

import time

from PySide6.QtWidgets import QWidget

from daq.link.commands import Acknowledge, StopPump
from daq.link.live import STALE_AFTER, LiveTest
from daq.model.wording import clock_text
from gui.alarms.sound import sound_alarm
from gui.live.stop_button import StopButton
from gui.widgets import Status, button, column, row

BEEP_EVERY = 1.0  # s


class StatusStrip(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self._beeped = 0.0
        self.origin, self.instruments, self.saved = Status(), Status(shrink=True), Status()
        general = test.rig.rig
        pace = f", {general.clock_speed:g}× speed" if general.clock_speed != 1 else ""
        self.origin.display(("SIMULATED RIG" if general.simulated else "REPLAY") + pace, "warning")
        self.origin.setVisible(general.simulated or general.kind == "log")
        self.alarm = Status("step", shrink=True)
        self.acknowledge = button("&Acknowledge", lambda: test.send(Acknowledge()))
        self.stop = StopButton(lambda: test.send(StopPump()))
        self.stop.setVisible(test.rig.control is not None)
        upper, lower = row(self.origin, self.instruments, self.saved), row(self.alarm, self.acknowledge)
        upper.setStretch(1, 1)
        lower.setStretch(0, 1)
        self.setLayout(row(column(upper, lower), self.stop))

    def refresh(self) -> None:
        self.stop.refresh()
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
            self.saved.display(f"{state}, {saved}", "good", str(saving.archive))
        self._show_alarms()

    def _show_instruments(self) -> None:
        health = self.test.status.instruments
        detail = "\n".join(
            f"{name}: {each.identity if each.online else each.detail}" for name, each in health.items()
        )
        if offline := [name for name, each in health.items() if each.online is False]:
            self.instruments.display(f"Offline: {', '.join(offline)}", "bad", detail)
        elif waiting := [name for name, each in health.items() if each.online is None]:
            self.instruments.display(f"Connecting to {', '.join(waiting)}", "waiting", detail)
        else:
            self.instruments.display(f"Online: {', '.join(health)}", "good", detail)

    def _show_alarms(self) -> None:
        standing = self.test.status.alarms
        self.acknowledge.setEnabled(any(not alarm.acknowledged for alarm in standing))
        if not standing:
            self.alarm.display("No alarms", "good")
            return
        first = min(standing, key=lambda alarm: (alarm.level == "warning", alarm.acknowledged))
        count = f"(1 of {len(standing)}) " if len(standing) > 1 else ""
        level = "warning" if first.level == "warning" else "bad"
        self.alarm.display(count + first.text, level, "\n".join(alarm.text for alarm in standing))
        if any(alarm.sounding for alarm in standing) and time.monotonic() - self._beeped > BEEP_EVERY:
            self._beeped = time.monotonic()
            sound_alarm()
