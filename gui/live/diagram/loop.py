"""A pump that draws from a tank and returns to it."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from gui import theme
from gui.live.diagram.drawing import Drawing, Place, Spot, caption, outline, pipe, polygon, valve, vessel
from gui.live.readings import Shown

RETURN, SUCTION, RISER, PUMP, THROTTLE = 68, 184, 524, 337, 337  # the pipes' heights, then places across
VALVE = "throttle valve"  # no channel's name has a space
# Each place's corner, sensor and channels. The first of those that a rig has is shown.
_PLACES: tuple[tuple[Place, Place | None, tuple[str, ...]], ...] = (
    ((4, 217), (46, 196), ("suction_temperature", "temperature")),
    ((138, 217), (203, SUCTION), ("suction_pressure",)),
    ((272, 217), (PUMP, SUCTION + 24), ("speed",)),
    ((406, 217), (471, SUCTION), ("discharge_pressure",)),
    ((104, 104), (203, SUCTION), ("npsh_available",)),
    ((240, 104), (PUMP, SUCTION - 24), ("torque", "electric_power")),
    ((376, 104), (RISER, 124), ("discharge_temperature", "line_pressure_1")),
    ((406, 3), (471, RETURN), ("flow",)),
    ((272, 3), (THROTTLE, RETURN - 15), (VALVE,)),
    ((138, 3), (203, RETURN), ("pressure_drop", "line_pressure_2")),
    ((4, 3), None, ()),
)


class _State(NamedTuple):
    flowing: bool
    turning: bool
    known: bool  # that it is at rest, if it is not seen turning
    shut: bool
    pump_trouble: str
    valve_trouble: str


class Loop(Drawing):
    def spots(self) -> list[Spot]:
        known = {*self.test.channels, *[VALVE] * bool(self.test.rig.valve)}
        names = [next((name for name in fitting if name in known), "") for *_, fitting in _PLACES]
        others = self.others(list(filter(None, names)))
        spots = []
        for name, (corner, sensor, _) in reversed(list(zip(names, _PLACES, strict=True))):
            if name or others:
                spots.append(Spot(name, corner, sensor) if name else Spot(others.pop(0), corner))
        return spots

    def shown(self, name: str) -> Shown:
        if name != VALVE:
            return super().shown(name)
        state, trouble = self.test.status.valve, self.readings.troubles.get("valve", "")
        if state is None or state.position is None:
            return Shown("Throttle valve", "–", remark="not set yet", level=trouble)
        return Shown("Throttle valve", f"{100 * state.position:.0f}", "% open", level=trouble)

    def _is_clear_of_zero(self, name: str) -> bool:
        settings = self.test.rig.channels.get(name)
        return bool(settings and self.readings[name].value > max(0.01 * settings.span, 2 * settings.floor))

    def state(self) -> _State:
        status, troubles = self.test.status, self.readings.troubles
        meters = {"flow", *(tube.flow_channel for tube in self.test.rig.tubes.values())}
        return _State(
            any(map(self._is_clear_of_zero, meters)),
            bool(status.pump and status.pump.turning) or self._is_clear_of_zero("speed"),
            bool(status.pump and status.pump.stopped),
            bool(status.valve and status.valve.position == 0),
            troubles.get("pump", ""),
            troubles.get("valve", ""),
        )

    def paint(self, painter: QPainter, state: _State) -> None:
        pipe(
            painter,
            [(80, SUCTION), (RISER, SUCTION), (RISER, RETURN), (46, RETURN), (46, 112)],
            state.flowing,
        )
        vessel(painter, QRectF(10, 104, 72, 92), 0.7)
        caption(painter, 46, 165, "Tank", "text")
        valve(painter, 128, SUCTION)
        caption(painter, 128, SUCTION + 20, "Suction valve")
        valve(painter, THROTTLE, RETURN, state.valve_trouble or ("text" if state.shut else "base"))
        if not self.test.rig.valve:
            throttled = self.test.rig.rig.kind in ("pump", "pipe")  # a displacement pump never is
            caption(painter, THROTTLE, RETURN + 20, "Throttle valve" if throttled else "Discharge valve")
        outline(painter, state.pump_trouble or ("fluid" if state.turning else "base"))
        painter.drawEllipse(QPointF(PUMP, SUCTION), 24, 24)
        painter.setBrush(theme.colour("text" if state.turning else "base"))
        painter.drawPolygon(polygon((PUMP - 9, SUCTION - 14), (PUMP + 16, SUCTION), (PUMP - 9, SUCTION + 14)))
        words = "Pump turning" if state.turning else "Pump at rest" if state.known else "Pump"
        caption(painter, PUMP + 68, SUCTION - 18, words)
