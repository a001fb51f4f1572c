"""What a pump test is held against: a catalogue curve, or a water test. Each is kept in the logbook as
plain columns in SI, so that the archive needs neither file again."""

from typing import Any

import numpy as np

from analysis.pump_comparison import Tolerance
from daq.model.points import Estimate, Point

CATALOGUE, WATER, TOLERANCE = "catalogue", "water_test", "catalogue_tolerance"  # the attachments' names
TOLERANCES = {
    "the lab's tolerances": Tolerance(0.0, 0.05, 0.05),
    "ISO 9906 grade 1B (unconfirmed)": Tolerance(0.05, 0.03, 0.03),
    "ISO 9906 grade 2B (unconfirmed)": Tolerance(0.08, 0.05, 0.05),
    "ISO 9906 grade 3B (unconfirmed)": Tolerance(0.09, 0.07, 0.07),
}
WATER_DENSITY = 998.0  # for a table that states none
LIGHTEST, DENSEST = 970, 1002  # water from 80 °C down to freezing, with room for the flask's error
WATER_COLUMNS = ("speed", "flow", "head", "shaft_power")


def is_water(point: Point) -> bool:
    """By its density, since a name can be anything."""
    return LIGHTEST <= (point.tags.get("density") or 0) <= DENSEST


def tolerance_of(stored: dict[str, float] | None) -> Tolerance:
    return Tolerance(**stored) if stored else next(iter(TOLERANCES.values()))


def tolerance_name(tolerance: Tolerance) -> str:
    return next((name for name, each in TOLERANCES.items() if np.allclose(each, tolerance)), "own tolerances")


def water_points(stored: dict[str, Any]) -> list[Point]:
    rows = np.array([stored[name] for name in WATER_COLUMNS], dtype=np.float64).T
    return [
        Point(0, "pump", 0, 0, dict(zip(WATER_COLUMNS, map(Estimate, row), strict=True)), {"density": rho})
        for row, rho in zip(rows, stored["density"], strict=True)
    ]
