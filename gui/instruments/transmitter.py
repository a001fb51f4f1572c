"""The jobs of a hand-held communicator. Every write is asked about first, and read back."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from daq.errors import RefusedCommandError
from daq.link.commands import AdjustTransmitter, Command, HandHeld, ReadTransmitter
from daq.link.live import LiveTest
from daq.model import units
from daq.rig.labels import instrument_label
from daq.sources.hart.panel import Overview
from drivers.hart import Configuration
from gui.confirmation import Confirmation
from gui.widgets import (
    STRETCH,
    Dropdown,
    QuantityEdit,
    Status,
    button,
    column,
    holding,
    label,
    named,
    row,
    scrolling,
)
from gui.work import attempt, request, say, when_done

TEST_TIME = 300.0


class TransmitterView(QWidget):
    def __init__(self, test: LiveTest, name: str) -> None:
        super().__init__()
        self.test, self._name, self._label = test, name, instrument_label(test.rig, name)
        self._known: Configuration | None = None
        self.busy = ""
        self.status, self.confirmation = Status(wrap=True), Confirmation()
        self._outcome = ("Nothing is written without asking first.", "info")
        self.hand_held = QCheckBox("Hand-held connected")
        self.hand_held.clicked.connect(lambda on: request(self, lambda: test.send(HandHeld(name, on))))
        self.tag, self.descriptor = named(QLineEdit(), "Tag"), named(QLineEdit(), "Descriptor")
        self.tag.setMaxLength(8)
        self.descriptor.setMaxLength(16)
        self.descriptor.setPlaceholderText("descriptor")
        self.at_4, self.at_20 = QuantityEdit("1", "Value at 4 mA"), QuantityEdit("1", "Value at 20 mA")
        self.unit, self.damping = named(Dropdown(), "Unit"), QuantityEdit("s", "Damping")
        self.current, self.measured = (
            QuantityEdit("mA", "Test current"),
            QuantityEdit("mA", "Meter's reading"),
        )
        self.current.set_value(0.004)
        self.limits = label("", "dim")
        self._release = button("Release", self._release_current)
        jobs: list[tuple[str, list[QWidget], str, Callable[[], None]]] = [
            ("Range", [self.at_4, label("to"), self.at_20, self.limits], "Set range…", self._set_range),
            ("Zero", [label("Vent both sides first.", "dim")], "Take zero…", self._zero),
            ("Damping", [self.damping], "Set damping…", self._set_damping),
            ("Unit", [self.unit], "Set unit…", self._set_unit),
            ("Tag", [self.tag, self.descriptor], "Set tag…", self._set_tag),
            ("Loop test", [self.current, self._release], "Fix current…", self._fix_current),
            ("Trim", [self.measured, label("on a meter, in a 4 or 20 mA test", "dim")], "Trim…", self._trim),
        ]
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        for line, (words, editors, action, job) in enumerate(jobs):
            grid.addWidget(label(words), line, 0)
            grid.addWidget(button(action, partial(attempt, self, job)), line, 1)
            grid.addLayout(row(*editors, STRETCH), line, 2)
        self._jobs = holding(grid)
        self._read = button("Read everything", self._read_all)
        top = row(self._read, STRETCH, self.hand_held)
        body = scrolling(holding(column(self._jobs, STRETCH)))
        self.setLayout(column(top, self.status, self.confirmation, body, margin=6))

    def refresh(self) -> None:
        known, paused, testing, _ = self.test.status.transmitters[self._name]
        if known and repr(known) != repr(self._known):  # NaN is not equal to itself
            self._fill(known)
        online = bool(self.test.status.instruments[self._name].online)
        free = online and not (paused or self.busy)
        self.hand_held.setChecked(paused)
        self._read.setEnabled(free)
        self._jobs.setEnabled(free and known is not None)
        self.status.setVisible(self.confirmation.isHidden())
        if self.busy:
            self.status.display(f"{self.busy}…", "waiting")
        elif paused:
            self.status.display(
                "The loop is left to the hand-held. Untick the box when it is off.", "warning"
            )
        elif testing is not None:
            words = f"LOOP TEST: the current is fixed at {testing * 1000:g} mA. Press Release when done."
            self.status.display(f"{words} {self._outcome[0]}".strip(), "warning")
        else:
            self.status.display(*self._outcome if self._outcome[0] else ("The loop test has ended.", "info"))

    def _fill(self, known: Configuration) -> None:
        self._known = known
        listed = units.choices(known.si_unit)
        usual = known.unit if known.unit in listed else next(iter(listed[1:] or listed), "1")
        for edit, value in ((self.at_4, known.lower), (self.at_20, known.upper)):
            edit.unit = usual
            edit.setPlaceholderText(units.symbol(usual))
            edit.set_value(value if math.isfinite(value) else None)
        self.limits.setText(f"sensor: {known.show(known.lower_limit)} to {known.show(known.upper_limit)}")
        self.tag.setText(known.tag)
        self.descriptor.setText(known.descriptor)
        self.damping.set_value(known.damping)
        self.unit.clear()
        self.unit.addItems(known.unit_choices)
        self.unit.setCurrentIndex(self.unit.findText(known.unit))

    def _show(self, value: float) -> str:
        return self._known.show(value) if self._known else ""

    def _run(self, doing: str, command: Command[Any], words: Callable[[Any], str]) -> None:
        future = self.test.send(command)

        def ended(outcome: str, level: str) -> None:
            self.busy, self._outcome = "", (outcome, level)
            self.refresh()

        def done(result: Any) -> None:
            warning = result.warning if isinstance(result, Configuration) else ""
            ended(f"{words(result)} {warning}".strip(), "warning" if warning else "good")

        def failed() -> None:
            self._known = None  # the fields go back to what it really holds
            ended(f"{doing} failed. {future.exception()}", "bad")

        self.busy = doing
        say(self, "")
        when_done(self, future, done, failed)
        self.refresh()

    def _ask(self, question: str, doing: str, write: Command[Any], words: Callable[[Any], str]) -> None:
        self.confirmation.ask(question, "Yes, write", lambda: self._run(doing, write, words))
        self.refresh()

    def _require_free(self) -> None:
        """Spares the question when the write would be refused anyway."""
        if objection := self.test.status.transmitters[self._name].objection:
            raise RefusedCommandError(objection)

    def _read_all(self) -> None:
        def words(found: Overview) -> str:
            now, known = found.measurement, found.configuration
            self._fill(known)
            value = ", ".join(map(str, now.variables.values()))
            status = [*found.status, *["write protected"] * known.write_protected] or ["nothing is amiss"]
            reads = f"It reads {value} at {now.current * 1000:.3f} mA."
            return f"{reads} Serial {known.serial}; {'; '.join(status)}."

        self._run("Reading", ReadTransmitter(self._name), words)

    def _set_range(self) -> None:
        self._require_free()
        lower, upper = self.at_4.value(), self.at_20.value()
        self._ask(
            f"Set the range of {self._label} to {self._show(lower)} to {self._show(upper)}? A channel that "
            "reads its current stays blank until it is calibrated at that range, or the rig is connected "
            "again with that range in its file.",
            "Writing the range",
            AdjustTransmitter(self._name, "set_range", (lower, upper)),
            lambda now: f"Read back: the range is {now.show(now.lower)} to {now.show(now.upper)}.",
        )

    def _zero(self) -> None:
        self._require_free()
        self._ask(
            f"Is {self._label} vented? Whatever it senses now will read as zero from here on, and its "
            "channel will need calibrating again.",
            "Taking the zero",
            AdjustTransmitter(self._name, "zero"),
            lambda value: f"Zeroed. It now reads {self._show(value)}.",
        )

    def _set_damping(self) -> None:
        self._require_free()
        seconds = self.damping.value()
        self._ask(
            f"Set the damping of {self._label} to {seconds:g} s? More damping also delays its alarms.",
            "Writing the damping",
            AdjustTransmitter(self._name, "set_damping", (seconds,)),
            lambda now: f"Read back: the damping is {now.damping:.4g} s.",
        )

    def _set_unit(self) -> None:
        unit = self.unit.currentText()
        self._ask(
            f"Make {self._label} show {unit}? Its range and the recorded values stay as they are.",
            "Writing the unit",
            AdjustTransmitter(self._name, "set_unit", (unit,)),
            lambda now: f"Read back: the unit is {now.unit}.",
        )

    def _set_tag(self) -> None:
        tag, descriptor = self.tag.text(), self.descriptor.text()
        self._ask(
            f"Give {self._label} the tag '{tag.upper()}' and the descriptor '{descriptor.upper()}'?",
            "Writing the tag",
            AdjustTransmitter(self._name, "set_tag", (tag, descriptor)),
            lambda now: f"Read back: the tag is '{now.tag}'.",
        )

    def _fix_current(self) -> None:
        self._require_free()
        amperes = self.current.value()
        self._ask(
            f"Fix the current of {self._label} at {amperes * 1000:g} mA? It then measures nothing until "
            f"it is released, or for {TEST_TIME / 60:g} minutes.",
            "Fixing the current",
            AdjustTransmitter(self._name, "fix_current", (amperes, TEST_TIME)),
            lambda _: "",
        )

    def _release_current(self) -> None:
        self.confirmation.withdraw()
        release = AdjustTransmitter(self._name, "release_current")
        self._run("Releasing", release, lambda _: "Released: it measures again.")

    def _trim(self) -> None:
        self._require_free()
        measured = self.measured.value()
        self._ask(
            f"Does the meter read {measured * 1000:g} mA? {self._label} will correct its output by that, and "
            "its channel will need calibrating again.",
            "Trimming",
            AdjustTransmitter(self._name, "trim", (measured,)),
            lambda _: "Trimmed. Look at the meter again.",
        )
