"""The one clock of a session."""

import sys
import time
from datetime import UTC, datetime, timedelta


def seconds_elapsed() -> float:
    """On a clock that is never set, and that runs on while the computer sleeps."""
    if sys.platform == "win32":
        return time.perf_counter()  # time.monotonic can tick every 16 ms: longer than a fast reading takes
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class Clock:
    """Monotonic seconds since the session began, anchored to UTC.

    `speed` is above 1 only when a simulated rig runs faster than real time. A session that goes on
    after a crash starts its clock at `start`.
    """

    def __init__(self, speed: float = 1.0, start: float = 0.0) -> None:
        self.speed = speed
        self.anchor = datetime.now(UTC) - timedelta(seconds=start)
        self._zero = seconds_elapsed() - start / speed

    def now(self) -> float:
        return (seconds_elapsed() - self._zero) * self.speed

    def real(self, seconds: float) -> float:
        """How long to wait, in real seconds, for so many session seconds to pass."""
        return seconds / self.speed

    def patience(self, seconds: float) -> float:
        """A time-out in session seconds. The computer gets no faster when the clock does, so a fast
        clock still allows the same real time, up to three seconds."""
        return max(seconds, min(seconds, 3.0) * self.speed)


class ManualClock(Clock):
    """A clock that moves only when told to."""

    def __init__(self) -> None:
        super().__init__()
        self.time = 0.0

    def now(self) -> float:
        return self.time
