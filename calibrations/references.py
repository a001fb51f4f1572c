"""Reference values from what is read on the bench, in SI."""

import math
from collections.abc import Iterable

from calibrations.errors import CalibrationError

GRAVITY = 9.81
WATER_DENSITY = 998.2  # at 20 °C
MERCURY_DENSITY = 13_546.0  # at 20 °C
_TALLEST_COLUMN = 5.0


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise CalibrationError(f"The {name.replace('_', ' ')} must be above zero, not {value:g}.")


def manometer_pressure(
    height: float, *, water_density: float = WATER_DENSITY, gravity: float = GRAVITY
) -> float:
    """From the difference between the levels of mercury under water."""
    if not abs(height) <= _TALLEST_COLUMN:
        raise CalibrationError(f"A mercury column of {height:g} m is not possible. Was it meant in mm?")
    return (MERCURY_DENSITY - water_density) * gravity * height


def imbalance(left: Iterable[float] = (), right: Iterable[float] = ()) -> float:
    """From the weights on each vessel: left minus right."""
    left, right = list(left), list(right)
    if not all(0 <= mass < math.inf for mass in left + right):
        raise CalibrationError("Give each mass without a sign; the side that it is on sets the sign.")
    return math.fsum(left) - math.fsum(right)


def weighed_flow(mass: float, duration: float, density: float) -> float:
    require_positive(mass=mass, time=duration, density=density)
    return mass / density / duration
