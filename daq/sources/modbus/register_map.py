"""Where an instrument keeps its readings, as a rig file or a file of its own says."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from daq.model import units
from daq.model.settings import Settings, quantity
from drivers.modbus import registers
from drivers.modbus.registers import BIT_TABLES, Format, Order, TableName

MOST_INPUTS = 200
Bits = list[Annotated[int, Field(ge=0, le=15, strict=True)]]
Number = Annotated[float, Field(strict=True)]


class Place(Settings):
    table: TableName
    first: int = Field(alias="register", strict=True)

    @field_validator("first")
    @classmethod
    def _is_on_the_wire(cls, register: int) -> int:
        if not 0 <= register <= 0xFFFF:
            raise ValueError("give the address on the wire, from 0 to 65535. A manual's 400001 is 0.")
        return register

    @property
    def span(self) -> range:
        return range(self.first, self.first + 1)


class StatusBits(Place):
    """One register, coil or discrete input that says whether a reading is sound. A coil is bit 0."""

    bad_bits: Bits = []  # noqa: RUF012
    good_bits: Bits = []  # noqa: RUF012

    @model_validator(mode="after")
    def _can_tell(self) -> Self:
        if not self.bad_bits + self.good_bits:
            raise ValueError("add 'bad_bits' or 'good_bits', as in [0, 3].")
        if set(self.bad_bits) & set(self.good_bits):
            raise ValueError("no bit can be in both 'bad_bits' and 'good_bits'.")
        if self.table in BIT_TABLES and any(self.bad_bits + self.good_bits):
            raise ValueError("a coil or discrete input has only bit 0. Correct 'bad_bits' or 'good_bits'.")
        return self

    def complaints(self, word: int) -> list[str]:
        on = [f"bit {bit} is on" for bit in self.bad_bits if word >> bit & 1]
        return on + [f"bit {bit} is off" for bit in self.good_bits if not word >> bit & 1]


class RegisterInput(Place):
    """Its value, in `unit`, is the number read times `scale`, plus `offset`."""

    label: str = ""
    format: Format
    order: Order | None = None  # the instrument's, unless given
    scale: Number = 1.0
    offset: Number = 0.0
    unit: str
    bad_values: list[Annotated[int, Field(strict=True)] | Number] = Field([], max_length=16)
    limits: tuple[float, float] | None = None  # in SI: a value beyond them cannot be true
    status: StatusBits | None = None

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        units.lookup(unit)
        return unit

    @field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float) -> float:
        if not scale:
            raise ValueError("it cannot be zero.")
        return scale

    @field_validator("bad_values")
    @classmethod
    def _can_be_sent(cls, values: list[float], info: ValidationInfo) -> list[float]:
        for value in values if "format" in info.data else ():
            registers.pattern(value, info.data["format"])
        return values

    @field_validator("limits", mode="before")
    @classmethod
    def _limits(cls, given: Any, info: ValidationInfo) -> list[float]:
        if "unit" not in info.data:
            raise ValueError("this cannot be read until 'unit' is right.")
        if not isinstance(given, list) or len(given) != 2:
            raise ValueError('give the two ends, like ["0 bar", "16 bar"].')
        low, high = (quantity(end, units.si_unit(info.data["unit"])) for end in given)
        if low >= high:
            raise ValueError("give the lower end first.")
        return [low, high]

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        if (self.format == "bit") != (self.table in BIT_TABLES):
            raise ValueError("'format' is a bit for a coil or discrete input, and for no other 'table'.")
        if self.span.stop > 0x10000:
            raise ValueError(f"'register' is too high to be the start of a {self.format}.")
        return self

    @property
    def span(self) -> range:
        return range(self.first, self.first + registers.length(self.format))

    def in_si(self, number: float) -> float:
        return units.to_si(number * self.scale + self.offset, self.unit)


class RegisterMap(Settings):
    format_version: Literal[1]
    name: str
    unconfirmed: list[str] = []  # noqa: RUF012
    order: Order = "ABCD"
    inputs: dict[str, RegisterInput] = Field(min_length=1, max_length=MOST_INPUTS)
