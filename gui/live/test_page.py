"""The test in progress: its next step in plain words, charts, points and results."""

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from daq.live.session import Session
from gui.charts.workbench import Workbench
from gui.live.connection import Live
from gui.widgets import Dropdown, Status, button, column, label, named, row
from gui.work import when_done


def next_step(session: Session) -> str:
    kind, pump = session.kind, session.control.pump
    if session.played_out:
        return "The log has ended. Press End test and save to keep its points and review them."
    if kind.needs_density and session.logbook.details.density is None:
        return "Type the fluid and its density under Details. Results cannot be worked out without it."
    if session.plan and not session.plan.state.over:
        state = session.plan.state
        return state.words + " Go on or abort on the Plan page." * (state.phase == "halted")
    if pump and pump.state.phase == "faulted":
        hint = " Its watchdog trips if the program dies while the pump runs." if session.earlier else ""
        return f"The drive has a fault.{hint} Find the cause, then press Reset the drive's fault."
    if pump and pump.state.stopped and pump.state.objections:
        return "The pump cannot start yet: see why under Pump."
    points = [point for point in session.logbook.points if point.kind == kind.name]
    running = pump.state.running if pump and pump.state.phase != "unknown" else None
    return kind.instruction(points, session.tester.lamp, running)


class TestPage(QWidget):
    """Built for one kind of test; the window builds another when the kind changes."""

    __test__ = False  # for pytest, which goes by the name

    def __init__(self, live: Live) -> None:
        super().__init__()
        self.session = session = live.session
        self.kind = kind = session.kind
        self._played_out = False
        self.step = Status("step", wrap=True)
        self.workbench = Workbench(
            session, kind, lambda change: session.submit(lambda: change(session.tester.editor)), live=True
        )
        self.take = button(
            "Take point now (F5)", lambda: when_done(self, session.submit(session.tester.take_by_hand))
        )
        QShortcut(QKeySequence("F5"), self, self.take.click)  # also while the plots have the whole page
        self.workbench.tools.insertWidget(0, self.take)
        if session.rig.rig.kind == "log":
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
        setup = self.session.logbook.details.setup | {name: option}
        when_done(self, self.session.change_details(setup=setup))

    def refresh(self) -> None:
        self.step.display(next_step(self.session))
        for name, box in self.choices.items():
            if not box.view().isVisible():
                box.setCurrentText(str(self.session.logbook.details.setup.get(name, "")))
        if self.session.played_out and not self._played_out:
            self._played_out = True
            self.workbench.chart.look_at(0, self.session.now())  # or the log would slide out of sight
        self.workbench.chart.marks.open_stretch = self.session.tester.open_stretch
        self.workbench.refresh()
