"""What a rig file says about a text instrument and about each of its inputs."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from daq.model import units
from daq.model.settings import Seconds, Settings, suggestion
from daq.sources.base import Input, InstrumentSettings
from daq.sources.ports import Parity, port_for
from drivers.text.patterns import VALUE, Pattern
from drivers.text.ports import is_visa
from drivers.visa import FlowControl

LINE_ENDS = {"CRLF": b"\r\n", "LF": b"\n", "CR": b"\r", "none": b""}


def _one_command(text: str) -> str:
    if not text.isascii() or re.search(r"[\r\n]", text):
        raise ValueError("write one line of plain ASCII, with no line ending: that is `line_end`.")
    return text


Command = Annotated[str, Field(max_length=200), AfterValidator(_one_command)]
Shape = Annotated[str, Field(max_length=400), AfterValidator(lambda text: Pattern(text).text)]


class TextInput(Settings):
    unit: str  # that the number is in, once it is scaled
    reply: Shape = VALUE
    query: Command = ""  # if not the instrument's
    scale: float = 1.0
    bad: tuple[float, ...] = ()  # numbers that stand for no reading

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        units.lookup(unit)
        return unit

    @field_validator("reply")
    @classmethod
    def _one_value(cls, reply: str) -> str:
        if reply.count(VALUE) != 1:
            raise ValueError(f'write {VALUE} once, where the reading stands, as in "S S {VALUE} g".')
        return reply

    @field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float) -> float:
        if not scale:
            raise ValueError("a scale of zero would make every reading zero. Correct it.")
        return scale


class TextSettings(InstrumentSettings):
    type: Literal["text"] = "text"
    port: str
    baud: int = Field(9600, ge=300, le=921_600)
    data_bits: Literal[7, 8] = 8
    parity: Parity = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: FlowControl = "none"
    visa_library: str = "@py"
    line_end: Literal["CRLF", "LF", "CR", "none"] = "CRLF"
    setup: tuple[Command, ...] = Field((), max_length=20)
    query: Command = ""
    decimal: Literal[".", ","] = "."
    ignore: tuple[Shape, ...] = Field((), max_length=20)
    interval: Seconds = Field(1.0, ge=0.01, le=3600)
    timeout: Seconds = Field(2.0, ge=0.05, le=60)
    inputs: dict[str, TextInput] = Field(default_factory=dict)

    @field_validator("port")
    @classmethod
    def _port(cls, given: str) -> str:
        """VISA's own serial ports and sockets lose the start of a line at a time-out, so are not used."""
        name = port_for(given, "socket")
        if serial := re.fullmatch(r"ASRL(.+?)(?:::INSTR)?", name, re.I):
            return f"COM{serial[1]}" if serial[1].isdigit() else serial[1]
        if host := re.fullmatch(
            r"TCPIP\d*::(.+)::(\d+)::SOCKET|(?:socket|tcp)://([\w.-]+):(\d+)", name, re.I
        ):
            return f"socket://{host[1] or host[3]}:{host[2] or host[4]}"
        if not re.fullmatch(r"COM\d+|/\S+|(GPIB|USB|TCPIP)\d*::.+", name, re.I):
            raise ValueError(
                f'{given!r} is not a port. Write it like "COM3", "/dev/ttyUSB0", "192.168.1.20:5025" or '
                '"GPIB0::22::INSTR".'
            )
        return name

    @model_validator(mode="after")
    def _asked_or_not(self) -> Self:
        unasked = [name for name, each in self.inputs.items() if not (each.query or self.query)]
        if unasked and (is_visa(self.port) or len(unasked) < len(self.inputs)):
            raise ValueError(
                f"input '{unasked[0]}' needs a query, as this instrument speaks only when asked."
            )
        return self

    @property
    def line(self) -> str:
        return self.port

    def raw_unit(self, wanted: Input) -> str:
        if wanted.input not in self.inputs:
            cure = suggestion(wanted.input, list(self.inputs)) if self.inputs else "Add it to its inputs."
            raise ValueError(f"{wanted.instrument} has no input '{wanted.input}'. {cure}")
        if wanted.options:
            raise ValueError(f"'measure' has no meaning for {wanted.instrument}. Remove it.")
        return units.si_unit(self.inputs[wanted.input].unit)
