"""The packets of a T7's stream, turned into numbered scans. No I/O."""

import struct
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.errors import InstrumentError

RANGES = (10.0, 1.0, 0.1, 0.01)
GAP_MARKER = 0xFFFF  # which no analog input gives
_HEADER = struct.Struct(">HHHBBBxHHH")
_BUFFER_FULL, _RECOVERED = 2940, 2941
_STOPPED = {
    2942: "its scans overlap. Lower the rate, or use the 10 V range",
    2943: "it dropped more scans than it can count. Check the network",
    2945: "its buffer is full. Check the network",
}


class StreamError(InstrumentError):
    """The place in the stream is no longer known, so it has to be started again."""


class Calibration(NamedTuple):
    rising: float  # volts a count, above the centre
    falling: float
    centre: float

    def table(self, span: float) -> NDArray[np.float64]:
        """The volts for every count. NaN past the range, where the converter clips."""
        offset = np.arange(1 << 16) - self.centre
        volts = np.where(offset >= 0, offset * self.rising, -offset * self.falling)
        volts[np.abs(volts) > 1.01 * span] = np.nan
        volts[[0, -2, -1]] = np.nan
        return volts


class Scans(NamedTuple):
    first: int  # counted from the start of the stream, lost ones included
    counts: NDArray[np.uint16]  # a row for each scan
    lost: int = 0  # just before these


class Decoder:
    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._bytes = self._samples = b""  # part of a packet, and part of a scan
        self._counter: int | None = None
        self._next = self._lost = 0
        self._skips: deque[int] = deque()  # announced, and waiting for their markers

    def feed(self, data: bytes) -> list[Scans]:
        """Raises StreamError."""
        found, samples = [], [self._samples]
        self._bytes, at = self._bytes + data, 0
        while len(self._bytes) >= at + _HEADER.size:
            counter, zero, length, _, function, kind, _, status, extra = _HEADER.unpack_from(self._bytes, at)
            if (zero, function, kind, length % 2) != (0, 76, 16, 0) or not 10 <= length <= 1034:
                raise StreamError("its stream is garbled. Check stream_port, and the network.")
            if (end := at + 6 + length) > len(self._bytes):
                break
            self._note(counter, status, extra)
            samples.append(self._bytes[at + _HEADER.size : end])
            at = end
        self._bytes, joined = self._bytes[at:], b"".join(samples)
        whole = len(joined) - len(joined) % (2 * self._inputs)
        counts = np.frombuffer(joined, ">u2", whole // 2).reshape(-1, self._inputs)
        self._samples, start = joined[whole:], 0
        markers = np.flatnonzero(counts[:, 0] == GAP_MARKER)
        for stop in (*markers[(counts[markers] == GAP_MARKER).all(axis=1)].tolist(), len(counts)):
            if stop > start:
                found.append(Scans(self._next, counts[start:stop], self._lost))
                self._next, self._lost = self._next + stop - start, 0
            if stop < len(counts):
                self._skip()
            start = stop + 1
        # Only the start of a marker may wait for the next packet. Otherwise all later times would be wrong.
        if self._skips and not self._samples.startswith(b"\xff\xff"):
            raise StreamError("it dropped scans, and did not mark where.")
        return found

    def _note(self, counter: int, status: int, extra: int) -> None:
        if self._counter is not None and counter != (self._counter + 1) % 0x10000:
            raise StreamError("a packet of its stream is missing. Check the network.")
        self._counter = counter
        if status == _RECOVERED:
            self._skips.append(max(extra, 1))
        elif status not in (0, _BUFFER_FULL):
            raise StreamError(
                f"its stream stopped (status {status}): {_STOPPED.get(status, 'no reason is known')}."
            )

    def _skip(self) -> None:
        if not self._skips:
            raise StreamError("it dropped scans, and did not say how many.")
        skipped = self._skips.popleft()
        self._next, self._lost = self._next + skipped, self._lost + skipped
