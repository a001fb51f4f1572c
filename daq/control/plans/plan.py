"""What a test plan asks for, and the steps that come of it."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from daq.model import units
from daq.model.settings import Flow, Fraction, Seconds, Settings, Speed
from daq.rig.control import Wait, rpm

FORMAT_VERSION = 1
MOST_STEPS = 1000
_USUAL_SETTLING = 25.0  # s; a first guess, until points have been timed

Turning = Annotated[Speed, Field(gt=0)]
Share = Annotated[Fraction, Field(ge=0, le=1)]


@dataclass(frozen=True)
class Step:
    kind: Literal["warm-up", "timed", "point"]
    speed: float
    flow: float | None = None
    position: float | None = None
    share: float | None = None  # of the flow with the valve open
    ramp: float = 0.0
    hold: float = 0.0

    def words(self, flow_unit: str = "L/s") -> str:
        speed = rpm(self.speed)
        if self.kind != "point":
            time = f"{self.hold / 60:.3g} min" if self.hold >= 120 else f"{self.hold:g} s"
            return f"{'Warm up at' if self.kind == 'warm-up' else 'Hold'} {speed} for {time}"
        if self.flow is not None:
            return f"{speed}, {units.show(self.flow, flow_unit, 3)}"
        if self.position is not None:
            return f"{speed}, valve {opening(self.position)}"
        if self.share is not None:
            ends = self.share in (0, 1)
            return (
                f"{speed}, valve {opening(self.share)}" if ends else f"{speed}, {self.share:.0%} of full flow"
            )
        return speed


def opening(position: float) -> str:
    return "shut" if position == 0 else "fully open" if position == 1 else f"{position:.0%} open"


class TimedStep(Settings):
    speed: Turning
    hold: Wait = Field(gt=0)
    ramp: Seconds = Field(0.0, ge=0, le=3600)  # 0 is as fast as the rig allows


class Plan(Settings):
    format_version: Literal[1] = 1
    name: str = Field(min_length=1, max_length=200)
    description: str = Field("", max_length=5000)
    warm_up: Wait = 0.0

    speeds: tuple[Turning, ...] = ()
    flows: tuple[Annotated[Flow, Field(ge=0)], ...] = ()
    positions: tuple[Share, ...] = ()
    shares: tuple[Share, ...] = ()
    settle_timeout: Wait = Field(120.0, gt=0)
    repeats: int = Field(3, ge=1, le=20)
    reading_time: Seconds = Field(5.0, gt=0, le=600)
    agreement: Share = Field(0.01, gt=0)
    compare: tuple[str, ...] = Field((), max_length=50)
    flow_channel: str = "flow"
    flow_tolerance: Share = Field(0.03, gt=0)  # for a hand valve

    steps: tuple[TimedStep, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        settings = [each for each in (self.flows, self.positions, self.shares) if each]
        if bool(self.speeds) == bool(self.steps):
            raise ValueError("a plan has either speeds or timed [[steps]]. Give one of the two.")
        if len(settings) > (1 if self.speeds else 0):
            raise ValueError("give at most one of flows, positions and shares, and only with speeds.")
        count = len(self.steps) + len(self.speeds) * (len(settings[0]) if settings else 1)
        if count > MOST_STEPS:
            raise ValueError(f"it has {count} steps, and the most is {MOST_STEPS}. Split it up.")
        return self

    @property
    def point_time(self) -> float:
        return self.repeats * self.reading_time

    @property
    def sets_valve(self) -> bool:
        return bool(self.flows or self.positions or self.shares)

    def usual_time(self, step: Step) -> float:
        return step.ramp + step.hold or _USUAL_SETTLING + self.point_time

    def sequence(self) -> list[Step]:
        steps = [Step("timed", step.speed, ramp=step.ramp, hold=step.hold) for step in self.steps]
        for speed in self.speeds:
            steps += (
                [Step("point", speed, flow=flow) for flow in self.flows]
                or [Step("point", speed, position=position) for position in self.positions]
                or [Step("point", speed, share=share) for share in self.shares]
                or [Step("point", speed)]
            )
        return [Step("warm-up", steps[0].speed, hold=self.warm_up), *steps] if self.warm_up else steps
