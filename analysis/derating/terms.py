"""What the derating methods take and give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis import pump
from analysis.arrays import Flags, Floats
from analysis.errors import AnalysisError
from analysis.tube.rheology import Rheology

Constants = dict[str, float]
Marks = dict[str, Flags]  # each reason for doubt, and where it applies

HIGH_SHEAR = (100.0, 1000.0)  # 1/s
NEARLY_SHUT = 0.03  # of the best-efficiency flow
SAME_FLOW = 0.02  # of the water test's greatest flow
REACH = 0.25  # of the same; no polynomial is to be followed farther past its points


@dataclass(frozen=True)
class PumpPoints:
    speed: Floats
    flow: Floats
    head: Floats
    shaft_power: Floats
    efficiency: Floats


@dataclass(frozen=True)
class Slurry:
    name: str
    density: float
    rheology: Rheology
    plastic_viscosity: float | None = None

    @property
    def high_shear_slope(self) -> float:
        slope = np.diff(self.rheology.stress(HIGH_SHEAR)) / np.diff(HIGH_SHEAR)
        return self.plastic_viscosity or float(slope[0])


@dataclass(frozen=True)
class SlurryTest:
    slurry: Slurry
    points: PumpPoints


@dataclass(frozen=True)
class Prediction:
    """NaN where there is none. Every NaN has a mark that says why."""

    head: Floats
    efficiency: Floats
    marks: Marks

    @property
    def marked(self) -> Flags:
        return np.any([np.zeros(self.head.shape, bool), *self.marks.values()], axis=0)

    def reasons(self, index: int) -> list[str]:
        return [reason for reason, where in self.marks.items() if where[index]]


@dataclass(frozen=True)
class Pump:
    """A pump as its water test shows it. The affinity laws bring every speed to one `curve`, at 1 rev/s."""

    impeller_diameter: float
    curve: pump.PumpCurve
    speeds: tuple[float, ...]  # the nominal ones that were tested

    @classmethod
    def from_water(cls, impeller_diameter: float, water: PumpPoints, density: float) -> "Pump":
        speed = np.where(water.speed > 0, water.speed, np.nan)
        curve = pump.fit_curve(
            water.flow / speed, water.head / speed**2, water.shaft_power / speed**3, density
        )
        if curve is None:
            raise AnalysisError(
                "The water test needs points at four or more different flows, each with speed, head and "
                "power. Take more points on water."
            )
        if not (0 < curve.best().efficiency < 1 and curve.best().head > 0):
            raise AnalysisError(
                f"The water test gives a best efficiency of {curve.best().efficiency:.0%}, which cannot be. "
                "Check its units, the density and the bores."
            )
        speeds = np.unique(pump.nominal_speeds(speed[np.isfinite(speed + water.flow + water.head)]))
        return cls(impeller_diameter, curve, tuple(speeds.tolist()))

    @cached_property
    def best(self) -> pump.BestEfficiency:
        return self.curve.best()

    def on_water(self, speed: Floats, flow: Floats) -> tuple[Floats, Marks]:
        """Where on `curve` a duty lies; NaN if it is too far off the water test."""
        least, most = self.curve.least_flow, self.curve.most_flow
        place = flow / speed
        outside = np.maximum(least - place, place - most) / most
        usable = (outside <= REACH) & (place >= -SAME_FLOW * most) & (speed > 0)
        off_speed = np.maximum(1 - speed / min(self.speeds), speed / max(self.speeds) - 1)
        return np.where(usable, np.maximum(place, 0), np.nan), {
            "flow outside the water test's": outside > SAME_FLOW,
            "speed outside the water test's": off_speed > pump.SAME_SPEED,
        }

    def flows(self, speed: float, count: int = 120) -> Floats:
        """Those of the water test, at this speed."""
        return self.curve.flows(count) * speed

    def comparable(self, points: PumpPoints) -> Flags:
        """The points that are fitted and scored. At a shut valve, an error in efficiency is 0/0."""
        with np.errstate(all="ignore"):
            place, _ = self.on_water(points.speed, points.flow)
        return (place > NEARLY_SHUT * self.best.flow) & (points.head > 0) & (points.efficiency > 0)
