"""Beside every page: what is being tested, the pump, the valve, and the buttons that a run needs."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from daq.link.commands import ChangeDetails, TakePoint
from daq.link.live import LiveTest
from gui import theme
from gui.live.pump_panel import PumpPanel, ValvePanel
from gui.plans.strip import PlanStrip
from gui.widgets import STRETCH, Dropdown, button, column, holding, named, scrolling
from gui.work import when_done

WIDTH = 240


class SidePanel(QWidget):
    def __init__(self, test: LiveTest, end_test: Callable[[], Any]) -> None:
        super().__init__()
        self.test = test
        self.setObjectName("side")
        self.test_choice = named(Dropdown(), "Kind of test")
        for name, kind in test.kinds.items():
            self.test_choice.addItem(kind.title, name)
        self.test_choice.activated.connect(lambda: self._change(test=self.test_choice.currentData()))
        self.pump = PumpPanel(test) if test.rig.control else None
        self.valve = ValvePanel(test) if test.rig.valve else None
        self.plan = PlanStrip(test) if test.rig.control else None
        self._panels: list[Any] = [each for each in (self.pump, self.valve, self.plan) if each]
        self.choices: dict[str, Dropdown] = {}
        self._form = QFormLayout()
        self._kind: object = None
        self.take = button(
            "Take point now (F5)", lambda: when_done(self, test.send(TakePoint())), icon="take"
        )
        self.stack = column(self.test_choice, self._form, *self._panels, STRETCH)
        end = button("End test and save", end_test, icon="save")
        self.setLayout(column(scrolling(holding(self.stack)), self.take, end))
        self.restyle()

    def restyle(self) -> None:
        self.setFixedWidth(round(WIDTH * theme.text_scale()))

    def _change(self, **changes: Any) -> None:
        when_done(self, self.test.send(ChangeDetails(changes)))

    def _choose(self, name: str, option: str) -> None:
        self._change(setup={name: option})

    def _offer_choices(self) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self._kind, self.choices = self.test.kind, {}
        for choice in self.test.kind.choices():
            box = self.choices[choice.name] = named(Dropdown(), choice.label)
            box.addItems(choice.options)
            box.textActivated.connect(lambda option, name=choice.name: self._choose(name, option))
            self._form.addRow(choice.label, box)

    def refresh(self) -> None:
        if self.test.kind is not self._kind:
            self._offer_choices()
        if not self.test_choice.view().isVisible():
            self.test_choice.setCurrentIndex(self.test_choice.findData(self.test.kind.name))
        for name, box in self.choices.items():
            if not box.view().isVisible():
                box.setCurrentText(str(self.test.logbook.details.setup.get(name, "")))
        for panel in self._panels:
            panel.refresh()
