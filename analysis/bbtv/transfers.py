"""Finding the transfers in a stretch of readings.

Mass leads, because a blocked tapping shows no pressure drop. The slowest transfers hardly move the load
cell, so their edges are taken from the pressure drop.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from analysis.arrays import Floats
from analysis.bbtv.pauses import split_at_pauses
from analysis.bbtv.readings import LOAD_CELL_STEP, Readings, Trace
from analysis.bbtv.runs import Transfer
from analysis.bbtv.trends import Trend, despiked, noise, stretches, typical_size

GRID = 0.25  # s
MASS_SMOOTHING = 6.0  # s; hides a swing with a period of up to half of this
PRESSURE_SMOOTHING = 2.0
BLURRED = 3 * PRESSURE_SMOOTHING  # s; no pulse comes out of the smoothing much shorter
LONGEST_GAP = 30.0  # s without a reading of mass, after which the log starts afresh
LEAST_STEPS = 4
PAUSE_RATIO = 4.0  # a wait this much longer than the one beside it ends a movement
SLOW = 0.25  # kg/s of imbalance
SHORTEST_PULSE = 8.0  # s; a shorter one that moves no mass is somebody flushing a tapping
LONGEST_SWAY, WIDEST_SWAY = 10.0, 20.0  # s and kg
LEAST_PULSE = 10.0  # Pa


@dataclass(frozen=True)
class Sighting:
    transfer: Transfer
    rate: float  # kg/s of imbalance
    patience: float  # s of quiet after its end, before it is sure to be over


def find_transfers(readings: Readings) -> list[Sighting]:
    mass, found = readings.imbalance, []
    breaks = np.flatnonzero(np.diff(mass.time) > LONGEST_GAP) + 1
    for first, after in pairwise([0, *breaks.tolist(), len(mass)]):
        if after - first >= 4:
            part = despiked(mass[first:after])
            pressure = readings.pressure_drop.between(part.time[0], part.time[-1])
            movements, pulses = _movements(part, noise(mass[first:after])), _pulses(pressure)
            movements = [each for each in movements if not _sways(each, part, pulses)]
            found += _combine(movements, pulses, part, pressure)
    return [
        replace(each, transfer=transfer)
        for each in found
        for transfer in split_at_pauses(readings, each.transfer)
    ]


def _smoothed(trace: Trace, width: float) -> Trace:
    grid = np.arange(np.floor(trace.time[0] / GRID), np.ceil(trace.time[-1] / GRID) + 1) * GRID
    half = round(width / GRID / 2)
    kernel = np.hanning(2 * half + 1)
    padded = np.pad(np.interp(grid, trace.time, trace.value), half, mode="edge")
    return Trace(grid, np.convolve(padded, kernel / kernel.sum(), "valid"))


def _steps(mass: Trace, step: float) -> Trace:
    """The moments at which the mass has moved one more step, either way, and how far it moved."""
    anchor, moments, moves = mass.value[0], [], []
    for index, value in enumerate(mass.value.tolist()):
        if abs(value - anchor) >= step:
            moments.append(index)
            moves.append(value - anchor)
            anchor = value
    return Trace(mass.time[moments], np.array(moves))


def _movements(mass: Trace, scatter: float) -> list[Sighting]:
    """Trains of steps one way at a steady pace. Judging pauses by that pace serves every rate alike."""
    smooth, step = _smoothed(mass, MASS_SMOOTHING), max(1.2 * LOAD_CELL_STEP, 2 * scatter)
    steps = _steps(smooth, step)
    waits = np.diff(steps.time)
    beside = np.pad(waits, 1, constant_values=np.inf)
    brief = waits <= np.maximum(1.5, PAUSE_RATIO * np.minimum(beside[:-2], beside[2:]))
    found = []
    for first, last in stretches(brief & (steps.value[1:] * steps.value[:-1] > 0)):
        train, pace = steps[first : last + 2], float(np.median(waits[first : last + 1]))
        # Smoothing cannot hide a swing at the very ends of the readings.
        clear_of_ends = (
            min(train.time[-1] - mass.time[0], mass.time[-1] - train.time[0]) > 0.4 * MASS_SMOOTHING
        )
        if abs(train.value.sum()) < LEAST_STEPS * step or not clear_of_ends:
            continue
        # Smoothing blurs the edges, so they are taken from the readings themselves.
        span = (train.time[0] - 1.5 * pace, train.time[-1] + pace)
        raw, sign = mass.between(*span), int(np.sign(train.value[0]))
        before, after = sign * np.interp(span, smooth.time, smooth.value)
        arrived = np.flatnonzero(sign * raw.value >= after - step / 2)
        end = int(arrived[0]) if len(arrived) else len(raw) - 1
        waiting = np.flatnonzero(sign * raw.value[:end] <= before + step / 2)
        start = int(waiting[-1]) if len(waiting) else 0
        if end > start:
            transfer = Transfer(float(raw.time[start]), float(raw.time[end]), -sign)
            found.append(
                Sighting(transfer, (after - before) / (transfer.end - transfer.start), PAUSE_RATIO * pace)
            )
    return found


def _sways(movement: Sighting, mass: Trace, pulses: list[tuple[float, float]]) -> bool:
    """Half of a slow swing at rest: brief and small, with no pressure drop, and soon undone or just done."""
    start, end = movement.transfer.start, movement.transfer.end
    moved = movement.rate * (end - start)
    if end - start > LONGEST_SWAY or moved > WIDEST_SWAY or any(a < end and b > start for a, b in pulses):
        return False
    sign, reach = -movement.transfer.direction, 2 * (end - start) + MASS_SMOOTHING
    before, after = (
        sign * mass.between(start - reach, start).value,
        sign * mass.between(end, end + reach).value,
    )
    return bool(max(before.max() - before[-1], after[0] - after.min()) > max(0.5 * moved, 2 * LOAD_CELL_STEP))


def _pulses(pressure: Trace) -> list[tuple[float, float]]:
    """From each clear step up in the size of the pressure drop to the step back down, or to the end."""
    if len(pressure) < 4:
        return []
    smooth, reach = _smoothed(despiked(pressure), PRESSURE_SMOOTHING), round(PRESSURE_SMOOTHING / GRID)
    size: Floats = np.pad(np.abs(smooth.value), reach, mode="edge")
    before, after = size[: -2 * reach], size[2 * reach :]
    change = after - before
    clear = np.maximum(0.25 * np.maximum(before, after), max(8 * typical_size(change), LEAST_PULSE))
    edges = sorted(
        (first + int(np.argmax(sign * change[first : last + 1])), first, last)
        for sign in (1, -1)
        for first, last in stretches(sign * change > clear)
    )
    pulses, start, shut = [], None, 0.0
    for steepest, first, last in edges:
        if start is None and change[steepest] > 0:
            start, shut = float(smooth.time[steepest]), 0.7 * before[first] + 0.3 * after[last]
        elif start is not None and after[last] < shut:
            pulses.append((start, float(smooth.time[steepest])))
            start = None
    return pulses if start is None else [*pulses, (start, float(pressure.time[-1]))]


def _combine(
    movements: list[Sighting], pulses: list[tuple[float, float]], mass: Trace, pressure: Trace
) -> list[Sighting]:
    """A pulse of pressure stands in for the slow movements within it, if they last as long as it does."""
    found = list(movements)
    for start, end in pulses:
        within = [each for each in movements if each.transfer.start < end and each.transfer.end > start]
        readings = mass.between(start, end)
        if len(readings) < 3:
            continue
        if within and not (_creep_throughout(within, start, end) or _creeps_under_swing(readings)):
            continue
        line = Trend.fit(readings, 1)
        direction = -int(np.sign(line.change)) if abs(line.change) > LOAD_CELL_STEP else 0
        if direction or end - start >= SHORTEST_PULSE:
            found = [each for each in found if each not in within]
            edges = _brief_edges(pressure.between(start, end)) if end - start < BLURRED else None
            found.append(Sighting(Transfer(*edges or (start, end), direction), abs(line.slope), 0.0))
    return sorted(found, key=lambda each: each.transfer.start)


def _brief_edges(pressure: Trace) -> tuple[float, float] | None:
    """Smoothing widens a brief pulse, and the rest on either side would pass for its flow."""
    if len(pressure) < 2:
        return None
    size = np.abs(pressure.value)
    high = pressure.time[size >= (size.min() + size.max()) / 2]
    return float(high[0]), float(high[-1])


def _creeps_under_swing(mass: Trace) -> bool:
    """A swing breaks a slow movement into brief, quick ones, yet each third has moved about as much."""
    if np.ptp(mass.time) < 4 * MASS_SMOOTHING:
        return False
    smooth = _smoothed(mass, MASS_SMOOTHING)
    moments = np.linspace(mass.time[0] + MASS_SMOOTHING / 2, mass.time[-1] - MASS_SMOOTHING / 2, 4)
    rates = np.diff(np.interp(moments, smooth.time, smooth.value)) / np.diff(moments)
    return bool(np.ptp(rates) < abs(rates.mean()) <= SLOW)


def _creep_throughout(movements: list[Sighting], start: float, end: float) -> bool:
    moments = [start, *(t for each in movements for t in (each.transfer.start, each.transfer.end)), end]
    return (
        all(each.rate <= SLOW for each in movements)
        and len({each.transfer.direction for each in movements}) == 1
        and np.diff(moments)[::2].max() <= max(SHORTEST_PULSE, *(2 * each.patience for each in movements))
    )
