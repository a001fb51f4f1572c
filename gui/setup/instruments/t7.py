"""A LabJack T7."""

from daq.setup.draft import Draft
from daq.sources.t7.settings import INPUTS
from gui.setup.form import Field, plain
from gui.setup.instruments.base import Found, InstrumentForm, scale_fields


def _fields(draft: Draft, name: str, found: Found) -> list[Field]:
    rate = "Of each input, such as 10000 Hz. At most 100000 Hz for all together"
    return [
        Field("port", "Address", hint="On Ethernet, such as 192.168.1.207"),
        Field("rate", "Sample rate", "quantity", rate, "Hz"),
        Field("stream_port", "Stream port", "whole", "Only if a router changes it", default=702),
    ]


def _channel_fields(draft: Draft, channel: str) -> list[Field]:
    return [
        Field("input", "Input", "choice", choices=plain(INPUTS)),
        *scale_fields(draft, channel, "V"),
        Field("pulsating", "Pulsates", "tick", "It is then averaged over whole cycles"),
        Field("current_loop", "4-20 mA loop", "tick", "Over a shunt. A broken wire is then noticed"),
        Field("measure.range", "Largest signal", "quantity", "Sets the T7's range", "V", default="10 V"),
        Field("measure.differential", "Differential", "tick", "An even input against the next"),
    ]


FORM = InstrumentForm("LabJack T7 fast digitiser", _fields, _channel_fields)
