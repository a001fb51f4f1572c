"""A preallocated ring of columns, with one writer and any number of readers."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Columns = tuple[NDArray[Any], ...]


class Ring:
    """Rows are numbered from the first ever written. The first column is time, which never falls."""

    def __init__(self, capacity: int, types: Sequence[DTypeLike]) -> None:
        self.capacity = capacity
        self.written = 0
        # Filled, so that the memory is really taken now and use does not grow during the day.
        self._columns = [np.full(capacity, 0, dtype) for dtype in types]
        self.lock = threading.RLock()

    @property
    def oldest(self) -> int:
        return max(0, self.written - self.capacity)

    def append(self, columns: Columns) -> None:
        count = len(columns[0])
        kept = min(count, self.capacity)
        with self.lock:
            at = (self.written + count - kept) % self.capacity
            fits = min(kept, self.capacity - at)
            for store, new in zip(self._columns, columns, strict=True):
                store[at : at + fits] = new[count - kept : count - kept + fits]
                if fits < kept:
                    store[: kept - fits] = new[count - kept + fits :]
            self.written += count

    def rows(self, first: int, stop: int) -> Columns:
        """Copies of those rows from `first` up to `stop` that are still held."""
        with self.lock:
            return joined(self.pieces(first, stop))

    def pieces(self, first: int, stop: int) -> list[Columns]:
        """The same uncopied, so in two pieces where they go round the end. They last until the next
        append: be the writer, or hold the lock."""
        first = max(first, self.oldest)
        at = first % self.capacity
        end = at + max(0, min(stop, self.written) - first)
        pieces = [tuple([store[at:end] for store in self._columns])]
        if end > self.capacity:
            pieces.append(tuple([store[: end - self.capacity] for store in self._columns]))
        return pieces

    def span(self, start: float, end: float) -> tuple[int, int]:
        """`first` and `stop` for the rows with start <= time <= end."""
        with self.lock:
            split, times = self.written % self.capacity, self._columns[0]
            first = stop = self.oldest
            for part in (times[:split],) if self.written < self.capacity else (times[split:], times[:split]):
                first += int(part.searchsorted(start, "left"))
                stop += int(part.searchsorted(end, "right"))
            return first, stop

    def reaches_back_to(self, time: float) -> bool:
        with self.lock:
            return self.oldest == 0 or bool(self._columns[0][self.oldest % self.capacity] < time)


class Reader:
    """A cursor on a ring."""

    def __init__(self, ring: Ring, position: int = 0) -> None:
        self.ring = ring
        self.position = position

    @property
    def waiting(self) -> int:
        return self.ring.written - self.position

    def read(self) -> tuple[Columns, int]:
        """The unread rows, and how many before them were overwritten before they could be read."""
        with self.ring.lock:
            pieces, missed = self.pieces()
            return joined(pieces), missed

    def pieces(self) -> tuple[list[Columns], int]:
        """The same as the ring's uncopied pieces."""
        first, self.position = self.position, self.ring.written
        return self.ring.pieces(first, self.position), max(self.ring.oldest - first, 0)


def joined(pieces: Sequence[Columns]) -> Columns:
    return tuple(map(np.concatenate, zip(*pieces, strict=True)))
