"""The two signals of the balanced beam tube viscometer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.errors import AnalysisError

LOAD_CELL_STEP = 1 / 9.81  # kg: a resolution of 1 N


@dataclass(frozen=True)
class Trace:
    """Good readings only, in order of time."""

    time: Floats
    value: Floats

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Trace":
        return Trace(self.time[chosen], self.value[chosen])

    def between(self, start: float, end: float) -> "Trace":
        return self[np.searchsorted(self.time, start) : np.searchsorted(self.time, end, "right")]

    def followed_by(self, later: "Trace") -> "Trace":
        later = later[later.time > self.time[-1]] if len(self) else later
        return Trace(np.concatenate([self.time, later.time]), np.concatenate([self.value, later.value]))


@dataclass(frozen=True)
class Readings:
    imbalance: Trace  # kg, left vessel less right
    pressure_drop: Trace  # Pa, of either sign
    out_of_range: Trace  # the moments at which the DPT was

    @classmethod
    def of(
        cls,
        imbalance_time: ArrayLike,
        imbalance: ArrayLike,
        pressure_time: ArrayLike,
        pressure_drop: ArrayLike,
        out_of_range: ArrayLike | None = None,
    ) -> "Readings":
        """From arrays with NaN for a bad reading. `out_of_range` flags readings of the pressure drop."""
        flagged = (
            np.zeros(np.shape(pressure_drop), bool) if out_of_range is None else np.asarray(out_of_range)
        )
        if flagged.shape != np.shape(pressure_drop):
            raise AnalysisError("There must be one out-of-range flag for each reading of pressure drop.")
        return cls(
            _good(imbalance_time, imbalance),
            _good(pressure_time, np.where(flagged, np.nan, pressure_drop)),
            _good(pressure_time, np.where(flagged, 1.0, np.nan)),
        )

    def between(self, start: float, end: float) -> "Readings":
        return Readings(*(trace.between(start, end) for trace in self._traces()))

    def followed_by(self, later: "Readings") -> "Readings":
        return Readings(*map(Trace.followed_by, self._traces(), later._traces()))

    def latest(self) -> float:
        return max((float(trace.time[-1]) for trace in self._traces() if len(trace)), default=-np.inf)

    def _traces(self) -> tuple[Trace, Trace, Trace]:
        return self.imbalance, self.pressure_drop, self.out_of_range


def _good(time: ArrayLike, value: ArrayLike) -> Trace:
    times, values = np.asarray(time, dtype=float), np.asarray(value, dtype=float)
    if times.shape != values.shape:
        raise AnalysisError("There must be one time stamp for each reading.")
    good = np.isfinite(times) & np.isfinite(values)
    # Readings that share a stamp, as in a log stamped to the second, stand as their mean.
    stamps, which, counts = np.unique(times[good], return_inverse=True, return_counts=True)
    return Trace(stamps, np.bincount(which, values[good], len(stamps)) / counts)
