"""One step of a wizard: what to do, the live reading, and the reference."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from calibrations.procedures import Step
from daq.calibration import listing
from daq.model import units
from desk.calibration.job import Job
from gui import preferences
from gui.calibration.parts import step_button
from gui.calibration.reference_entry import ReferenceEntry
from gui.calibration.simulated_hands import SimulatedHands
from gui.widgets import STRETCH, Status, column, label, row
from gui.work import attempt, say, when_done


class StepPanel(QWidget):
    moved_on = Signal()

    def __init__(self, job: Job, hands: SimulatedHands | None) -> None:
        super().__init__()
        self.job, self.hands = job, hands
        self.unit = preferences.shown(job.info.unit)
        self.instruction, self.target = label("", "step", wrap=True), label("", "title")
        self.reading, self.signal = label("", "readout"), label("", "dim")
        self.reading.setStyleSheet("font-size: 32pt")
        self.steady = Status("step", wrap=True)
        self.entry = ReferenceEntry(job, self.unit)
        self.entry.entered.connect(self._go)
        self.entry.edited.connect(self._disarm)
        self.adjust = step_button("", self._adjust)
        self.simulate = step_button("Let the simulated &bench apply it", self._simulate)
        self.go = step_button("", self._go, "main")
        self.skip = step_button("S&kip", self._skip)
        self._armed = False  # the point is recorded as soon as the signal is steady
        self._waiting = False  # for HART or the simulated bench
        buttons = row(self.go, self.skip)
        buttons.setStretch(0, 1)
        reading = column(row(label("It reads, by its old scale", "dim"), STRETCH, self.signal), self.reading)
        reading.setSpacing(0)
        self.setLayout(
            column(
                self.instruction,
                self.target,
                self.adjust,
                self.simulate,
                STRETCH,
                reading,
                self.steady,
                self.entry,
                buttons,
            )
        )

    @property
    def step(self) -> Step:
        assert self.job.wizard.step
        return self.job.wizard.step

    @property
    def _unloaded(self) -> bool:
        return self.step.exact and self.step.target == 0

    def display(self) -> None:
        step, job = self.step, self.job
        records = step.target is not None
        self.instruction.setText(step.instruction)
        if step.action == "set range" and job.limits:
            self.target.setText(f"Range: {listing.between(job.limits, self.unit)}")
        elif step.target is not None:
            self.target.setText(
                f"Target: {units.from_si(step.target, self.unit):.4g} {units.symbol(self.unit)}"
            )
        self.target.setVisible(step.action == "set range" or (records and not self._unloaded))
        self.adjust.setText(f"&Set the {(step.action or '').removeprefix('set ')} over HART")
        self.adjust.setVisible(bool(step.action and job.transmitter))
        self.simulate.setVisible(bool(records and self.hands))
        self.steady.setVisible(records)
        self.entry.setVisible(records and not self._unloaded)
        self.entry.fill(step.target if step.exact else None)
        self.skip.setVisible(records and len(job.procedure.steps) > 1)
        self._disarm()
        if not (records and not self._unloaded and self.entry.take_focus()):
            self.go.setFocus()
        self.refresh()

    def refresh(self) -> None:
        job = self.job
        settling, reading = job.observe(), job.reading
        span = (
            max((abs(step.target or 0) for step in job.procedure.steps), default=0)
            or 400 * job.procedure.rule.accuracy
        )
        decimals = max(3 - math.floor(math.log10(units.from_si(span, self.unit))), 0)
        shown = f"{units.from_si(reading, self.unit):z.{decimals}f}" if math.isfinite(reading) else "–"
        self.reading.setText(f"{shown} {units.symbol(self.unit)}")
        signal_unit = listing.usual_unit(job.procedure.signal_unit)
        self.signal.setText(
            f"signal {units.from_si(job.signal, signal_unit):z.4f} {units.symbol(signal_unit)}"
            if math.isfinite(job.signal)
            else "no signal"
        )
        level = "good" if settling.steady else "waiting" if math.isfinite(job.signal) else "warning"
        self.steady.display(
            f"Steady: {settling.count} readings averaged" if settling.steady else settling.reason, level
        )
        if self._armed and settling.steady and not self._waiting:
            self._record()

    def _go(self) -> None:
        if self._waiting:
            return
        if self.step.target is None:
            self._then_move_on(self.job.confirm)
        elif self._unloaded or self.entry.transmitter or attempt(self, self.entry.value):
            self._armed = True
            self.go.setText("Waiting for a steady reading…")
            self.refresh()

    def _disarm(self) -> None:
        self._armed = False
        if self.job.wizard.step:
            self.go.setText("Done, &go on" if self.step.target is None else "&Record the point")

    def _record(self) -> None:
        if self._unloaded:
            self._then_move_on(self.job.record)
        elif source := self.entry.transmitter:
            self._wait_for(self.job.read_reference(source), lambda value: self._read(source, value))
        else:
            self._then_move_on(lambda: self.job.record(self.entry.value()))

    def _read(self, source: str, value: float) -> None:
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
        self._wait_for(self.job.adjust(), lambda _: self._then_move_on(self.job.confirm))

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

        self._set_waiting(True)
        when_done(self, future, done, failed)

    def _set_waiting(self, waiting: bool) -> None:
        self._waiting = waiting
        for each in (self.adjust, self.simulate, self.go, self.skip):
            each.setEnabled(not waiting)
