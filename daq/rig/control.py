"""The rig file's [control], [valve] and [[alarms]] tables."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from daq.errors import InputError
from daq.model import units
from daq.model.settings import Flow, Fraction, Seconds, Settings, Speed, Volts, in_units, quantity, suggestion

MOST_ALARMS = 200
TIMES = ("delay", "grace", "swing_over", "loss_delay")  # an alarm's settings that are in seconds

Acceleration = Annotated[float, in_units("rev/s^2")]
Dac = Literal[104, 105, 106, 107, 204, 205, 206, 207, 304, 305, 306, 307]
Port = Literal[101, 102, 201, 202, 301, 302]
DacVolts = Annotated[Volts, Field(ge=-12, le=12)]
Wait = Annotated[Seconds, Field(ge=0, le=86_400)]


def rpm(speed: float) -> str:
    return f"{speed * 60:.5g} rpm"


def written(value: float, unit: str) -> str:
    """An SI value as a settings file has it."""
    return f"{units.from_si(value, unit):.10g} {unit}"


def require_channel(channel: str, channels: Mapping[str, str], user: str, si: str | None = None) -> None:
    if channel not in channels:
        raise InputError(f"{user}: there is no channel '{channel}'. {suggestion(channel, list(channels))}")
    if si is not None:
        try:
            units.require(channels[channel], si)
        except InputError as error:
            raise InputError(f"{user}: channel '{channel}': {error}") from None


class PumpSettings(Settings):
    drive: str = Field(min_length=1)  # an instrument's name, "analog" or "hand"
    max_speed: Speed = Field(gt=0)
    min_speed: Speed = Field(0.0, ge=0)
    ramp: Acceleration = Field(200 / 60, gt=0)
    confirm_within: Seconds = Field(5.0, ge=1, le=30)
    speed_channel: str = "speed"

    outputs: str | None = None
    speed_output: Dac = 305
    run_output: Port = 301
    run_bit: int = Field(0, ge=0, le=7)
    run_level: Literal["low", "high"] = "low"  # the lines float high after a reset, which must mean stop
    full_speed: Speed | None = Field(None, gt=0)
    full_voltage: DacVolts = Field(10.0, gt=0)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_speed >= self.max_speed:
            raise ValueError("min_speed must be below max_speed.")
        if self.drive == "analog":
            if self.outputs is None:
                raise ValueError("an analog drive needs 'outputs', the name of the 34970A. Add it.")
            if self.full_speed is None:
                raise ValueError("an analog drive needs full_speed, its speed at full_voltage. Add it.")
            if self.max_speed > self.full_speed:
                raise ValueError("max_speed is above full_speed, so it cannot be asked for. Lower it.")
        return self

    @property
    def at_rest_below(self) -> float:
        """A speed channel is never exactly zero."""
        return 0.02 * self.max_speed

    def speed_tolerance(self, speed: float) -> float:
        """Wide enough for an induction motor's slip."""
        return max(0.04 * speed, 0.01 * self.max_speed)

    def objection(self, speed: float) -> str:
        """Why the pump may not be asked for this speed; empty if it may."""
        lowest = max(self.min_speed, self.at_rest_below)
        if lowest <= speed <= self.max_speed:
            return ""
        return f"{rpm(speed)} is outside this pump's limits. Use {rpm(lowest)} to {rpm(self.max_speed)}."


class ValveSettings(Settings):
    outputs: str
    output: Dac = 304
    shut: DacVolts = 0.0
    open: DacVolts = 10.0
    flow_channel: str = "flow"
    travel_time: Seconds = Field(5.0, gt=0, le=300)
    gain: float = Field(0.25, gt=0, le=10)  # relative change of opening for a relative error of flow
    integral_time: Seconds = Field(1.5, gt=0)
    tolerance: Fraction = Field(0.015, gt=0, lt=1)
    tolerance_floor: Flow = Field(0.2e-3, gt=0)

    @model_validator(mode="after")
    def _has_travel(self) -> Self:
        if abs(self.open - self.shut) < 0.1:
            raise ValueError("'shut' and 'open' must be different voltages.")
        return self


class Levels(NamedTuple):
    """An alarm's levels in SI, and the unit to show them in."""

    warn: float | None
    trip: float | None
    hysteresis: float
    unit: str


class AlarmSettings(Settings):
    """One row of the alarm table. A row with a trip level is an interlock."""

    name: str = Field(min_length=1, max_length=80)
    channel: str
    when: Literal["above", "below"] = "above"
    warn: str | float | None = None
    trip: str | float | None = None
    hysteresis: str | float | None = None
    delay: Wait = 0.0
    latching: bool = True
    sound: bool = True
    while_running: bool = False
    grace: Wait = 0.0  # after the pump starts, for a row that applies while running
    swing_over: Seconds | None = Field(None, gt=0, le=60)  # watch highest minus lowest over this time
    minus: str | None = None  # watch the channel's margin over this other channel
    loss_delay: Seconds = Field(2.0, ge=0, le=30)
    enabled: bool = True

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.warn is None and self.trip is None:
            raise ValueError("an alarm needs a warn level, a trip level or both. Add one.")
        if self.grace and not self.while_running:
            raise ValueError("grace counts from the pump's start. Add while_running = true.")
        if self.swing_over and self.minus:
            raise ValueError("use swing_over or minus, not both.")
        return self

    @property
    def channels(self) -> tuple[str, ...]:
        return (self.channel, self.minus) if self.minus else (self.channel,)

    @property
    def is_difference(self) -> bool:
        return bool(self.swing_over or self.minus)

    def levels(self, channel_units: Mapping[str, str]) -> Levels:
        """The levels in SI, given each channel's display unit."""
        user = f"Alarm '{self.name}'"
        require_channel(self.channel, channel_units, user)
        unit = channel_units[self.channel]
        si = units.si_unit(unit)
        if self.minus:
            require_channel(self.minus, channel_units, user, si)

        def level(key: str, difference: bool) -> float | None:
            given = getattr(self, key)
            try:
                return None if given is None else quantity(given, si, difference=difference)
            except ValueError as error:
                raise InputError(f"{user}: {key}: {error}") from None

        warn, trip = level("warn", self.is_difference), level("trip", self.is_difference)
        hysteresis = level("hysteresis", True) or 0.0
        if hysteresis < 0:
            raise InputError(f"{user}: hysteresis cannot be negative. Remove the minus sign.")
        if warn is not None and trip is not None and (warn > trip if self.when == "above" else warn < trip):
            raise InputError(f"{user}: it would trip before it warns. Swap warn and trip, or change 'when'.")
        return Levels(warn, trip, hysteresis, unit)

    def to_table(self) -> dict[str, Any]:
        """Plain TOML values that read back as this row, with defaults left out."""
        table = {"name": self.name, "channel": self.channel, "when": self.when}
        table |= self.model_dump(exclude_defaults=True)
        return table | {key: written(getattr(self, key), "s") for key in TIMES if key in table}


def check_alarms(table: list[AlarmSettings], channel_units: Mapping[str, str]) -> None:
    """Raises InputError unless the whole table can be put in force."""
    if len(table) > MOST_ALARMS:
        raise InputError(f"There are {len(table)} alarms, and the most is {MOST_ALARMS}. Remove some.")
    names = [row.name for row in table]
    for row in table:
        if names.count(row.name) > 1:
            raise InputError(f"Two alarms are named '{row.name}'. Rename one.")
        if row.enabled:
            row.levels(channel_units)
