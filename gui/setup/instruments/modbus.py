"""Meters and drives on Modbus."""

from collections.abc import Iterable
from functools import partial

from daq.setup.draft import Draft
from daq.sources.dau.settings import BAUD_RATES
from drivers.modbus import drive, ifc300
from gui.setup.form import Field, plain
from gui.setup.instruments.base import Found, InstrumentForm, span_field


def _bus(found: Found) -> list[Field]:
    network = "Or type tcp://192.168.1.21 (Modbus TCP) or socket://192.168.1.20:4001"
    same = "The same for all on this port"
    return [
        Field("port", "Port", "port", network, choices=found.port_choices),
        Field("address", "Modbus address", "whole", "Different for each on this port", default=1),
        Field("baud", "Baud rate", "choice", same, choices=plain(BAUD_RATES), default=19200),
        Field("parity", "Parity", "choice", same, choices=plain(("even", "odd", "none")), default="even"),
        Field("stop_bits", "Stop bits", "choice", same, choices=plain((1, 2)), default=1),
    ]


def _ifc300(draft: Draft, name: str, found: Found) -> list[Field]:
    orders = {"big": "Big endian", "little": "Little endian"}
    return [*_bus(found), Field("word_order", "Word order", "choice", "Menu C5.8.4", "", orders, "big")]


def _drive(draft: Draft, name: str, found: Found) -> list[Field]:
    warning = "Read the nameplate, never guess: one make's stop command starts another"
    return [
        Field("profile", "Make of drive", "choice", warning, choices=found.profiles),
        *_bus(found),
        Field("watchdog_tested", "Watchdog tested", "tick", "Once pulling its cable stops the pump"),
        Field("full_speed", "Full speed", "quantity", "Of the pump, at the drive's top frequency", "rpm"),
        Field("full_frequency", "Top frequency", "quantity", unit="Hz", default="50 Hz"),
        Field("zero_speed", "Lowest speed", "quantity", "At zero reference", "rpm", default="0 rpm"),
        Field("rated_torque", "Rated torque", "quantity", "Only to read torque from the drive", "N*m"),
        Field("rated_power", "Rated power", "quantity", "Only to read power from the drive", "kW"),
    ]


def _one_of(inputs: Iterable[str], draft: Draft, channel: str) -> list[Field]:
    choices = {name: name.replace("_", " ").capitalize() for name in inputs}
    return [Field("input", "Input", "choice", choices=choices), span_field(draft, channel)]


IFC300 = InstrumentForm("Krohne IFC 300, by Modbus", _ifc300, partial(_one_of, ifc300.UNITS))
DRIVE = InstrumentForm("Drive, by Modbus", _drive, partial(_one_of, drive.UNITS))
