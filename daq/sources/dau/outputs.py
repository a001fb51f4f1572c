"""Output values on their way from any thread to the 34907A, and what it says they are."""

import threading
from collections.abc import Callable

from drivers.dau.unit import Dau
from drivers.errors import RefusedError


class OutputQueue:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self.in_contact = False
        self._warn = warn
        self._lock = threading.Lock()
        self._unsent: dict[int, float] = {}
        self._confirmed: dict[int, float] = {}
        self._refused: set[int] = set()

    def contact_made(self, found: dict[int, float]) -> None:
        with self._lock:
            self._confirmed, self.in_contact = found, True

    def contact_lost(self) -> None:
        with self._lock:
            self._unsent, self._confirmed, self.in_contact = {}, {}, False

    def put(self, channel: int, value: float) -> None:
        with self._lock:
            if self.in_contact:  # a value kept for later could start a pump that nobody expects
                self._unsent[channel] = value
                self._confirmed.pop(channel, None)

    def read_back(self, channel: int) -> float | None:
        return self._confirmed.get(channel)

    def send(self, dau: Dau, sweep_time: float) -> None:
        """Write all that waits, in the order asked, and only then spend time on reading back."""
        with self._lock:
            values, self._unsent = self._unsent, {}
        for channel, value in values.items():
            try:
                dau.set_output(channel, value, sweep_time)
                self._refused.discard(channel)
            except RefusedError as error:
                if channel not in self._refused:
                    self._warn(f"did not set output {channel}: {error}")
                self._refused.add(channel)
        for channel in values:
            if channel not in self._refused:
                self._confirm(channel, dau.output(channel, sweep_time))

    def confirm_oldest(self, dau: Dau, sweep_time: float) -> None:
        """Read one output again, since the front panel or a reset can change it."""
        with self._lock:
            channel = next(iter(self._confirmed), None)
        if channel is not None:
            self._confirm(channel, dau.output(channel, sweep_time))

    def _confirm(self, channel: int, value: float) -> None:
        with self._lock:
            if channel not in self._unsent:
                others = {n: known for n, known in self._confirmed.items() if n != channel}
                self._confirmed = others | {channel: value}
