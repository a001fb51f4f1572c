"""Whether the calibrations and the instruments are fit for an acceptance test."""

import math
from collections.abc import Iterable, Iterator
from datetime import timedelta

from analysis import pump
from analysis.acceptance.terms import Guarantee
from calibrations.record import NOMINAL, Calibration
from daq.kinds.measuring import instrument_errors
from daq.kinds.pump.guarantee import as_typed
from daq.kinds.pump.references import WATER_DENSITY
from daq.model.wording import in_sentence, listed
from daq.record import Record
from daq.rig.model import Rig

USUAL_EFFICIENCY = 0.6  # only to guess the torque, when neither efficiency nor power is guaranteed


def readiness(record: Record, channels: Iterable[str], guarantee: Guarantee | None) -> tuple[bool, str]:
    """Whether a test that begins now could be certified, and what stands in the way."""
    when, amiss = record.header.started + timedelta(seconds=record.now()), dict[str, list[str]]()
    for sensor in dict.fromkeys(_sensors(record.rig, channels)):
        stored = record.logbook.calibration_at(sensor, math.inf)
        label = in_sentence(record.channels[sensor].label)
        if not stored or stored["procedure"] == NOMINAL:
            amiss.setdefault("Not calibrated", []).append(label)
        elif Calibration.from_dict(stored).overdue(when):
            amiss.setdefault("Calibration overdue", []).append(label)
    said = [f"{what}: {listed(labels)}." for what, labels in amiss.items()] or ["The calibrations are valid."]
    short = instrument_shortfalls(record, guarantee) if guarantee else []
    if guarantee:
        can = (
            f"cannot meet grade {guarantee.grade}: {', '.join(short)}"
            if short
            else f"can meet grade {guarantee.grade}"
        )
        said.append(f"The instruments {can}.")
    return not (amiss or short), " ".join(said)


def _sensors(rig: Rig, names: Iterable[str]) -> Iterator[str]:
    """A pair or a formula has no calibration of its own: its inputs have."""
    for name in names:
        if channel := rig.channels.get(name):
            yield from [name] if channel.has_scale else _sensors(rig, channel.parents)


def instrument_shortfalls(record: Record, guarantee: Guarantee) -> list[str]:
    """The instruments whose error at the guarantee point is beyond the grade's limit, or is not known."""
    rig, terms, now = record.rig, guarantee.terms(), record.now()
    density = record.logbook.details.density or WATER_DENSITY
    weight = density * rig.rig.gravity
    if guarantee.power:
        power = guarantee.power * density / (guarantee.density or density)
    else:
        power = weight * guarantee.flow * guarantee.head / (guarantee.efficiency or USUAL_EFFICIENCY)
    readings = {
        "flow": guarantee.flow,
        "speed": guarantee.speed,
        "torque": power / pump.shaft_power(guarantee.speed, 1.0),
        "suction_pressure": 0.0,
        "discharge_pressure": weight * guarantee.head,
    }
    errors = {
        name: math.hypot(*instrument_errors(record, name, now, now + 1, value).values())
        for name, value in readings.items()
    }
    shares = {name: errors[name] / readings[name] for name in ("flow", "speed", "torque")}
    shares["head"] = math.hypot(errors["suction_pressure"], errors["discharge_pressure"]) / (
        weight * guarantee.head
    )
    if guarantee.npsh:
        shares["npsh"] = errors["suction_pressure"] / (weight * guarantee.npsh)
    beyond = [
        f"{name.replace('npsh', 'inlet head for NPSH')} ±{100 * share:.2f} % (limit {as_typed(limit, '%')})"
        for name, share in shares.items()
        if share > (limit := terms[f"{name}_instrument"].value)
    ]
    unstated = [
        f"{in_sentence(record.channels[n].label)} (no accuracy is stated)" for n in errors if not errors[n]
    ]
    return beyond + unstated
