"""What a rig file says about a 34970A and about each of its inputs."""

import re
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from daq.model.settings import Hertz, Ohms, Seconds, Settings, quantity, validate
from daq.sources.base import Input, InstrumentSettings
from daq.sources.ports import port_for
from drivers.dau.channels import GATES, NO_SIGNAL_WAIT, NPLC_STEPS, RANGES, Function, Measurement
from drivers.visa import FlowControl

RAW_UNITS = {"volts": "V", "current": "A", "thermocouple": "K", "rtd": "K", "frequency": "Hz"}
USUAL_RANGES = {"volts": "10 V", "current": "100 mA"}
BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_INTEGRATION = {"nplc", "autozero"}
_KEYS = {
    "volts": {"range", *_INTEGRATION},
    "current": {"range", *_INTEGRATION},
    "thermocouple": {"type", *_INTEGRATION},
    "rtd": {"wires", "resistance", "alpha", *_INTEGRATION},
    "frequency": {"gate", "lowest"},
}
_STEPS = {
    "nplc": (NPLC_STEPS, ""),
    "gate": (GATES, " s"),
    "lowest": (tuple(NO_SIGNAL_WAIT), " Hz"),
    "line_frequency": ((50, 60), " Hz"),
    "baud": (BAUD_RATES, ""),
}


def _one_of_the_steps(value: float, field: Any) -> float:
    steps, unit = _STEPS[field.field_name]
    if value not in steps:
        raise ValueError(f"the 34970A has no such setting. Choose from: {', '.join(map(str, steps))}{unit}.")
    return value


class Measure(Settings):
    """A channel's `measure` table."""

    function: Function = "volts"
    range: str | float | None = None
    nplc: float = 1
    autozero: bool = True
    delay: Seconds | None = Field(default=None, ge=0, le=60)
    type: Literal["B", "E", "J", "K", "N", "R", "S", "T"] = "K"
    wires: Literal[2, 4] = 2
    resistance: Ohms = Field(default=100.0, ge=49, le=2100)
    alpha: Literal[85, 91] = 85
    gate: Seconds = 0.1
    lowest: Hertz = 3

    _steps = field_validator("nplc", "gate", "lowest")(_one_of_the_steps)

    @model_validator(mode="after")
    def _suits_function(self) -> Self:
        if stray := self.model_fields_set - _KEYS[self.function] - {"function", "delay"}:
            raise ValueError(
                f"'{min(stray)}' has no meaning for function = \"{self.function}\". "
                "Remove it, or name the right function."
            )
        return self

    @field_validator("range")
    @classmethod
    def _has_such_a_range(cls, given: str | float, info: ValidationInfo) -> str | float:
        if "function" in info.data:
            _meter_range(info.data["function"], given)
        return given


def _meter_range(function: Function, asked: str | float | None) -> float | None:
    """The smallest range that holds the one asked for."""
    if function not in RANGES or asked == "auto":
        return None
    unit, ranges = RAW_UNITS[function], RANGES[function]
    wanted = quantity(USUAL_RANGES[function] if asked is None else asked, unit)
    if not 0 < wanted <= ranges[-1]:
        raise ValueError(f'it must be "auto", or above zero and at most {ranges[-1]} {unit}.')
    return next(span for span in ranges if span >= wanted * (1 - 1e-9))


class DauSettings(InstrumentSettings):
    type: Literal["34970a"] = "34970a"
    resource: str
    baud: int = 57600
    flow_control: FlowControl = "xon_xoff"
    interval: Seconds = Field(default=1.0, ge=0.001, le=3600)
    line_frequency: Hertz = 50
    timeout: Seconds = Field(default=2.0, ge=0.05, le=60)
    nplc: float = 1
    autozero: bool = True
    visa_library: str = "@py"

    _steps = field_validator("baud", "line_frequency", "nplc")(_one_of_the_steps)

    @field_validator("resource")
    @classmethod
    def _visa_name(cls, given: str) -> str:
        name = port_for(given, "visa")
        if plain := re.fullmatch(r"COM(\d+)|(/\S+)", name):
            return f"ASRL{plain[1] or plain[2]}::INSTR"
        if not re.fullmatch(r"(ASRL|GPIB|TCPIP|USB).*::.+", name, re.IGNORECASE):
            raise ValueError(
                f'{given!r} is not a port. Write it like "COM3", "/dev/ttyUSB0", "GPIB0::9::INSTR" '
                'or "192.168.1.20:5025".'
            )
        return name

    @property
    def line(self) -> str:
        return self.resource

    def raw_unit(self, wanted: Input) -> str:
        return RAW_UNITS[self.measurement(wanted).function]

    def measurement(self, wanted: Input) -> Measurement:
        if not re.fullmatch(r"[1-3](0[1-9]|[1-3][0-9]|40)", wanted.input):
            raise ValueError(
                f"'{wanted.input}' is not an input of a 34970A. Write slot and channel, as in \"101\"."
            )
        given = validate(Measure, dict(wanted.options), f"input {wanted.input}", "measure")
        if given.function == "current" and wanted.input[1:] not in ("21", "22"):
            raise ValueError(
                f"Input {wanted.input} cannot measure current. Use input 21 or 22 of a 34901A or DAQM901A, "
                "or measure volts across a shunt."
            )
        inherited = {key: getattr(self, key) for key in _INTEGRATION - given.model_fields_set}
        same = given.model_dump(exclude={"range", "type"}) | inherited
        return Measurement(range=_meter_range(given.function, given.range), thermocouple=given.type, **same)
