"""The top of the window: the state, the instruction, and the reading and the button that go with it."""

import math
import re

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QSizePolicy, QWidget

from daq.kinds.standing import Guide
from daq.link.commands import SteerPlan, StopPump
from daq.link.guide import CALIBRATING
from daq.link.live import LiveTest
from daq.link.status import Approach
from daq.model.wording import clock_text
from daq.rig.labels import relabelled
from gui import theme
from gui.icons import paint_icon
from gui.large_text import CENTRE, Lettered
from gui.live.readings import Readings
from gui.live.stop_button import StopButton
from gui.plans.closeness import Closeness
from gui.widgets import button, row
from gui.work import when_done

HEIGHT, LAMP_WIDTH, GAUGE_WIDTH = 106, 240, 210  # pixels, at the normal text size
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(?:[sm%]|kg|rpm|bar|kPa|L/s|L/min|m³/h)(?!\w))")
# Ground and ink. Only what asks for a person has a strong colour.
_LOOKS = {"steady": ("info", "text"), "taken": ("done", "on colour"), "finished": ("done", "on colour")}


def _look(guide: Guide) -> tuple[str, str]:
    if guide.urgent:
        return "bad", "on colour"
    if guide.state == "unknown" or guide.calls:
        return "warning", "text"
    return _LOOKS.get(guide.state, ("waiting", "text"))


class StateLamp(Lettered):
    def __init__(self) -> None:
        super().__init__()
        self.title = ""
        self._shown: tuple[str, str, tuple[str, str], int | None] = ("", "unknown", ("waiting", "text"), None)
        self._longest_wait = 0

    def display(self, guide: Guide) -> None:
        wait = None if guide.wait is None else math.ceil(guide.wait)
        shown = guide.title, "warning" if guide.urgent else guide.state, _look(guide), wait
        if shown != self._shown:
            self._longest_wait = max(wait or 0, self._longest_wait * (guide.title == self.title))
            self._shown, self.title = shown, guide.title
            self.setAccessibleName(guide.title)
            self.update()

    def paint(self, painter: QPainter) -> None:
        title, sign, (ground, ink), wait = self._shown
        self.ground(painter, ground)
        unit, width = self.height() / HEIGHT, self.width()
        upper = QRectF(8, 4, width - 16, (60 if wait is not None else 98) * unit)
        side = 30 * unit
        paint_icon(painter, sign, QRectF(10, upper.center().y() - side / 2, side, side), theme.colour(ink))
        words = upper.adjusted(side + 11, 0, 0, 0)
        self.write(painter, words, title, 38 * unit, ink, CENTRE, bold=True, wrap=True)
        if wait is not None:
            left = f"about {wait} s" if wait < 100 else f"about {clock_text(wait)}"
            self.write(painter, QRectF(8, 61 * unit, width - 16, 28 * unit), left, 25 * unit, ink, CENTRE)
            bar = QRectF(10, 92 * unit, width - 20, 8 * unit)
            painter.fillRect(bar, theme.colour("base"))
            bar.setWidth(bar.width() * (1 - wait / max(self._longest_wait, 1)))
            painter.fillRect(bar, theme.colour("dim"))


class Instruction(Lettered):
    def __init__(self) -> None:
        super().__init__()
        self.words, self.detail, self._urgent = "", "", False
        self.take_any_room()

    def display(self, guide: Guide) -> None:
        if (shown := (guide.instruction, guide.detail, guide.urgent)) != (
            self.words,
            self.detail,
            self._urgent,
        ):
            self.words, self.detail, self._urgent = shown
            self.setAccessibleName(f"{self.words} {self.detail}")
            self.update()

    def paint(self, painter: QPainter) -> None:
        self.ground(painter, "base", *(("bad", 4) if self._urgent else ("line", 1)))
        unit, area = self.height() / HEIGHT, QRectF(self.rect()).adjusted(12, 3, -8, -3)
        if self.detail:
            area.setBottom(area.bottom() - 22 * unit)
            foot = QRectF(area.left(), area.bottom(), area.width(), 21 * unit)
            self.write(painter, foot, self.detail, 17 * unit, "dim")
        self.write(
            painter, area, _BEFORE_A_UNIT.sub("\u00a0", self.words), 34 * unit, bold=self._urgent, wrap=True
        )


class Banner(QWidget):
    def __init__(self, test: LiveTest, readings: Readings) -> None:
        super().__init__()
        self.test, self._readings = test, readings
        self.lamp, self.instruction, self.closeness = StateLamp(), Instruction(), Closeness(test)
        self.confirm = button(
            "Confirm\nvalve", lambda: when_done(self, test.send(SteerPlan("confirm"))), "act"
        )
        self.confirm.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.confirm.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.confirm.hide()
        self.stop = StopButton(lambda: test.send(StopPump()))
        self.setLayout(row(self.lamp, self.instruction, self.closeness, self.confirm, self.stop))
        self.stop.setVisible(test.rig.control is not None)
        self.restyle()

    def restyle(self) -> None:
        scale = theme.text_scale()
        self.setFixedHeight(round(HEIGHT * scale))
        self.lamp.setFixedWidth(round(LAMP_WIDTH * scale))
        self.closeness.setFixedWidth(round(GAUGE_WIDTH * scale))

    def refresh(self, wizard_step: str = "") -> None:
        """Only the window knows which step a calibration is at."""
        self.stop.refresh()
        guide, plan = self.test.guide, self.test.status.plan_state
        if wizard_step and guide.title == CALIBRATING:
            guide = guide._replace(instruction=wizard_step, detail="")
        self.lamp.display(guide)
        words, detail = (relabelled(self.test.rig, each) for each in (guide.instruction, guide.detail))
        self.instruction.display(guide._replace(instruction=words, detail=detail))
        self.confirm.setVisible(bool(plan and plan.needs_confirmation))
        approach = plan.approach if plan else None
        if (target := guide.target) and target.by_hand and not approach:
            value = self._readings[target.channel].value
            approach = Approach(target.channel, value, target.value, target.tolerance)
        self.closeness.display(None if guide.urgent else approach)
