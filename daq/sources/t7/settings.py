"""What a rig file says about a LabJack T7 and about each of its inputs."""

import re
from typing import Literal

from pydantic import Field, field_validator

from daq.model.settings import Hertz, Seconds, Settings, Volts, validate
from daq.sources.base import Input, InstrumentSettings
from drivers.t7.commands import FASTEST, AnalogInput
from drivers.t7.stream import RANGES

INPUTS = tuple(f"AIN{number}" for number in range(14))


class Measure(Settings):
    """A channel's `measure` table."""

    range: Volts = Field(default=10.0, gt=0, le=10)
    differential: bool = False


class T7Settings(InstrumentSettings):
    type: Literal["t7"] = "t7"
    port: str  # its address on the network
    stream_port: int = Field(default=702, ge=1, le=65535)
    rate: Hertz = Field(ge=10, le=FASTEST)  # of each input
    timeout: Seconds = Field(default=2.0, ge=0.1, le=4)

    @field_validator("port")
    @classmethod
    def _address(cls, given: str) -> str:
        match = re.fullmatch(r"(?:tcp://|socket://)?([\w.-]+)(?::(\d{1,5}))?", given.strip(), re.ASCII)
        if not match or re.fullmatch(r"COM\d+|USB", match[1], re.I) or not 0 < int(match[2] or 502) < 65536:
            raise ValueError(f'{given!r} is not an address on the network. Write it like "192.168.1.207".')
        return f"tcp://{match[1]}:{match[2] or 502}"

    @property
    def line(self) -> str:
        return self.port

    @property
    def address(self) -> tuple[str, int]:
        host, _, port = self.port.removeprefix("tcp://").partition(":")
        return host, int(port)

    def raw_unit(self, wanted: Input) -> str:
        self.analog_input(wanted)
        return "V"

    def analog_input(self, wanted: Input) -> AnalogInput:
        if wanted.input.upper() not in INPUTS:
            raise ValueError(f'\'{wanted.input}\' is not an input of a T7. Write one of "AIN0" to "AIN13".')
        number = INPUTS.index(wanted.input.upper())
        given = validate(Measure, dict(wanted.options), f"input {wanted.input}", "measure")
        if given.differential and number % 2:
            raise ValueError(f'A differential pair goes by its even input. Write "AIN{number - 1}".')
        return AnalogInput(
            number, min(span for span in RANGES if span >= given.range * (1 - 1e-9)), given.differential
        )
