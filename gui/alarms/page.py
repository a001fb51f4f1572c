"""The alarms that stand, and the table of alarms and interlocks."""

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QWidget

from daq.link.commands import Acknowledge, PutAlarm
from daq.link.status import Alarm
from daq.model import units
from daq.model.wording import clock_text
from daq.rig.control import AlarmSettings
from daq.rig.labels import relabelled
from gui.alarms.row_form import RowForm
from gui.alarms.sound import sound_alarm, tone_failed
from gui.connection import Live
from gui.text_table import TextTable
from gui.widgets import STRETCH, Status, button, column, holding, label, row, scrolling
from gui.work import attempt, say, when_done

_LEVELS = {"warning": "▲ Warning", "alarm": "✖ Alarm", "trip": "✖ TRIP"}


def _state_words(alarm: Alarm) -> str:
    if not alarm.active:
        return "Over: acknowledge it"
    return "Acknowledged, still there" if alarm.acknowledged else "New"


class AlarmsPage(QWidget):
    def __init__(self, live: Live) -> None:
        super().__init__()
        self.test = test = live.test
        self._standing: tuple[Alarm, ...] = ()
        self._rows = test.status.alarm_table
        self._editing: str | None = None  # the row in the form; None for a new one
        headers = ("Level", "Since", "What happened", "State")
        self.standing = TextTable("Standing alarms", headers, wide=2, wrap=True)
        self.standing.setMinimumHeight(80)
        self.acknowledge = button("Acknowledge this one", self._acknowledge)
        self.acknowledge_all = button("Acknowledge all", lambda: test.send(Acknowledge()))
        self.standing_title = label(role="heading")
        self.table = TextTable("Alarm table", ("Name", "Now", "When", "Warn", "Trip", "Delay"), wide=0)
        self.table.itemSelectionChanged.connect(self._row_clicked)
        self.form, self.form_title = RowForm(test.channels), label(role="heading")
        self.pending = Status(wrap=True)
        self.pending.display("What you changed here is not in force yet.", "warning")
        self.discard = button("Discard the change", lambda: self._select(self._editing))
        self.remove = button("Remove…", lambda: self._ask(True))
        self.warning = Status(wrap=True)
        self.keep = button("Keep it", lambda: self._ask(False))
        answers = row(button("Yes, remove it", lambda: self._put(None)), STRETCH, self.keep)
        self.question = holding(column(self.warning, answers))
        apply = button(
            "Put in force and save", lambda: attempt(self, lambda: self._put(self.form.row())), "main"
        )
        self.buttons = holding(row(apply, STRETCH, button("New alarm", self._new), self.remove))
        sound = button("Try the sound", self._try_sound)
        heading = row(self.standing_title, STRETCH, sound, self.acknowledge, self.acknowledge_all)
        form = scrolling(holding(column(self.form, STRETCH)))
        unsaved = row(self.pending, self.discard)
        unsaved.setStretch(0, 1)
        lower = row(
            column(label("Alarms and interlocks in force. A trip stops the pump.", "heading"), self.table),
            column(self.form_title, form, unsaved, self.question, self.buttons),
        )
        lower.setStretch(0, 11)
        lower.setStretch(1, 9)
        layout = column(heading, self.standing, lower, margin=6)
        layout.setStretch(1, 1)
        layout.setStretch(2, 2)
        self.setLayout(layout)
        self.refresh()
        self._select(self._rows[0].name if self._rows else None)

    def refresh(self) -> None:
        standing = self.test.status.alarms
        if [each.key for each in standing] != [each.key for each in self._standing]:
            self.standing.clearSelection()  # or it would slide on to another alarm
        self._standing, self._rows = standing, self.test.status.alarm_table
        self.standing_title.setText(f"Standing alarms: {len(standing) or 'none'}")
        self.standing.display(
            [
                (_LEVELS[a.level], clock_text(a.since), relabelled(self.test.rig, a.text), _state_words(a))
                for a in standing
            ]
        )
        self.acknowledge.setEnabled(self.standing.selected is not None)
        self.acknowledge_all.setEnabled(any(not alarm.acknowledged for alarm in standing))
        self.table.display([self._in_words(each) for each in self._rows])
        for each in (self.pending, self.discard):
            each.setVisible(self.form.edited)

    def unsaved_work(self) -> str:
        return "a change on the Alarms page" if self.form.edited else ""

    def _in_words(self, alarm: AlarmSettings) -> tuple[str, ...]:
        name = alarm.name
        if (eased := self.test.status.eased) and eased.name == name:
            alarm, name = eased, f"{name} (EASED for now)"
        if not alarm.enabled:
            return (name, "NOT IN USE", "", "", "", "")
        levels, read = alarm.levels(self.test.units), self.test.read
        value = read(alarm.channel).value - (read(alarm.minus).value if alarm.minus else 0)
        now, warn, trip = (
            "" if each is None else units.show(each, levels.unit, 3, difference=alarm.is_difference)
            for each in (None if alarm.swing_over else value, levels.warn, levels.trip)
        )
        when = f"swing {alarm.when}" if alarm.swing_over else alarm.when
        return (name, now, when, warn, trip, f"{alarm.delay:g} s")

    def _acknowledge(self) -> None:
        if (index := self.standing.selected) is not None:
            self.test.send(Acknowledge(self._standing[index].key))

    def _try_sound(self) -> None:
        def report() -> None:
            if tone_failed():
                say(self, "This computer cannot play the alarm tone, only its own beep, if that.", "warning")
            else:
                say(self, "If you could not hear that over the pump, turn up the computer's volume.")

        sound_alarm()
        QTimer.singleShot(1000, self, report)

    def _mark(self, name: str | None) -> None:
        with QSignalBlocker(self.table):
            self.table.clearSelection()
            if name in (names := [each.name for each in self._rows]):
                self.table.selectRow(names.index(name))
        self.table.viewport().update()

    def _select(self, name: str | None) -> None:
        self._mark(name)
        self._selected()

    def _keeps_a_change(self) -> bool:
        """What is typed in the form goes only when the operator says so."""
        if self.form.edited:
            QTimer.singleShot(0, self, lambda: self._mark(self._editing))  # once the click is over
            say(self, "Put this change in force, or discard it, before going to another alarm.", "info")
        return self.form.edited

    def _row_clicked(self) -> None:
        if not self._keeps_a_change():
            self._selected()

    def _selected(self) -> None:
        index = self.table.selected
        chosen = self._rows[index] if index is not None and index < len(self._rows) else None
        self._editing = chosen.name if chosen else None
        self.form.display(chosen)
        self.form_title.setText("Change the selected alarm" if chosen else "A new alarm")
        self.remove.setEnabled(chosen is not None)
        self._ask(False)

    def _new(self) -> None:
        if not self._keeps_a_change():
            self._select(None)
            self.form.texts["name"].setFocus()

    def _ask(self, asking: bool) -> None:
        self.warning.display(f"Remove '{self._editing}'? It will no longer protect the rig.", "warning")
        self.question.setVisible(asking)
        self.buttons.setVisible(not asking)
        if asking:
            self.keep.setFocus()

    def _put(self, alarm: AlarmSettings | None) -> None:

        def show() -> None:
            self.refresh()
            if alarm is None or alarm in self._rows:
                self._select(alarm.name if alarm else None)

        def saved(_: None) -> None:
            show()
            say(self, f"The change is in force, and saved in {self.test.rig.path.name}.", "good")

        when_done(self, self.test.send(PutAlarm(self._editing, alarm)), saved, show)
