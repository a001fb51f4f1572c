"""One step of a wizard: what to do, the live reading, and the reference."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from calibrations.procedures import Step
from daq.calibration import listing
from daq.model import units
from desk.calibration.job import Job
from gui import preferences
from gui.calibration.parts import step_button
from gui.calibration.reference_entry import ReferenceEntry
from gui.calibration.simulated_hands import SimulatedHands
from gui.widgets import STRETCH, Status, column, label, named, row
from gui.work import attempt, say, when_done


class StepPanel(QWidget):
    moved_on = Signal()
    busy = Signal(bool)

    def __init__(self, job: Job, hands: SimulatedHands | None) -> None:
        super().__init__()
        self.job, self.hands = job, hands
        self.unit = preferences.shown(job.info.unit)
        self.instruction, self.target = label("", "step", wrap=True), label("", "readout", wrap=True)
        self.reading, self.signal = label("", "title"), label("", "dim")
        self.steady = Status("step", wrap=True)
        self.entry = ReferenceEntry(job, self.unit)
        self.entry.entered.connect(self._go)
        self.entry.edited.connect(self._disarm)
        self.adjust = step_button("", self._adjust, "main")
        self.progress = named(QProgressBar(maximum=0, textVisible=False), "Waiting for the transmitter")
        self.progress.hide()
        self.hart = Status("step", wrap=True)
        self.simulate = step_button("Let the simulated &bench apply it", self._simulate)
        self.go = step_button("", self._go, "main")
        self.skip = step_button("S&kip", self._skip)
        self._load_is_on = False  # by the operator's word, so a signal that has not moved is a fault
        self._armed = False  # the point is recorded as soon as the signal is steady
        self._waiting = False  # for HART or the simulated bench
        buttons = row(self.go, self.skip)
        buttons.setStretch(0, 1)
        reading = column(
            row(label("It reads, by its present scale", "dim"), STRETCH, self.signal), self.reading
        )
        reading.setSpacing(0)
        self.setLayout(
            column(
                self.instruction,
                self.target,
                self.adjust,
                self.progress,
                self.hart,
                self.entry,
                buttons,
                self.steady,
                reading,
                self.simulate,
                STRETCH,
            )
        )

    @property
    def step(self) -> Step:
        assert self.job.wizard.step
        return self.job.wizard.step

    @property
    def _unloaded(self) -> bool:
        return self.step.exact and self.step.target == 0

    @property
    def _setting(self) -> str:
        return (self.step.action or "").removeprefix("set ")

    def display(self) -> None:
        step, job = self.step, self.job
        records = step.target is not None
        self.instruction.setText(step.instruction)
        self.target.setText(self._headline())
        self.target.setVisible(bool(self.target.text()))
        self._tell("")
        self._load_is_on = False
        self.adjust.setText(f"&Set the {self._setting} over HART")
        self.adjust.setVisible(bool(step.action and job.transmitter))
        self.simulate.setVisible(bool(records and self.hands))
        self.steady.setVisible(records)
        self.entry.setVisible(records and not self._unloaded)
        self.entry.fill(step.target if step.exact else None)
        self.skip.setVisible(records and len(job.procedure.steps) > 1)
        self._disarm()
        if not (records and not self._unloaded and self.entry.take_focus()):
            (self.go if self.adjust.isHidden() else self.adjust).setFocus()
        self.refresh()

    def _headline(self) -> str:
        step, limits = self.step, self.job.limits
        if step.action == "set range" and limits:
            return listing.between(limits, self.unit)
        if step.load or step.target is None:
            return step.load
        rounded = float(f"{units.from_si(step.target, self.unit):.4g}")
        return f"Target: {rounded:g} {units.symbol(self.unit)}"

    def _tell(self, words: str, level: str = "waiting") -> None:
        """How an exchange over HART is going, or how it went."""
        self.hart.display(words, level)
        self.hart.setVisible(bool(words))
        self.progress.setVisible(bool(words) and level == "waiting")

    def refresh(self) -> None:
        job = self.job
        settling = job.observe()
        self.reading.setText(job.in_words(job.reading, self.unit))
        signal_unit = listing.usual_unit(job.procedure.signal_unit)
        self.signal.setText(
            f"signal {units.from_si(job.signal, signal_unit):z.4f} {units.symbol(signal_unit)}"
            if math.isfinite(job.signal)
            else "no signal"
        )
        if job.wizard.unmoved and self._load_is_on:
            self._disarm()  # or a pause in loading it would be taken for the whole load
            self.steady.display(job.wizard.unmoved, "warning")
        elif settling.steady:
            self.steady.display(f"Steady: {settling.count} readings averaged", "good")
        else:
            self.steady.display(settling.reason, "waiting" if math.isfinite(job.signal) else "warning")
        if self._armed and settling.steady and not self._waiting:
            self._record()

    def _go(self) -> None:
        if self._waiting:
            return
        if self.step.target is None:
            self._then_move_on(self.job.confirm)
        elif self._unloaded or self.entry.transmitter or attempt(self, self.entry.value):
            self._armed = self._load_is_on = True
            self.go.setText("Waiting for a steady reading…")
            self.refresh()
        else:
            self.entry.take_focus()

    def _disarm(self) -> None:
        self._armed = False
        if self.job.wizard.step:
            self.go.setText("Done, &go on" if self.step.target is None else "&Record the point")

    def _record(self) -> None:
        if self._unloaded:
            self._then_move_on(self.job.record)
        elif source := self.entry.transmitter:
            self._tell("Reading the reference over HART…")
            self._wait_for(self.job.read_reference(source), lambda value: self._read(source, value))
        else:
            self._then_move_on(lambda: self.job.record(self.entry.value()))

    def _read(self, source: str, value: float) -> None:
        self._tell("")
        if self._armed and self.job.observe().steady:  # or else it is read again when the signal has settled
            self._then_move_on(lambda: self.job.record(value, read_from=source))

    def _skip(self) -> None:
        self._then_move_on(self.job.wizard.skip)

    def _then_move_on(self, action: Callable[[], Any]) -> None:
        self._disarm()
        if attempt(self, action):
            say(self, "")
            self.moved_on.emit()

    def _adjust(self) -> None:
        def confirmed(answer: Any) -> None:
            self._tell(self.job.adjusted(answer, self.unit), "good")
            self.go.setFocus()

        say(self, "")
        self._tell(f"Setting the {self._setting} over HART, and reading it back…")
        self._wait_for(self.job.adjust(), confirmed)

    def _simulate(self) -> None:
        def applied(value: float) -> None:
            self.job.wizard.average_from(self.job.test.now())
            self.entry.fill(value)
            self.go.setFocus()

        assert self.hands and self.step.target is not None
        self._disarm()
        if not self.job.procedure.afterwards and (pump := self.job.test.status.pump) and pump.turning:
            say(
                self,
                "The simulated bench applies the load in place of the pump. Stop the pump first.",
                "warning",
            )
            return
        self._wait_for(self.hands.apply(self.step.target, exactly=self.step.exact), applied)

    def _wait_for(self, future: Future[Any], then: Callable[[Any], None]) -> None:
        """The answer is dropped if the operator has gone to another step meanwhile."""
        asked_at = self.job.wizard.step

        def done(result: Any) -> None:
            self._set_waiting(False)
            if self.job.wizard.step is asked_at and not self.isHidden():
                then(result)

        def failed() -> None:
            self._set_waiting(False)
            self._disarm()
            if not self.progress.isHidden():
                self._tell("Not done: the reason is below. Try again, or use the hand-held.", "warning")

        self._set_waiting(True)
        when_done(self, future, done, failed)

    def _set_waiting(self, waiting: bool) -> None:
        self._waiting = waiting
        self.busy.emit(waiting)
        for each in (self.adjust, self.simulate, self.go, self.skip):
            each.setEnabled(not waiting)
