"""During an NPSH test: what the NPSH interlock will do, and a way to lower it for a while."""

from PySide6.QtWidgets import QWidget

from daq.kinds.npsh import interlock
from daq.kinds.npsh.interlock import LOWERED_FOR, LOWEST_TRIP, trip_level
from daq.kinds.npsh.series import metres
from daq.link.commands import LowerNpshTrip
from daq.link.live import LiveTest
from gui.charts.workbench import Workbench
from gui.confirmation import Confirmation
from gui.widgets import QuantityEdit, Status, button, column, holding, row
from gui.work import attempt, request


class NpshTools:
    def __init__(self, workbench: Workbench) -> None:
        record = workbench.record
        self.panel = InterlockPanel(record) if isinstance(record, LiveTest) else None
        if self.panel:
            workbench.at_rig.addWidget(self.panel)

    def refresh(self) -> None:
        if self.panel:
            self.panel.refresh()


class InterlockPanel(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self.words, self.question = Status(wrap=True), Confirmation()
        self.level = QuantityEdit("m", "Lower trip level")
        self.level.setMaximumWidth(80)
        self.lower_it = button("Lower it to", lambda: attempt(self, self._ask))
        self.restore = button("Put it back now", lambda: test.send(LowerNpshTrip(None)))
        line = row(self.words, self.lower_it, self.level, self.restore)
        line.setStretch(0, 1)
        self._line = holding(line)
        self.setLayout(column(self._line, self.question))

    def refresh(self) -> None:
        usual = interlock.npsh_interlock(self.test.status.alarm_table)
        self._line.setVisible(usual is not None and self.question.isHidden())
        if usual is None:
            return
        eased, level = self.test.status.eased, trip_level(usual)
        if eased:
            change = f"from {metres(level)} to {metres(trip_level(eased))}"
            self.words.display(f"'{usual.name}' is lowered {change}, until the pump stops.", "aside")
        else:
            self.words.display(f"'{usual.name}' stops the pump if NPSHa stays below {metres(level)}.", "calm")
        for widget in (self.lower_it, self.level):
            widget.setVisible(not eased and level > LOWEST_TRIP)
        self.restore.setVisible(bool(eased))
        if not self.level.text() and not self.level.hasFocus():
            self.level.set_value(max(level / 2, LOWEST_TRIP))

    def _ask(self) -> None:
        level = self.level.value()
        name = interlock.lowered(self.test.status.alarm_table, level).name
        self.question.ask(
            f"Cavitation damages the pump, so keep it brief. '{name}' will trip only below {metres(level)}, "
            f"until the pump stops or for {LOWERED_FOR / 60:g} min.",
            "Lower the interlock",
            lambda: request(self, lambda: self.test.send(LowerNpshTrip(level))),
        )


TOOLS = (NpshTools,)
