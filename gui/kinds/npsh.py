"""During an NPSH test: what the NPSH interlock will do, and a way to lower it for a while."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from daq.control.alarms import Alarms
from daq.live import npsh_interlock
from daq.live.npsh_interlock import LOWERED_FOR, LOWEST_TRIP, trip_level
from daq.live.session import Session
from daq.pumps.npsh import metres
from gui.confirmation import Confirmation
from gui.widgets import QuantityEdit, Status, button, column, holding, row
from gui.work import attempt

if TYPE_CHECKING:
    from gui.charts.workbench import Workbench


class NpshTools:
    def __init__(self, workbench: "Workbench") -> None:
        record = workbench.record
        self.panel = InterlockPanel(record.control.alarms) if isinstance(record, Session) else None
        if self.panel:
            workbench.results.layout().insertWidget(0, self.panel)  # type: ignore[union-attr]

    def refresh(self) -> None:
        if self.panel:
            self.panel.refresh()


class InterlockPanel(QWidget):
    def __init__(self, alarms: Alarms) -> None:
        super().__init__()
        self._alarms = alarms
        self.words, self.question = Status(shrink=True), Confirmation()
        self.level = QuantityEdit("m", "Lower trip level")
        self.level.setMaximumWidth(80)
        self.lower_it = button("Lower it for this test to", lambda: attempt(self, self._ask))
        self.restore = button("Put it back now", alarms.end_easing)
        line = row(self.words, self.lower_it, self.level, self.restore)
        line.setStretch(0, 1)
        self._line = holding(line)
        self.setLayout(column(self._line, self.question))

    def refresh(self) -> None:
        usual = npsh_interlock.npsh_interlock(self._alarms)
        self._line.setVisible(usual is not None and self.question.isHidden())
        if usual is None:
            return
        eased, level = self._alarms.eased, trip_level(usual)
        if eased:
            change = f"from {metres(level)} to {metres(trip_level(eased))}"
            self.words.display(f"'{usual.name}' is lowered {change}, until the pump stops.", "warning")
        else:
            self.words.display(f"'{usual.name}' stops the pump if NPSHa stays below {metres(level)}.")
        for widget in (self.lower_it, self.level):
            widget.setVisible(not eased and level > LOWEST_TRIP)
        self.restore.setVisible(bool(eased))
        if not self.level.text() and not self.level.hasFocus():
            self.level.set_value(max(level / 2, LOWEST_TRIP))

    def _ask(self) -> None:
        level = self.level.value()
        name = npsh_interlock.lowered(self._alarms, level).name
        self.question.ask(
            f"Cavitation damages the pump, so keep it brief. '{name}' will trip only below {metres(level)}, "
            f"until the pump stops or for {LOWERED_FOR / 60:g} min.",
            "Lower the interlock",
            lambda: attempt(self, lambda: npsh_interlock.lower(self._alarms, level)),
        )
