"""The bench sums: density by flask, concentrations, and a tube's bore by weighing."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from calibrations.errors import CalibrationError
from calibrations.fit import student
from calibrations.references import WATER_DENSITY, require_positive

FLASK_SAMPLES = 3
FLASK_AGREEMENT = 0.01


class Flask(NamedTuple):
    """The four weighings of one sample."""

    empty: float
    with_sample: float
    topped_up: float  # the sample, and water to the mark
    water_only: float

    @property
    def relative_density(self) -> float:
        require_positive(mass_of_the_full_flask=self.water_only)
        if not 0 <= self.empty < self.with_sample <= self.topped_up:
            raise CalibrationError(
                "The flask must weigh more with the sample than empty, and no less once topped up. "
                "Check the order of the weighings."
            )
        displaced = (self.water_only - self.empty) - (self.topped_up - self.with_sample)
        if displaced <= 0:
            raise CalibrationError("More water was added than the flask holds. Check the last two weighings.")
        return (self.with_sample - self.empty) / displaced


class Density(NamedTuple):
    density: float
    relative_density: float
    uncertainty: float  # of the density, at 95 %, from the samples' scatter
    spread: float  # from lowest to highest, as a fraction of the mean
    accepted: bool
    message: str


class Concentration(NamedTuple):
    by_volume: float
    by_mass: float
    relative_density: float  # of the mixture


class Bore(NamedTuple):
    diameter: float
    uncertainty: float


def flask_density(samples: Sequence[Flask], water_density: float = WATER_DENSITY) -> Density:
    if len(samples) < FLASK_SAMPLES:
        raise CalibrationError(f"Too few samples: {len(samples)}. Weigh {FLASK_SAMPLES}.")
    require_positive(water_density=water_density)
    values = [sample.relative_density for sample in samples]
    mean = statistics.fmean(values)
    spread = (max(values) - min(values)) / mean
    doubt = student(0.05, len(values) - 1) * statistics.stdev(values) / math.sqrt(len(values))
    accepted = spread <= FLASK_AGREEMENT
    message = (
        f"The samples agree within {spread:.2%}."
        if accepted
        else f"The samples differ by {spread:.2%}, over {FLASK_AGREEMENT:.0%}. Mix well and repeat them all."
    )
    return Density(mean * water_density, mean, doubt * water_density, spread, accepted, message)


def concentration(mixture: float, solids: float, carrier: float = 1.0) -> Concentration:
    """From the three relative densities."""
    if not (0 < carrier <= mixture < solids < math.inf):
        raise CalibrationError(
            f"The mixture's relative density ({mixture:g}) must lie between the carrier's ({carrier:g}) "
            f"and the solids' ({solids:g})."
        )
    by_volume = (mixture - carrier) / (solids - carrier)
    return Concentration(by_volume, by_volume * solids / mixture, mixture)


def concentration_from_mass(by_mass: float, solids: float, carrier: float = 1.0) -> Concentration:
    require_positive(relative_density_of_the_solids=solids, relative_density_of_the_carrier=carrier)
    if not 0 <= by_mass < 1:
        raise CalibrationError("The concentration by mass must lie between 0 and 100 %.")
    return concentration(carrier / (1 - by_mass * (1 - carrier / solids)), solids, carrier)


def bore_by_weighing(
    mass: float,
    length: float,
    water_density: float = WATER_DENSITY,
    *,
    mass_uncertainty: float = 0.0,
    length_uncertainty: float = 0.0,
) -> Bore:
    """From the mass of water that fills a length of tube."""
    require_positive(mass=mass, length=length, water_density=water_density)
    diameter = math.sqrt(4 * mass / (math.pi * water_density * length))
    return Bore(diameter, diameter / 2 * math.hypot(mass_uncertainty / mass, length_uncertainty / length))
