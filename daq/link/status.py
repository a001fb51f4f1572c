"""What a test in progress is doing, as one immutable snapshot."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from analysis.steadiness import Stretch
from daq.control.annunciator import Alarm
from daq.control.plans.runner import PlanState
from daq.control.plans.tasks import Approach, Outcome
from daq.control.pump_state import PumpState
from daq.control.valve import ValveState
from daq.kinds.base import Lamp
from daq.kinds.standing import Guide
from daq.link.guide import STOP_UNCONFIRMED
from daq.link.plain import AlarmRow, Calibration, Plan
from daq.model.samples import Reading
from drivers.hart import Configuration

__all__ = [
    "STOP_UNCONFIRMED", "Alarm", "Approach", "Outcome", "PlanState", "PumpState", "Status", "ValveState",
]  # fmt: skip

# Closing is of the ports, with the pump stopped. Once ended, sealing may be yet to come. Lost is the engine.
Phase = Literal["recording", "stopping", "closing", "ended", "lost"]


class Instrument(NamedTuple):
    port: str
    online: bool | None  # None until the first try has ended
    detail: str  # when offline: the cause and what to try
    identity: str
    errors: int


class Transmitter(NamedTuple):
    configuration: Configuration | None  # as last read
    hand_held: bool
    loop_test: float | None  # the current that was fixed from here
    objection: str  # why it may not be disturbed just now


class Proposal(NamedTuple):
    """What fast mode would do. The operator agrees to this, and nothing else is started."""

    channel: str
    seconds: float
    paused: tuple[str, ...]  # channels, derived ones too
    blind: tuple[str, ...]  # interlocks


class Fast(NamedTuple):
    offered: tuple[str, ...]  # channels
    active: Proposal | None
    time_left: float
    ended_at: float


class Saving(NamedTuple):
    archive: Path
    through: float  # every reading up to this time is on the disk
    trouble: str  # why readings are not reaching it
    all_saved: bool
    low_space: str
    sealing: float | None  # how far it has got, from 0 to 1
    sealed: bool
    given_up: bool
    news: tuple[str, ...]  # a move to another folder, and losses


@dataclass(frozen=True)
class Status:
    time: float
    turns: int  # of the interlocks, which is the engine's heartbeat
    guards: int  # how many have attached, one after another
    phase: Phase
    stop_confirmed: bool  # False if the test ended with the pump perhaps running
    played_out: bool  # a replayed log has come to its end
    earlier: str  # the name of the archive that this test goes on from
    readings: dict[str, Reading]
    instruments: dict[str, Instrument]
    transmitters: dict[str, Transmitter]
    pump: PumpState | None  # None on a rig with no pump
    valve: ValveState | None  # None with a hand valve
    alarms: tuple[Alarm, ...]  # the gravest first
    alarm_table: tuple[AlarmRow, ...]
    eased: AlarmRow | None  # stands in for the table's row of that name
    guarded: tuple[str, ...]  # the channels that interlocks need
    suspended: tuple[str, ...]  # in words: alarms and interlocks that are set aside on purpose
    guide: Guide  # the state and the instruction
    lamp: Lamp  # steadiness alone, which a pump at rest has too
    judged: tuple[str, ...]  # the channels that the lamp goes by
    open_stretch: Stretch | None
    plans_begun: int
    plan: Plan | None  # the latest
    plan_state: PlanState | None
    fast: Fast
    calibrations: dict[str, Calibration]  # in force, by channel
    calibration_warnings: dict[str, dict[str, str]]  # by channel and cause
    held: tuple[str, ...]  # the channels that a wizard has
    saving: Saving
