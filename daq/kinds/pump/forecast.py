"""All that is needed to predict one slurry's curves, in a form that a test's logbook can keep."""

from dataclasses import asdict, dataclass
from typing import Any

from numpy.polynomial import Polynomial

from analysis.arrays import Floats
from analysis.derating import METHODS, Constants, Method, Prediction, Pump, Slurry
from analysis.derating.two_stress import RANGE
from analysis.pump import PumpCurve
from analysis.tube import Rheology
from daq.errors import InputError
from daq.model.units import show

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Forecast:
    pump: Pump
    slurry: Slurry
    method: str
    constants: Constants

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


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"'{name}' is not a method. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]


def constants_in_words(constants: Constants) -> str:
    named = {name: name.replace("k_s", "kₛ").replace("_", " ") for name in constants if name not in RANGE}
    return ", ".join(f"{named[name]} = {show(constants[name], UNITS.get(name, '1'), 3)}" for name in named)


UNITS = {
    "impeller_diameter": "mm", "suction_bore": "mm", "discharge_bore": "mm", "gauge_rise": "m",
    "density": "kg/m^3", "yield_stress": "Pa", "plastic_viscosity": "Pa*s",
    "w": "mm", "efficiency_w": "mm", "low_flow": "%",
}  # fmt: skip
