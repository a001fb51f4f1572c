"""A present value as people are shown it, the same at the rig and from elsewhere."""

import math

from daq.kinds.pulsation.level import level
from daq.link.live import LiveTest
from daq.model import units
from daq.model.samples import Quality
from daq.rig.model import Rig


def present_value(test: LiveTest, channel: str, averaged: bool) -> tuple[float, str]:
    """In SI, and why there is none if that needs saying."""
    if not (reading := test.read(channel)).good:
        return math.nan, "" if reading.quality is Quality.UNDEFINED else reading.quality.words
    mean = level(test, channel) if averaged else math.nan
    return mean if math.isfinite(mean) else reading.value, ""


def number_text(rig: Rig, name: str, value: float, unit: str) -> str:
    """Digits go by the channel's range, so that noise about zero does not show as a row of decimals."""
    if not math.isfinite(value):
        return "–"
    settings = rig.channels.get(name)
    if settings and settings.pair:
        settings = rig.channels[settings.pair[0]]
    span = units.from_si(settings.span, unit, difference=True) if settings else 0.0
    shown = units.from_si(value, unit)
    size = max(abs(shown), span / 5 or (1e-3 if settings and shown else 1.0))
    most = 1 if unit in ("%", "degC", "degF", "L") else 0 if unit == "1/s" else 6 if settings else 2
    return f"{shown:z.{min(max(3 - math.floor(math.log10(size)), 0), most)}f}"
