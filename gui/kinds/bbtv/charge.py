"""How much fluid both vessels hold together, from which each one's contents follow."""

from PySide6.QtWidgets import QWidget

from daq.link.commands import ChangeDetails
from daq.link.live import LiveTest
from daq.rig.vessels import Vessels
from gui.widgets import STRETCH, QuantityEdit, label, row
from gui.work import attempt, when_done


class ChargeEntry(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test, self.vessels = test, test.rig.vessels or Vessels()
        self.charge = QuantityEdit("L", "Charge")
        self.charge.setToolTip(
            "The fluid in both vessels together. The load cell gives only their difference."
        )
        self.charge.setMaximumWidth(80)
        self.charge.editingFinished.connect(self._typed)
        self.asking = label("▲ No warning of an empty vessel until you type this.", wrap=True)
        caption = label("In &both vessels")
        caption.setBuddy(self.charge)
        layout = row(caption, self.charge, self.asking, STRETCH)
        layout.setStretchFactor(self.asking, 100)
        self.setLayout(layout)
        self.refresh()

    def _typed(self) -> None:
        def keep() -> None:
            charge = self.vessels.checked_charge(self.charge.value())
            when_done(self, self.test.send(ChangeDetails({"setup": {"charge": charge}})))

        if self.charge.isModified():
            self.charge.setModified(False)
            attempt(self, keep)

    def refresh(self) -> None:
        charge = self.test.logbook.details.setup.get("charge")
        if not self.charge.hasFocus():
            self.charge.set_value(charge)
        self.asking.setVisible(not charge)
