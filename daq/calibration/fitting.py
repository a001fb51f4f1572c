"""Which procedures and calibrations fit a channel."""

from dataclasses import replace

from calibrations import procedures
from calibrations.errors import CalibrationError
from calibrations.procedures import Procedure, Range
from calibrations.record import NOMINAL, Calibration
from daq.model import units
from daq.record import ChannelInfo, Record

HEAVIEST = 450.0  # kg
_CLEAR_OF_ALARM = 0.95


def misfit(calibration: Calibration, channel: ChannelInfo) -> str:
    """Why it cannot convert this channel's raw readings; empty if it can."""
    had, has = (calibration.signal_unit, calibration.unit), (channel.raw_unit, units.si_unit(channel.unit))
    if had == has:
        return ""
    was, now = (" to ".join(units.symbol(unit) or "a number" for unit in pair) for pair in (had, has))
    return f"its calibration turns {was}, but the channel now needs {now}"


def methods(record: Record, name: str) -> list[str]:
    """The names of the procedures that suit a channel, the likeliest first."""
    rig, channel = record.rig, record.rig.channels[name]
    if not channel.has_scale:
        return []
    found = {"N*m": ["torque"], "m^3/s": ["flowmeter"]}.get(channel.si, [])
    if channel.si == "kg" and channel.ratio:
        found = ["load-cell"]
    elif channel.si == "rev/s" and channel.signal:  # a drive's own figure has no scale to go wrong
        found = ["speed"]
    elif channel.si == "Pa":
        paired = any(name in (each.pair or ()) for each in rig.channels.values())
        found = ["dpt", "dpt-manometer", "ppt"]
        if rig.rig.kind == "bbtv":
            found = ["dpt-manometer", "dpt", "ppt"]
        elif not (paired or "dp" in name.lower().split("_") or "drop" in name.lower()):
            found = ["ppt", "dpt", "dpt-manometer"]
    return [*found, NOMINAL] if found and _signal_span(record, name) else found


def usual_range(record: Record, name: str, method: str) -> Range | None:
    """What to calibrate over. A load that the pump has to give stays clear of the channel's alarms."""
    limits = record.rig.channels[name].range
    if method == "load-cell":
        return 0.0, HEAVIEST
    if method in ("torque", "speed", "flowmeter") and limits:
        rows = (row for row in record.rig.alarms if row.channel == name and row.when == "above")
        levels = [
            _level(each, record, name) for row in rows for each in (row.warn, row.trip) if each is not None
        ]
        fastest = [record.rig.control.max_speed] if method == "speed" and record.rig.control else []
        return 0.0, min([limits[1], *fastest, *(_CLEAR_OF_ALARM * level for level in levels)])
    return limits


def _level(given: str | float, record: Record, name: str) -> float:
    return units.parse_quantity(str(given), record.rig.channels[name].si)


def procedure_for(
    record: Record, name: str, method: str, limits: Range, side_by_side: bool = False
) -> Procedure:
    """`limits` is a pressure transmitter's range. For the others only its top counts, as the highest load."""
    channel = record.rig.channels[name]
    if method not in methods(record, name) or method == NOMINAL:
        raise CalibrationError(f"{record.channels[name].label} has no procedure '{method}'.")
    pressure = channel.si == "Pa"
    span = abs(limits[1] - limits[0]) if pressure else channel.span or limits[1]
    given = {}
    if signal_span := _signal_span(record, name) or (0 if channel.ratio else span):
        given["signal_span"] = signal_span
    if method == "flowmeter":
        rated = channel.accuracy.of_reading
    else:
        rated = channel.accuracy.of_span + channel.accuracy.absolute / span if span else 0.0
    if rated:
        given["accuracy"] = rated
    if pressure:
        made = {"dpt": procedures.dpt, "dpt-manometer": procedures.dpt_manometer, "ppt": procedures.ppt}[
            method
        ](limits, **given)
    elif method == "flowmeter":
        made = procedures.flowmeter(limits[1], **given)
    elif method == "torque":
        made = procedures.torque(limits[1], capacity=span, **given)
    elif method == "speed":
        made = procedures.speed(limits[1], capacity=span, **given)
    else:
        given |= {"capacity": span / 2} if channel.range else {}
        made = procedures.load_cell(limits[1], side_by_side=side_by_side, **given)
    return replace(made, signal_unit=record.channels[name].raw_unit)


def _signal_span(record: Record, name: str) -> float:
    """Zero for a digital source, which gives the quantity itself."""
    signal = record.rig.channels[name].signal
    return abs(signal.high - signal.low) if signal and signal.unit == record.channels[name].raw_unit else 0.0
