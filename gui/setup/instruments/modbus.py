"""Meters and drives on Modbus."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from daq.record import label_of
from daq.setup.document import Keys
from daq.setup.draft import Draft
from daq.sources.dau.settings import BAUD_RATES
from drivers.modbus import drive, ifc300
from gui.setup.field import Field, confirmation, plain
from gui.setup.instruments.base import Found, InstrumentForm, own_input_scale, span_field

_TABLES = {
    "input": "Input register (function 04)",
    "holding": "Holding register (function 03)",
    "coil": "Coil (function 01)",
    "discrete": "Discrete input (function 02)",
}
_FORMATS = {
    "float32": "Float, 32 bits",
    "float64": "Float, 64 bits (double)",
    **{f"int{bits}": f"Signed integer, {bits} bits" for bits in (16, 32, 64)},
    **{f"uint{bits}": f"Unsigned integer, {bits} bits" for bits in (16, 32, 64)},
    "bit": "One bit",
}
_ORDERS = {
    "ABCD": "ABCD: big endian",
    "CDAB": "CDAB: low word first",
    "BADC": "BADC: bytes swapped",
    "DCBA": "DCBA: both swapped",
}
_ORDER_HINT = "Live readings show the value under each"
_SCHEMES = {"tcp": "Modbus TCP", "socket": "RTU, through a serial device server"}


def _bus(draft: Draft, name: str, found: Found) -> list[Field]:
    keys, same = ("instruments", name, "port"), "The same for all on this port"
    scheme, network, address = str(draft.get(*keys)).partition("://")
    hint, ports = "Or type 192.168.1.21:502", found.port_choices
    fields = [Field("port", "Port", "port", hint, choices=ports, scheme=scheme if network else "tcp")]
    if network:
        fields.append(
            Field(
                "protocol",
                "Protocol",
                "choice",
                choices=_SCHEMES,
                read=lambda: str(draft.get(*keys)).partition("://")[0],
                write=lambda chosen: draft.put(keys, f"{chosen}://{address}"),
            )
        )
    fields.append(Field("address", "Modbus address", "whole", "Different for each on this port", default=1))
    serial = [
        Field("baud", "Baud rate", "choice", same, choices=plain(BAUD_RATES), default=19200),
        Field("parity", "Parity", "choice", same, choices=plain(("even", "odd", "none")), default="even"),
        Field("stop_bits", "Stop bits", "choice", same, choices=plain((1, 2)), default=1),
    ]
    timeout = Field("timeout", "Reply time-out", "quantity", "At most 2 s", "s", default="0.5 s")
    return [*fields, *([] if scheme == "tcp" else serial), timeout]


def _meter(draft: Draft, name: str, found: Found) -> list[Field]:
    models = {None: "Not listed"} | dict(found.maps)
    return [
        *_bus(draft, name, found),
        Field("map", "Model", "choice", "If not listed, each channel asks for its register", choices=models),
        Field("interval", "Read every", "quantity", unit="s", default="0.2 s"),
        Field(
            "silence", "Pause between frames", "quantity", "If its manual asks for one", "ms", default="0 ms"
        ),
    ]


def byte_order(draft: Draft, channel: str) -> Field:
    """A register map's inputs share their instrument's."""
    instrument = ("instruments", str(draft.get("channels", channel, "instrument")))
    own = (*instrument, "inputs", str(draft.get("channels", channel, "input")))
    register_map = draft.register_map(instrument[1])
    usual = draft.get(*instrument, "order") or (register_map.order if register_map else "ABCD")
    table = instrument if draft.get(*own) is None else own
    return Field("order", "Byte order", "choice", _ORDER_HINT, "", _ORDERS, usual, table=table)


def _register(draft: Draft, channel: str, table: Keys) -> list[Field]:
    unit = str(draft.get(*table, "unit") or "")

    def choose_status(chosen: str | None) -> None:
        draft.put((*table, "status", "table") if chosen else (*table, "status"), chosen)

    numbering = "A manual's 30001 or 40001 is usually 0"
    fields = [
        Field("table", "Register type", "choice", "From its manual's list of registers", choices=_TABLES),
        Field("register", "Register", "whole", numbering),
        Field("format", "Format", "choice", choices=_FORMATS),
        Field("unit", "Unit it sends", "unit", "From its manual; 1 for a plain number"),
        Field("scale", "Multiply by", "number", "0.01 if it sends hundredths", default=1),
        Field("offset", "Then add", "number", default=0),
        byte_order(draft, channel),
        Field("limits", "Valid readings", "ends", "A reading beyond these is left blank", unit),
        Field("bad_values", "Error values", "numbers", "Sent in place of a reading, such as -9999"),
        Field(
            "status.table",
            "Status register type",
            "choice",
            choices={None: "Not read"} | _TABLES,
            write=choose_status,
        ),
    ]
    if draft.get(*table, "status") is not None:
        fields += [
            Field("status.register", "Status register", "whole"),
            Field("status.bad_bits", "Fault bits", "numbers", "On when the reading is bad, such as 0, 3"),
            Field("status.good_bits", "OK bits", "numbers", "On when it is good. The lowest bit is 0"),
        ]
    return [replace(each, table=table) for each in fields]


def _meter_channel(draft: Draft, channel: str) -> list[Field]:
    instrument, wanted = (str(draft.get("channels", channel, key)) for key in ("instrument", "input"))
    mapped, own = draft.mapped_inputs(instrument), draft.get("instruments", instrument, "inputs")
    own = own if isinstance(own, dict) else {}
    choices = {name: each.label or label_of(name) for name, each in mapped.items()}
    choices |= {name: label_of(name) for name in own}
    choices[wanted if wanted in own else draft.new_input(channel)] = "The register given below"
    choose = partial(draft.choose_input, channel)
    fields = (
        [Field("input", "Input", "choice", choices=choices, write=choose)]
        if len(choices) > 1 or wanted not in own
        else []
    )
    table = ("instruments", instrument, "inputs", wanted)
    fields += _register(draft, channel, table) if wanted in own else [byte_order(draft, channel)]
    return fields + own_input_scale(draft, channel, table)


def _ifc300(draft: Draft, name: str, found: Found) -> list[Field]:
    orders = {"big": "Big endian", "little": "Little endian"}
    return [
        *_bus(draft, name, found),
        Field("word_order", "Word order", "choice", "Menu C5.8.4", "", orders, "big"),
    ]


def _drive(draft: Draft, name: str, found: Found) -> list[Field]:
    warning = "Read the nameplate, never guess: one make's stop command starts another"
    return [
        Field("profile", "Make of drive", "choice", warning, choices=found.profiles),
        *_bus(draft, name, found),
        Field("watchdog_tested", "Watchdog tested", "tick", "Once pulling its cable stops the pump"),
        Field("full_speed", "Full speed", "quantity", "Of the pump, at the drive's top frequency", "rpm"),
        *confirmation(draft, "Full speed checked", "instruments", name),
        Field("full_frequency", "Top frequency", "quantity", unit="Hz", default="50 Hz"),
        Field("zero_speed", "Lowest speed", "quantity", "At zero reference", "rpm", default="0 rpm"),
        Field("rated_torque", "Rated torque", "quantity", "Only to read torque from the drive", "N*m"),
        Field("rated_power", "Rated power", "quantity", "Only to read power from the drive", "kW"),
    ]


def _one_of(inputs: Iterable[str], draft: Draft, channel: str) -> list[Field]:
    choices = {name: label_of(name) for name in inputs}
    return [Field("input", "Input", "choice", choices=choices), span_field(draft, channel)]


METER = InstrumentForm("Any Modbus instrument", _meter, _meter_channel)
IFC300 = InstrumentForm("Krohne IFC 300, by Modbus", _ifc300, partial(_one_of, ifc300.UNITS))
DRIVE = InstrumentForm("Drive, by Modbus", _drive, partial(_one_of, drive.UNITS))
