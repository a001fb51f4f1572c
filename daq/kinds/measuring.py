"""From a window of samples to estimates, with uncertainty propagated from the independent inputs."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import uncertainties

from analysis.averaging import Average, average, level_average, scatter_and_count
from analysis.pulsation.thinning import thinned
from calibrations.record import Calibration
from daq.model.derived import Constants, Derived
from daq.model.points import Estimate
from daq.model.samples import Quality
from daq.record import Record, label_of
from daq.rig.conversion import WATER_WEIGHT

# Every input is carried at its 95 % size, so the root sum of squares is at 95 % too.
Uncertain = Any


def uncertain(value: float, inputs: Mapping[str, float]) -> Uncertain:
    """A value with named, independent 95 % errors."""
    return sum((uncertainties.ufloat(0.0, size, name) for name, size in inputs.items() if size > 0), value)


def estimate(value: Uncertain, scatter: float = math.nan, count: int = 0) -> Estimate:
    mean = float(uncertainties.nominal_value(value))
    if not math.isfinite(mean):
        return Estimate()
    parts = value.error_components() if hasattr(value, "error_components") else {}
    budget = {part.tag: float(size) for part, size in parts.items() if size > 0}
    return Estimate(mean, scatter, math.hypot(*parts.values()), count, budget)


def instrument_errors(record: Record, name: str, start: float, end: float, value: float) -> dict[str, float]:
    """The errors that averaging does not remove, for a channel reading `value`."""
    channel = record.rig.channels[name]
    label = record.channels[name].label
    if channel.pair:
        samples = record.samples(name, start, end)
        used_high = bool(np.any((samples.raw == 1) & (samples.quality == Quality.GOOD)))
        return instrument_errors(record, channel.pair[used_high], start, end, value)
    if not (stored := record.logbook.calibration_at(name, end)):
        return {f"{label}: instrument": channel.error_bound(value)}
    calibration = Calibration.from_dict(stored)
    at_sensor = value + channel.water_leg * WATER_WEIGHT
    found = calibration.uncertainty(at_sensor)
    rated = channel.model_copy(update={"range": calibration.transmitter_range or channel.range}).error_bound(
        value
    )
    # A calibration measures the errors that the rating bounds, so the two are never added. Where it cannot
    # speak for the reading, the instrument makes up the difference to its rating.
    if calibration.vouches_for(at_sensor, record.header.started + timedelta(seconds=end)):
        rated = 0.0
    return {f"{label}: calibration": found, f"{label}: instrument": math.sqrt(max(rated**2 - found**2, 0))}


def measure(
    record: Record, start: float, end: float, derived: Iterable[Derived], constants: Constants
) -> dict[str, Estimate]:
    """Every channel of the rig, and each derived quantity from their means."""
    known = {
        name: uncertain(each.value, {label_of(name): each.uncertainty}) for name, each in constants.items()
    }
    values = dict.fromkeys(record.rig.channels, Estimate())
    systematic: dict[str, Uncertain] = {}  # each mean, with only the errors that averaging does not remove
    for name, channel in record.rig.in_working_order:
        window = record.analysed_part(name, start, end)
        found = _average(record, name, *window)
        errors = instrument_errors(record, name, *window, found.mean) if found.count else {}
        systematic[name] = uncertain(found.mean, errors)
        if formula := channel.expression:
            # Its mean and scatter are those of its own samples, as the mean of a square is not the square
            # of the mean. Its inputs' instruments add the rest.
            carried = _propagate(formula, [systematic[each] for each in formula.channels])
            systematic[name] += carried - uncertainties.nominal_value(carried)
        scatter = found.standard_error * found.coverage_factor
        known[name] = systematic[name] + uncertain(0.0, {f"{record.channels[name].label}: scatter": scatter})
        values[name] = replace(estimate(known[name], found.scatter, found.count), spikes=found.spikes)
    for quantity in derived:
        arguments = [known.get(name, math.nan) for name in (*quantity.channels, *quantity.constants)]
        scatter, count = scatter_and_count(record.analysed_values(quantity.name, start, end))
        values[quantity.name] = estimate(_propagate(quantity.formula, arguments), scatter, count)
    return values


def _average(record: Record, name: str, start: float, end: float) -> Average:
    if not record.rig.channels[name].pulsating:
        return level_average(record.values(name, start, end))
    time, value = record.samples(name, start, end)[:2]
    if not record.channels[name].stream_rate:
        return average(time, value, pulsating=True)
    scatter, count = scatter_and_count(value)
    return replace(average(*thinned(time, value), pulsating=True), scatter=scatter, count=count)


def _propagate(formula: Callable[..., Any], arguments: list[Uncertain]) -> Uncertain:
    if not all(math.isfinite(uncertainties.nominal_value(each)) for each in arguments):
        return math.nan
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        return uncertainties.wrap(lambda *numbers: float(formula(*map(np.float64, numbers))))(*arguments)
