"""What the form asks about each kind of instrument."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from daq.sources.dau.settings import BAUD_RATES
from gui.setup.form import Field

KINDS = {
    "34970a": "34970A data acquisition unit",
    "hart": "HART transmitter",
    "ifc300": "Krohne IFC 300, by Modbus",
    "drive": "Drive, by Modbus",
}


class Found(NamedTuple):
    """What this computer has to offer."""

    ports: Mapping[str, str]  # what each is, by name
    profiles: Iterable[str]


def plain(values: Iterable[Any]) -> dict[Any, str]:
    return {value: str(value) for value in values}


def instrument_fields(kind: str, found: Found) -> list[Field]:
    ports = {name: f"{name}  ({what})" if what else name for name, what in found.ports.items()}
    if kind == "34970a":
        return _dau(ports)
    if kind == "hart":
        return [
            Field("port", "Modem's port", "port", "Or type socket://192.168.1.20:4001", choices=ports),
            Field("address", "Polling address", "whole", "0, unless several share the loop", default=0),
            Field("rts_keying", "RTS keying", "tick", "RS-232 modems and some USB ones need it"),
            Field("interval", "Read every", "quantity", unit="s", default="0.5 s"),
        ]
    if kind == "ifc300":
        orders = {"big": "Big endian", "little": "Little endian"}
        return [*_bus(ports), Field("word_order", "Word order", "choice", "Menu C5.8.4", "", orders, "big")]
    if kind == "drive":
        warning = "Read the nameplate, never guess: one make's stop command starts another"
        return [
            Field("profile", "Make of drive", "choice", warning, choices=plain(found.profiles)),
            *_bus(ports),
            Field("watchdog_tested", "Watchdog tested", "tick", "Once pulling its cable stops the pump"),
            Field("full_speed", "Full speed", "quantity", "Of the pump, at the drive's top frequency", "rpm"),
            Field("full_frequency", "Top frequency", "quantity", unit="Hz", default="50 Hz"),
            Field("zero_speed", "Lowest speed", "quantity", "At zero reference", "rpm", default="0 rpm"),
            Field("rated_torque", "Rated torque", "quantity", "Only to read torque from the drive", "N*m"),
            Field("rated_power", "Rated power", "quantity", "Only to read power from the drive", "kW"),
        ]
    return []


def _dau(ports: dict[str, str]) -> list[Field]:
    panel, ports = "As on its front panel", ports | {"GPIB0::9::INSTR": "GPIB0::9::INSTR"}
    flow = {"xon_xoff": "XON/XOFF", "none": "None", "rts_cts": "RTS/CTS", "dtr_dsr": "DTR/DSR"}
    libraries = {"@py": "Built in", "@ivi": "Installed NI or Keysight VISA"}
    return [
        Field("resource", "Port", "port", "Or type TCPIP::192.168.1.20::5025::SOCKET", choices=ports),
        Field("baud", "Baud rate", "choice", panel, choices=plain(BAUD_RATES), default=57600),
        Field("flow_control", "Flow control", "choice", panel, choices=flow, default="xon_xoff"),
        Field("interval", "Sweep every", "quantity", "Faster wears the relays sooner", "s", default="1 s"),
        Field("line_frequency", "Mains", "choice", choices=plain(("50 Hz", "60 Hz")), default="50 Hz"),
        Field("visa_library", "VISA library", "choice", "GPIB needs an installed one", "", libraries, "@py"),
    ]


def _bus(ports: dict[str, str]) -> list[Field]:
    network = "Or type tcp://192.168.1.21 (Modbus TCP) or socket://192.168.1.20:4001"
    same = "The same for all on this port"
    return [
        Field("port", "Port", "port", network, choices=ports),
        Field("address", "Modbus address", "whole", "Different for each on this port", default=1),
        Field("baud", "Baud rate", "choice", same, choices=plain(BAUD_RATES), default=19200),
        Field("parity", "Parity", "choice", same, choices=plain(("even", "odd", "none")), default="even"),
        Field("stop_bits", "Stop bits", "choice", same, choices=plain((1, 2)), default=1),
    ]
