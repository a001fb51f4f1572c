"""The rig file's tables for Modbus instruments."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from daq.errors import InputError
from daq.model.settings import Hertz, Seconds, Speed, in_units, suggestion
from daq.model.units import si_unit
from daq.sources.base import Input, InstrumentSettings
from daq.sources.modbus.files import MAPS, PROFILES
from daq.sources.modbus.register_map import MOST_INPUTS, RegisterInput, RegisterMap
from daq.sources.ports import Parity, port_for
from drivers.modbus import drive, ifc300
from drivers.modbus.ports import network_address
from drivers.modbus.profile import Profile
from drivers.modbus.registers import Order


def choose_a_make() -> str:
    return f"its profile is not chosen. Check the make on its nameplate: {', '.join(PROFILES.paths())}."


class ModbusSettings(InstrumentSettings):
    port: str = Field(min_length=1)
    address: int = Field(1, ge=0, le=255)
    baud: int = Field(19200, ge=1200, le=115200)
    parity: Parity = "even"
    stop_bits: Literal[1, 2] = 1
    interval: Seconds = Field(0.2, ge=0.02, le=60)
    timeout: Seconds = Field(0.5, ge=0.05, le=2)

    @field_validator("port")
    @classmethod
    def _is_a_port(cls, port: str) -> str:
        network_address(port := port_for(port, "tcp"))
        return port

    @field_validator("address")
    @classmethod
    def _is_no_broadcast(cls, address: int, info: ValidationInfo) -> int:
        if address == 0 and not info.data.get("port", "tcp://").startswith("tcp://"):
            raise ValueError("on a serial bus 0 speaks to every device, and none answers. Use 1 to 247.")
        return address

    @property
    def line(self) -> str:
        return self.port

    def units(self) -> dict[str, str]:
        """The inputs that this instrument has, with their SI units."""
        raise NotImplementedError

    def raw_unit(self, wanted: Input) -> str:
        units = self.units()
        if wanted.input not in units:
            cure = suggestion(wanted.input, list(units)) if units else "Say which register it is in."
            raise ValueError(f"{wanted.instrument} has no input '{wanted.input}'. {cure}")
        if wanted.options:
            raise ValueError("a Modbus input takes no 'measure' settings. Remove them.")
        return units[wanted.input]


class FlowmeterSettings(ModbusSettings):
    type: Literal["ifc300"] = "ifc300"
    word_order: Literal["big", "little"] = "big"

    def units(self) -> dict[str, str]:
        return ifc300.UNITS


class MeterSettings(ModbusSettings):
    """Any instrument that keeps its readings in registers."""

    type: Literal["modbus"] = "modbus"
    map: str = ""  # a file of inputs
    order: Order | None = None  # of the inputs that name none
    silence: Seconds = Field(0.0, ge=0, le=0.1)
    inputs: dict[str, RegisterInput] = Field({}, max_length=MOST_INPUTS)

    @field_validator("map")
    @classmethod
    def _can_be_loaded(cls, name: str) -> str:
        if name:
            MAPS.load(name)
        return name

    @cached_property
    def loaded_map(self) -> RegisterMap | None:
        return MAPS.load(self.map) if self.map else None

    @property
    def all_inputs(self) -> dict[str, RegisterInput]:
        return (self.loaded_map.inputs if self.loaded_map else {}) | self.inputs

    @property
    def usual_order(self) -> Order:
        return self.order or (self.loaded_map.order if self.loaded_map else "ABCD")

    def units(self) -> dict[str, str]:
        return {name: si_unit(each.unit) for name, each in self.all_inputs.items()}


class DriveSettings(ModbusSettings):
    type: Literal["drive"] = "drive"
    interval: Seconds = Field(0.2, ge=0.02, le=1)  # each poll also feeds the watchdog
    profile: str  # empty until the make is chosen
    watchdog_tested: bool = False
    full_speed: Speed = Field(gt=0)  # of the pump, at the drive's full reference
    full_frequency: Hertz = Field(50.0, gt=0, le=320)  # the drive's output then
    zero_speed: Speed = Field(0.0, ge=0)  # of the pump, at a reference of zero
    rated_torque: Annotated[float, in_units("N*m"), Field(gt=0)] | None = None  # at the pump's shaft
    rated_power: Annotated[float, in_units("W"), Field(gt=0)] | None = None

    @cached_property
    def loaded_profile(self) -> Profile:
        return PROFILES.load(self.profile)

    @model_validator(mode="after")
    def _suits_the_profile(self) -> Self:
        if not self.profile:
            return self
        try:
            reference = self.loaded_profile.reference
        except InputError as error:
            raise ValueError(f"profile: {error}") from None
        if self.zero_speed >= self.full_speed:
            raise ValueError("zero_speed must be less than full_speed.")
        if self.zero_speed and not reference.from_minimum:
            raise ValueError(f"a reference of zero means rest on the {self.profile}. Remove zero_speed.")
        if reference.hertz and self.full_frequency / reference.hertz > 0x7FFF:
            raise ValueError("full_frequency does not fit the profile's reference. Check its 'hertz'.")
        return self

    @property
    def ratings(self) -> drive.Ratings:
        torque, power = self.rated_torque or math.nan, self.rated_power or math.nan
        return drive.Ratings(self.full_speed, self.full_frequency, self.zero_speed, torque, power)

    def units(self) -> dict[str, str]:
        if not self.profile:
            return drive.UNITS
        return {name: drive.UNITS[name] for name in ("speed", *self.loaded_profile.readings)}

    def raw_unit(self, wanted: Input) -> str:
        unit = super().raw_unit(wanted)
        for name, reading in self.loaded_profile.readings.items() if self.profile else ():
            if name == wanted.input and reading.of_rated and not getattr(self, f"rated_{name}"):
                raise ValueError(
                    f"this drive gives {name} as a share of the motor's rating. Add rated_{name} to "
                    f"[instruments.{wanted.instrument}]."
                )
        return unit
