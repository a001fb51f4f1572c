"""Stacked traces on one time axis, with pause, zoom, a cursor and a window that can be dragged."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent

from daq.buffers.trace import Envelope, outline
from daq.model import units
from daq.model.wording import clock_text
from daq.record import Record
from gui import preferences, theme
from gui.charts.lanes import Lane
from gui.charts.marks import Marks
from gui.charts.time_axis import TimeAxis
from gui.charts.traces import Traces

PIXELS_A_BIN = 2
FOOT = 0.08  # of the lanes' height, for the points' numbers and the events' signs


class StripChart(pg.PlotWidget):
    """While `following`, the right edge is the present. A `span` of None shows the whole record."""

    following_changed = Signal()
    window_dragged = Signal(float, float)
    cursor_moved = Signal(str)

    def __init__(self, record: Record, span: float | None) -> None:
        super().__init__(axisItems={"bottom": TimeAxis()}, enableMenu=False)
        self.record, self.span, self.following = record, span, True
        self.lanes: list[Lane] = []
        self._envelopes: list[Envelope] = []
        self._drawn: tuple[float, ...] = ()
        self.setAccessibleName("Strip charts")
        self.setToolTip("Wheel or + and - to zoom; drag or arrow keys to move; space to pause")
        self.hideButtons()
        self.box = self.getViewBox()
        self.box.setMouseEnabled(y=False)
        self.box.disableAutoRange()
        self.box.setLimits(minXRange=0.05, maxXRange=1e8)
        self.box.sigRangeChangedManually.connect(lambda: self.follow(False))
        self.getAxis("left").setWidth(50)
        self.marks, self.traces = Marks(record.logbook), Traces()
        self.cursor_line = pg.InfiniteLine()
        self.region = pg.LinearRegionItem(brush=(0, 114, 178, 40), hoverBrush=(0, 114, 178, 70))
        for item in (self.marks, self.traces, self.cursor_line, self.region):
            self.addItem(item, ignoreBounds=True)
        self.cursor_line.hide()
        self.region.hide()
        self.region.sigRegionChangeFinished.connect(
            lambda: self.window_dragged.emit(*self.region.getRegion())
        )
        self.scene().sigMouseMoved.connect(self._point_at)

    def show_channels(self, channels: Sequence[str]) -> None:
        self.lanes = [self._lane(name, len(channels) - 1 - index) for index, name in enumerate(channels)]
        self.setBackground(theme.colour("base"))
        self.cursor_line.setPen(theme.colour("text"))
        for line in self.region.lines:
            line.setPen(pg.mkPen(theme.series_colour(0), width=4))
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.colour("dim"))
            self.getAxis(side).setTextPen(theme.colour("text"))
        self.getAxis("left").setTicks([[]])
        self.getAxis("bottom").setHeight(self.fontMetrics().height() + 6)
        self.box.setYRange(-FOOT * len(channels), max(len(channels), 1), padding=0)
        self.redraw()

    def redraw(self) -> None:
        self._drawn = ()
        self.refresh()

    def restyle(self) -> None:
        self.show_channels([lane.channel for lane in self.lanes])

    def _lane(self, name: str, base: int) -> Lane:
        info, settings = self.record.channels[name], self.record.rig.channels.get(name)
        unit = preferences.shown(info.unit)
        least = units.from_si(10 * settings.floor, unit, difference=True) if settings else 0.0
        return Lane(name, preferences.with_unit(info.label, info.unit), unit, base, least)

    def follow(self, following: bool) -> None:
        self.following = following
        self.following_changed.emit()
        self.refresh()

    def look_at(self, start: float, end: float) -> None:
        self.box.setXRange(start, end, padding=0)
        self.follow(False)

    def show_window(self, window: tuple[float, float] | None) -> None:
        self.region.setVisible(window is not None)
        if window:
            self.region.blockSignals(True)
            self.region.setRegion(window)
            self.region.blockSignals(False)

    def refresh(self) -> None:
        now = self.record.now()
        if self.following:
            end = max(now, self.span or 10.0)
            self.box.setXRange(end - self.span if self.span else 0.0, end, padding=0)
            self.box.updateMatrix()  # left to the next paint, it would ask for a second one
        start, end = self.box.viewRange()[0]
        bins = max(int(self.box.width()) // PIXELS_A_BIN, 100)
        wanted = (
            start,
            end,
            bins,
            self.box.height(),
            min(now, end + 5),
        )  # nothing new can show once the present has passed by
        if wanted != self._drawn:
            self._drawn = wanted
            self._envelopes = [self.record.envelope(lane.channel, start, end, bins) for lane in self.lanes]
            self._draw()
        self._write_titles()

    def _draw(self) -> None:
        pixels = max(self.box.height(), 1.0) / (1 + FOOT) / max(len(self.lanes), 1)
        top = min(max(1 - (self.fontMetrics().height() + 4) / pixels, 0.4), 0.9)
        rescaled = any(lane.top != top for lane in self.lanes)
        lines = []
        for lane, envelope in zip(self.lanes, self._envelopes, strict=True):
            lane.top = top
            times, values = outline(envelope)
            values = units.from_si(values, lane.unit)
            rescaled |= lane.fit(
                np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
            )
            lines.append((times, lane.place(values)))
        self.traces.draw(lines)
        if rescaled:
            self.getAxis("left").setTicks([[tick for lane in self.lanes for tick in lane.ticks()]])

    def _write_titles(self) -> None:
        titles = [lane.title for lane in self.lanes]
        if self.cursor_line.isVisible():
            time = self.cursor_line.value()
            for index, (lane, rows) in enumerate(zip(self.lanes, self._envelopes, strict=True)):
                if len(rows.time) and rows.time[0] <= time <= rows.time[-1]:
                    at = int(rows.time.searchsorted(time, "right")) - 1
                    ends = dict.fromkeys(
                        units.show(float(each[at]), lane.unit) for each in (rows.low, rows.high)
                    )
                    titles[index] += "   " + " to ".join(ends)
        self.marks.titles = titles
        self.marks.update()

    def _point_at(self, position: QPointF) -> None:
        time = self.box.mapSceneToView(position).x()
        self.cursor_line.setValue(time)
        self.cursor_line.show()
        self._write_titles()
        self.cursor_moved.emit(
            f"{clock_text(time)}  {self.marks.words_at(time, 5 * self.box.viewPixelSize()[0])}"
        )

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.cursor_line.hide()
        self._write_titles()
        self.cursor_moved.emit("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        start, end = self.box.viewRange()[0]
        step, key = (end - start) / 4, Qt.Key
        moves: dict[Any, tuple[float, float]] = {
            key.Key_Left: (-1, -1), key.Key_Right: (1, 1), key.Key_Plus: (1, -1), key.Key_Minus: (-2, 2),
        }  # fmt: skip
        if event.key() == key.Key_Space:
            self.follow(not self.following)
        elif move := moves.get(event.key()):
            self.look_at(start + move[0] * step, end + move[1] * step)
        else:
            super().keyPressEvent(event)
