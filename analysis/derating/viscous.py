"""A centrifugal pump on a viscous Newtonian liquid. Viscosity is kinematic; flow, head and efficiency are
those of the best-efficiency point on water. Each function takes numbers or arrays, in SI."""

from typing import Any, NamedTuple

import numpy as np

CENTISTOKES = 1e-6
WATER_VISCOSITY = 1.0 * CENTISTOKES
GREATEST_B = 40.0
GREATEST_VISCOSITY = 4000 * CENTISTOKES
GREATEST_SPECIFIC_SPEED = 60.0  # from rpm, m³/s and m
DISPLACEMENT_PUMP = 100.0  # times the screening viscosity


class Correction(NamedTuple):
    """The factors are NaN where B is too great."""

    b: Any
    flow: Any
    efficiency: Any
    beyond: dict[str, Any]  # each limit of the method, and where it is passed

    def head(self, share_of_best_flow: Any) -> Any:
        return 1 - (1 - self.flow) * share_of_best_flow**0.75


def hydraulic_institute(viscosity: Any, flow: Any, head: Any, speed: Any, efficiency: Any) -> Correction:
    b = (
        16.5
        * (viscosity / CENTISTOKES) ** 0.5
        * head**0.0625
        / ((3600 * flow) ** 0.375 * (60 * speed) ** 0.25)
    )
    within = np.where(b < GREATEST_B, np.maximum(b, 1), np.nan)
    thin = (1 - (1 - efficiency) * (viscosity / WATER_VISCOSITY) ** 0.07) / efficiency
    limits = {
        f"B of {GREATEST_B:g} or more": b >= GREATEST_B,
        f"over {GREATEST_VISCOSITY / CENTISTOKES:g} cSt": (viscosity > GREATEST_VISCOSITY) & (b < GREATEST_B),
        f"specific speed over {GREATEST_SPECIFIC_SPEED:g}": (
            60 * speed * flow**0.5 / head**0.75 > GREATEST_SPECIFIC_SPEED
        ),
    }
    return Correction(
        b,
        2.71 ** (-0.165 * np.log10(within) ** 3.15),
        np.where(b <= 1, thin, within ** (-0.0547 * within**0.69)),
        {f"outside the Hydraulic Institute method ({limit})": where for limit, where in limits.items()},
    )


def screening_viscosity(flow: Any, head: Any) -> Any:
    """Davidson and Bertele: below this, viscosity hardly matters."""
    return (1000 * flow) ** 0.5 * head**0.25 * CENTISTOKES


def screening(viscosity: float, flow: float, head: float) -> str:
    ratio = viscosity / screening_viscosity(flow, head)
    if ratio < 1:
        return "viscosity hardly matters"
    return "use a displacement pump" if ratio > DISPLACEMENT_PUMP else "a centrifugal pump will do, derated"
