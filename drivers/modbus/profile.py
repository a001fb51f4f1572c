"""All that differs between makes of drive, as a profile file holds it. Addresses are those in the frame."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

FORMAT_VERSION = 1
PACKAGED = Path(__file__).with_name("profiles")

Word = Annotated[int, Field(ge=0, le=0xFFFF, strict=True)]
Bit = Annotated[int, Field(ge=0, le=15, strict=True)]
Positive = Annotated[float, Field(gt=0)]
Quantity = Literal["frequency", "current", "voltage", "torque", "power"]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Flag(Table):
    """A state of the drive, told from bits of its status word."""

    on: list[Bit] = []
    off: list[Bit] = []

    @model_validator(mode="after")
    def _names_a_bit(self) -> Self:
        if not self.on + self.off:
            raise ValueError("name at least one bit, as in { on = [1] }.")
        return self

    def shown_by(self, word: int) -> bool:
        return all(word >> bit & 1 for bit in self.on) and not any(word >> bit & 1 for bit in self.off)


class Status(Table):
    address: Word
    ready: Flag
    running: Flag
    faulted: Flag


class Control(Table):
    address: Word
    start: list[Word] = Field(min_length=1, max_length=8)  # in turn; the last keeps it running
    stop: Word
    reset: Word

    @model_validator(mode="after")
    def _stop_is_not_run(self) -> Self:
        if self.start[-1] in (self.stop, self.reset):
            raise ValueError("the last start word runs the motor, so it cannot also be stop or reset.")
        return self


class Reference(Table):
    address: Word
    full: Annotated[Word, Field(gt=0)] | None = None  # the count that asks for full speed,
    hertz: Positive | None = None  # or the frequency that one count asks for
    from_minimum: bool = False  # zero asks for the drive's minimum, not for rest

    @model_validator(mode="after")
    def _one_scale(self) -> Self:
        if (self.full is None) == (self.hertz is None):
            raise ValueError("give either 'full' or 'hertz'.")
        return self


class Register(Table):
    address: Annotated[Word, Field(lt=0xFFFF)]
    words: Literal[1, 2] = 1  # high word first


class Reading(Register):
    scale: Positive  # one count, in SI or as a fraction of the motor's rating
    of_rated: bool = False
    signed: bool = False


class FaultCode(Register):
    shift: Bit = 0


class WatchdogSetting(Table):
    address: Word
    stops: list[Word] = []  # the values that stop the motor; if none are given, any but zero


class Profile(Table):
    format_version: Literal[1]
    name: str
    unconfirmed: list[str] = []
    widest_gap: Annotated[int, Field(ge=0, le=16)] = 0  # unwanted registers that one read may span
    control: Control
    reference: Reference
    status: Status
    readings: dict[Quantity, Reading]
    fault_code: FaultCode | None = None
    watchdog: list[WatchdogSetting] = Field([], max_length=4)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if "frequency" not in self.readings:
            raise ValueError("[readings] needs 'frequency', from which the pump's speed is worked out.")
        if self.control.address == self.reference.address:
            raise ValueError("[control] and [reference] need different addresses.")
        if any(each.of_rated and name not in ("torque", "power") for name, each in self.readings.items()):
            raise ValueError("only torque and power can be 'of_rated'.")
        return self
