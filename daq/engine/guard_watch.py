"""The engine's half of the two processes' watch: with no window or `record` to guard it, no pump runs."""

import math
import time
from typing import Literal

from daq.control.station import Control
from daq.rig.model import General
from daq.system.silence import Silence

_KEY = "guard"
_UNGUARDED = "No window is watching the pump."
HUNG_AFTER = 3.0  # s of silence, after which another window may take over


class GuardWatch:
    def __init__(self, control: Control, settings: General) -> None:
        self._control, self._timeout = control, settings.heartbeat_timeout
        self._silence, self._silent_for = Silence(), 0.0
        self.state: Literal["awaited", "present", "silent", "gone"] = "awaited"
        self.alone_since, self.admitted = math.inf, 0
        self.attached = self._beaten = self._hung_up = False
        if control.pump:
            control.pump.unguarded = _UNGUARDED

    def admit(self) -> str:
        if self.attached and self._silent_for < HUNG_AFTER:
            return "This rig is open in another window, or being recorded. End that test first."
        self.attached, self.admitted = True, self.admitted + 1
        self._silence.broken()
        self._silent_for = 0.0
        return ""

    def beat(self) -> None:
        self._beaten = True

    def lose(self) -> None:
        self.attached, self._beaten, self._hung_up = False, False, True

    def step(self) -> None:
        """On the engine's thread, before the interlocks."""
        self._silent_for = self._silence.look()
        if self._hung_up:
            self._hung_up = False
            self._alone("gone", "The window, or the command that was recording, has gone.")
        elif self._beaten:
            self._beaten = False
            self._silence.broken()
            self._guarded()
        elif self.state == "present" and self._silent_for > self._timeout:
            self._alone(
                "silent", f"The window, or the command recording, was silent for {self._timeout:g} s."
            )

    def _guarded(self) -> None:
        if self.state != "present":
            self.state, self.alone_since = "present", math.inf
            if self._control.pump:
                self._control.pump.unguarded = ""

    def _alone(self, state: Literal["silent", "gone"], why: str) -> None:
        self.state, self.alone_since = state, min(self.alone_since, time.monotonic())
        pump, alarms = self._control.pump, self._control.alarms
        if pump:
            pump.unguarded = _UNGUARDED
        if pump and pump.stop_if_running(why):
            alarms.announce(_KEY, f"{why} The pump was told to stop.", "alarm")
        else:
            alarms.announce(_KEY, f"{why} No reading was lost.", "warning")
