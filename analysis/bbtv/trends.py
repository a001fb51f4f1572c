"""Lines, curves and noise of a trace."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.bbtv.readings import Trace

MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Trend:
    """A least-squares polynomial in Legendre terms, so that level, slope and bend are nearly independent."""

    terms: Floats
    leverage: Floats  # each term's standard error for unit white noise
    residual: Floats
    duration: float

    @classmethod
    def fit(cls, trace: Trace, degree: int) -> "Trend":
        design = legendre_design(trace.time, degree)
        inverse = np.linalg.pinv(design.T @ design)
        terms = inverse @ (design.T @ trace.value)
        return cls(terms, np.sqrt(np.diag(inverse)), trace.value - design @ terms, float(np.ptp(trace.time)))

    @property
    def level(self) -> float:
        return float(self.terms[0])

    @property
    def change(self) -> float:
        """From the first reading to the last."""
        return float(2 * self.terms[1])

    @property
    def slope(self) -> float:
        return self.change / self.duration

    @property
    def slope_error(self) -> float:
        return float(2 * self.scatter * self.leverage[1] * np.sqrt(self.memory) / self.duration)

    @property
    def scatter(self) -> float:
        return float(np.linalg.norm(self.residual) / np.sqrt(max(len(self.residual) - len(self.terms), 1)))

    @property
    def usual_scatter(self) -> float:
        """The scatter, unmoved by a few wild readings."""
        count = len(self.residual)
        return typical_size(self.residual) * float(np.sqrt(count / max(count - len(self.terms), 1)))

    @property
    def memory(self) -> float:
        """How many readings count as one independent reading, as damped signals are autocorrelated."""
        power = self.residual @ self.residual
        lag = np.clip(self.residual[1:] @ self.residual[:-1] / power, 0, 0.98) if power else 0.0
        return float((1 + lag) / (1 - lag))

    def slow_scatter(self) -> tuple[float, int]:
        """The scatter as it bears on the terms, from the residual's slowest cosines, and their number.
        Unlike `memory`, it sees a slow wander beneath white noise."""
        count, first = len(self.residual), len(self.terms)
        orders = np.arange(first, min(first + np.clip(count // 6, 4, 16), count))
        waves = np.cos(np.outer(orders, np.pi * (np.arange(count) + 0.5) / count))
        return float(np.sqrt(2 * np.mean((waves @ self.residual) ** 2) / count)), len(orders)


def legendre_design(time: Floats, degree: int) -> Floats:
    return np.polynomial.legendre.legvander(2 * (time - time[0]) / (time[-1] - time[0]) - 1, degree)


def typical_size(deviations: Floats) -> float:
    return float(MAD_TO_SIGMA * np.median(np.abs(deviations))) if len(deviations) else 0.0


def noise(trace: Trace) -> float:
    """The standard deviation from one reading to the next, whatever the trend or the spacing."""
    time, value = trace.time, trace.value
    share = (time[1:-1] - time[:-2]) / (time[2:] - time[:-2])
    between = value[:-2] * (1 - share) + value[2:] * share
    return typical_size((value[1:-1] - between) / np.sqrt(1 + share**2 + (1 - share) ** 2))


def despiked(trace: Trace) -> Trace:
    """Each reading replaced by the median of itself and its neighbours."""
    value = trace.value.copy()
    value[1:-1] = np.median([value[:-2], value[1:-1], value[2:]], axis=0)
    return Trace(trace.time, value)


def without_spikes(trace: Trace, least: float) -> Trace:
    """One wild reading amid calm ones is electrical, and is left out."""
    if len(trace) < 5:
        return trace
    padded = np.pad(trace.value, 2, mode="reflect")
    neighbours = np.array([padded[:-4], padded[1:-3], padded[3:-1], padded[4:]])
    wild = np.maximum(3 * np.ptp(neighbours, axis=0), max(least, 8 * noise(trace)))
    return trace[np.abs(trace.value - neighbours.mean(axis=0)) <= wild]


def stretches(flags: Flags) -> list[tuple[int, int]]:
    """The first and last index of each unbroken stretch."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [(first, after - 1) for first, after in zip(edges[::2], edges[1::2], strict=True)]
