"""A rig file's `[vessels]` table: the two vessels of the balanced beam."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from daq.settings import Seconds, Settings, in_units

Volume = Annotated[float, in_units("m^3")]


class Vessels(Settings):
    volume: Volume = Field(default=0.224, gt=0)  # of each
    reserve: Volume = Field(default=0.01, ge=0)  # with less than this in it, a vessel draws air
    warning: Seconds = Field(default=6.0, ge=0)  # how long before that the operator is told
    zero_at_rest: bool = True  # subtract what the DPT read before the run

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.reserve >= self.volume / 2:
            raise ValueError("the reserve has to be less than half of the volume. Check the units.")
        return self
