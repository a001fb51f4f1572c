"""What the control code needs from a source in order to move something. No call blocks."""

from dataclasses import dataclass
from typing import Literal, Protocol

# "untested": the drive's registers say that it is on, but nobody has seen it stop the pump.
Watchdog = Literal["on", "untested", "off", "unknown"]


@dataclass(frozen=True)
class DriveStatus:
    """What the drive itself last reported."""

    time: float  # session time at which it was asked for
    ready: bool
    running: bool
    faulted: bool
    speed: float  # of the pump shaft, rev/s
    fault: str = ""
    watchdog: Watchdog = "unknown"


class DriveLink(Protocol):
    """A link forgets that it was asked to run when the drive faults, stops by itself or goes out of
    contact, or when `keep_alive` is not called. From then on it sends stop, until `start` is called."""

    @property
    def status(self) -> DriveStatus | None:
        """None while the drive is out of contact."""

    @property
    def run_wanted(self) -> bool: ...

    def start(self, speed: float) -> None: ...

    def set_speed(self, speed: float) -> None: ...

    def stop(self) -> None:
        """Goes ahead of all other traffic, and is repeated until the drive reports that it has stopped."""

    def reset_fault(self) -> None: ...

    def keep_alive(self) -> None:
        """The interlocks are still being watched. Due at least every `clock.patience(3)` seconds."""


class NoDrive:
    """A link that is never in contact, and sends nothing."""

    status: DriveStatus | None = None
    run_wanted = False

    def _ignore(self, speed: float = 0.0) -> None:
        pass

    start = set_speed = stop = reset_fault = keep_alive = _ignore


class Outputs(Protocol):
    """The 34907A's analog and digital outputs. A newer value replaces one not yet sent, and values not
    yet sent are dropped when contact is lost."""

    @property
    def in_contact(self) -> bool: ...

    def watch(self, channel: int) -> None:
        """Has a digital port read back from the moment of contact, as the DACs are."""

    def set_voltage(self, channel: int, volts: float) -> None: ...

    def set_byte(self, channel: int, byte: int) -> None: ...

    def read_back(self, channel: int) -> float | None:
        """What the instrument says the output is since the last write; None if that is not known."""
