"""Result plots as plain data, so that the window, reports and spreadsheets all draw the same thing."""

from dataclasses import dataclass, field
from typing import Literal

from analysis.arrays import Floats

# Okabe and Ito's colour-blind-safe set. Groups also differ by marker, so colour never stands alone.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31", "#7f7f7f")


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = "1"  # the unit shown; the series hold SI
    log: bool = False
    shows: tuple[float, ...] = ()  # values always in view, so that a few close points look close


@dataclass(frozen=True)
class Series:
    """One set of markers or one curve. A `band` is shaded from y - y_error to y + y_error."""

    label: str  # empty keeps it out of the legend
    x: Floats
    y: Floats
    style: Literal["points", "hollow", "crosses", "star", "line", "dashed", "band"] = "points"
    group: int = 0  # picks colour and marker
    x_error: Floats | None = None
    y_error: Floats | None = None


@dataclass(frozen=True)
class Figure:
    title: str
    x: Axis
    y: Axis
    series: list[Series] = field(default_factory=list)
