"""The pulsation of one pressure channel over a stretch of any record, live or archived."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError
from analysis.pulsation import FEWEST_SAMPLES, Pulsation, analyse_pulsation, pulsation_warnings
from analysis.pulsation.thinning import PASSED, thinned
from daq.model import units
from daq.model.figures import Axis
from daq.model.samples import Quality, Samples
from daq.record import Record
from daq.rig.model import Rig

PULSES_A_TURN = {"cavity": 2}  # one for any other pump
SPEED_REMEMBERED = 330.0  # s, which outlasts the longest fast mode


@dataclass(frozen=True)
class Examined:
    channel: str
    axis: Axis
    time: Floats  # the good readings, as they were analysed
    value: Floats
    result: Pulsation
    shaft_speed: float  # NaN if it is not known, or the pump is at rest
    warnings: list[str]
    readings: tuple[Floats, Floats]  # to draw: of a stream, every one, with NaN at each break
    highest: float  # the frequency above which a stream has been filtered; else infinite


def pressure_channels(record: Record) -> list[str]:
    """The likeliest first."""
    names = [name for name, info in record.channels.items() if units.si_unit(info.unit) == "Pa"]
    main = main_pressure(record.rig) or ""
    return sorted(
        names,
        key=lambda name: (not record.channels[name].stream_rate, not name.startswith(main), name != main),
    )


def main_pressure(rig: Rig) -> str | None:
    names = [name for name, channel in rig.channels.items() if channel.si == "Pa"]
    return min(
        names, key=lambda name: (name != "discharge_pressure", not rig.channels[name].pulsating), default=None
    )


def one_scan(record: Record, channel: str, start: float, end: float) -> tuple[Floats, Floats]:
    """The good readings since the scan last changed, as two rates together would fit neither."""
    return _analysable(record, channel, record.samples(channel, *record.analysed_part(channel, start, end)))


def _analysable(record: Record, channel: str, samples: Samples) -> tuple[Floats, Floats]:
    time, value, _, quality = samples
    label = record.channels[channel].label
    if len(time) and quality[-1] == Quality.PAUSED:
        raise AnalysisError(f"{label} is paused, as the scan is changing or another channel has it alone.")
    since = time[quality == Quality.PAUSED].max(initial=-np.inf)
    if record.channels[channel].stream_rate:
        time, value = thinned(time, value)
    good = (time > since) & np.isfinite(value)
    if good.sum() < FEWEST_SAMPLES:
        raise AnalysisError(
            f"{label} has too few good readings here: {good.sum()} of the {FEWEST_SAMPLES} needed."
        )
    return time[good], value[good]


def examine(record: Record, channel: str, start: float, end: float) -> Examined:
    """Raises AnalysisError if there is too little to go on. It may read the disk."""
    samples = record.samples(channel, *record.analysed_part(channel, start, end))
    time, value = _analysable(record, channel, samples)
    result, speed = analyse_pulsation(time, value), _shaft_speed(record, time[0], time[-1])
    pulses = speed * PULSES_A_TURN.get(record.rig.rig.kind, 1)
    warnings = pulsation_warnings(result, damping_of(record, channel, end), pulses)
    if result.sample_rate < 2 * pulses:
        warnings.insert(0, "The pump is too quick for this scan, so any frequency shown may be false.")
    info, readings, highest = record.channels[channel], (time, value), math.inf
    if info.stream_rate:
        readings = samples[:2]
        highest = PASSED * result.sample_rate if result.sample_rate < 0.75 * info.stream_rate else highest
        if faults := [Quality(each).words for each in np.unique(samples.quality[samples.quality != 0])]:
            warnings.insert(
                0, f"Readings are missing here ({', '.join(faults)}), which may alter the figures."
            )
    return Examined(
        channel, Axis(info.label, info.unit), time, value, result, speed, warnings, readings, highest
    )


def damping_of(record: Record, channel: str, time: float) -> float:
    """In s: what the transmitter last reported over HART, or else what the rig file says."""
    if (settings := record.rig.channels.get(channel)) is None:
        return 0.0
    damping = max((damping_of(record, parent, time) for parent in settings.parents), default=settings.damping)
    for event in record.logbook.events:
        data = event.data
        if event.time <= time and data.get("instrument") == (settings.transmitter or settings.instrument):
            told = data.get("new") if data.get("setting") == "damping" else data.get("damping")
            damping = damping if told is None else told
    return damping


def _shaft_speed(record: Record, start: float, end: float) -> float:
    """A speed that fast mode has paused is taken to be as last read, unless another was asked for since."""
    settings = record.rig.channels.get(
        name := record.rig.control.speed_channel if record.rig.control else "speed"
    )
    if settings is None or settings.si != "rev/s":
        return math.nan
    speeds = record.samples(name, start, end).value
    if not np.isfinite(speeds).any():
        time, earlier, _, quality = record.samples(name, start - SPEED_REMEMBERED, end)
        if not len(time) or quality[-1] != Quality.PAUSED:
            return math.nan
        if any(time[-1] < each.time < end and "speed" in each.data for each in record.logbook.events):
            return math.nan
        speeds = earlier[-4:]
    speeds = speeds[np.isfinite(speeds)]
    speed = float(np.median(speeds)) if len(speeds) else math.nan
    return speed if speed > 0.02 * (settings.span or 5.0) else math.nan
