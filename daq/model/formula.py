"""A channel's formula: parsed here, never run as Python, and checked for its dimensions."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from daq.errors import InputError
from daq.model import units
from daq.model.dimensions import PLAIN, Dimension, compound_unit, dimension_of
from daq.model.settings import suggestion

LONGEST, MOST_TOKENS = 1000, 120  # the second bounds the depth of recursion
_TOKEN = re.compile(
    r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[A-Za-z]\w*|\[[^\[\]]{0,40}\]|\*\*|\S", re.A
)
_TYPESET = str.maketrans(
    {"×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", "²": "^2", "³": "^3", "\N{NO-BREAK SPACE}": " "}
)
_OF_PLAIN = {"exp": np.exp, "ln": np.log, "log10": np.log10, "sin": np.sin, "cos": np.cos, "tan": np.tan}
_OF_SEVERAL: dict[str, Callable[..., Any]] = {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "negative": np.negative,
    "abs": np.abs, "sqrt": np.sqrt, "omega": lambda speed: math.tau * speed, **_OF_PLAIN, **_OF_SEVERAL,
}  # fmt: skip
FUNCTIONS = ("abs", "sqrt", *_OF_SEVERAL, "omega", *_OF_PLAIN)
_TURNS = " A shaft speed counts turns: omega(speed) is in rad/s, and speed / 1 [rev] is in Hz."


class Measure(NamedTuple):
    dimension: Dimension
    zeros: float = 0.0  # how often a temperature scale's zero is in it: once in 20 °C, never in a difference

    @classmethod
    def of(cls, unit: str, *, measured: bool = False) -> "Measure":
        """Kelvin is a difference, unless a thermometer reads it."""
        found = units.lookup(unit)
        return cls(dimension_of(found.si), float(bool(found.offset) or (measured and found.si == "K")))


class _Number(NamedTuple):
    value: float  # in SI
    measure: Measure = Measure(PLAIN)
    zero: float = 0.0  # of its unit's scale


class _Operation(NamedTuple):
    name: str
    operands: tuple["_Node", ...]


_Node = _Number | _Operation | str  # the last is a channel


@dataclass(frozen=True)
class Formula:
    text: str
    channels: tuple[str, ...]  # in the order of their first use
    _tree: _Node

    @classmethod
    def parse(cls, text: str) -> "Formula":
        parser = _Parser(text)
        tree = parser.whole()
        if not parser.channels:
            raise InputError("a formula has to use at least one channel.")
        return cls(text, tuple(dict.fromkeys(parser.channels)), tree)

    def __call__(self, *values: Any) -> Any:
        """Of the channels' values in SI, as numbers or arrays."""
        return _value(self._tree, dict(zip(self.channels, values, strict=True)))

    def require(self, unit: str, channels: Mapping[str, Measure]) -> None:
        """Raises InputError unless its parts fit together, and it gives a quantity that `unit` measures."""
        found, wanted = _measure(self._tree, channels), Measure.of(unit)
        if found.dimension != wanted.dimension:
            hint = _TURNS if found.dimension.turns != wanted.dimension.turns else ""
            raise InputError(
                f"it gives {found.dimension}, which cannot be shown in {unit}. Correct the formula or the "
                f"unit; a constant needs its unit too, as in 9.81 [m/s^2].{hint}"
            )
        if wanted.dimension != dimension_of("K") or math.isclose(found.zeros, 1):
            return
        if abs(found.zeros) > 1e-9:
            raise InputError("it adds temperatures together. Write a difference in kelvin, as in t + 5 [K].")
        if wanted.zeros:
            raise InputError(f"it gives a difference of temperature, which is not in {unit}. Use the unit K.")


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.findall(text[: LONGEST + 1].translate(_TYPESET))[::-1]
        if len(text) > LONGEST or len(self._tokens) > MOST_TOKENS:
            raise InputError("the formula is too long. Work out a part of it in a channel of its own.")
        self.channels: list[str] = []

    def whole(self) -> _Node:
        self._take("=")  # as in a spreadsheet
        tree = self._sum()
        if self._tokens:
            raise self._unexpected("one of + - * / ^")
        return tree

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in wanted else ""

    def _unexpected(self, wanted: str) -> InputError:
        if not self._tokens:
            return InputError(f"the formula ends where {wanted} should follow.")
        return InputError(
            f"'{self._tokens[-1]}' stands where {wanted} should. Write numbers with a decimal point, and "
            "their units in square brackets, as in 9.81 [m/s^2]."
        )

    def _sum(self) -> _Node:
        left = self._product()
        while sign := self._take("+", "-"):
            left = _Operation(sign, (left, self._product()))
        return left

    def _product(self) -> _Node:
        left = self._power()
        while sign := self._take("*", "/"):
            left = _Operation(sign, (left, self._power()))
        return left

    def _power(self) -> _Node:
        if sign := self._take("-", "+"):
            operand = self._power()
            if sign == "-" and isinstance(operand, _Number):  # -5 [degC] is a frost
                return operand._replace(value=2 * operand.zero - operand.value)
            return _Operation("negative", (operand,)) if sign == "-" else operand
        base = self._atom()
        return _Operation("^", (base, self._power())) if self._take("^", "**") else base

    def _atom(self) -> _Node:
        if self._take("("):
            return self._closed(self._sum())
        if self._tokens and re.match(r"\.?[0-9]", self._tokens[-1]):
            return self._number(float(self._tokens.pop()))
        if not (self._tokens and re.match("[A-Za-z]", self._tokens[-1])):
            raise self._unexpected("a channel or a number")
        name = self._tokens.pop()
        if self._take("("):
            return self._call(name.lower())
        if name == "pi":
            return _Number(math.pi)
        self.channels.append(name)
        return name

    def _closed(self, node: _Node) -> _Node:
        if not self._take(")"):
            raise self._unexpected("')'")
        return node

    def _number(self, number: float) -> _Number:
        if not math.isfinite(number):
            raise InputError("a number in the formula is too large.")
        if not (self._tokens and self._tokens[-1].endswith("]") and self._tokens[-1] != "]"):
            return _Number(number)
        unit = self._tokens.pop()[1:-1].strip()
        if units.is_listed(unit):
            return _Number(units.to_si(number, unit), Measure.of(unit), units.lookup(unit).offset)
        size, dimension = compound_unit(unit)
        return _Number(number * size, Measure(dimension))

    def _call(self, name: str) -> _Node:
        if name not in FUNCTIONS:
            raise InputError(f"there is no function '{name}'. {suggestion(name, list(FUNCTIONS))}")
        operands = [self._sum()]
        while self._take(","):
            operands.append(self._sum())
        if (len(operands) > 1) != (name in _OF_SEVERAL):
            raise InputError(f"{name} takes {'two or more values' if name in _OF_SEVERAL else 'one value'}.")
        return self._closed(_Operation(name, tuple(operands)))


