"""A channel's newest reading in words, for whoever is looking for a fault."""

import math

from daq.model import units
from daq.model.samples import Quality, Reading
from daq.rig.channels import ChannelSettings
from gui import preferences
from gui.theme import SIGNS

_ADVICE = {
    Quality.OVERLOAD: "Overload, or an open wire. Check the wires and the largest signal.",
    Quality.LOOP_FAULT: "Loop fault: a broken wire, no 24 V, the wrong input or a failed transmitter.",
    Quality.OUT_OF_RANGE: "The signal is off its scale. Check the transmitter's range and the shunt.",
    Quality.DEVICE_FAULT: "The instrument gives no trustworthy value. Check its display and settings.",
    Quality.CALIBRATING: "Not the process's value: a calibration, a loop test or a hand-held has it.",
    Quality.WRONG_SCALE: "The transmitter's range is not the one that this channel is scaled for.",
    Quality.DEAD_SENSOR: "The signal does not follow the pump. Check the sensor, its tapping and its supply.",
    Quality.PAUSED: "Paused, for a hand-held or a fast scan of another channel.",
}
_RAW_UNITS = {"A": "mA", "V/V": "mV/V"}


def value_words(reading: Reading, unit: str) -> str:
    if reading.good:
        return units.show(reading.value, preferences.shown(unit))
    return f"{SIGNS['warning']} {reading.quality.words}" if math.isfinite(reading.time) else "…"


def raw_words(reading: Reading, channel: ChannelSettings, raw_unit: str) -> str:
    """What the instrument itself gave; empty if it gave nothing."""
    if not math.isfinite(reading.raw):
        return ""
    if channel.pair:
        return f"uses the {('low', 'high')[int(reading.raw)]} range"
    unit = preferences.shown(channel.unit) if raw_unit == channel.si else _RAW_UNITS.get(raw_unit, raw_unit)
    words, signal = units.show(reading.raw, unit, 5), channel.signal
    if channel.current_loop and signal and signal.unit == raw_unit == "V":
        return f"{words} ({4 + 16 * (reading.raw - signal.low) / (signal.high - signal.low):.2f} mA)"
    return words


def advice(reading: Reading) -> str:
    return "" if reading.good else _ADVICE.get(reading.quality, "No reading is arriving.")
