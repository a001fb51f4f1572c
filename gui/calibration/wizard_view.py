"""A calibration or a zero check, from its first step until the sensor is back at work."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from calibrations.procedures import ZERO_CHECK
from calibrations.record import Calibration
from calibrations.zero import ZeroCheck
from daq.link.commands import ReleaseChannel, SaveCalibration
from daq.model import units
from daq.rig.labels import instrument_label
from desk.calibration.job import Job
from gui import theme
from gui.calibration.fit_view import FitView
from gui.calibration.parts import step_button
from gui.calibration.signing import SigningForm
from gui.calibration.simulated_hands import SimulatedHands
from gui.calibration.step_panel import StepPanel
from gui.connection import Bench
from gui.widgets import STRETCH, Status, column, holding, label, row, scrolling
from gui.work import attempt, in_background, say, when_done

SIDE_WIDTH = 400


class WizardView(QWidget):
    ended = Signal()

    def __init__(self, job: Job, bench: Bench | None) -> None:
        super().__init__()
        self.job, self.wizard = job, job.wizard
        self.hands = SimulatedHands(bench, job.test.rig, job.channel) if bench else None
        self._checking_zero = job.procedure.name == ZERO_CHECK
        self._outcome: tuple[str, str] | None = None  # words and level, once nothing is left but to put back
        self.heading = label("", "heading", wrap=True)
        self.cancel = step_button("&Cancel", self._cancel)
        self.sure = label("Drop the points taken?", "heading")
        self.back = step_button("B&ack", self._back)
        self.keep = step_button("No", lambda: self._ask_if_sure(False))
        self.steps = StepPanel(job, self.hands)
        self.steps.moved_on.connect(self._moved_on)
        self.fit = FitView(job.wizard, job.info.unit, self._retake)
        self.steps.busy.connect(self.back.setDisabled)
        self.steps.busy.connect(self.fit.setDisabled)
        self.finding = Status(wrap=True)

        self.verdict = Status("step", wrap=True)
        self.signing = SigningForm(job.test, job.channel, job.procedure.valid_for_days)
        self.save = step_button("", self._save, "main")
        self.result = holding(column(self.verdict, self.signing, self.save, STRETCH))
        for edit in (self.signing.who, self.signing.reference):
            edit.returnPressed.connect(self.save.setFocus)
        self.outcome = Status("step", wrap=True)
        self.back_at_work = step_button(
            "Done, it is &back in service" if job.procedure.afterwards else "&Back to the list",
            self._end,
            "main",
        )
        afterwards = label(job.procedure.afterwards, "step", wrap=True)
        self.ending = holding(column(self.outcome, afterwards, self.back_at_work, STRETCH))

        top = row(self.heading, self.sure, self.keep, self.back, self.cancel)
        top.setStretch(0, 1)
        side = scrolling(inside := holding(column(self.steps, self.result, self.ending)))
        side.setFixedWidth(round(SIDE_WIDTH * theme.text_scale()))
        for each in (side.viewport(), inside):
            each.setAutoFillBackground(False)
        self.no_points = label(
            "" if self._checking_zero else "The points and their line will appear here.", "dim"
        )
        self.no_points.setAlignment(Qt.AlignmentFlag.AlignCenter)
        right = holding(column(self.finding, self.fit, self.no_points))
        right.layout().setStretch(1, 1)  # type: ignore[union-attr]
        body = row(side, right)
        body.setSpacing(12)
        self.setLayout(column(top, body))
        if self.hands and job.procedure.afterwards:  # or else it sees the process, until a load is applied
            when_done(self, self.hands.connect())

    @property
    def next_step(self) -> str:
        """For the top of the window, to be read from the rig."""
        if self._outcome:
            return self.job.procedure.afterwards or "Press Back to the list."
        if step := self.wizard.step:
            # "Vented" in front of the steps that vent it would read as already so.
            aim = self.steps.target.text() if step.target != 0 else ""
            return f"{aim}. {step.instruction}" if aim else step.instruction
        return "The points are taken. Read the result below."

    def refresh(self) -> None:
        if not self.steps.isHidden():
            self.steps.refresh()

    def unsaved_work(self) -> str:
        under_way = self.wizard.points and self._outcome is None
        return f"the calibration of {self.job.info.label}" if under_way else ""

    def display(self) -> None:
        wizard, over = self.wizard, self._outcome is not None
        done, count = wizard.progress
        stage = "finishing" if over else f"step {done + 1} of {count}" if wizard.step else "result"
        blocked = "  The pump cannot be started meanwhile." if self.job.blocks_pump else ""
        what = "zero check" if self._checking_zero and not over else stage
        self.heading.setText(f"{self.job.info.label}: {what}.{blocked}")
        self._ask_if_sure(False)
        self.cancel.setVisible(not over)
        self.steps.setVisible(bool(wizard.step) and not over)
        self.result.setVisible(not (wizard.step or over or self._checking_zero))
        self.ending.setVisible(over)
        self.fit.retake.setVisible(not over)
        self.fit.display()
        self.fit.setVisible(bool(wizard.points) and not self._checking_zero)
        self.no_points.setVisible(self.fit.isHidden())
        verdict = wizard.verdict
        # Until the last point, only what can be mended on the spot is worth a word.
        finding = (
            (*verdict.problems, *verdict.remarks)[0] if verdict.suspects and wizard.step and not over else ""
        )
        self.finding.display(finding, "warning")
        self.finding.setVisible(bool(finding))
        if self._outcome:
            self.outcome.display(*self._outcome)
            self.back_at_work.setFocus()
        elif wizard.step:
            self.steps.display()
        elif not self._checking_zero:
            self._show_verdict()

    def _show_verdict(self) -> None:
        verdict = self.wizard.verdict
        if verdict.accepted:
            self.verdict.display(
                "\n".join(["Accepted.", *verdict.remarks]), "warning" if verdict.remarks else "good"
            )
        else:
            self.verdict.display("\n".join(["Not accepted.", *verdict.problems[:3]]), "warning")
        self.save.setText("&Put it in force" if verdict.accepted else "Kee&p it on record as failed")
        for each in (self.save, self.signing):
            each.setVisible(verdict.fit is not None)
        if (read := self.job.references_read) and not self.signing.reference.text():
            names = sorted(instrument_label(self.job.test.rig, name) for name in read)
            self.signing.reference.setText(f"{', '.join(names)}, over HART")
        self.signing.take_focus()

    def _moved_on(self) -> None:
        self.display()
        if self._checking_zero:
            who = self.job.test.logbook.details.operator
            self.cancel.hide()
            failed = ("The zero check could not be saved.", "warning")
            when_done(
                self,
                in_background(lambda: self.job.log_zero(who)),
                self._checked,
                lambda: self._finish(*failed),
            )

    def _checked(self, check: ZeroCheck) -> None:
        read, allowed = (units.show(each, self.steps.unit, 2) for each in (check.reading, check.tolerance))
        words = f"{check.message.partition(': ')[2]} It reads {read}; ±{allowed} is allowed."
        self._finish(words[0].upper() + words[1:], "good" if check.passed else "warning")

    def _back(self) -> None:
        self.job.observe()
        count = len(self.wizard.points)
        if attempt(self, self.wizard.back):
            say(self, "That point was dropped. Take it again." * (len(self.wizard.points) < count))
            self.display()

    def _retake(self, index: int) -> None:
        self.job.observe()
        if attempt(self, lambda: self.wizard.retake(index)):
            self.display()

    def _save(self) -> None:
        def saved(made: Calibration) -> None:
            if made.accepted:
                self._finish(f"The calibration is in force, until {made.valid_until:%Y-%m-%d}.", "good")
            else:
                self._finish("It is on record as failed. The scale is as it was.", "warning")

        def begin() -> None:
            made = self.job.finish(self.signing.signature())
            self.setEnabled(False)
            saving = self.job.test.send(SaveCalibration(made))
            when_done(self, saving, lambda _: saved(made), lambda: self.setEnabled(True))

        if not attempt(self, begin):
            self.signing.take_focus()

    def _cancel(self) -> None:
        if len(self.wizard.points) > 1 and self.sure.isHidden():
            self._ask_if_sure(True)
        else:
            self.job.test.log("calibration", f"{self.job.info.label}: cancelled")
            self._finish("Cancelled. Nothing was saved, and the scale is as it was.", "info")

    def _ask_if_sure(self, asking: bool) -> None:
        self.sure.setVisible(asking)
        self.keep.setVisible(asking)
        self.back.setVisible(self.wizard.can_go_back and not (asking or self._outcome or self._checking_zero))
        self.cancel.setText("Yes, &cancel" if asking else "&Cancel")

    def _finish(self, words: str, level: str) -> None:
        """The channel stays out of service until the operator says that its sensor sees the process again."""
        self._outcome = words, level
        self.setEnabled(True)
        if level != "warning":
            say(self, "")
        self.display()

    def _end(self) -> None:
        def end(*_: object) -> None:
            when_done(self, self.job.test.send(ReleaseChannel(self.job.channel)), lambda _: self.ended.emit())

        self.back_at_work.setEnabled(False)
        if self.hands:
            when_done(self, self.hands.put_back(), end, end)
        else:
            end()
