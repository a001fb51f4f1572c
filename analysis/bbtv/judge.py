"""From a transfer to a point, or to the reason why it gives none."""

import math
from dataclasses import replace
from math import nan

import numpy as np

from analysis.bbtv import faults
from analysis.bbtv.readings import LOAD_CELL_STEP, Readings
from analysis.bbtv.runs import Fault, Rejection, Run, RunSetup, Transfer
from analysis.bbtv.steady import Noise, enough, hides_ramp, is_steady, steady_window
from analysis.bbtv.trends import Trend, typical_size, without_spikes
from analysis.errors import AnalysisError

CONTEXT = 8.0  # s either side of a transfer, which show the signals at rest
LEAK_CONTEXT = 60.0  # s before it, in which a slow leak may show
CORE = (0.25, 0.88)  # the part of a transfer that is clear of the valve's opening and shutting
VAGUEST_VELOCITY = 0.1


def judge_transfer(readings: Readings, transfer: Transfer, setup: RunSetup) -> Run:
    start, end = (transfer.start + share * (transfer.end - transfer.start) for share in CORE)
    around = _cleaned(readings.between(transfer.start - CONTEXT, transfer.end + CONTEXT))
    during, core = around.between(transfer.start, transfer.end), around.between(start, end)
    rejection = faults.out_of_range(core, around) or _too_few(during, setup)
    if not rejection and min(len(core.imbalance), len(core.pressure_drop)) < 6:
        rejection = _too_few(core, setup)
    rejection = rejection or _spoiled(core, around, transfer, transfer.end, setup)
    rejection = rejection or _slow_leak(readings, core, transfer)
    if not rejection:
        scatter = Noise.of(core)
        window = steady_window(around, transfer, scatter, setup)
        if window is None or hides_ramp(around.between(*window), core, scatter, setup):
            rejection = _too_few(core, setup) or faults.unsteady(core, scatter, setup)
        else:
            # A tapping that fails late in a run may have been failing all along.
            if window[1] < end - 0.1 * (end - start):
                rejection = faults.creeping(around.between(window[0], end), scatter, setup)
            start, end = window
    return _measure(around, transfer, start, end, setup, rejection)


def judge_window(
    readings: Readings, start: float, end: float, setup: RunSetup, transfer: Transfer | None = None
) -> Run:
    """Judges the operator's window. Given its `transfer`, a leak or blockage around it counts too."""
    if not -math.inf < start < end < math.inf:
        raise AnalysisError("The window must end after it starts.")
    window = _cleaned(readings.between(start, end))
    if transfer is None:
        mass = window.imbalance
        direction = -int(np.sign(Trend.fit(mass, 1).change)) if len(mass) > 1 else 0
        transfer, around = Transfer(start, end, direction), window
    else:
        around = _cleaned(
            readings.between(min(start, transfer.start - CONTEXT), max(end, transfer.end + CONTEXT))
        )
    rejection = (
        faults.out_of_range(window, around)
        or _too_few(window, setup)
        or _spoiled(window, around, transfer, end, setup)
        or _slow_leak(readings, window, transfer)
    )
    if not rejection and not is_steady(window, scatter := Noise.of(window), setup):
        rejection = faults.unsteady(window, scatter, setup)
    return _measure(window, transfer, start, end, setup, rejection)


def _cleaned(readings: Readings) -> Readings:
    pressure = readings.pressure_drop
    return replace(
        readings,
        imbalance=without_spikes(readings.imbalance, 5 * LOAD_CELL_STEP),
        pressure_drop=without_spikes(pressure, 0.02 * typical_size(pressure.value)),
    )


def _too_few(window: Readings, setup: RunSetup) -> Rejection | None:
    if enough(window, setup):
        return None
    count = min(len(window.imbalance), len(window.pressure_drop))
    detail = f"{count}, where {setup.least_readings} steady ones are needed. Run for longer, or scan faster."
    return Rejection(Fault.TOO_FEW_READINGS, detail)


def _spoiled(
    core: Readings, around: Readings, transfer: Transfer, until: float, setup: RunSetup
) -> Rejection | None:
    air = faults.drawn_air(core, around, transfer, until)
    return (
        faults.swinging(core.imbalance, 0.1 if air else 0.6)  # air makes the mass wander as well
        or air
        or faults.leak(around, transfer)
        or faults.no_response(core, around, transfer, setup)
    )


def _slow_leak(readings: Readings, core: Readings, transfer: Transfer) -> Rejection | None:
    before = readings.between(transfer.start - LEAK_CONTEXT, transfer.start)
    return faults.slow_leak(_cleaned(before), core, transfer)


def _measure(
    readings: Readings,
    transfer: Transfer,
    start: float,
    end: float,
    setup: RunSetup,
    rejection: Rejection | None,
) -> Run:
    from scipy.special import stdtrit

    def uncertainty(trend: Trend, term: int, least_scatter: float = 0.0) -> float:
        independent = max(len(trend.residual) / trend.memory - len(trend.terms), 2)
        quick = max(stdtrit(independent, 0.975) * trend.scatter * math.sqrt(trend.memory), 2 * least_scatter)
        slow, cosines = trend.slow_scatter()
        return float(max(quick, stdtrit(cosines, 0.975) * slow) * trend.leverage[term])

    window = readings.between(start, end)
    mass, pressure = window.imbalance, window.pressure_drop
    run = Run(transfer, start, end, min(len(mass), len(pressure)), nan, nan, nan, nan, rejection)
    if len(mass) >= 3:
        line = Trend.fit(mass, 1)
        doubt = 2 * uncertainty(line, 1, LOAD_CELL_STEP / math.sqrt(12)) / line.duration
        run = replace(run, velocity=setup.velocity(line.slope), velocity_uncertainty=setup.velocity(doubt))
        vague = abs(line.change) < 2 * LOAD_CELL_STEP or doubt > VAGUEST_VELOCITY * abs(line.slope)
        if vague and not rejection:
            detail = f"only {abs(line.change) / 2:.2f} kg moved, too little to weigh well. Run for longer."
            run = replace(run, rejection=Rejection(Fault.TOO_FEW_READINGS, detail))
    if len(pressure) >= 3:
        mean = Trend.fit(pressure, 0)
        run = replace(run, pressure_drop=abs(mean.level), pressure_drop_uncertainty=uncertainty(mean, 0))
    return run
