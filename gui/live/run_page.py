"""The test in progress: its next step in plain words, charts, points and results."""

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from daq.link.commands import ChangeDetails, TakePoint
from daq.link.live import LiveTest
from gui.charts.workbench import Workbench
from gui.connection import Live
from gui.kinds import tools_for
from gui.widgets import Dropdown, Status, button, column, label, named, row
from gui.work import when_done


def next_step(test: LiveTest) -> str:
    kind, pump, plan = test.kind, test.status.pump, test.status.plan_state
    if test.status.phase == "lost":
        return "End the test. Then, in the start window, choose File, Go on with an earlier test."
    if test.status.played_out:
        return "The log has ended. Press End test and save to keep its points and review them."
    if kind.needs_density and test.logbook.details.density is None:
        return "Type the fluid and its density under Details. Results cannot be worked out without it."
    if plan and not plan.over:
        return plan.words + " Go on or abort on the Plan page." * (plan.phase == "halted")
    if pump and pump.phase == "faulted":
        hint = " Its watchdog trips if the program dies while the pump runs." if test.status.earlier else ""
        return f"The drive has a fault.{hint} Find the cause, then press Reset the drive's fault."
    if pump and pump.stopped and pump.objections:
        return "The pump cannot start yet: see why under Pump."
    points = [point for point in test.logbook.points if point.kind == kind.name]
    running = pump.running if pump and pump.phase != "unknown" else None
    return kind.instruction(points, test.status.lamp, running)


class RunPage(QWidget):
    """Built for one kind of test; the window builds another when the kind changes."""

    def __init__(self, live: Live) -> None:
        super().__init__()
        self.test = test = live.test
        self.kind = kind = test.kind
        self._played_out = False
        self.step = Status("step", wrap=True)
        self.workbench = Workbench(test, kind, test.send, tools_for(kind.name), live=True)
        self.take = button("Take point now (F5)", lambda: when_done(self, test.send(TakePoint())))
        QShortcut(QKeySequence("F5"), self, self.take.click)  # also while the plots have the whole page
        self.workbench.tools.insertWidget(0, self.take)
        if test.rig.rig.kind == "log":
            self.workbench.charts.show_span("Everything")
        top = row(self.step)
        top.setStretch(0, 1)
        self.choices: dict[str, Dropdown] = {}
        for choice in kind.choices():
            box = self.choices[choice.name] = named(Dropdown(), choice.label)
            box.addItems(choice.options)
            box.textActivated.connect(lambda option, name=choice.name: self._choose(name, option))
            top.addLayout(row(label(choice.label), box))
        layout = column(top, self.workbench, margin=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _choose(self, name: str, option: str) -> None:
        setup = self.test.logbook.details.setup | {name: option}
        when_done(self, self.test.send(ChangeDetails({"setup": setup})))

    def refresh(self) -> None:
        self.step.display(next_step(self.test))
        for name, box in self.choices.items():
            if not box.view().isVisible():
                box.setCurrentText(str(self.test.logbook.details.setup.get(name, "")))
        if self.test.status.played_out and not self._played_out:
            self._played_out = True
            self.workbench.chart.look_at(0, self.test.now())  # or the log would slide out of sight
        self.workbench.chart.marks.open_stretch = self.test.status.open_stretch
        self.workbench.refresh()
