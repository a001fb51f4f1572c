"""Simulated things that age with the clock, and the paced wires that some of them talk on."""

from collections import deque
from typing import ClassVar

HANG_UP = b""


class Part:
    """Anything that moves with simulated time and can be given a fault by name."""

    FAULTS: ClassVar[dict[str, str]] = {}  # name: what a person would see
    speed = 1.0  # simulated seconds in a real one; the server sets it

    def __init__(self) -> None:
        self.now = 0.0
        self.faults: set[str] = set()

    def step(self, now: float) -> None:
        """Move on to simulated time `now`."""
        self.now = now

    def set_fault(self, name: str, on: bool = True) -> None:
        if name not in self.FAULTS:
            raise ValueError(f"There is no fault '{name}'. Choose from: {', '.join(self.FAULTS)}.")
        (self.faults.add if on else self.faults.discard)(name)

    def _happens(self, fault: str) -> bool:
        """For a fault that happens once."""
        happens = fault in self.faults
        self.faults.discard(fault)
        return happens


class Line(Part):
    """The far end of one cable. It does no I/O: the server feeds `receive` and collects from `due`."""

    FAULTS: ClassVar[dict[str, str]] = {
        "cable_pulled": "nothing gets through in either direction",
        "port_gone": "the port closes and cannot be opened",
    }

    def __init__(self, character_time: float = 0.0) -> None:
        super().__init__()
        self.character_time = character_time
        self._outgoing: deque[tuple[float, bytes]] = deque()  # when each piece starts to leave
        self._free_at = 0.0

    def receive(self, data: bytes) -> None:
        raise NotImplementedError

    def connected(self) -> None:
        """A client has opened the port."""
        self.discard_output()

    def send(self, data: bytes, delay: float = 0.0) -> None:
        """Queue a reply that starts after `delay` simulated seconds and leaves at the wire's pace."""
        start = max(self.now + delay, self._free_at)
        self._free_at = start + len(data) * self.character_time
        self._outgoing.append((start, data))

    def hang_up(self) -> None:
        """Close the client's connection, once all that is queued has left."""
        self.send(HANG_UP)

    def discard_output(self) -> None:
        self._outgoing.clear()
        self._free_at = self.now

    def due(self) -> bytes | None:
        """The next bytes that have crossed the wire by now, HANG_UP, or None."""
        if not self._outgoing or self._outgoing[0][0] > self.now:
            return None
        start, data = self._outgoing[0]
        count = int((self.now - start) / self.character_time) if self.character_time else len(data)
        if count >= len(data):
            return self._outgoing.popleft()[1]
        self._outgoing[0] = (start + count * self.character_time, data[count:])
        return data[:count] or None
