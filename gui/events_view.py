"""Every command, alarm and note of a test, oldest first."""

from datetime import timedelta

from PySide6.QtWidgets import QPlainTextEdit

from daq.model.wording import clock_text
from daq.record import Record
from daq.rig.labels import relabelled
from gui.charts.marks import EVENT_SIGNS
from gui.connection import Live

AT_A_TIME = 300


class EventsView(QPlainTextEdit):
    def __init__(self, record: Record) -> None:
        super().__init__(readOnly=True)
        self.setAccessibleName("Events")
        self.record = record
        self._shown = 0

    def refresh(self) -> None:
        events = self.record.logbook.events[self._shown : self._shown + AT_A_TIME]
        self._shown += len(events)
        for event in events:
            of_day = (self.record.header.started + timedelta(seconds=event.time)).astimezone()
            sign = EVENT_SIGNS.get(event.kind, "·")
            text = event.text if event.kind == "note" else relabelled(self.record.rig, event.text)
            self.appendPlainText(f"{clock_text(event.time)}  ({of_day:%H:%M:%S})\t{sign} {text}")


def live_events(live: Live) -> EventsView:
    return EventsView(live.test)
