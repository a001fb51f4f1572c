"""Samples at any rate, reduced to the few readings a second on which steadiness is judged."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.steadiness.cleaning import Cleaner
from analysis.steadiness.terms import Criterion


class Readings(NamedTuple):
    start: Floats  # time of the first sample in each reading
    time: Floats  # and of the last
    value: Floats
    variance: Floats  # of the samples within it
    resolution: Floats  # the smallest change that it can show

    @classmethod
    def none(cls) -> "Readings":
        return cls(*np.empty((5, 0)))

    def part(self, first: int, stop: int | None = None) -> "Readings":
        rows = slice(first, stop)
        start, time, value, variance, resolution = self
        return Readings(start[rows], time[rows], value[rows], variance[rows], resolution[rows])

    def then(self, later: "Readings") -> "Readings":
        return Readings(*map(np.concatenate, zip(self, later, strict=True)))

    def first_from(self, time: float) -> int:
        """Index of the first reading at or after `time`."""
        return int(self.time.searchsorted(time))

    def between(self, start: float, end: float) -> "Readings":
        return self.part(self.first_from(start), int(self.time.searchsorted(end, "right")))


class Batches:
    """Means over the cells of a fixed time grid, so that they do not depend on how samples arrive."""

    def __init__(self, criterion: Criterion, cell: float) -> None:
        self.criteria = [criterion]
        self._cleaner = Cleaner(criterion)
        self._cell = cell
        self._held = [np.empty(0)] * 3

    def add(self, time: Floats, value: Floats, last: bool) -> list[Readings]:
        """The readings that are complete. `last` says that a gap or a cut follows."""
        samples = list(
            map(np.concatenate, zip(self._held, self._cleaner.add(time, value, last), strict=True))
        )
        cells = np.floor(samples[0] / self._cell)
        begins = np.ones(len(cells) + 1, bool)
        begins[1:-1], begins[-1] = cells[1:] != cells[:-1], last
        (edges,) = begins.nonzero()
        if len(edges) < 2:
            self._held = samples
            return [Readings.none()]
        self._held = [each[edges[-1] :].copy() for each in samples]
        time, value, step = (each[: edges[-1]] for each in samples)
        firsts, lasts, counts = edges[:-1], edges[1:] - 1, edges[1:] - edges[:-1]
        offset = value - np.repeat(value[firsts], counts)  # keeps a constant signal exactly constant
        mean = np.add.reduceat(offset, firsts) / counts
        variance = np.maximum(np.add.reduceat(offset**2, firsts) / counts - mean**2, 0)
        return [Readings(time[firsts], time[lasts], value[firsts] + mean, variance, step[lasts])]
