"""The steady window of a transfer: mass linear in time, and pressure drop level."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.bbtv.readings import LOAD_CELL_STEP, Readings
from analysis.bbtv.runs import RunSetup, Transfer
from analysis.bbtv.trends import Trend

SIGMAS = 3.0
LONGEST_MEMORY = 10.0  # readings; slower wander than this is a change of flow, not noise
STRICT = 0.25  # of the allowed drift; tried first, to shed the tail of the settling
LEAST_SHARE = 0.3  # of the transfer, for a window that is known to be strictly steady
AMPLE_SHARE = 0.55  # for any other
PLACES = 24


@dataclass(frozen=True)
class Noise:
    """Standard deviations of one reading, and as they bear on a mean (greater, where readings are damped)."""

    mass: float
    pressure: float
    mass_in_mean: float
    pressure_in_mean: float

    @classmethod
    def of(cls, readings: Readings) -> "Noise":
        mass, pressure = Trend.fit(readings.imbalance, 3), Trend.fit(readings.pressure_drop, 3)
        of_mass = max(min(mass.scatter, 1.5 * mass.usual_scatter), LOAD_CELL_STEP / math.sqrt(12))
        of_pressure = min(pressure.scatter, 1.5 * pressure.usual_scatter)
        return cls(
            of_mass,
            of_pressure,
            of_mass * math.sqrt(min(mass.memory, LONGEST_MEMORY)),
            of_pressure * math.sqrt(min(pressure.memory, LONGEST_MEMORY)),
        )


@dataclass(frozen=True)
class Drift:
    """A relative change over a window, and how much of it noise could explain."""

    size: float
    doubt: float

    def within(self, limit: float) -> bool:
        return abs(self.size) <= limit + self.doubt


def velocity_drift(window: Readings, noise: Noise) -> Drift:
    curve = Trend.fit(window.imbalance, 2)
    scale = 12 / (curve.change or 1e-12)  # the slope of P₂ runs from -3 to 3, where P₁ changes by 2
    return Drift(scale * curve.terms[2], abs(scale) * SIGMAS * noise.mass_in_mean * curve.leverage[2])


def pressure_drift(window: Readings, noise: Noise) -> Drift:
    line = Trend.fit(window.pressure_drop, 1)
    scale = 2 / (line.level or 1e-12)
    return Drift(scale * line.terms[1], abs(scale) * SIGMAS * noise.pressure_in_mean * line.leverage[1])


def enough(window: Readings, setup: RunSetup) -> bool:
    return min(len(window.imbalance), len(window.pressure_drop)) >= setup.least_readings


def is_steady(window: Readings, noise: Noise, setup: RunSetup, strictness: float = 1.0) -> bool:
    pressure_limit, velocity_limit = strictness * setup.pressure_drift, strictness * setup.velocity_drift
    pressure = window.pressure_drop.value
    if not _close(pressure - pressure.mean(), noise.pressure, pressure_limit * abs(pressure.mean())):
        return False
    line = Trend.fit(window.imbalance, 1)
    return (
        _close(line.residual, noise.mass, velocity_limit * abs(line.change) / 8)
        and pressure_drift(window, noise).within(pressure_limit)
        and velocity_drift(window, noise).within(velocity_limit)
    )


def hides_ramp(window: Readings, whole: Readings, noise: Noise, setup: RunSetup) -> bool:
    """The flow clearly changes over the whole, and the window is steady only for being too short to tell."""
    overall, own = velocity_drift(whole, noise), velocity_drift(window, noise)
    share = overall.size * np.ptp(window.imbalance.time) / np.ptp(whole.imbalance.time)
    alike = abs(own.size - share) < own.doubt
    return bool(alike and own.doubt > setup.velocity_drift and not overall.within(setup.velocity_drift))


def _close(residual: np.ndarray, scatter: float, allowance: float) -> bool:
    """Neither end strays, as it would in a ramp, and nor does the whole."""
    ends = max(abs(residual[0]), abs(residual[-1]))
    return bool(ends <= allowance + SIGMAS * scatter and residual.std() <= allowance / 2 + 2 * scatter)


def steady_window(
    readings: Readings, transfer: Transfer, noise: Noise, setup: RunSetup
) -> tuple[float, float] | None:
    """The longest steady window. A short one must be measured well, or any ramp would have one."""
    places = np.linspace(transfer.start, transfer.end, PLACES + 1).tolist()
    for strictness, least in ((STRICT, AMPLE_SHARE), (1.0, AMPLE_SHARE), (STRICT, LEAST_SHARE)):
        for width in range(PLACES, math.ceil(least * PLACES) - 1, -1):
            for first in range(PLACES - width, -1, -1):
                start, end = places[first], places[first + width]
                window = readings.between(start, end)
                if not (enough(window, setup) and is_steady(window, noise, setup, strictness)):
                    continue
                if least == AMPLE_SHARE or velocity_drift(window, noise).doubt < setup.velocity_drift:
                    # The longest window reaches as far into the ramps as noise lets it, so step back.
                    inner = (start + 0.1 * (end - start), end - 0.03 * (end - start))
                    return inner if enough(readings.between(*inner), setup) else (start, end)
    return None
