"""The live pulsation page: the view, with fast mode and the alarm on amplitude."""

from itertools import pairwise

from daq.kinds.pulsation import alarm as pulsation_alarm
from daq.link.commands import ProposeFastMode, PutAlarm, SetFastMode
from daq.link.status import Proposal
from daq.model import units
from daq.model.samples import Quality
from gui import preferences
from gui.confirmation import Confirmation
from gui.connection import Live
from gui.kinds.pulsation.view import PulsationView
from gui.widgets import Dropdown, QuantityEdit, Status, button, holding, label, named, row, tip
from gui.work import attempt, request, say, when_done

FAST_TIMES = (15, 30, 60, 120, 300)  # s


class PulsationPage(PulsationView):
    def __init__(self, live: Live) -> None:
        test = live.test
        super().__init__(test, test.send, live=True)
        self.test = test
        self.fast_time = named(Dropdown(), "Time in fast mode")
        for seconds in FAST_TIMES:
            self.fast_time.addItem(f"for {seconds} s", seconds)
        self.fast_time.setCurrentIndex(1)
        self.go_fast = button("Fast mode…", self._propose)
        self.top.addLayout(row(self.go_fast, self.fast_time))
        self.question, self.fast_words = Confirmation(), Status("step", wrap=True)
        self.go_back = button("Back to the full scan", lambda: test.send(SetFastMode(None)), "main")
        line = row(self.fast_words, self.go_back)
        line.setStretch(0, 1)
        self.fast_line = holding(line)
        self.layout().insertWidget(1, self.question)  # type: ignore[union-attr]
        self.layout().insertWidget(1, self.fast_line)  # type: ignore[union-attr]
        self._was_fast = False
        for pair in pairwise((self.follow, self.whole_spectrum, self.go_fast, self.fast_time, self.go_back)):
            self.setTabOrder(*pair)

        self.alarm = QuantityEdit("Pa", "Half range that sounds the alarm")
        self.alarm.setMaximumWidth(100)
        self.alarm.setToolTip(
            tip("Empty it to remove the alarm. To stop the pump too, add a trip under Alarms.")
        )
        set_alarm = button("Set alarm", lambda: attempt(self, self._set_alarm))
        self.alarm.returnPressed.connect(set_alarm.click)
        self.foot.addLayout(row(label("Warn above a half range of"), self.alarm, set_alarm))
        self._alarm_shown: object = None
        self.channel.activated.connect(self.question.withdraw)
        self.refresh()

    def refresh(self) -> None:
        self._show_fast_mode()
        self._show_alarm()
        super().refresh()

    def fallen_silent(self, channel: str) -> bool:
        """A pulse that clips is still a live one."""
        return self.test.read(channel).quality not in (Quality.GOOD, Quality.OVERLOAD, Quality.OUT_OF_RANGE)

    def _show_fast_mode(self) -> None:
        fast = self.test.status.fast
        active = fast.active
        if self._was_fast and not active and self.follow.isChecked():
            self.hold(fast.ended_at)  # or the fast readings would be gone before they could be saved
        self._was_fast = active is not None
        offered = self.channel.currentData() in fast.offered
        for widget in (self.go_fast, self.fast_time):
            widget.setEnabled(offered and not active)
            widget.setVisible(not self.streamed)
        self.go_fast.setToolTip("" if offered else tip("Only for a channel that the 34970A reads directly."))
        self.fast_line.setVisible(active is not None)
        if active:
            blind = f" Interlocks BLIND: {'; '.join(active.blind)}." if active.blind else ""
            words = f"Fast mode, {fast.time_left:.0f} s left. Other channels are paused.{blind}"
            self.fast_words.display(words, "aside" if blind else "info")

    def _propose(self) -> None:
        asking = ProposeFastMode(self.channel.currentData(), self.fast_time.currentData())
        request(self, lambda: self.test.send(asking), lambda answer: self._ask(*answer))

    def _ask(self, proposal: Proposal, question: str) -> None:
        def started(_: None) -> None:
            self.follow.setChecked(True)
            self._show_fast_mode()
            self.go_back.setFocus()

        def start() -> None:
            request(self, lambda: self.test.send(SetFastMode(proposal)), started)

        yes = f"Go blind for {proposal.seconds:g} s" if proposal.blind else "Start fast mode"
        self.question.ask(question, yes, start)

    def _show_alarm(self) -> None:
        channel = self.channel.currentData()
        now = (
            pulsation_alarm.amplitude_row(self.test.status.alarm_table, channel),
            preferences.shown(self.test.units[channel]),
            channel,
        )
        if now != self._alarm_shown:
            self._alarm_shown, self.alarm.unit = now, now[1]
            self.alarm.setPlaceholderText(f"off ({units.symbol(now[1])})")
            self.alarm.set_value(pulsation_alarm.warning_half_range(now[0], self.test.units))

    def _set_alarm(self) -> None:
        test, channel, unit = self.test, self.channel.currentData(), self.alarm.unit
        half_range = self.alarm.value() if self.alarm.text().strip() else None
        old = pulsation_alarm.amplitude_row(self.test.status.alarm_table, channel)
        new = pulsation_alarm.with_half_range(
            old, channel, unit, half_range, has_pump=test.rig.control is not None
        )
        words = "There is no warning on this channel's pulsation now."
        if half_range:
            swing = units.show(2 * half_range, unit, 3)
            words = f"The alarm sounds when the pressure swings by over {swing}, top to bottom."
        put = test.send(PutAlarm(old.name if old else None, new))
        when_done(self, put, lambda _: say(self, words, "good"))
