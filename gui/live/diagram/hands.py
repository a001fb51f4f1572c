"""On a simulated rig's diagram: what the operator would turn by hand during a run."""

import time
from functools import partial
from typing import Any

from PySide6.QtWidgets import QAbstractButton, QButtonGroup, QFrame

from daq.errors import InputError
from daq.model import units
from gui.connection import Live
from gui.widgets import STRETCH, QuantityEdit, Stepper, button, column, label, row
from gui.work import attempt, in_background, when_done

LOOK_EVERY = 1.0  # s
# The simulated bench's names for them, in the order of the flow, and each one's step in its own unit.
STEPS = {
    "direction": 0, "air_pressure": 20, "suction_valve": 5, "route": 0, "valve": 5,
    "discharge_valve": 0, "counter_pressure": 1, "hand_speed": 100,
}  # fmt: skip
_SHORT = {"left-to-right": "L ▶ R", "right-to-left": "L ◀ R"}


class Hands(QFrame):
    """The simulated tube follows the one that is chosen for the test. The bench's page can part them."""

    def __init__(self, live: Live) -> None:
        super().__init__()
        assert live.bench
        self.bench, self.test = live.bench, live.test
        self.setProperty("role", "hands")
        self.steppers: dict[str, Stepper] = {}
        self.options: dict[str, dict[str, QAbstractButton]] = {}
        self._controls: dict[str, dict[str, Any]] = {}
        self._row = row(margin=3)
        self._row.setSpacing(10)
        self.setLayout(self._row)
        self._looked, self._sent = 0.0, 0
        self._tube = self.test.logbook.details.setup.get("tube")

    def refresh(self) -> None:
        if (tube := self.test.logbook.details.setup.get("tube")) != self._tube and self._controls:
            self._tube = tube
            bore = f"{1000 * self.test.rig.tubes[tube].bore:.1f}" if tube in self.test.rig.tubes else ""
            for name, option in (("tube", tube), ("route", bore)):
                if option in self._controls.get(name, {}).get("choices", ()):
                    self._set(name, option)
        if self.isVisible() and time.monotonic() > self._looked + LOOK_EVERY:
            self._looked, sent = time.monotonic() + 60, self._sent
            when_done(self, in_background(self.bench.controls), lambda found: self._show(found, sent))

    def _is_needed(self, name: str) -> bool:
        rig, kind = self.test.rig, self.test.kind.name
        unneeded = {
            "valve": rig.valve is not None,
            "route": kind != "pipe",
            "hand_speed": bool(rig.control and rig.control.drive != "hand"),
        }
        return name in self._controls and not unneeded.get(name, False)

    def _show(self, controls: list[dict[str, Any]], sent: int) -> None:
        self._looked, first = time.monotonic(), not self._controls
        if sent != self._sent:  # it is from before the last change
            return
        self._controls = {control["name"]: control for control in controls}
        for name in filter(self._is_needed, STEPS):
            control = self._controls[name]
            if first:
                self._add(control)
            if name in self.options:
                self.options[name][control["value"]].setChecked(True)
            elif not self.steppers[name].edit.isModified():
                self.steppers[name].edit.set_value(control["value"], digits=4)

    def _add(self, control: dict[str, Any]) -> None:
        name, title = control["name"], label(f"Simulated: {control['label'].lower()}", "dim")
        if control["choices"]:
            group, self.options[name] = QButtonGroup(self), {}
            for option in control["choices"]:
                made = button(
                    _SHORT.get(option, option.capitalize()), partial(self._set, name, option), "option"
                )
                made.setCheckable(True)
                group.addButton(made)
                self.options[name][option] = made
            line = row(*self.options[name].values())
            line.setSpacing(1)
        else:
            edit = QuantityEdit(control["unit"], control["label"])
            edit.editingFinished.connect(
                lambda: edit.isModified() and attempt(self, lambda: self._typed(name))
            )
            self.steppers[name] = Stepper(edit, lambda way: self._step(name, way), large=False)
            self.steppers[name].setMaximumWidth(220)
            line = row(self.steppers[name], STRETCH)
            line.setStretch(0, 100)
        part = column(title, line)
        part.setSpacing(1)
        self._row.addLayout(part, 1)

    def _step(self, name: str, way: int) -> None:
        control = self._controls[name]
        step = units.to_si(float(STEPS[name]), control["unit"])
        if name in ("air_pressure", "suction_valve") and control["value"] + way * step / 10 < 2 * step:
            step /= 5  # a wide tube needs little air, and a nearly shut valve is touchy
        self._set(name, min(max(control["value"] + way * step, control["minimum"]), control["maximum"]))

    def _typed(self, name: str) -> None:
        control, edit = self._controls[name], self.steppers[name].edit
        edit.setModified(False)
        if not control["minimum"] <= edit.value() <= control["maximum"]:
            least, most = (units.show(control[end], edit.unit) for end in ("minimum", "maximum"))
            raise InputError(f"{control['label']} goes from {least} to {most}.")
        self._set(name, edit.value())

    def _set(self, name: str, value: Any) -> None:
        control = self._controls[name]
        control["value"], self._sent = value, self._sent + 1
        if name in self.steppers:
            self.steppers[name].edit.set_value(value, digits=4)
        when_done(self, in_background(lambda: self.bench.set(name, control["value"])))
