"""Trouble, in full, and apart from it the interlocks that are suspended on purpose."""

import time

from PySide6.QtWidgets import QWidget

from daq.link.commands import Acknowledge
from daq.link.live import LiveTest
from daq.rig.labels import relabelled
from gui.alarms.sound import sound_alarm
from gui.widgets import Status, button, column, row

BEEP_EVERY = 1.0  # s
_NONE, _UNKNOWN = ("No alarms", "calm"), ("Whether there are alarms is not known.", "warning")


class AlarmBar(QWidget):
    """It grows to hold its words."""

    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self._beeped = 0.0
        self.alarm, self.suspended = Status("step", wrap=True), Status("finding", wrap=True)
        self.acknowledge = button("&Acknowledge", lambda: test.send(Acknowledge()), icon="alarms")
        line = row(self.alarm, self.acknowledge)
        line.setStretch(0, 1)
        self.setLayout(column(line, self.suspended))
        self.suspended.hide()

    def refresh(self) -> None:
        standing, suspended = self.test.status.alarms, self.test.status.suspended
        self.suspended.display(" ".join(suspended), "aside")
        self.suspended.setVisible(bool(suspended))
        self.acknowledge.setEnabled(any(not alarm.acknowledged for alarm in standing))
        if not standing:
            self.alarm.display(*_UNKNOWN if self.test.out_of_touch else _NONE)
            return
        # A trip's own warning is no further trouble.
        outdone = {
            alarm.key.replace("trip:", "warn:", 1) for alarm in standing if alarm.key.startswith("trip:")
        }
        standing = tuple(alarm for alarm in standing if alarm.key not in outdone)
        first, *rest = sorted(standing, key=lambda alarm: (alarm.level == "warning", alarm.acknowledged))
        # The one that is sounding must not hide behind a graver one that is known about.
        shown = [first, *[alarm for alarm in rest if first.acknowledged and not alarm.acknowledged][:1]]
        count = f" (and {more} more, on the Alarms page)" if (more := len(standing) - len(shown)) else ""
        level = "warning" if first.level == "warning" else "bad"
        rig = self.test.rig
        words = relabelled(rig, "\nNew: ".join(alarm.text for alarm in shown))
        self.alarm.display(words + count, level, relabelled(rig, "\n".join(alarm.text for alarm in standing)))
        if any(alarm.sounding for alarm in standing) and time.monotonic() - self._beeped > BEEP_EVERY:
            self._beeped = time.monotonic()
            sound_alarm()
