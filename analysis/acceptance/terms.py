"""A guarantee, and the figures by which it is judged. Each figure says whether a source confirms it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from analysis.errors import AnalysisError

# Agreed is typed in for this job. Own is slurrydaq's, where the standard gives no figure.
Standing = Literal["confirmed", "unconfirmed", "agreed", "own"]
GRADES = ("1U", "1E", "1B", "2B", "2U", "3B")
USUAL_GRADE = "3B"  # for slurry pumps
SMALL_PUMP = (1e3, 10e3)  # W of shaft power: above the first, and up to the second


class Term(NamedTuple):
    label: str
    value: float  # in SI; a share, where the unit is %
    standing: Standing
    unit: str = "%"


_TOLERANCE_LABELS = {
    "flow_below": "Flow tolerance, below",
    "flow_above": "Flow tolerance, above",
    "head_below": "Head tolerance, below",
    "head_above": "Head tolerance, above",
    "power_above": "Power tolerance, above",
    "efficiency_below": "Efficiency tolerance, below",
}
# In %, in that order. A star marks what a published source confirms.
_TOLERANCES = {
    "1U": "0 10 0 6 10 0",
    "1E": "5 5 3 3 4 0",
    "1B": "5 5 3 3 4 3",
    "2B": "8* 8* 5* 5* 8 5*",
    "2U": "0 16 0 10 16 5",
    "3B": "9* 9* 7* 7* 9 7",
}
# In %, for grades 1, 2 and 3.
_LIMITS = {
    "flow_fluctuation": ("Fluctuation of flow", "2 3 6"),
    "head_fluctuation": ("Fluctuation of head", "3 4 10"),
    "speed_fluctuation": ("Fluctuation of speed", "0.5 1 2"),
    "torque_fluctuation": ("Fluctuation of torque", "2 3 6"),
    "shaft_power_fluctuation": ("Fluctuation of shaft power", "2 3 6"),
    "flow_instrument": ("Instrument error in flow", "1.5* 2.5* 2.5*"),
    "head_instrument": ("Instrument error in head", "1* 2.5* 2.5*"),
    "speed_instrument": ("Instrument error in speed", "0.35* 1.4* 1.4*"),
    "torque_instrument": ("Instrument error in torque", "0.9 2 2"),
    "npsh_instrument": ("Instrument error in inlet head for NPSH", "0.5* 1* 1*"),
    "flow_uncertainty": ("Overall uncertainty of flow", "2 3.5 3.5"),
    "head_uncertainty": ("Overall uncertainty of head", "1.5 3.5 3.5"),
    "speed_uncertainty": ("Overall uncertainty of speed", "0.5 2 2"),
    "torque_uncertainty": ("Overall uncertainty of torque", "1.4 3 3"),
    "shaft_power_uncertainty": ("Overall uncertainty of shaft power", "1.5 3.5 3.5"),
    "efficiency_uncertainty": ("Overall uncertainty of efficiency", "2.9 6.1 6.1"),
}
_CONDITIONS = {
    "fewest_points": Term("Fewest points", 5, "unconfirmed", "1"),
    "fewest_readings": Term("Fewest readings in a point", 3, "unconfirmed", "1"),
    "beside": Term("A point on each side of the guaranteed flow, within", 0.05, "unconfirmed"),
    "slowest": Term("Lowest test speed", 0.5, "unconfirmed"),
    "fastest": Term("Highest test speed", 1.2, "unconfirmed"),
    "npsh_slowest": Term("Lowest test speed for NPSH", 0.8, "unconfirmed"),
    "npsh_exponent": Term("Exponent of speed for NPSH", 2, "unconfirmed", "1"),
    "npsh_flow": Term("NPSH3 counts as at the guaranteed flow, within", 0.02, "own"),
    "densest": Term("Densest liquid that counts as water", 1050, "unconfirmed", "kg/m^3"),
    "misfit": Term("Fitted head off a point beside the guarantee, at most", 0.03, "own"),
}
_RANGES = {
    "fewest_points": (4, 100),
    "fewest_readings": (1, 10_000),
    "slowest": (0.1, 1),
    "fastest": (1, 3),
    "npsh_slowest": (0.1, 1),
    "npsh_exponent": (1.3, 2),
    "densest": (500, 5000),
}


@dataclass(frozen=True)
class Guarantee:
    """In SI. With no density of its own, it holds for the liquid tested."""

    flow: float
    head: float
    speed: float
    grade: str = USUAL_GRADE
    density: float | None = None
    efficiency: float | None = None
    power: float | None = None  # at the shaft
    npsh: float | None = None
    small_pump_rule: bool = True
    agreed: Mapping[str, float] = field(default_factory=dict)  # in place of the terms of these names

    def __post_init__(self) -> None:
        if self.grade not in GRADES:
            raise AnalysisError(f"There is no grade '{self.grade}'. Choose from {', '.join(GRADES)}.")
        for name in ("flow", "head", "speed", "density", "efficiency", "power", "npsh"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise AnalysisError(f"The guaranteed {name.replace('npsh', 'NPSH')} must be above zero.")
        if (self.efficiency or 0) > 1:
            raise AnalysisError("The guaranteed efficiency is above 100 %. Write it like '65 %'.")
        usual = terms_of(self.grade)
        for name, value in self.agreed.items():
            if name not in usual:
                raise AnalysisError(f"No figure is named '{name}'. Choose from {', '.join(usual)}.")
            low, high = _RANGES.get(name, (0, 0.5))
            if not low <= value <= high:
                scale, sign = (100, " %") if usual[name].unit == "%" else (1, "")
                raise AnalysisError(f"{usual[name].label}: use {low * scale:g} to {high * scale:g}{sign}.")

    def terms(self, greatest_power: float = math.nan) -> dict[str, Term]:
        """`greatest_power` is the shaft power that decides whether it is a small pump."""
        terms = terms_of(self.grade)
        if self.is_small(greatest_power):
            terms |= _small_pump(greatest_power)
        agreed = self.agreed.items()
        return terms | {name: terms[name]._replace(value=value, standing="agreed") for name, value in agreed}

    def is_small(self, greatest_power: float) -> bool:
        return self.small_pump_rule and SMALL_PUMP[0] < greatest_power <= SMALL_PUMP[1]


def terms_of(grade: str) -> dict[str, Term]:
    limits = {
        name: _term(label, cells.split()[int(grade[0]) - 1]) for name, (label, cells) in _LIMITS.items()
    }
    return _tolerances(_TOLERANCES[grade]) | _CONDITIONS | limits


def _small_pump(power: float) -> dict[str, Term]:
    efficiency = 17 - power / 1e3
    return _tolerances(f"10* 10* 8* 8* {math.hypot(7, efficiency)} {efficiency}")


def _tolerances(cells: str) -> dict[str, Term]:
    return dict(zip(_TOLERANCE_LABELS, map(_term, _TOLERANCE_LABELS.values(), cells.split()), strict=True))


def _term(label: str, cell: str) -> Term:
    return Term(label, float(cell.rstrip("*")) / 100, "confirmed" if cell.endswith("*") else "unconfirmed")
