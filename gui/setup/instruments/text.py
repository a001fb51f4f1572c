"""Any instrument that gives lines of text."""

from dataclasses import replace

from daq.setup.draft import Draft
from gui.setup.field import Field, plain
from gui.setup.instruments.base import Found, InstrumentForm, own_input_scale

_BAUD_RATES = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_LINE_ENDS = {"CRLF": "CR LF", "LF": "LF", "CR": "CR", "none": "Nothing"}


def _several(draft: Draft, name: str, key: str, label: str, hint: str) -> Field:
    keys = ("instruments", name, key)

    def read() -> str:
        return " | ".join(map(str, draft.listed(*keys)))

    def write(typed: str | None) -> None:
        draft.put(keys, [each.strip() for each in typed.split("|")] if typed else None)

    return Field(key, label, hint=f"{hint}. Put | between several", read=read, write=write)


def _line(port: str) -> list[Field]:
    if "://" in port or port.upper().endswith("::SOCKET"):
        return []
    if "::" in port and not port.upper().startswith("ASRL"):
        libraries = {"@py": "Built in", "@ivi": "Installed NI or Keysight VISA"}
        return [
            Field("visa_library", "VISA library", "choice", "GPIB and USB need one", "", libraries, "@py")
        ]
    menu, parities = "As in its menu", plain(("none", "even", "odd"))
    flow = {"none": "None", "xon_xoff": "XON/XOFF", "rts_cts": "RTS/CTS", "dtr_dsr": "DTR/DSR"}
    return [
        Field("baud", "Baud rate", "choice", menu, choices=plain(_BAUD_RATES), default=9600),
        Field("data_bits", "Data bits", "choice", menu, choices=plain((7, 8)), default=8),
        Field("parity", "Parity", "choice", menu, choices=parities, default="none"),
        Field("stop_bits", "Stop bits", "choice", menu, choices=plain((1, 2)), default=1),
        Field("flow_control", "Flow control", "choice", menu, choices=flow, default="none"),
    ]


def _fields(draft: Draft, name: str, found: Found) -> list[Field]:
    hint = "Or type 192.168.1.20:5025, or GPIB0::22::INSTR"
    return [
        Field("port", "Port", "port", hint, choices=found.port_choices),
        *_line(str(draft.get("instruments", name, "port") or "")),
        Field("query", "Query", hint="Such as READ? or SI. Leave empty if it sends by itself"),
        Field("line_end", "End commands with", "choice", choices=_LINE_ENDS, default="CRLF"),
        Field("interval", "Read every", "quantity", unit="s", default="1 s"),
        Field("timeout", "Reply time-out", "quantity", unit="s", default="2 s"),
        Field("decimal", "Decimal mark", "choice", choices={".": "12.5", ",": "12,5"}, default="."),
        _several(draft, name, "setup", "Send on connecting", "Never a tare or a reset"),
        _several(draft, name, "ignore", "Lines to pass over", "Such as T {skip} g"),
    ]


def _channel_fields(draft: Draft, channel: str) -> list[Field]:
    instrument, wanted = (str(draft.get("channels", channel, key)) for key in ("instrument", "input"))
    table = ("instruments", instrument, "inputs", wanted)
    shape = "The whole line, such as S S {value} g. Write {skip} for a part that changes"
    fields = [
        Field("reply", "Reply pattern", hint=shape, default="{value}"),
        Field("unit", "Unit it sends", "unit", "Such as g or N*m"),
        Field("query", "Query", hint="Only if it differs from the instrument's"),
        Field("scale", "Multiply by", "number", "0.01 if it sends hundredths", default=1),
        Field("bad", "Error values", "numbers", "Sent in place of a reading, such as 9999"),
    ]
    return [replace(each, table=table) for each in fields] + own_input_scale(draft, channel, table)


FORM = InstrumentForm("Any text instrument", _fields, _channel_fields)
