"""From a rig file's instrument tables to sources, one for each port."""

import re
from collections import defaultdict
from typing import Any

from daq.model.clock import Clock
from daq.model.settings import suggestion, validate
from daq.rig.channels import SIGNAL_UNITS
from daq.rig.control import PumpSettings, rpm
from daq.rig.model import Rig
from daq.sources.base import Input, InstrumentSettings, Sink, Source
from daq.sources.dau.source import DauSettings, DauSource
from daq.sources.hart.source import HartSettings, HartSource
from daq.sources.log.source import LogSettings, LogSource
from daq.sources.modbus.files import MAPS, PROFILES
from daq.sources.modbus.source import DriveSettings, FlowmeterSettings, MeterSettings, ModbusSource
from daq.sources.ports import port_identity
from daq.sources.t7.source import T7Settings, T7Source
from daq.sources.text.source import TextSettings, TextSource

# A new instrument is one more row.
INSTRUMENT_TYPES: dict[str, tuple[type[InstrumentSettings], type[Source[Any]]]] = {
    "34970a": (DauSettings, DauSource),
    "modbus": (MeterSettings, ModbusSource),
    "ifc300": (FlowmeterSettings, ModbusSource),
    "drive": (DriveSettings, ModbusSource),
    "hart": (HartSettings, HartSource),
    "text": (TextSettings, TextSource),
    "t7": (T7Settings, T7Source),
    "log": (LogSettings, LogSource),
}


def _type_meant(given: str) -> str:
    """For a model's name. The nearest spelling would not do: an IFC 050 is no "ifc300"."""
    model = re.sub(r"[\W_]", "", given)
    if re.search(r"(34|daq)97\d", model):
        return "Did you mean '34970a'? It covers the later models too."
    for kind, key, shelf in (("modbus", "map", MAPS), ("drive", "profile", PROFILES)):
        for name in shelf.paths():
            if model in (name.replace("-", ""), name.partition("-")[2].replace("-", "") or name):
                return f'Write type = "{kind}" and {key} = "{name}".'
    return f"Choose from: {', '.join(INSTRUMENT_TYPES)}."


class Wiring:
    """A rig's instruments and what each is asked for, checked without any I/O."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.instruments = {name: self._instrument(name, table) for name, table in rig.instruments.items()}
        self.inputs = {
            name: Input(channel.instrument, channel.input, channel.measure, channel.si)
            for name, channel in rig.channels.items()
            if channel.instrument
        }
        self.raw_units = {name: self._raw_unit(name) for name in rig.channels}
        self._check_outputs()

    def _instrument(self, name: str, table: dict[str, Any]) -> InstrumentSettings:
        kind = str(table.get("type", "")).lower()
        if kind not in INSTRUMENT_TYPES:
            cause = f"'{kind}' is not a type of instrument. {_type_meant(kind)}"
            raise self.rig.fault(f"instruments.{name}.type", cause)
        for key in ("profile", "map"):
            if str(table.get(key)).lower().endswith(".toml"):
                table = table | {key: str(self.rig.beside(str(table[key])))}
        if kind == "log" and isinstance(table.get("file"), str):
            table = table | {"file": str(self.rig.beside(table["file"]))}
        model = INSTRUMENT_TYPES[kind][0]
        return validate(model, table | {"type": kind}, str(self.rig.path), f"instruments.{name}")

    def _raw_unit(self, name: str) -> str:
        channel = self.rig.channels[name]
        if channel.formula:
            return ""
        if channel.pair:
            return "1"  # which of the two was used
        try:
            raw = "V/V" if channel.ratio else self.instruments[channel.instrument].raw_unit(self.inputs[name])
        except ValueError as error:
            key = "" if re.search(r"\bmeasure['.:]", str(error)) else ".input"
            raise self.rig.fault(f"channels.{name}{key}", str(error)) from None
        if raw != channel.si and not (channel.signal and channel.signal.unit == raw):
            if raw not in SIGNAL_UNITS:
                cause = f"{channel.instrument} gives this in a unit like {raw}, not like {channel.unit}."
                raise self.rig.fault(f"channels.{name}.unit", f"{cause} Correct one of the two.")
            raise self.rig.fault(
                f"channels.{name}.signal",
                f"this input is read in {raw}, so give the signal in {raw} at the two ends of 'range'.",
            )
        return raw

    def _check_outputs(self) -> None:
        control, valve = self.rig.control, self.rig.valve
        if control and control.drive not in ("analog", "hand"):
            self._require("control.drive", control.drive, "drive")
            self._check_speeds(control)
        if control and control.drive == "analog":
            self._require("control.outputs", control.outputs, "34970a")
        if valve:
            self._require("valve.outputs", valve.outputs, "34970a")
        for name, channel in self.rig.channels.items():
            if channel.transmitter:
                self._require(f"channels.{name}.transmitter", channel.transmitter, "hart")

    def _check_speeds(self, control: PumpSettings) -> None:
        drive, name = self.instruments[control.drive], control.drive
        assert isinstance(drive, DriveSettings)
        if control.max_speed > drive.full_speed:
            cause = f"{name} can give no more than its full_speed, {rpm(drive.full_speed)}. Lower this."
            raise self.rig.fault("control.max_speed", cause)
        if control.min_speed < drive.zero_speed:
            cause = f"{name} would run faster than asked, at its zero_speed of {rpm(drive.zero_speed)}."
            raise self.rig.fault("control.min_speed", f"{cause} Raise this.")

    def _require(self, key: str, name: str | None, kind: str) -> None:
        fitting = [each for each, settings in self.instruments.items() if settings.type == kind]
        if name not in fitting:
            cure = suggestion(name or "", fitting) if fitting else "Add one under [instruments]."
            raise self.rig.fault(key, f"'{name}' is not an instrument of type '{kind}'. {cure}")

    def sources(self, clock: Clock, sink: Sink) -> dict[str, Source[Any]]:
        """Each instrument's source, not yet started. Instruments on one port have the same one."""
        ports: dict[str, dict[str, InstrumentSettings]] = defaultdict(dict)
        for name, settings in self.instruments.items():
            ports[port_identity(settings.line)][name] = settings
        sources: dict[str, Source[Any]] = {}
        for sharing in ports.values():
            key = f"instruments.{list(sharing)[-1]}"
            kinds = {INSTRUMENT_TYPES[settings.type][1] for settings in sharing.values()}
            if len(kinds) > 1:
                raise self.rig.fault(key, f"{' and '.join(sharing)} cannot share a port. Give each its own.")
            inputs = {name: wanted for name, wanted in self.inputs.items() if wanted.instrument in sharing}
            try:
                sources |= dict.fromkeys(sharing, kinds.pop()(sharing, inputs, clock, sink))
            except ValueError as error:
                raise self.rig.fault(key, str(error)) from None
        return sources
