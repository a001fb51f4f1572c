"""What can be asked of a test in progress. Each is done, or refused with a reason. All values are in SI."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar, dataclass_transform

from calibrations.zero import ZeroCheck
from daq.link.plain import AlarmRow, Calibration, Plan
from daq.link.status import Proposal
from daq.sources.base import Traffic
from daq.sources.hart.panel import Overview
from drivers.hart import Configuration

Reply = TypeVar("Reply")
COMMANDS: "dict[str, type[Command[Any]]]" = {}


@dataclass_transform(frozen_default=True)
class Command(Generic[Reply]):
    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        COMMANDS[cls.__name__] = dataclass(frozen=True)(cls)


class StopPump(Command[None]):
    reason: str = "Stop was pressed."


class StartPump(Command[None]):
    speed: float
    stops: int  # the pump's count of stops as the sender saw it, so that a later Stop wins


class SetSpeed(Command[None]):
    speed: float


class ResetFault(Command[None]): ...


class SetValve(Command[None]):
    position: float


class HoldFlow(Command[None]):
    flow: float


class Acknowledge(Command[None]):
    key: str | None = None  # None is every alarm


class PutAlarm(Command[None]):
    name: str | None  # of the row to replace; None adds one
    row: AlarmRow | None  # None removes it


class LowerNpshTrip(Command[None]):
    level: float | None  # None puts it back


class StartPlan(Command[None]):
    plan: Plan
    stops: int


class ContinuePlan(Command[None]):
    """Starts the pump for a plan that has halted."""

    stops: int


class SteerPlan(Command[None]):
    action: Literal["pause", "resume", "confirm", "skip", "redo", "abort"]
    step: int | None = None  # to redo; None is the latest


class ChangeDetails(Command[None]):
    changes: dict[str, Any] = field(default_factory=dict)


class TakePoint(Command[int]):
    """Of the steady stretch so far, or else the last few seconds. Gives its id."""


class ProposeFastMode(Command[tuple[Proposal, str]]):
    """Changes nothing. Gives the question to put to the operator too."""

    channel: str
    seconds: float


class SetFastMode(Command[None]):
    agreed: Proposal | None  # None ends it


class HoldChannel(Command[bool]):
    """For a wizard. Says whether that blocks the pump."""

    channel: str
    out_of_service: bool


class ReleaseChannel(Command[None]):
    channel: str


class SaveCalibration(Command[None]):
    calibration: Calibration


class RollBack(Command[None]):
    calibration: Calibration
    who: str
    reason: str


class SaveZeroCheck(Command[None]):
    check: ZeroCheck


class ReadTransmitter(Command[Overview]):
    transmitter: str


class ReadReference(Command[float]):
    transmitter: str
    unit: str


class AdjustTransmitter(Command[Configuration | float | None]):
    """One of the writes of `TransmitterPanel`, with its arguments and its result."""

    transmitter: str
    job: Literal[
        "set_tag", "set_range", "set_unit", "set_damping", "zero", "fix_current", "release_current", "trim"
    ]
    values: tuple[float | str, ...] = ()


class HandHeld(Command[None]):
    transmitter: str
    connected: bool


class ReadTraffic(Command[list[Traffic]]):
    instrument: str


class SurveyInstrument(Command[str]):
    """A 34970A's cards, the rate that they can give, and their wear. Empty for any other."""

    instrument: str


class MoveRecording(Command[Path]):
    folder: Path


class GiveUpSaving(Command[None]):
    """Leaves the journal as it is, to be recovered."""


class EndTest(Command[Path]):
    """Stops the pump, waits until that is confirmed, and seals. After NotSavedError, ask again."""


class GiveUpStop(Command[None]):
    """Lets a test end though the drive has not confirmed its Stop."""


class ReadSamples(Command[bytes]):
    """Those that the rings no longer hold, as `messages.packed`."""

    channel: str
    start: float
    end: float


class Heartbeat(Command[None]):
    """From the loop that does the launcher's work, so that it ceases when that hangs."""

    at_window: bool
