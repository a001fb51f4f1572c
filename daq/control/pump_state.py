"""What the pump is doing, and the notices that follow from that."""

import math
from dataclasses import dataclass
from typing import Literal

from daq.control.annunciator import Annunciator, Level
from daq.rig.control import PumpSettings, rpm
from daq.sources.links import DriveStatus

Phase = Literal["unknown", "stopped", "faulted", "starting", "running", "running elsewhere", "stopping"]


@dataclass(frozen=True)
class PumpState:
    phase: Phase = "unknown"
    target: float | None = None  # the speed asked for; None unless this program wants the pump to run
    reference: float = 0.0  # how far the ramp has come
    speed: float = math.nan  # as the drive reports it
    reported_at: float = -math.inf  # when it did
    at_speed: bool = False  # the drive has confirmed the target
    overdue: bool = False  # the last command should have been confirmed by now
    stops: int = 0  # counts every stop, so that none is missed between two looks
    stop_reason: str = ""
    objections: tuple[str, ...] = ()  # why it cannot be started now
    by_hand: bool = False
    ready: bool = False  # as the drive reports it
    may_be_running: bool = False  # started or seen running, and not seen stopped since

    @property
    def stopped(self) -> bool:
        """The drive itself says so."""
        return self.phase in ("stopped", "faulted")

    @property
    def running(self) -> bool:
        """It runs or is about to, and has not been told to stop."""
        return self.phase in ("starting", "running", "running elsewhere")

    @property
    def turning(self) -> bool:
        return self.running or self.phase == "stopping"

    @property
    def words(self) -> str:
        if self.phase == "running elsewhere":
            return f"Running at {rpm(self.speed)}, not started by this program"
        if self.phase == "running" and self.target is not None:
            return f"{'Running at' if self.at_speed else 'Going to'} {rpm(self.target)}"
        if self.phase == "stopping" and self.overdue:
            return "STOP NOT CONFIRMED"
        if self.phase == "unknown":
            return "No reading of the speed" if self.by_hand else "No contact with the drive"
        return self.phase.capitalize()


def post_notices(
    annunciator: Annunciator, settings: PumpSettings, state: PumpState, status: DriveStatus | None
) -> None:
    notices: dict[str, tuple[str, Level]] = {}
    if state.phase == "stopping" and state.overdue:
        notices["stop"] = "Stop is not confirmed: the pump may be running. USE THE EMERGENCY STOP.", "alarm"
    elif state.phase == "stopping" and state.by_hand and (status is None or status.running):
        notices["stop by hand"] = f"STOP THE PUMP BY HAND NOW. {state.stop_reason}", "alarm"
    if state.target is not None and not state.at_speed:
        if state.by_hand:
            notices["speed"] = f"Set the pump to {rpm(state.target)} by hand.", "warning"
        elif state.overdue:
            text = f"The drive has not reached {rpm(state.target)}. Check its own limits and its reference."
            notices["speed"] = text, "warning"
    if state.phase == "running elsewhere" and not state.by_hand:
        notices["elsewhere"] = "The pump is running, but this program did not start it.", "warning"
    if status and status.faulted:
        notices["fault"] = f"The drive has a fault: {status.fault or 'see its display'}.", "alarm"
    if status and status.watchdog != "on":
        notices["watchdog"] = _no_watchdog(settings.drive, status.watchdog), "warning"
    for key in ("stop", "stop by hand", "speed", "elsewhere", "fault", "watchdog"):
        if key in notices:
            annunciator.show(f"pump:{key}", *notices[key])
        elif status or key not in ("fault", "watchdog"):  # these stand until the drive says otherwise
            annunciator.clear(f"pump:{key}")


def _no_watchdog(drive: str, watchdog: str) -> str:
    if drive == "hand":
        return "The drive is set by hand: a trip cannot stop the pump, it can only tell you to."
    if drive == "analog":
        return "An analog drive has no watchdog: if this computer or its cable fails, the pump runs on."
    finding = {"off": "is off", "untested": "is untested"}.get(watchdog, "cannot be checked")
    cure = (
        "Set the drive to stop on loss of communication."
        if watchdog == "off"
        else "Once pulling its cable has stopped the pump, set watchdog_tested in the rig file."
    )
    return f"The drive's watchdog {finding}: if this computer or its cable fails, the pump may run on. {cure}"
