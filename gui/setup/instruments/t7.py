"""A LabJack T7."""

from daq.setup.draft import Draft
from daq.sources.t7.settings import INPUTS
from gui.setup.field import Field, plain
from gui.setup.instruments.base import CURRENT_LOOP, Found, InstrumentForm, scale_fields


def _fields(draft: Draft, name: str, found: Found) -> list[Field]:
    rate = "Of each input, such as 10 kHz. At most 100 kHz for all together"
    return [
        Field("port", "Address", hint="On Ethernet, such as 192.168.1.207"),
        Field("rate", "Sample rate", "quantity", rate, "Hz"),
        Field("stream_port", "Stream port", "whole", "Only if a router changes it", default=702),
    ]


def _channel_fields(draft: Draft, channel: str) -> list[Field]:
    return [
        Field("input", "Input", "choice", choices=plain(INPUTS)),
        *scale_fields(draft, channel, "V"),
        CURRENT_LOOP,
        Field("measure.range", "Largest signal", "quantity", "Sets the T7's range", "V", default="10 V"),
        Field("measure.differential", "Differential", "tick", "An even input against the next"),
    ]


FORM = InstrumentForm("LabJack T7 fast digitiser", _fields, _channel_fields)
