"""All that is needed to predict one slurry's curves, in a form that a test's logbook can keep."""

from dataclasses import asdict, dataclass
from typing import Any

from numpy.polynomial import Polynomial

from analysis.arrays import Floats
from analysis.derating import Constants, Prediction, Pump, Slurry
from analysis.pump import PumpCurve
from analysis.tube import Rheology
from daq.derating.findings import constants_in_words
from daq.derating.study import Study, method_named
from daq.errors import InputError

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Forecast:
    pump: Pump
    slurry: Slurry
    method: str
    constants: Constants

    @classmethod
    def of(cls, study: Study, slurry: Slurry, method: str, given: Constants | None = None) -> "Forecast":
        return cls(study.pump, slurry, method, study.constants_for(slurry.name, method, given))

    def at(self, speed: float, flows: Floats) -> Prediction:
        return method_named(self.method).curve(self.pump, self.slurry, speed, flows, self.constants)

    def in_words(self) -> str:
        constants = constants_in_words(self.constants)
        return method_named(self.method).title + (f" ({constants})" if constants else "")

    def to_dict(self) -> dict[str, Any]:
        stored = asdict(self)
        for name in ("head", "power"):
            stored["pump"]["curve"][name] = getattr(self.pump.curve, name).convert().coef.tolist()
        return {"format_version": FORMAT_VERSION} | stored

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Forecast":
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(
                "The prediction kept with this test is of a newer kind. Update slurrydaq to see it."
            )
        pump, slurry = stored["pump"], stored["slurry"]
        curve = pump["curve"] | {name: Polynomial(pump["curve"][name]) for name in ("head", "power")}
        return cls(
            Pump(pump["impeller_diameter"], PumpCurve(**curve), tuple(pump["speeds"])),
            Slurry(**slurry | {"rheology": Rheology(**slurry["rheology"])}),
            stored["method"],
            stored["constants"],
        )
