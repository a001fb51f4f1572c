"""If the computer sleeps, no interlock has watched the pump. So waking stops it, and the gap is marked."""

from daq.control.station import Control
from daq.model.clock import Clock, seconds_elapsed
from daq.system.power import seconds_awake

SHORTEST_SLEEP = 1.0  # s


class SleepWatch:
    """Modern Standby halts programs and leaves the clocks running, so a halt of over `patience` seconds
    counts as sleep too."""

    def __init__(self, control: Control, clock: Clock, patience: float) -> None:
        self._control, self._clock, self._patience = control, clock, patience
        self._looked: tuple[float, float] | None = None

    def look(self) -> float | None:
        """On the engine's thread. Just after a sleep, gives the session time of its middle."""
        earlier, self._looked = self._looked, (seconds_elapsed(), seconds_awake())
        if earlier is None:
            return None
        elapsed, awake = self._looked[0] - earlier[0], self._looked[1] - earlier[1]
        if elapsed - awake < SHORTEST_SLEEP and elapsed < self._patience:
            return None
        why = f"The computer slept, or stood still, for {elapsed:.0f} s."
        pump, alarms = self._control.pump, self._control.alarms
        if pump and pump.stop_if_running(why):
            alarms.announce("sleep", f"{why} The pump was told to stop. The readings have a gap.", "alarm")
        else:
            alarms.announce("sleep", f"{why} The readings have a gap.", "warning")
        return self._clock.now() - elapsed / 2 * self._clock.speed
