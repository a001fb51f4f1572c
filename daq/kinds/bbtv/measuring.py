"""From a window of a run to its point: the slope of the mass, and the pressure drop less its zero."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.averaging import average
from analysis.bbtv import Readings, Run, RunSetup, Transfer, judge_window
from analysis.bbtv.faults import DPT_LAG
from analysis.bbtv.judge import CONTEXT, LEAK_CONTEXT
from analysis.bbtv.transfers import find_transfers
from daq.kinds.bbtv.finder import SIGNALS, readings_of
from daq.kinds.measuring import Uncertain, instrument_errors, uncertain
from daq.kinds.tubes.directions import direction_of
from daq.model.points import Point
from daq.model.samples import Quality
from daq.record import Record

ZERO_TIME = 4.0  # s of rest before the run


class Zero(NamedTuple):
    value: float = 0.0
    uncertainty: float = 0.0
    unexplained: float = 0.0  # a reading at rest that is too large to be the DPT's own error


def read(record: Record, start: float, end: float) -> Readings:
    return readings_of(*(record.samples(name, start, end) for name in SIGNALS))


def transfer_of(record: Record, point: Point) -> Transfer | None:
    """The transfer that a point's window lies in. It is looked for once, and then noted with the point."""
    middle, noted = (point.start + point.end) / 2, point.tags.get("transfer_start")
    if noted is not None and noted <= middle <= point.tags["transfer_end"]:
        return Transfer(noted, point.tags["transfer_end"], direction_of(point))
    margin = 3 * (point.end - point.start) + 2 * CONTEXT
    found = (each.transfer for each in find_transfers(read(record, point.start - margin, point.end + margin)))
    return next((each for each in found if each.start <= middle <= each.end), None)


def judged(record: Record, point: Point, transfer: Transfer | None, setup: RunSetup) -> tuple[Run, Zero]:
    """The run in the point's window, with the DPT's zero taken off its pressure drop."""
    first, last = min(point.start, (transfer or point).start), max(point.end, (transfer or point).end)
    readings = read(record, first - LEAK_CONTEXT, last + CONTEXT)
    run = judge_window(readings, point.start, point.end, setup, transfer)
    pressure = readings.pressure_drop.between(point.start, point.end).value
    if not (transfer and len(pressure) and (record.rig.vessels is None or record.rig.vessels.zero_at_rest)):
        return run, Zero()
    zero = _zero(record, point, transfer.start - DPT_LAG)
    signed = math.copysign(run.pressure_drop, np.median(pressure))
    return replace(run, pressure_drop=abs(signed - zero.value)), zero


def _zero(record: Record, point: Point, rest_until: float) -> Zero:
    """A yield stress can hold a true pressure drop at rest, so only a reading within the DPT's accuracy
    counts as its zero. The high one of a pair is compared with the low one, which feels the same."""

    def at_rest(name: str, true: float = 0.0) -> Zero:
        samples = record.samples(name, rest_until - ZERO_TIME, rest_until)
        found = average(samples.time, samples.value)
        if found.count < 4:
            return Zero()
        if abs(found.mean - true) > record.rig.channels[name].error_bound(0.0) + found.uncertainty:
            return Zero(unexplained=found.mean - true)
        return Zero(found.mean - true, found.uncertainty)

    pair = record.rig.channels["pressure_drop"].pair
    if not pair:
        return at_rest("pressure_drop")
    low = at_rest(pair[0])
    high = at_rest(pair[1], low.unexplained)
    during = record.samples("pressure_drop", point.start, point.end)
    share = float(during.raw[during.quality == Quality.GOOD].mean())  # of readings from the high one
    mixed = Zero(*((1 - share) * a + share * b for a, b in zip(low, high, strict=True)))
    return mixed._replace(unexplained=low.unexplained or mixed.unexplained)


def mass_flow(record: Record, run: Run, setup: RunSetup) -> Uncertain:
    """Only the load cell's gain bears on a slope. Its error at full load bounds that."""
    flow_per_velocity = setup.density * math.pi * setup.diameter**2 / 4
    flow, channel = run.velocity * flow_per_velocity, record.rig.channels["imbalance"]
    full = channel.span / 2 or 500.0
    errors = instrument_errors(record, "imbalance", run.start, run.end, full)
    scatter = {f"{record.channels['imbalance'].label}: scatter": run.velocity_uncertainty * flow_per_velocity}
    return uncertain(flow, {name: flow * size / full for name, size in errors.items()} | scatter)


def pressure_drop(record: Record, run: Run, zero: Zero) -> Uncertain:
    label = record.channels["pressure_drop"].label
    errors = instrument_errors(record, "pressure_drop", run.start, run.end, run.pressure_drop)
    own = {f"{label}: scatter": run.pressure_drop_uncertainty, f"{label}: zero": zero.uncertainty}
    return uncertain(run.pressure_drop, errors | own)
