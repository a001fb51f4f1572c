"""The fluids that the rigs can be filled with."""

import math
from dataclasses import dataclass, replace

GRAVITY = 9.81
ATMOSPHERE = 101_325.0
FREEZING = 273.15
ROOM = FREEZING + 20.0


@dataclass(frozen=True)
class Fluid:
    """Herschel-Bulkley: stress = yield_stress + consistency × shear rate ** flow_index."""

    name: str
    density: float
    yield_stress: float
    consistency: float
    flow_index: float
    particle_size: float = 0.0  # d85

    def at(self, temperature: float) -> "Fluid":
        """Only water thins as it warms (Vogel's equation); the others are known at one temperature."""
        if self.name != "water":
            return self
        return replace(self, consistency=2.414e-5 * 10 ** (247.8 / (temperature - 140.0)))


def vapour_pressure(temperature: float) -> float:
    """Of water, the carrier of every fluid here (Buck's equation)."""
    celsius = temperature - FREEZING
    return 611.21 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius))


def _by_name(*fluids: Fluid) -> dict[str, Fluid]:
    return {fluid.name: fluid for fluid in fluids}


WATER = Fluid("water", 998.0, 0.0, 1.002e-3, 1.0)

PUMP_FLUIDS = _by_name(
    WATER,
    Fluid("cmc-5", 1030.3, 0.0, 6.32, 0.521),
    Fluid("cmc-9", 1057.9, 0.0, 8.03, 0.564),
    Fluid("kaolin-21", 1348.1, 7.02, 21.21, 0.15),
    Fluid("kaolin-28", 1461.7, 68.02, 45.23, 0.2),
    Fluid("kaolin-30", 1490.2, 78.02, 76.72, 0.171),
)

BBTV_FLUIDS = _by_name(
    Fluid("kaolin-thin", 1080.3, 5.505, 0.28786, 0.463, 15e-6),
    Fluid("kaolin-thick", 1177.9, 35.789, 0.27887, 0.617, 15e-6),
    Fluid("glycerol", 1090.6, 0.0, 0.00274, 1.0),
    Fluid("cmc", 1026.9, 0.0, 0.12106, 0.827),
    Fluid("tailings", 1801.2, 4.960, 0.01689, 1.001, 85e-6),
    WATER,
)

DISPLACEMENT_FLUIDS = _by_name(WATER)
