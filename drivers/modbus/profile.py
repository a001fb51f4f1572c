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
    """A state of the drive, told from bits of its status word or of a register of its own."""

    address: Word | None = None
    on: list[Bit] = []
    off: list[Bit] = []
    any: list[Bit] = []  # at least one of these is on

    @model_validator(mode="after")
    def _names_a_bit(self) -> Self:
        if not self.bits:
            raise ValueError("name at least one bit, as in { on = [1] }.")
        return self

    @property
    def bits(self) -> list[int]:
        return self.on + self.off + self.any

    def shown_by(self, word: int) -> bool:
        on = {bit for bit in self.bits if word >> bit & 1}
        return on >= set(self.on) and on.isdisjoint(self.off) and not (self.any and on.isdisjoint(self.any))


class Status(Table):
    address: Word
    coils: bool = False  # bit n is then the coil at address + n
    ready: Flag
    running: Flag
    faulted: Flag
    remote: Flag | None = None  # it takes start and stop from the bus, and from nowhere else

    @property
    def flags(self) -> list[Flag]:
        return [self.ready, self.running, self.faulted, *filter(None, [self.remote])]


class Control(Table):
    address: Word
    coil: bool = False
    start: list[Word] = Field(min_length=1, max_length=8)  # in turn; the last keeps it running
    repeat: bool = True  # false if each write is a new command, which would undo a stop at the keypad
    stop: Word
    reset: Word | None = None

    @model_validator(mode="after")
    def _stop_is_not_run(self) -> Self:
        if self.start[-1] in (self.stop, self.reset):
            raise ValueError("the last start word runs the motor, so it cannot also be stop or reset.")
        _require_bits(self.coil, *self.start, self.stop, self.reset or 0)
        return self


class Reset(Table):
    """A register or coil that only resets trips."""

    address: Word
    coil: bool = False
    value: Annotated[Word, Field(gt=0)] = 1  # zero is written before and after it
    wait_ms: Annotated[int, Field(ge=0, le=2000)] = 0  # for which the drive is then left alone

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _require_bits(self.coil, self.value)
        return self


def _require_bits(coil: bool, *values: int) -> None:
    if coil and max(values) > 1:
        raise ValueError("a coil takes only 0 or 1.")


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


class BitField(Register):
    shift: Bit = 0  # low bits to drop,
    mask: Annotated[int, Field(gt=0, le=0xFFFFFFFF)] = 0xFFFFFFFF  # and those then kept


class Reading(Register):
    scale: Positive  # one count, in SI or as a fraction of the rating
    of_rated: bool = False
    signed: bool = False
    decimals: BitField | None = None  # where the drive says how many decimal places the count has


class FaultCode(BitField):
    bits: bool = False  # one bit an alarm, and not a number


class WatchdogSetting(Table):
    address: Word
    stops: list[Word] = []  # the values that stop the motor; if none are given, any but zero
    over: Literal["serial", "tcp"] | None = None  # where each of its ports has a setting of its own


class Profile(Table):
    format_version: Literal[1]
    name: str
    unconfirmed: list[str] = []
    widest_gap: Annotated[int, Field(ge=0, le=16)] = 0  # unwanted registers that one read may span
    write_function: Literal[6, 16] = 6
    silence_ms: Annotated[int, Field(ge=0, le=100)] = 0  # before each request
    control: Control
    reset: Reset | None = None
    reference: Reference
    status: Status
    readings: dict[Quantity, Reading]
    fault_code: FaultCode | None = None
    watchdog: list[WatchdogSetting] = Field([], max_length=4)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if "frequency" not in self.readings:
            raise ValueError("[readings] needs 'frequency', from which the pump's speed is worked out.")
        if (self.control.reset is None) == (self.reset is None):
            raise ValueError("give either 'reset' in [control], or a [reset] table.")
        written = [(self.control.coil, self.control.address), (False, self.reference.address)]
        written += [(self.reset.coil, self.reset.address)] if self.reset else []
        if len(set(written)) < len(written):
            raise ValueError("[control], [reference] and [reset] need different addresses.")
        if any(each.of_rated and name in ("current", "voltage") for name, each in self.readings.items()):
            raise ValueError("only frequency, torque and power can be 'of_rated'.")
        return self
