"""Always in view: instruments, what is safely saved, alarms and Stop."""

import time

from PySide6.QtWidgets import QWidget

from daq.live.session import Session
from gui.alarms.sound import sound_alarm
from gui.live.stop_button import StopButton
from gui.widgets import Status, button, clock_text, column, row

BEEP_EVERY = 1.0  # s


class StatusStrip(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._beeped = 0.0
        self.origin, self.instruments, self.saved = Status(), Status(shrink=True), Status()
        general = session.rig.rig
        pace = f", {general.clock_speed:g}× speed" if general.clock_speed != 1 else ""
        self.origin.display(("SIMULATED RIG" if general.simulated else "REPLAY") + pace, "warning")
        self.origin.setVisible(general.simulated or general.kind == "log")
        self.alarm = Status("step", shrink=True)
        self.acknowledge = button("&Acknowledge", session.control.alarms.acknowledge)
        self.stop = StopButton(self._stop)
        self.stop.setVisible(session.control.pump is not None)
        upper, lower = row(self.origin, self.instruments, self.saved), row(self.alarm, self.acknowledge)
        upper.setStretch(1, 1)
        lower.setStretch(0, 1)
        self.setLayout(row(column(upper, lower), self.stop))

    def _stop(self) -> None:
        if pump := self.session.control.pump:
            pump.stop()

    def refresh(self) -> None:
        self.stop.refresh()
        self._show_instruments()
        recorder = self.session.recorder
        saved = f"saved to {clock_text(recorder.saved_through)}"
        if recorder.trouble:
            on_disk = saved if recorder.saved_through else "nothing is on a disk"
            self.saved.display(f"NOT SAVING: {on_disk}", "bad", recorder.trouble)
        else:
            state = "Ended" if self.session.ended else "Recording"
            self.saved.display(f"{state}, {saved}", "good", str(self.session.archive))
        self._show_alarms()

    def _show_instruments(self) -> None:
        health = {name: source.health[name] for name, source in self.session.sources.items()}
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
        alarms = self.session.control.alarms
        standing = alarms.state
        self.acknowledge.setEnabled(any(not alarm.acknowledged for alarm in standing))
        if not standing:
            self.alarm.display("No alarms", "good")
            return
        first = min(standing, key=lambda alarm: (alarm.level == "warning", alarm.acknowledged))
        count = f"(1 of {len(standing)}) " if len(standing) > 1 else ""
        level = "warning" if first.level == "warning" else "bad"
        self.alarm.display(count + first.text, level, "\n".join(alarm.text for alarm in standing))
        if alarms.sounding and time.monotonic() - self._beeped > BEEP_EVERY:
            self._beeped = time.monotonic()
            sound_alarm()
