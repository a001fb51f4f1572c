"""How long another process has said nothing."""

import time

LONGEST_TURN = 0.5  # s


class Silence:
    """Only time in which the listener itself was running counts. After a stall of the whole computer, or
    of the listener, the other's words are still on their way."""

    def __init__(self) -> None:
        self._seconds, self._looked = 0.0, time.monotonic()

    def broken(self) -> None:
        self._seconds = 0.0

    def look(self) -> float:
        """Call it at least every LONGEST_TURN."""
        earlier, self._looked = self._looked, time.monotonic()
        self._seconds += min(self._looked - earlier, LONGEST_TURN)
        return self._seconds
