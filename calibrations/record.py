"""A finished calibration: its line, where it came from, and how far it can be trusted."""

import math
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from calibrations.errors import CalibrationError
from calibrations.fit import FEWEST_POINTS, Fit, Floats, fit_line

FORMAT_VERSION = 1
NOMINAL = "nominal"
_RANGE_MARGIN = 0.02  # of the range covered, so that noise about zero is not outside it
_RANGE_CHANGE = 0.001
SUPPLY_DROP = 0.05

Number = TypeVar("Number", float, Floats)


class Point(NamedTuple):
    signal: float  # the average of `readings` readings
    reference: float
    deviation: float = 0.0  # of those readings
    readings: int = 1


def require_known_version(stored: Mapping[str, Any]) -> None:
    if stored["format_version"] > FORMAT_VERSION:
        raise CalibrationError(
            f"It was written by a newer slurrydaq (format {stored['format_version']}). Update slurrydaq."
        )


def same_range(one: Sequence[float], other: Sequence[float]) -> bool:
    allowed = _RANGE_CHANGE * abs(one[1] - one[0])
    return all(abs(end - its) <= allowed for end, its in zip(one, other, strict=True))


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """value = slope × signal + intercept, in SI. A time with no zone is taken as local."""

    id: str = field(default_factory=lambda: secrets.token_hex(5))
    channel: str
    procedure: str
    slope: float
    intercept: float
    signal_unit: str
    unit: str
    who: str
    when: datetime
    valid_until: datetime
    points: tuple[Point, ...]
    sensor_serial: str = ""
    reference_instrument: str = ""
    reference_uncertainty: float = 0.0  # at 95 %, in `unit`,
    reference_uncertainty_of_reading: float = 0.0  # plus this fraction of the value
    accuracy: float | None = None  # the instrument's, in `unit`, that the residuals were held against
    transmitter_range: tuple[float, float] | None = None
    supply: float | None = None  # the load cell's, in V
    problems: tuple[str, ...] = ()  # why it failed
    simulated: bool = False

    def __post_init__(self) -> None:
        for name in ("when", "valid_until"):
            if getattr(self, name).tzinfo is None:
                object.__setattr__(self, name, getattr(self, name).astimezone())
        doubts = (self.reference_uncertainty, self.reference_uncertainty_of_reading)
        if not all(0 <= each < math.inf for each in doubts):
            raise CalibrationError("The reference's uncertainty must be a number, zero or above.")
        others = (self.accuracy or 0, self.supply or 0, *(self.transmitter_range or ()))
        numbers = (self.slope, self.intercept, *others, *(each for point in self.points for each in point))
        if not (all(map(math.isfinite, numbers)) and self.slope and len(self.points) >= 2):
            raise CalibrationError("A calibration needs finite numbers, a slope and at least two points.")

    @property
    def accepted(self) -> bool:
        return not self.problems

    @cached_property
    def fit(self) -> Fit | None:
        """None for a nominal span, which has only its two ends."""
        if len(self.points) < FEWEST_POINTS:
            return None
        return fit_line([point.signal for point in self.points], [point.reference for point in self.points])

    @cached_property
    def covered(self) -> tuple[float, float]:
        references = [point.reference for point in self.points]
        return min(references), max(references)

    def apply(self, signal: Number) -> Number:
        return self.slope * signal + self.intercept

    def uncertainty(self, value: float) -> float:
        """At 95 %, from the fit and the reference. The fit's share is at least the largest residual."""
        of_fit = max(self.fit.uncertainty(value), self.fit.largest_residual) if self.fit else 0.0
        return math.hypot(
            of_fit, self.reference_uncertainty + self.reference_uncertainty_of_reading * abs(value)
        )

    def covers(self, value: float) -> bool:
        low, high = self.covered
        margin = _RANGE_MARGIN * (high - low)
        return bool(low - margin <= value <= high + margin)

    def overdue(self, now: datetime) -> bool:
        return now.timestamp() > self.valid_until.timestamp()

    def vouches_for(self, value: float, now: datetime) -> bool:
        """Whether its own uncertainty may stand in place of the instrument's rated accuracy."""
        stated = self.reference_uncertainty or self.reference_uncertainty_of_reading
        return bool(self.fit and stated and self.covers(value) and not self.overdue(now))

    def range_differs(self, transmitter_range: Sequence[float] | None) -> bool:
        """False if either range is unknown."""
        then = self.transmitter_range
        return bool(then and transmitter_range and not same_range(then, transmitter_range))

    def supply_dropped(self, supply: float) -> bool:
        return bool(self.supply and supply / self.supply < 1 - SUPPLY_DROP)

    def warnings(
        self,
        now: datetime,
        *,
        value: float | None = None,
        transmitter_range: tuple[float, float] | None = None,
        supply: float | None = None,
    ) -> list[str]:
        """What is amiss, given what is known now. A NaN reading is not known."""
        found = []
        if self.overdue(now):
            found.append(f"its calibration was due on {self.valid_until:%Y-%m-%d} and is overdue")
        if value is not None and math.isfinite(value) and not self.covers(value):
            found.append(
                f"the reading is {'below' if value < self.covered[0] else 'above'} the calibrated range"
            )
        if self.range_differs(transmitter_range):
            found.append("the transmitter's range has changed since its calibration, so it reads wrongly")
        if supply is not None and self.supply_dropped(supply):
            found.append(f"the supply has dropped from {self.supply:.2f} V at calibration to {supply:.2f} V")
        return [f"{self.channel}: {each}. Calibrate it again." for each in found]

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values."""
        return {"format_version": FORMAT_VERSION, **asdict(self)} | {
            "when": self.when.isoformat(),
            "valid_until": self.valid_until.isoformat(),
            "points": [point._asdict() for point in self.points],
            "transmitter_range": list(self.transmitter_range) if self.transmitter_range else None,
            "problems": list(self.problems),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Calibration":
        try:
            require_known_version(stored)
            limits = stored["transmitter_range"]
            fields = {key: value for key, value in stored.items() if key != "format_version"}
            fields.update(
                id=stored["id"],
                when=datetime.fromisoformat(stored["when"]),
                valid_until=datetime.fromisoformat(stored["valid_until"]),
                points=tuple(Point(**point) for point in stored["points"]),
                transmitter_range=(limits[0], limits[1]) if limits else None,
                problems=tuple(stored["problems"]),
            )
            return cls(**fields)
        except CalibrationError:
            raise
        except (LookupError, TypeError, ValueError) as error:
            raise CalibrationError(f"The stored calibration is damaged ({error!r}). Use a backup.") from None


def nominal_calibration(
    channel: str,
    signals: tuple[float, float],
    limits: tuple[float, float],
    *,
    who: str,
    when: datetime,
    unit: str = "m^3/s",
    signal_unit: str = "V",
    accuracy_of_reading: float = 0.015,
    sensor_serial: str = "",
    valid_for_days: int = 365,
) -> Calibration:
    """A span taken from the instrument's settings, such as 1-5 V for 0-60 L/s. Nothing is measured."""
    if signals[0] == signals[1] or limits[0] == limits[1]:
        raise CalibrationError("The two ends of the span are identical. Give its lowest and highest values.")
    slope = (limits[1] - limits[0]) / (signals[1] - signals[0])
    return Calibration(
        channel=channel,
        procedure=NOMINAL,
        slope=slope,
        intercept=limits[0] - slope * signals[0],
        signal_unit=signal_unit,
        unit=unit,
        who=who,
        when=when,
        valid_until=when + timedelta(days=valid_for_days),
        points=tuple(Point(*ends) for ends in zip(signals, limits, strict=True)),
        sensor_serial=sensor_serial,
        reference_instrument="the instrument's nominal span",
        reference_uncertainty_of_reading=accuracy_of_reading,
        transmitter_range=limits,
    )
