"""A HART transmitter."""

from daq.setup.draft import Draft
from gui.setup.field import Field
from gui.setup.instruments.base import Found, InstrumentForm, scale_fields, span_field

_INPUTS = {
    "pv": "Primary variable",
    "sv": "Second variable",
    "tv": "Third variable",
    "qv": "Fourth variable",
    "current": "Loop current",
}


def _fields(draft: Draft, name: str, found: Found) -> list[Field]:
    return [
        Field("port", "Modem's port", "port", "Or type 192.168.1.20:4001", choices=found.port_choices),
        Field("address", "Polling address", "whole", "0, unless several share the loop", default=0),
        Field("rts_keying", "RTS keying", "tick", "RS-232 modems and some USB ones need it"),
        Field("interval", "Read every", "quantity", unit="s", default="0.5 s"),
    ]


def _channel_fields(draft: Draft, channel: str) -> list[Field]:
    is_current = draft.get("channels", channel, "input") == "current"
    scale = scale_fields(draft, channel, "mA") if is_current else [span_field(draft, channel)]
    if not is_current and draft.si_of("channels", channel) == "Pa":
        hint = "Taken off the reading. Only for a transmitter of absolute pressure"
        scale.append(Field("measure.atmosphere", "Air pressure", "quantity", hint, "kPa"))
    return [Field("input", "Input", "choice", "Its test lists those that it has", choices=_INPUTS), *scale]


FORM = InstrumentForm("HART transmitter", _fields, _channel_fields)
