"""What each fault looks like in mass and pressure drop. Each check gives a rejection, or None."""

import numpy as np

from analysis.bbtv.readings import LOAD_CELL_STEP, Readings, Trace
from analysis.bbtv.runs import Fault, Rejection, RunSetup, Transfer
from analysis.bbtv.steady import Noise, pressure_drift, velocity_drift
from analysis.bbtv.trends import Trend, despiked, legendre_design, noise, stretches, typical_size
from analysis.tube.friction import colebrook_white

LEAST_SWING = 1.5 * LOAD_CELL_STEP  # kg of amplitude
SURGES = (0.03, 0.14)  # of the pressure drop: never air below the first, never noise above the second
DPT_LAG = 1.5  # s by which a damped pressure drop may trail the flow
WAIT = 10.0  # s under pressure before a run, as far as it can be counted on
DPT_NOISE = 10.0  # Pa; taken for it where no true rest shows it
THINNEST_WATER = 0.4e-6  # m²/s, at about 70 °C
QUICK_LEAK_FLOW = 1.5e-4  # m³/s; in a slower run, a leak of a fifth of the flow takes over 6 s to show
WRONG_TUBE = "Check that the right tube is open."
FLUSH = "Flush the tappings and check their valves."


def out_of_range(core: Readings, around: Readings) -> Rejection | None:
    pressure, flagged = core.pressure_drop.value, len(core.out_of_range)
    if flagged > 0.05 * (flagged + len(pressure)):
        seen = "the pressure drop was beyond the DPT's range"
    elif len(core.imbalance) >= 4 and len(pressure) < 0.1 * len(core.imbalance):
        seen = "the DPT gave no valid readings"
    elif _clipped(pressure, around.pressure_drop):
        seen = "the pressure drop stood at one ceiling value"
    else:
        return None
    return Rejection(
        Fault.OUT_OF_RANGE, f"{seen}. Check that its lines suit the direction, or lower the flow."
    )


def _clipped(pressure: np.ndarray, around: Trace) -> bool:
    """Without noise at the highest value seen, though there is noise below it."""
    if len(pressure) < 6 or np.ptp(pressure) or np.abs(around.value).max() > abs(pressure[0]):
        return False
    below = around[around.value != pressure[0]]
    steps = np.diff(below.value)
    return len(below) >= 6 and bool(np.mean(steps[1:] * steps[:-1] < 0) > 0.3)


def swinging(mass: Trace, most_left: float) -> Rejection | None:
    """A sine leaves at most this share of what a smooth curve with as many terms leaves unexplained."""
    count, curve = len(mass), Trend.fit(mass, 2)
    if count < 10 or curve.scatter < LEAST_SWING / 2:
        return None
    time = mass.time - mass.time[0]
    even = np.interp(np.linspace(0, curve.duration, count), time, curve.residual)
    spectrum = np.abs(np.fft.rfft(even, 8 * count))
    peak = (12 + np.argmax(spectrum[12:])) / (8 * count) * (count - 1) / curve.duration  # 1.5 cycles or more
    base, best = legendre_design(time, 2), (np.inf, 0.0, 0.0)
    for frequency in peak + np.linspace(-0.3, 0.3, 7) / curve.duration:
        angle = 2 * np.pi * frequency * time
        design = np.column_stack([np.sin(angle), np.cos(angle), base])
        terms = np.linalg.lstsq(design, curve.residual)[0]
        wave = design @ terms
        best = min(best, (np.sum((curve.residual - wave) ** 2), np.sqrt(2) * wave.std(), frequency))
    left, amplitude, frequency = best
    share = left / max(np.sum(Trend.fit(mass, 5).residual ** 2), 1e-12)
    by_chance = count * min(share, 1.0) ** ((count - 6) / 2)
    if share > most_left or by_chance > 0.01 or amplitude < max(LEAST_SWING, 5e-4 * abs(curve.change)):
        return None
    return Rejection(
        Fault.SWINGING,
        f"the imbalance swings by ±{amplitude:.2g} kg every {1 / frequency:.2g} s. "
        "Let the beam come to rest, and open the valve gently.",
    )


