"""The balanced beam: two vessels, the tube between them, and the load cell under one end."""

import math
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from daq.kinds.bbtv.finder import CONTENTS
from daq.rig.vessels import Vessels
from gui import theme
from gui.live.diagram.drawing import Drawing, Spot, caption, outline, pipe, polygon, valve, vessel
from gui.live.readings import Shown

TUBE, BEAM = 176, 204  # heights
_VESSELS = (QRectF(14, 54, 110, 144), QRectF(416, 54, 110, 144))


class _State(NamedTuple):
    direction: int  # 1 is from left to right
    shares: tuple[float | None, ...]
    remarks: tuple[str, ...]
    tube: str


class Beam(Drawing):
    def spots(self) -> list[Spot]:
        spots = [
            Spot(CONTENTS[0], (4, 3), (69, 54)),
            Spot(CONTENTS[1], (406, 3), (471, 54)),
            Spot("pressure_drop", (175, 84), (240, 142)),
            Spot("imbalance", (406, 217), (384, 237)),
        ]
        spare = ((4, 217), (138, 3), (272, 3))
        others = self.others([spot.name for spot in spots])
        return spots + [Spot(name, corner) for name, corner in zip(others, spare, strict=False)]

    def shown(self, name: str) -> Shown:
        """The test's own alarm is that a vessel is running out."""
        shown, trouble = super().shown(name), self.readings.troubles.get("test")
        return shown._replace(level=trouble) if trouble and name in CONTENTS else shown

    def state(self) -> _State:
        vessels, direction = self.test.rig.vessels or Vessels(), self.readings.rates.get("direction", 0.0)
        contents = [self.readings[name].value for name in CONTENTS]
        return _State(
            0 if math.isnan(direction) else int(direction),
            tuple(
                None if math.isnan(each) else round(min(max(each / vessels.volume, 0), 1), 2)
                for each in contents
            ),
            tuple(vessels.state(each) for each in contents),
            str(self.test.logbook.details.setup.get("tube", "")),
        )

    def paint(self, painter: QPainter, state: _State) -> None:
        painter.setPen(theme.pen("dim", 1.2))
        painter.drawPolyline(polygon((170, TUBE), (170, 142), (310, 142), (310, TUBE)))  # the tappings
        pipe(painter, [(124, TUBE), (416, TUBE)][:: state.direction or 1], bool(state.direction))
        caption(painter, 240, TUBE - 18, f"Tube {state.tube}")
        valve(painter, 362, TUBE)
        caption(painter, 362, TUBE - 27, "Valve")
        for area, share, remark in zip(_VESSELS, state.shares, state.remarks, strict=True):
            vessel(painter, area, share, "warning" if remark and share is not None else "base")
            words = remark.replace("check the", "check\nthe") or f"{100 * (share or 0):.0f} %"
            caption(painter, area.center().x(), area.top() + 30, words, "text", 15)
        way = {1: "Left to right ▶", -1: "◀ Right to left"}.get(state.direction, "")
        caption(painter, 270, 62, way, "text", 18)
        painter.setPen(theme.pen("text", 5))
        painter.drawLine(QLineF(14, BEAM, 526, BEAM))
        outline(painter)
        painter.drawPolygon(polygon((270, BEAM + 3), (252, BEAM + 36), (288, BEAM + 36)))
        painter.drawLine(QLineF(374, BEAM, 374, 228))
        painter.drawRect(QRectF(364, 228, 20, 18))
        caption(painter, 330, 237, "Load cell")
