"""A 34970A, or one of its successors."""

from functools import partial

from daq.setup.draft import Draft
from daq.sources.dau.settings import BAUD_RATES
from gui.setup.field import Field, plain
from gui.setup.instruments.base import CURRENT_LOOP, Found, InstrumentForm, scale_fields

_FUNCTIONS = {
    "volts": "Volts (also 4-20 mA over a shunt)",
    "current": "Current (inputs 21 and 22)",
    "thermocouple": "Thermocouple",
    "rtd": "RTD",
    "frequency": "Frequency",
}
_SIGNAL_UNITS = {"volts": "V", "current": "mA", "frequency": "Hz"}


def _fields(draft: Draft, name: str, found: Found) -> list[Field]:
    panel, ports = "As on its front panel", found.port_choices | {"GPIB0::9::INSTR": "GPIB0::9::INSTR"}
    flow = {"xon_xoff": "XON/XOFF", "none": "None", "rts_cts": "RTS/CTS", "dtr_dsr": "DTR/DSR"}
    libraries = {"@py": "Built in", "@ivi": "Installed NI or Keysight VISA"}
    return [
        Field("resource", "Port", "port", "Or type 192.168.1.20:5025", choices=ports),
        Field("baud", "Baud rate", "choice", panel, choices=plain(BAUD_RATES), default=57600),
        Field("flow_control", "Flow control", "choice", panel, choices=flow, default="xon_xoff"),
        Field("interval", "Sweep every", "quantity", "Faster wears the relays sooner", "s", default="1 s"),
        Field("line_frequency", "Mains", "choice", choices=plain(("50 Hz", "60 Hz")), default="50 Hz"),
        Field("visa_library", "VISA library", "choice", "GPIB and USB need one", "", libraries, "@py"),
    ]


def _channel_fields(draft: Draft, channel: str) -> list[Field]:
    function = str(draft.get("channels", channel, "measure", "function") or "volts")
    choose = partial(draft.choose_function, channel)
    fields = [
        Field("input", "Input", "whole", "Slot and channel, such as 101"),
        Field("measure.function", "Measures", "choice", choices=_FUNCTIONS, default="volts", write=choose),
    ]
    if function == "thermocouple":
        return [*fields, Field("measure.type", "Type", "choice", choices=plain("BEJKNRST"), default="K")]
    if function == "rtd":
        return [
            *fields,
            Field("measure.wires", "Wires", "choice", choices=plain((2, 4)), default=2),
            Field("measure.resistance", "At 0 °C", "quantity", unit="ohm", default="100 ohm"),
        ]
    fields += scale_fields(draft, channel, _SIGNAL_UNITS.get(function, ""))
    if function == "frequency":
        return fields
    transmitters = {None: "None"} | draft.labels("instruments", draft.instruments("hart"))
    return [
        *fields,
        CURRENT_LOOP,
        Field("transmitter", "HART on this loop", "choice", "Its range is then watched", "", transmitters),
        Field(
            "measure.range",
            "Largest signal",
            "quantity",
            "Sets the meter's range",
            _SIGNAL_UNITS.get(function, ""),
            default="10 V" if function == "volts" else "100 mA",
        ),
    ]


FORM = InstrumentForm("34970A or DAQ970A", _fields, _channel_fields)
