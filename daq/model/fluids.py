"""What can be a fluid in these rigs."""

import re
from typing import NamedTuple

from daq.errors import InputError
from daq.model import units


def check_density(density: float | None) -> None:
    if density is not None and not 300 <= density <= 6000:
        cure = f" For a relative density of {density:g}, write {1000 * density:g} kg/m^3." * (
            0.3 < density < 6
        )
        raise InputError(
            f"{units.show(density, 'kg/m^3')} is not a liquid's density. Water is 998 kg/m³.{cure}"
        )


def fluid_words(fluid: str, density: float | None) -> str:
    return f"{fluid or 'unnamed fluid'}, {units.show(density, 'kg/m^3', 5) if density else 'no density'}"


SAME_DENSITY = 0.01  # flask samples of one slurry agree within this


class Fluid(NamedTuple):
    name: str
    density: float | None

    def is_like(self, other: "Fluid") -> bool:
        if self.name.strip().casefold() != other.name.strip().casefold():
            return False
        if self.density is None or other.density is None:
            return self.density == other.density
        return abs(self.density / other.density - 1) <= SAME_DENSITY

    @property
    def is_water(self) -> bool:
        named = re.fullmatch(r"(\w+ )?water( \w+)?", self.name.strip(), re.IGNORECASE)
        return bool(named) and 975 < (self.density or 998) < 1005

    @property
    def words(self) -> str:
        return fluid_words(*self)
