"""Why a channel is not steady, in a technician's words."""

import numpy as np

from analysis.steadiness.onset import Windows
from analysis.steadiness.readings import Readings
from analysis.steadiness.terms import TOO_SHORT, Criterion, Timing

Complaint = tuple[float, str]  # how grave it is, and its words
WAITING: Complaint = (0.0, TOO_SHORT)


def no_readings(criterion: Criterion) -> Complaint:
    return np.inf, f"{criterion.label} has no good readings"


def _moving(criterion: Criterion, change: float) -> str:
    return f"{criterion.label} is {'rising' if change > 0 else 'falling'}"


def _figures(amount: float, limit: float, level: float, link: str = " by") -> str:
    if max(amount, limit) >= abs(level):  # a percentage of next to nothing tells nobody anything
        return f" ({amount / limit:.1f} times the limit)" if limit > 0 else ""
    amount, limit = (100 * each / abs(level) for each in (amount, limit))
    return f"{link} {float(f'{amount:.2g}'):g} % (limit {float(f'{limit:.2g}'):g} %)"


def complaint_now(criterion: Criterion, windows: Windows, creep: float) -> Complaint:
    """For the lamp: what is wrong with the latest of the shortest windows."""
    trend, at = windows.trend, (0, -1)
    if trend.size[at] < 4:
        return WAITING
    drift, level, limit = trend.drift[at], windows.level[at], windows.drift_limit[at]
    scatter, scatter_limit = trend.scatter[at], windows.scatter_limit[at]
    if abs(drift) > max(limit, 2 * trend.drift_error[at]) or abs(drift) > limit > 2 * scatter:
        return 2 + abs(drift) / max(limit, 1e-30), _moving(criterion, drift) + _figures(
            abs(drift), limit, level
        )
    if scatter > scatter_limit:
        return 2.0, f"{criterion.label} fluctuates too much" + _figures(scatter, scatter_limit, level, ":")
    if creep:
        return 1.0, _moving(criterion, creep) + " slowly"
    if windows.long_enough[at]:
        return 0.5, f"{criterion.label} is noisy, and needs longer to judge"
    return WAITING


def complaint_over(criterion: Criterion, readings: Readings, timing: Timing) -> Complaint:
    """For the record: what was most wrong during a rejected stretch."""
    value, count = readings.value, len(readings.value)
    if count < 2:
        return WAITING
    level, floor = float(np.abs(value).sum() / count), max(float(readings.resolution.max()), 1e-30)
    limit = float(criterion.drift_limit(level, floor))
    edge = max(count // 8, 1)
    change = float(value[-edge:].sum() - value[:edge].sum()) / edge
    jumps = np.abs(value[1:] - value[:-1])
    reach = float(value.max() - value.min())
    # Medians, so that the change that began the stretch does not count as fluctuation.
    noise = max(np.sort(jumps)[len(jumps) // 2], np.sort(readings.variance)[count // 2] ** 0.5)
    scatter_limit = float(criterion.scatter_limit(level, floor))
    swings = jumps.sum() > 3 * reach and reach > max(4 * scatter_limit, 2 * abs(change))
    shakes = noise > max(scatter_limit, abs(change) / 2, reach / 16)
    if count > 4 and (swings or shakes):
        return 1 + reach / limit, f"{criterion.label} fluctuates too much"
    if abs(change) > max(limit / 2, reach / 3):
        return 1 + abs(change) / limit, _moving(criterion, change)
    if readings.time[-1] - readings.time[0] > timing.min_duration and noise > limit / 2:
        return 0.5, f"{criterion.label} is too noisy to judge in so short a time"
    if reach > max(limit, 5 * noise if count >= 8 else 0):
        return 1 + reach / limit / 2, f"{criterion.label} does not settle"
    return WAITING
