"""Both vessels' contents."""

from PySide6.QtWidgets import QProgressBar, QWidget

from daq.kinds.bbtv.finder import CONTENTS
from daq.link.commands import ChangeDetails
from daq.link.live import LiveTest
from daq.rig.vessels import Vessels
from gui.widgets import QuantityEdit, label, named, row
from gui.work import attempt, when_done


class VesselStrip(QWidget):
    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test, self.vessels = test, test.rig.vessels or Vessels()
        self.bars = {name: named(QProgressBar(), test.channels[name].label) for name in CONTENTS}
        self.charge = QuantityEdit("L", "Charge")
        self.charge.setToolTip(
            "The fluid in both vessels together. The load cell gives only their difference."
        )
        self.charge.setMaximumWidth(80)
        self.charge.editingFinished.connect(self._typed)
        self.asking = label("▲ No warning of an empty vessel until you type this.", wrap=True)
        caption = label("In &both vessels")
        caption.setBuddy(self.charge)
        layout = row(caption, self.charge, self.asking, *self.bars.values())
        layout.setStretchFactor(self.asking, 1)
        self.setLayout(layout)
        self.refresh()

    def _typed(self) -> None:
        def keep() -> None:
            charge = self.vessels.checked_charge(self.charge.value())
            setup = self.test.logbook.details.setup | {"charge": charge}
            when_done(self, self.test.send(ChangeDetails({"setup": setup})))

        if self.charge.isModified():
            self.charge.setModified(False)
            attempt(self, keep)

    def refresh(self) -> None:
        test, charge = self.test, self.test.logbook.details.setup.get("charge")
        if not self.charge.hasFocus():
            self.charge.set_value(charge)
        self.asking.setVisible(not charge)
        for name, bar in self.bars.items():
            reading, side = test.read(name), name.partition("_")[0].capitalize()
            bar.setVisible(bool(charge))
            bar.setValue(
                round(100 * min(max(reading.value / self.vessels.volume, 0), 1)) if reading.good else 0
            )
            bar.setFormat(f"{side}: {self.vessels.state(reading.value) or '%p %'}")
