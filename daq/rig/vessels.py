"""A rig file's `[vessels]` table: the two vessels of the balanced beam."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from daq.errors import InputError
from daq.model import units
from daq.model.settings import Seconds, Settings, in_units

Volume = Annotated[float, in_units("m^3")]


class Vessels(Settings):
    volume: Volume = Field(default=0.224, gt=0)  # of each
    reserve: Volume = Field(default=0.01, ge=0)  # with less than this in it, a vessel draws air
    warning: Seconds = Field(default=6.0, ge=0)  # how long before that the operator is told
    zero_at_rest: bool = True  # subtract what the DPT read before the run

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.reserve >= self.volume / 2:
            raise ValueError("'reserve' has to be less than half of 'volume'. Check the units.")
        return self

    def checked_charge(self, charge: float) -> float:
        """The fluid in both vessels together."""
        if not 2 * self.reserve < charge < 2 * self.volume:
            least, most = (units.show(2 * each, "L", 3) for each in (self.reserve, self.volume))
            raise InputError(f"Both vessels together hold between {least} and {most}. Type it like 210 L.")
        return charge

    def state(self, contents: float) -> str:
        """What is worth saying of one vessel's contents, if anything."""
        if math.isnan(contents):
            return "not known"
        if not -0.02 < contents / self.volume < 1.02:
            return "check the total"
        return "▲ empty" if contents < self.reserve else "▲ low" if contents < 2 * self.reserve else ""
