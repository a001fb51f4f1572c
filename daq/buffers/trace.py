"""One channel's ring, and the min/max levels that make any zoom cost the same."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.arrays import Flags, Floats
from daq.buffers.ring import Columns, Reader, Ring, joined
from daq.model.samples import Samples

CAPACITY = 1 << 16  # nine hours at two readings a second
STREAM_HELD = 48.0  # s of a fast digitiser's channel, which takes 25 bytes a sample
FOLD = 8  # as many flags as make one 64-bit word
LEVELS = 5
LEVEL_CAPACITY = 1 << 14  # with FOLD and LEVELS, the coarsest level spans 500 million samples
SAMPLE_TYPES = (np.float64, np.float64, np.float64, np.uint8)
LEVEL_TYPES = (np.float64, np.float32, np.float32, np.bool_)
_BATCH = 2048  # rows left to gather before they are folded, so that small appends stay cheap


class Envelope(NamedTuple):
    """The extremes of each bin, for drawing. `broken` bins hold a bad sample."""

    time: Floats
    low: Floats
    high: Floats
    broken: Flags


class Rows(NamedTuple):
    depth: int  # 0 for samples, and then the levels
    first: int
    columns: Columns


def as_envelope(time: Floats, value: Floats) -> Envelope:
    return Envelope(time, value, value, np.isnan(value))


def merge(rows: Envelope, firsts: np.ndarray) -> Envelope:
    """Each run of rows from one of `firsts` to the next as a single row."""
    return Envelope(
        rows.time[firsts],
        np.fmin.reduceat(rows.low, firsts),
        np.fmax.reduceat(rows.high, firsts),
        np.logical_or.reduceat(rows.broken, firsts),
    )


def _folded(rows: Envelope) -> Envelope:
    """As `merge`, for runs of FOLD rows."""
    low = _stacked(rows.low, np.float32)
    high = low if rows.high is rows.low else _stacked(rows.high, np.float32)
    broken = rows.broken.view(np.uint64) != 0
    return Envelope(rows.time[::FOLD], np.fmin.reduce(low), np.fmax.reduce(high), broken)


def _stacked(column: np.ndarray, dtype: type) -> np.ndarray:
    """With each run down a column, which is many times quicker to reduce than along a short row."""
    return np.ascontiguousarray(column.reshape(-1, FOLD).T, dtype)


def into_bins(rows: Envelope, start: float, end: float, bins: int) -> Envelope:
    if len(rows.time) <= bins or end <= start:
        return rows
    # Edges at multiples of the width keep a scrolling trace from shimmering.
    width = (end - start) / bins
    edges = rows.time.searchsorted((np.floor(start / width) + np.arange(-1, bins + 3)) * width)
    edges[0], edges[-1] = 0, len(rows.time)
    return merge(rows, edges[:-1][edges[1:] > edges[:-1]])


def outline(envelope: Envelope) -> tuple[Floats, Floats]:
    """A line through every extreme, with a break (NaN) at every bad sample."""
    time, low, high, broken = envelope
    if not (low < high).any() and not (broken & ~np.isnan(low)).any():
        return time, low.astype(np.float64)
    time, values = time.repeat(2), np.empty(2 * len(time))
    # Down and up in turn halves the ink between bins.
    values[0::4], values[1::4], values[2::4], values[3::4] = low[::2], high[::2], high[1::2], low[1::2]
    if len(breaks := 2 * np.flatnonzero(broken) + 2):
        return np.insert(time, breaks, time[breaks - 1]), np.insert(values, breaks, np.nan)
    return time, values


class Trace:
    def __init__(self, capacity: int = CAPACITY) -> None:
        """`capacity` is a multiple of FOLD."""
        self.ring = Ring(capacity, SAMPLE_TYPES)
        self._levels = [Ring(LEVEL_CAPACITY, LEVEL_TYPES) for _ in range(LEVELS)]
        self._rings = [self.ring, *self._levels]
        self._unfolded = [Reader(ring) for ring in self._rings[:-1]]
        self._batch = max(FOLD, min(_BATCH, capacity // 2))

    @classmethod
    def for_rate(cls, rate: float) -> "Trace":
        """`rate` is zero for a channel that is not streamed."""
        return cls(max(CAPACITY, FOLD * round(rate * STREAM_HELD / FOLD)))

    def append(self, samples: Samples) -> None:
        step = min(self.ring.capacity, CAPACITY) - self._batch  # no row is overwritten before it is folded
        with self.ring.lock:
            for at in range(0, len(samples.time), step):
                self.ring.append(samples.part(slice(at, at + step)))
                self._fold()

    def _fold(self) -> None:
        for depth, (reader, level) in enumerate(zip(self._unfolded, self._levels, strict=True)):
            if reader.waiting < self._batch:
                return
            first, reader.position = reader.position, reader.ring.written // FOLD * FOLD
            for piece in reader.ring.pieces(first, reader.position):
                level.append(_folded(self._envelope(depth, piece)))

    @staticmethod
    def _envelope(depth: int, columns: Columns) -> Envelope:
        return Envelope(*columns) if depth else as_envelope(columns[0], columns[1])

    @property
    def positions(self) -> list[int]:
        """How many rows each level has had, the samples first."""
        return [ring.written for ring in self._rings]

    def rows_after(self, positions: Sequence[int]) -> list[Rows]:
        """What a mirror that has got so far lacks, as far as it is still held."""
        with self.ring.lock:
            return [
                Rows(depth, max(position, ring.oldest), ring.rows(position, ring.written))
                for depth, (ring, position) in enumerate(zip(self._rings, positions, strict=True))
                if position < ring.written
            ]

    def mirror(self, new: Sequence[Rows]) -> None:
        """In place of `append`. Rows that follow a skip fill their whole ring, so nothing older is left."""
        with self.ring.lock:
            for depth, first, columns in new:
                self._rings[depth].written = first
                self._rings[depth].append(columns)
            for reader, level in zip(self._unfolded, self._levels, strict=True):
                reader.position = level.written * FOLD

    def window(self, start: float, end: float) -> Samples:
        """The samples still held from `start` to `end`."""
        with self.ring.lock:
            first, stop = self.ring.span(start, end)
            return Samples(*self.ring.rows(first, stop))

    def values(self, start: float, end: float) -> Floats | None:
        """Their values alone. None if the ring no longer holds them all."""
        with self.ring.lock:
            if not self.ring.reaches_back_to(start):
                return None
            return np.concatenate([piece[1] for piece in self.ring.pieces(*self.ring.span(start, end))])

    def borrow(self, start: float, end: float, margin: int = 0) -> Samples:
        """The samples uncopied where that can be, and `margin` more on either side. For the writer."""
        first, stop = self.ring.span(start, end)
        pieces = self.ring.pieces(first - margin, stop + margin)
        return Samples(*(joined(pieces) if pieces[1:] else pieces[0]))

    def envelope(self, start: float, end: float, bins: int) -> Envelope:
        """About `bins` rows that hold every extreme from `start` to `end`."""
        with self.ring.lock:
            pieces: list[Envelope] = []
            for depth, ring in enumerate(self._rings):
                first, stop = ring.span(start, end)
                enough = depth == LEVELS or (stop - first <= FOLD * bins and ring.reaches_back_to(start))
                # Of a finer level, only the newest rows, which are not folded yet.
                first = first - 1 if enough else max(first - 1, self._unfolded[depth].position)
                pieces[:0] = [self._envelope(depth, each) for each in ring.pieces(first, stop + 1)]
                if enough:
                    break
            rows = Envelope(*joined(pieces))
        return into_bins(rows, start, end, bins)
