"""A rig file's `[channels.NAME]` table."""

import re
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from analysis.arrays import Floats
from daq.model import units
from daq.model.formula import Formula
from daq.model.settings import Amperes, Fraction, Metres, Seconds, Settings, quantity

SIGNAL_UNITS = ("V", "A", "Hz", "ohm", "V/V", "1")  # that a channel's scale may turn into another quantity
_OF_A_SENSOR = ("input", "measure", "signal", "current_loop", "water_leg", "transmitter")


class Accuracy(NamedTuple):
    """An instrument's stated accuracy, taken as a 95 % bound."""

    of_span: float = 0.0
    of_reading: float = 0.0
    absolute: float = 0.0


class Signal(NamedTuple):
    """The electrical signal at the two ends of the range, in SI."""

    low: float
    high: float
    unit: str


def _unit_of(info: ValidationInfo) -> str:
    if "unit" not in info.data:
        raise ValueError("this cannot be read until the channel's unit is right.")
    return units.si_unit(info.data["unit"])


def _two_ends(given: Any, example: str) -> list[Any]:
    if not isinstance(given, list) or len(given) != 2:
        raise ValueError(f"give the two ends, like {example}.")
    return given


class ChannelSettings(Settings):
    """Quantities are held in SI. A channel is read from an instrument, or is worked out from others."""

    unit: str  # the one shown
    label: str = ""
    instrument: str = ""
    input: str = ""
    measure: dict[str, Any] = Field(default_factory=dict)
    pair: tuple[str, str] | None = None  # low range, high range
    ratio: tuple[str, str] | None = None  # output, supply
    formula: str = ""
    signal: Signal | None = None
    range: tuple[float, float] | None = None
    current_loop: bool = False  # the ends of `signal` stand for 4 and 20 mA
    # NAMUR NE43. Transmitters saturate at 3.8 mA, so a reading has to be clear of that to be believed.
    fault_below: Amperes = 0.0036
    valid_from: Amperes = 0.00385
    valid_to: Amperes = 0.0205
    fault_above: Amperes = 0.021
    accuracy: Accuracy = Accuracy()
    water_leg: Metres = 0.0  # height of water standing on the gauge in its tapping line
    damping: Seconds = Field(0.0, ge=0)
    transmitter: str = ""  # the HART instrument on this channel's current loop
    agrees_with: str = ""  # the channel of which this one is a second source
    tolerance: Fraction = Field(0.01, gt=0, lt=1)  # drift allowed in a steady stretch
    floor: float = Field(0.0, ge=0)  # the same, for readings near zero
    fluctuation: Fraction | None = Field(None, gt=0)
    pulsating: bool = False

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        units.lookup(unit)
        return unit

    @field_validator("input", mode="before")
    @classmethod
    def _input(cls, given: Any) -> Any:
        return str(given) if isinstance(given, int) else given

    @field_validator("formula")
    @classmethod
    def _parses(cls, text: str) -> str:
        return text.strip() and Formula.parse(text.strip()).text

    @field_validator("signal", mode="before")
    @classmethod
    def _signal(cls, given: Any) -> Signal:
        ends = _two_ends(given, '["1 V", "5 V"]')
        si = units.si_unit(units.split_quantity(str(ends[0]))[1] or "V")
        return Signal(quantity(ends[0], si), quantity(ends[1], si), si)

    @field_validator("range", mode="before")
    @classmethod
    def _range(cls, given: Any, info: ValidationInfo) -> list[float]:
        return [quantity(end, _unit_of(info)) for end in _two_ends(given, '["0 kPa", "130 kPa"]')]

    @field_validator("floor", mode="before")
    @classmethod
    def _floor(cls, given: Any, info: ValidationInfo) -> float:
        return quantity(given, _unit_of(info), difference=True)

    @field_validator("accuracy", mode="before")
    @classmethod
    def _accuracy(cls, given: Any, info: ValidationInfo) -> Accuracy:
        parts = {}
        for term in str(given).split(" + "):
            if share := re.fullmatch(r"\s*(.*%)\s*of (span|reading)\s*", term):
                parts[f"of_{share[2]}"] = abs(quantity(share[1], "1"))
            elif "%" in term:
                raise ValueError("write it like '0.25 % of span' or '1.5 % of reading + 0.005 L/s'.")
            else:
                parts["absolute"] = abs(quantity(term, _unit_of(info), difference=True))
        return Accuracy(**parts)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sources = sum(map(bool, (self.instrument, self.pair, self.ratio, self.formula)))
        if not sources and "formula" in self.model_fields_set:
            raise ValueError("'formula' is empty. Write one, such as pressure * flow.")
        if sources != 1:
            raise ValueError("give exactly one of 'instrument' (with 'input'), 'pair', 'ratio' or 'formula'.")
        if self.formula and (stray := [key for key in _OF_A_SENSOR if getattr(self, key)]):
            raise ValueError(f"a formula has no '{stray[0]}'. Remove it.")
        if self.instrument and not self.input:
            raise ValueError(f"add 'input', to say what is read from {self.instrument}.")
        if self.range is None and (self.signal or self.accuracy.of_span):
            raise ValueError("add 'range', which 'signal' and an accuracy in % of span refer to.")
        for key, ends in (("range", self.range), ("signal", self.signal)):
            if ends and ends[0] == ends[1]:
                raise ValueError(f"the two ends of '{key}' are the same. Correct one of them.")
        if self.water_leg and self.si != "Pa":
            raise ValueError("only a pressure can have a 'water_leg'. Remove it.")
        return self

    @cached_property
    def si(self) -> str:
        return units.si_unit(self.unit)

    @property
    def span(self) -> float:
        return abs(self.range[1] - self.range[0]) if self.range else 0.0

    @cached_property
    def expression(self) -> Formula | None:
        return Formula.parse(self.formula) if self.formula else None

    @property
    def parents(self) -> tuple[str, ...]:
        return self.expression.channels if self.expression else self.pair or self.ratio or ()

    @property
    def has_scale(self) -> bool:
        """Its values come from raw readings by a line, so it can be calibrated."""
        return not (self.pair or self.formula)

    def side_of(self, raw: Floats) -> Floats:
        """1 for a signal nearer the high end of the range, -1 the low end, and NaN if there is no telling."""
        if not (self.signal and self.range):
            return raw * np.nan
        low, high, _ = self.signal
        return np.sign((raw - (low + high) / 2) * (high - low) * (self.range[1] - self.range[0]))

    def error_bound(self, value: float) -> float:
        accuracy = self.accuracy
        return accuracy.of_span * self.span + accuracy.of_reading * abs(value) + accuracy.absolute