def _value(node: _Node, channels: Mapping[str, Any]) -> Any:
    if isinstance(node, _Operation):
        return _OPERATIONS[node.name](*(_value(each, channels) for each in node.operands))
    return node.value if isinstance(node, _Number) else channels[node]


def _constant(node: _Node) -> float:
    """NaN if it depends on a channel."""
    try:
        with np.errstate(all="ignore"):
            return float(_value(node, {}))
    except KeyError:
        return math.nan


def _measure(node: _Node, channels: Mapping[str, Measure]) -> Measure:
    if not isinstance(node, _Operation):
        return node.measure if isinstance(node, _Number) else channels[node]
    name, operands = node
    first, *others = (_measure(each, channels) for each in operands)
    if name in ("+", "-", *_OF_SEVERAL):
        for other in others:
            if other.dimension != first.dimension:
                raise InputError(
                    f"'{name}' has {first.dimension} on one side and {other.dimension} on the other. "
                    "A constant needs its unit too, as in 101.3 [kPa]."
                )
        sign = {"+": 1, "-": -1}.get(name, 0)
        return first._replace(zeros=first.zeros + sign * others[0].zeros)
    if name in ("*", "/"):
        return _scaled(node, first, others[0])
    if name == "^":
        return _raised(first, others[0], _constant(operands[1]))
    if name == "sqrt":
        return _raised(first, Measure(PLAIN), 0.5)
    if name in ("abs", "negative"):
        return first._replace(zeros=-first.zeros) if name == "negative" else first
    takes, gives = (dimension_of("rev/s"), dimension_of("1/s")) if name == "omega" else (PLAIN, PLAIN)
    if first.dimension != takes:
        raise InputError(f"{name} takes {takes}, not {first.dimension}.")
    return Measure(gives)


def _scaled(node: _Operation, left: Measure, right: Measure) -> Measure:
    """A mean of temperatures is still one. Any other product takes a temperature in kelvin."""
    dimension = left.dimension * right.dimension ** (1 if node.name == "*" else -1)
    one, other = map(_constant, node.operands)
    if right.dimension == PLAIN and other and math.isfinite(other):
        return Measure(dimension, left.zeros * (other if node.name == "*" else 1 / other))
    if node.name == "*" and left.dimension == PLAIN and math.isfinite(one):
        return Measure(dimension, right.zeros * one)
    return Measure(dimension)


def _raised(base: Measure, exponent: Measure, power: float) -> Measure:
    if exponent.dimension != PLAIN:
        raise InputError(f"a power has to be a plain number, not {exponent.dimension}.")
    if base.dimension == PLAIN:
        return Measure(PLAIN)
    if not math.isfinite(power):
        raise InputError(f"the power of a quantity in {base.dimension} has to be a constant.")
    return Measure(base.dimension ** Fraction(power).limit_denominator(10_000))
