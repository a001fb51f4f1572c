"""What kind of quantity a unit measures, as powers of the base units."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from daq.errors import InputError
from daq.model import units

# A turn is a base unit here, so that torque times rev/s cannot pass for watts.
_BASES = ("kg", "m", "s", "A", "K", "rev")
_NAMED = {
    "N": "kg*m/s^2", "Pa": "N/m^2", "W": "N*m/s", "V": "W/A", "ohm": "V/A", "S": "A/V", "Hz": "1/s",
    "J": "N*m", **dict.fromkeys(units.SCALES, "1"),
}  # fmt: skip
_FACTOR = re.compile(r"\s*([*/·]?)\s*([^\s*/·^²³()]+?)(?:\^(-?\d)|([²³]|(?<=m)[23]))?(?=[\s*/·]|$)\s*")


@dataclass(frozen=True)
class Dimension:
    powers: tuple[Fraction, ...] = (Fraction(0),) * len(_BASES)

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __pow__(self, power: Fraction | int) -> "Dimension":
        return Dimension(tuple(each * power for each in self.powers))

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    @property
    def turns(self) -> Fraction:
        return self.powers[-1]

    def __str__(self) -> str:
        if self == PLAIN:
            return "a plain number"
        powers = zip(_BASES, self.powers, strict=True)
        spelt = "*".join(base if power == 1 else f"{base}^{power}" for base, power in powers if power)
        return next((si for si in units.SI_UNITS if dimension_of(si) == self), spelt)


PLAIN = Dimension()


@cache
def dimension_of(si: str) -> Dimension:
    if si in _BASES:
        return Dimension(tuple(Fraction(base == si) for base in _BASES))
    found = PLAIN
    for name, power in _factors(_NAMED.get(si, si)):
        found *= dimension_of(name) ** power
    return found


def compound_unit(text: str) -> tuple[float, Dimension]:
    """The size in SI and the dimension of any product of known units, such as 'kJ/(kg*K)' or 'L/rev'."""
    if units.is_listed(text):
        return units.lookup(text).factor, dimension_of(units.si_unit(text))
    size, found = 1.0, PLAIN
    for name, power in _factors(text):
        unit = units.Unit(name, 1.0) if name == "rev" else units.lookup(name)
        size, found = size * unit.factor**power, found * dimension_of(unit.si) ** power
    return size, found


def _factors(text: str) -> list[tuple[str, int]]:
    if below := re.fullmatch(r"([^()]+)/\s*\(([^()/]+)\)\s*", text):
        return [*_factors(below[1]), *((name, -power) for name, power in _factors(below[2]))]
    factors: list[tuple[str, int]] = []
    at = 0
    while at < len(text):
        match = _FACTOR.match(text, at)
        if not match or (match[1] != "/" and "/" in text[:at]):  # J/kg*K is read both ways
            raise InputError(f"'{text}' is not a unit that can be read one way. Write it like kJ/(kg*K).")
        power = int(match[3] or (match[4] or "1").translate({0xB2: "2", 0xB3: "3"}))
        factors.append((match[2], -power if match[1] == "/" else power))
        at = match.end()
    return [(name, power) for name, power in factors if name != "1"]
