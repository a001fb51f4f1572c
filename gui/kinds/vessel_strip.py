"""Both vessels' contents."""

from PySide6.QtWidgets import QProgressBar, QWidget

from daq.bbtv.finder import CONTENTS
from daq.live.session import Session
from daq.rig.vessels import Vessels
from gui.widgets import QuantityEdit, label, named, row
from gui.work import attempt, when_done


class VesselStrip(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.vessels = session, session.rig.vessels or Vessels()
        self.bars = {name: named(QProgressBar(), session.channels[name].label) for name in CONTENTS}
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
            when_done(
                self,
                self.session.change_details(setup=self.session.logbook.details.setup | {"charge": charge}),
            )

        if self.charge.isModified():
            self.charge.setModified(False)
            attempt(self, keep)

    def refresh(self) -> None:
        session, charge = self.session, self.session.logbook.details.setup.get("charge")
        if not self.charge.hasFocus():
            self.charge.set_value(charge)
        self.asking.setVisible(not charge)
        for name, bar in self.bars.items():
            reading, side = session.read(name), name.partition("_")[0].capitalize()
            bar.setVisible(bool(charge))
            bar.setValue(
                round(100 * min(max(reading.value / self.vessels.volume, 0), 1)) if reading.good else 0
            )
            bar.setFormat(f"{side}: {self.vessels.state(reading.value) or '%p %'}")
