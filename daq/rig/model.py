"""A rig file as a whole."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from daq.errors import InputError
from daq.model.derived import Derived
from daq.model.formula import Measure
from daq.model.settings import (
    Fraction,
    Metres,
    Pascals,
    Seconds,
    Settings,
    in_units,
    parse_toml,
    quantity,
    read_text,
    require_version,
    suggestion,
    validate,
)
from daq.rig.channels import ChannelSettings
from daq.rig.control import AlarmSettings, PumpSettings, ValveSettings
from daq.rig.mqtt import MqttSettings
from daq.rig.vessels import Vessels

FORMAT_VERSION = 1
MOST_CHANNELS = 200
RigKind = Literal["pump", "pipe", "bbtv", "hose", "cavity", "general", "log"]


class General(Settings):
    name: str
    kind: RigKind
    simulated: bool = False
    clock_speed: float = Field(1.0, gt=0, le=1000)
    archives: str = ""  # folders, relative to the rig file
    calibrations: str = ""
    gravity: Annotated[float, in_units("m/s^2")] = Field(9.81, gt=9.7, lt=9.9)
    atmosphere: Pascals = Field(101325.0, gt=50e3, lt=120e3)
    density_uncertainty: Fraction = Field(0.0035, ge=0, lt=1)
    min_duration: Seconds | None = Field(None, gt=0)  # of a steady stretch
    watch: list[str] = Field(default_factory=list)  # channels judged for steadiness, if not the test's own
    # Both are in real time, however fast a simulated clock runs.
    heartbeat_timeout: Seconds = Field(10.0, ge=2, le=60)  # of silence between the window and the engine
    record_on: Seconds = Field(3600.0, ge=0, le=7 * 86_400)  # after the window is lost

    @model_validator(mode="after")
    def _real_time(self) -> Self:
        if self.clock_speed != 1 and not self.simulated and self.kind != "log":
            raise ValueError("a real rig runs in real time. Remove 'clock_speed'.")
        return self


class PumpGeometry(Settings):
    """Uncertainties are 95 % bounds."""

    name: str = ""
    suction_bore: Metres = Field(gt=0)
    suction_bore_uncertainty: Metres = Field(0.0, ge=0)
    discharge_bore: Metres = Field(gt=0)
    discharge_bore_uncertainty: Metres = Field(0.0, ge=0)
    gauge_rise: Metres
    gauge_rise_uncertainty: Metres = Field(0.0, ge=0)
    suction_gauge_height: Metres = 0.0
    impeller_diameter: Metres | None = Field(None, gt=0)
    displacement: Annotated[float, in_units("m^3")] | None = Field(None, gt=0)  # in one turn
    catalogue: str = ""  # a table of the maker's curve


class Tube(Settings):
    bore: Metres = Field(gt=0)
    bore_uncertainty: Metres = Field(0.0, ge=0)
    length: Metres = Field(gt=0)  # between the tappings
    length_uncertainty: Metres = Field(0.0, ge=0)
    roughness: Metres = Field(0.0, ge=0)
    smooth: bool = True
    flow_channel: str = "flow"


class Rig(Settings):
    """Instruments stay as plain tables here, so that an archive opens on a computer that lacks their
    profiles. `daq.sources.wiring` checks them."""

    format_version: int
    rig: General
    instruments: dict[str, dict[str, Any]]
    channels: dict[str, ChannelSettings] = Field(min_length=1)
    pump: PumpGeometry | None = None
    tubes: dict[str, Tube] = Field(default_factory=dict)
    vessels: Vessels | None = None
    control: PumpSettings | None = None
    valve: ValveSettings | None = None
    alarms: list[AlarmSettings] = Field(default_factory=list)
    mqtt: MqttSettings | None = None
    _text: str = PrivateAttr("")
    _path: Path = PrivateAttr(Path("rig.toml"))

    @property
    def text(self) -> str:
        return self._text

    @property
    def path(self) -> Path:
        return self._path

    def beside(self, name: str) -> Path:
        """A file or folder that the rig file names."""
        path = Path(name)
        return self.path.parent / (path.expanduser() if path.parts[:1] == ("~",) else path)

    @property
    def calibration_folder(self) -> Path:
        return self.beside(self.rig.calibrations or f"{self.path.stem}-calibrations")

    def fed_by(self, instrument: str) -> list[str]:
        """The channels that it feeds, digitally or by its current."""
        return [
            name for name, each in self.channels.items() if instrument in (each.instrument, each.transmitter)
        ]

    @property
    def in_working_order(self) -> list[tuple[str, ChannelSettings]]:
        """The channels, each after those that it is worked out from."""
        return sorted(self.channels.items(), key=lambda each: (bool(each[1].formula), bool(each[1].parents)))

    def with_inputs(self, names: Iterable[str]) -> set[str]:
        """These channels, and all that they are worked out from."""
        found = set(names)
        for name, channel in reversed(self.in_working_order):
            if name in found:
                found.update(channel.parents)
        return found

    def with_dependants(self, names: Iterable[str]) -> set[str]:
        """These channels, and all that are worked out from them."""
        found = set(names)
        for name, channel in self.in_working_order:
            if found.intersection(channel.parents):
                found.add(name)
        return found

    def stream_rates(self, derived: Iterable[Derived] = ()) -> dict[str, float]:
        """Samples a second of each channel that a digitiser streams, or that takes the times of one."""
        rates = {}
        for name, channel in self.in_working_order:
            table = self.instruments.get(channel.instrument, {})
            if str(table.get("type")).lower() == "t7":
                rates[name] = quantity(table.get("rate"), "Hz")
            elif leading := rates.keys() & (channel.pair or channel.parents[:1]):
                rates[name] = max(rates[each] for each in leading)
        return rates | {each.name: rates[each.channels[0]] for each in derived if each.channels[0] in rates}

    def fault(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.path}: {key}: {cause}")

    def require_channel(self, key: str, name: str, si: str | None = None) -> ChannelSettings:
        if name not in self.channels:
            raise self.fault(key, f"there is no channel '{name}'. {suggestion(name, list(self.channels))}")
        if si and self.channels[name].si != si:
            raise self.fault(key, f"'{name}' has to be in a unit like {si}, not {self.channels[name].unit}.")
        return self.channels[name]


def rig_table(text: str, path: Path) -> dict[str, Any]:
    """A file that was typed without a version is of the first."""
    table = parse_toml(text, str(path))
    if not table.keys() & {"format_version", "rig"}:
        raise InputError(f"{path} is not a rig file: it has neither format_version nor a [rig] table.")
    require_version(table.setdefault("format_version", 1), FORMAT_VERSION, path)
    return table


def parse_rig(text: str, path: Path) -> Rig:
    table = rig_table(text, path)
    if isinstance(table.get("channels"), dict) and len(table["channels"]) > MOST_CHANNELS:
        raise InputError(f"{path}: channels: there are more than {MOST_CHANNELS}. Remove those not in use.")
    rig = validate(Rig, table, str(path))
    rig._text, rig._path = text, path
    for name, channel in rig.channels.items():
        _check_channel(rig, name, channel)
    for name in rig.rig.watch:
        rig.require_channel("rig.watch", name)
    return rig


def _check_channel(rig: Rig, name: str, channel: ChannelSettings) -> None:
    key = f"channels.{name}"
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", name):
        raise rig.fault(key, "a channel's name is letters, digits and _ only. Put other text in 'label'.")
    for setting, instrument in (("instrument", channel.instrument), ("transmitter", channel.transmitter)):
        if instrument and instrument not in rig.instruments:
            choices = suggestion(instrument, list(rig.instruments))
            raise rig.fault(f"{key}.{setting}", f"there is no instrument '{instrument}'. {choices}")
    if channel.agrees_with:
        rig.require_channel(f"{key}.agrees_with", channel.agrees_with, channel.si)
    if channel.formula:
        _check_formula(rig, name, channel)
        return
    where, si = (f"{key}.pair", channel.si) if channel.pair else (f"{key}.ratio", "V")
    for parent in channel.parents:
        if not rig.require_channel(where, parent, si).instrument:
            raise rig.fault(where, f"'{parent}' has to be read directly from an instrument.")
    if channel.pair and not rig.channels[channel.pair[0]].range:
        raise rig.fault(where, f"give '{channel.pair[0]}' a range, to say when the high one takes over.")


def _check_formula(rig: Rig, name: str, channel: ChannelSettings) -> None:
    key, above = f"channels.{name}.formula", list(rig.channels)[: list(rig.channels).index(name)]
    measures = {}
    for parent in channel.parents:
        used = rig.require_channel(key, parent)
        if used.formula and parent not in above:  # which also rules out circles
            raise rig.fault(key, f"it uses '{parent}', but may use only the formulas that stand above it.")
        measures[parent] = Measure.of(used.unit, measured=not used.formula)
    if "pi" in rig.channels and re.search(r"\bpi\b", channel.formula):
        raise rig.fault(key, "'pi' could be the number or the channel. Rename the channel.")
    try:
        assert channel.expression
        channel.expression.require(channel.unit, measures)
    except InputError as error:
        raise rig.fault(key, str(error)) from None


def load_rig(path: Path) -> Rig:
    return parse_rig(read_text(path), path.absolute())