def drawn_air(core: Readings, around: Readings, transfer: Transfer, until: float) -> Rejection | None:
    """The pressure drop falls and recovers, where a valve only opens and shuts once."""
    pressure = core.pressure_drop
    during = around.pressure_drop.between(pressure.time[0], until)
    level = float(np.median(pressure.value))
    # Flow is noisier than rest, but only so much: beyond that, there was air from the start.
    flowing = Trend.fit(pressure[: max(len(pressure) // 2, 6)], 2).scatter
    resting = min((_rest_noise(rest, level) for rest in _rests(around, transfer)), default=0.0)
    surge = max(min(max(7 * flowing, SURGES[0] * abs(level)), SURGES[1] * abs(level)), 9 * resting)
    size = np.sign(level) * during.value
    if abs(level) < 2 * resting or (_recoveries(size, surge) < 2 and not _recoveries(size, 2 * surge)):
        return None
    return Rejection(
        Fault.DRAWN_AIR,
        "the pressure drop surged as air entered the tube. Stop before the vessel runs empty.",
    )


def _rest_noise(rest: Trace, flowing: float) -> float:
    """A slow transfer's edges are vague, so some of its flow may have got into the rest. Air can even
    break one into pieces, and the surges between them must not pass for the DPT's noise."""
    level = float(np.median(rest.value))
    scatter = min(Trend.fit(rest, 1).scatter, 2 * typical_size(rest.value - level))
    return min(scatter, DPT_NOISE) if abs(level) > max(0.5 * abs(flowing), scatter) else scatter


def _recoveries(values: np.ndarray, depth: float) -> int:
    """How often the values fall by more than `depth` and rise by as much again."""
    count, extreme, rising = 0, -np.inf, True
    for value in values.tolist():
        if (value > extreme) == rising:
            extreme = value
        elif abs(value - extreme) > depth:
            extreme, rising = value, not rising
            count += rising
    return count


def no_response(core: Readings, around: Readings, transfer: Transfer, setup: RunSetup) -> Rejection | None:
    """Mass moves, but the pressure drop is less than any liquid's, or the same as at rest."""
    pressure, rate = core.pressure_drop, Trend.fit(core.imbalance, 1).slope
    level, scatter = float(np.median(pressure.value)), noise(pressure)
    least, visible = _least_pressure_drop(setup.velocity(rate), setup), 3 * scatter
    same = max(0.01 * abs(level), scatter)
    alike = [rest for rest in _rests(around, transfer) if abs(np.median(rest.value) - level) <= same]
    # One side is enough, if the mass shows that it really was at rest.
    unmoved = len(alike) == 2 or any(
        _at_rest(around.imbalance.between(rest.time[0], rest.time[-1]), rate) for rest in alike
    )
    if abs(level) < max(0.5 * least, scatter) or (unmoved and abs(level) < 2 * visible):
        if least > visible:
            seen = "mass moved with too little pressure drop for any liquid."
            return Rejection(Fault.BLOCKED_TAPPING, f"{seen} {FLUSH} {WRONG_TUBE}")
        return Rejection(
            Fault.OUT_OF_RANGE,
            "the pressure drop is too small to tell from noise. Use a higher flow or a lower range. "
            "If there should have been one, flush the tappings and check the idle tubes' valves.",
        )
    if unmoved:
        return Rejection(
            Fault.BLOCKED_TAPPING, f"the pressure drop was the same with and without flow. {FLUSH}"
        )
    return None


def _rests(around: Readings, transfer: Transfer) -> list[Trace]:
    """The pressure drop before and after the transfer, as far as it was read."""
    before = around.pressure_drop.between(-np.inf, transfer.start - DPT_LAG)
    after = around.pressure_drop.between(transfer.end + 2 * DPT_LAG, np.inf)
    return [rest for rest in (before, after) if len(rest) >= 4]


def _at_rest(mass: Trace, run_rate: float) -> bool:
    """Known to be at rest: the run's rate would have shown."""
    if len(mass) < 3:
        return False
    line = Trend.fit(mass, 1)
    return abs(line.change) + 2 * LOAD_CELL_STEP < 0.5 * abs(run_rate) * line.duration


def _least_pressure_drop(velocity: float, setup: RunSetup) -> float:
    """Hot water's, in a smooth tube."""
    reynolds = max(velocity * setup.diameter / THINNEST_WATER, 1e-9)
    friction = float(colebrook_white(reynolds, 0.0)) if reynolds > 4000 else 16 / reynolds
    return 2 * friction * setup.density * velocity**2 * setup.length / setup.diameter


def leak(around: Readings, transfer: Transfer) -> Rejection | None:
    """Mass keeps moving at an even rate while the test tube, by its pressure drop, is shut."""
    pressure = despiked(around.pressure_drop)
    size, scatter = np.abs(pressure.value), noise(around.pressure_drop)
    rest, peak = np.percentile(size, 5), size.max()
    if peak - rest < 10 * scatter or rest > 0.5 * peak:
        return None
    flowing = pressure.time[size > (rest + peak) / 2]
    moving = around.imbalance.between(flowing[0], flowing[-1])
    # A brief surge as the valve opens may be all that shows of a very small pressure drop.
    if len(moving) < 3 or (np.ptp(flowing) < 2 * DPT_LAG and flowing[0] < transfer.start + 2 * DPT_LAG):
        return None
    run_rate = -transfer.direction * Trend.fit(moving, 1).slope
    idles = [
        around.imbalance.between(pressure.time[first] + DPT_LAG * (first > 0), pressure.time[last] - DPT_LAG)
        for first, last in stretches(size <= rest + 0.03 * (peak - rest) + 3 * scatter)
    ]
    # A pressure drop well above zero may be a slower run's, unless the mass was seen to rest at it.
    if run_rate <= 0 or (
        rest > 0.1 * peak + 3 * scatter and not any(_at_rest(e, run_rate / 10) for e in idles)
    ):
        return None
    for idle in idles:
        parts = (idle, idle.between(transfer.start, transfer.end), idle.between(flowing[0] - 6, flowing[0]))
        rate = max(_even_rate(part, -transfer.direction) for part in parts)
        if rate > 0.7 * run_rate:
            return Rejection(Fault.BLOCKED_TAPPING, f"the pressure drop vanished in mid-flow. {FLUSH}")
        if rate > 0.005 * run_rate:
            return _leaking(rate)
    sides = (
        [idles[0].between(flowing[0] - WAIT, flowing[0]), idles[-1].between(flowing[-1], np.inf)]
        if idles
        else []
    )
    rate = _shared_rate(sides, -transfer.direction)
    return _leaking(rate) if 0.005 * run_rate < rate < 0.7 * run_rate else None


def _shared_rate(sides: list[Trace], sign: int) -> float:
    """A movement too slow to show in the wait before a run, or in the one after it, may show in both."""
    if not sides or min(map(len, sides)) < 6:
        return 0.0
    lines = [Trend.fit(side, 1) for side in sides]
    # Readings that all fall on one step of the load cell are not as exact as they look.
    errors = [
        max(each.slope_error, LOAD_CELL_STEP / each.duration / np.sqrt(len(each.residual))) for each in lines
    ]
    weights, slopes = 1 / np.square(errors), np.array([sign * each.slope for each in lines])
    rate, error = float(np.average(slopes, weights=weights)), float(1 / np.sqrt(weights.sum()))
    alike = slopes.min() > 0 and np.ptp(slopes) < 3 * np.hypot(errors[0], errors[1])
    return rate if alike and rate > 3.7 * error else 0.0


def slow_leak(before: Readings, core: Readings, transfer: Transfer) -> Rejection | None:
    """The same over the longer wait before a slow run, as far back as the pressure drop stood still."""
    opening = before.pressure_drop.between(transfer.start - 2 * DPT_LAG, transfer.start).value
    before = before.between(-np.inf, transfer.start - DPT_LAG)
    pressure = despiked(before.pressure_drop)
    if len(pressure) < 6:
        return None
    rest, scatter = np.median(pressure.value[-6:]), noise(before.pressure_drop)
    if np.any(np.abs(opening) < 0.5 * abs(rest) - 5 * scatter):
        return None  # that was the run before, and the rest came after it
    step = abs(np.median(core.pressure_drop.value) - rest)
    stirred = pressure.time[np.abs(pressure.value - rest) > 5 * scatter]  # however slow a run before it was
    idle = before.imbalance.between(stirred[-1] + 2 * DPT_LAG if len(stirred) else -np.inf, np.inf)
    run_rate = abs(Trend.fit(core.imbalance, 1).slope)
    for seconds in (60, 30, 15) if step > 5 * scatter else ():
        part = idle.between(transfer.start - seconds, np.inf)
        rate = _even_rate(part, -transfer.direction)
        if 0.005 * run_rate < rate < 0.7 * run_rate and rate * np.ptp(part.time) > 2 * LOAD_CELL_STEP:
            return _leaking(rate)
    return None


def _leaking(rate: float) -> Rejection:
    return Rejection(
        Fault.LEAK, f"{rate / 2:.2g} kg/s moved with no pressure drop. Check the idle tubes' valves."
    )


def _even_rate(mass: Trace, sign: int) -> float:
    """The rate of a clear and even movement of this sign, unlike a dying swing or a flow coming to rest."""
    if len(mass) < 6 or np.ptp(mass.time) < 3:
        return 0.0
    line, half = Trend.fit(mass, 1), len(mass) // 2
    halves = [Trend.fit(part, 1) for part in (mass[:half], mass[half:])]
    slower, faster = sorted(sign * each.slope for each in halves)
    even = slower > 0.4 * faster - 3 * min(each.slope_error for each in halves)
    by_chance = max(4.5, 30 / (len(mass) - 2)) * line.slope_error  # few readings may scatter too little
    clear = even and sign * line.slope > max(1.2 * LOAD_CELL_STEP / line.duration, by_chance)
    return abs(line.slope) if clear else 0.0


def creeping(window: Readings, scatter: Noise, setup: RunSetup) -> Rejection | None:
    """A true pressure drop follows velocity, and changes at most twice as fast."""
    flow, pressure = velocity_drift(window, scatter), pressure_drift(window, scatter)
    along = flow.size * np.sign(pressure.size)  # a falling flow explains no rise
    if pressure.within(max(2.5 * (along + flow.doubt), setup.pressure_drift)):
        return None
    seen = f"the pressure drop crept by {pressure.size:+.1%} while the flow held steady."
    return Rejection(Fault.BLOCKED_TAPPING, f"{seen} {FLUSH}")


def unsteady(window: Readings, scatter: Noise, setup: RunSetup) -> Rejection:
    """Why a window is not steady."""
    flow, pressure = velocity_drift(window, scatter), pressure_drift(window, scatter)
    # Through the transition to turbulence, a true pressure drop rises much faster still.
    together = flow.size * pressure.size > 0 and not flow.within(setup.velocity_drift)
    return (None if together else creeping(window, scatter, setup)) or Rejection(
        Fault.ACCELERATION,
        f"the flow never settled (velocity {flow.size:+.1%}, pressure drop {pressure.size:+.1%}). "
        "Hold the air pressure steady, and run for longer.",
    )
