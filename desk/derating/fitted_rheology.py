"""A slurry's rheology from its pipe or BBTV tests, as a study or the calculator takes it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from analysis.arrays import Floats
from analysis.tube import FlowCurve, Rheology
from analysis.tube.intervals import PARAMETERS
from analysis.tube.turbulent_choice import Turbulence
from daq.errors import InputError
from daq.kinds.tubes.sets import TubeSet, fluids_of, gather
from daq.kinds.tubes.words import headline
from daq.model.fluids import SAME_DENSITY, Fluid, check_density
from daq.model.units import show
from desk.tables.tubes import with_files


class FittedRheology(NamedTuple):
    values: dict[str, float]  # density, yield_stress, consistency and flow_index
    statements: list[str]
    provisional: bool
    curve: FlowCurve

    @property
    def plausible(self) -> tuple[Rheology, ...]:
        return self.curve.best.plausible.fluids if self.curve.best.plausible else ()

    def turbulence(self, density: float, d85: float, asked: str | None) -> Turbulence:
        return replace(self.curve.turbulence(d85, asked), density=density)

    def laminar_reach(self, rate: float) -> list[str]:
        return _outside("8V/D", rate, self.curve.points.rate[self.curve.fitted], "1/s", 1.5)

    def turbulent_reach(self, velocity: float) -> list[str]:
        measured = self.curve.points.velocity[self.curve.turbulent]
        return _outside("The turbulent velocity", velocity, measured, "m/s", 1.25)


def _outside(name: str, value: float, measured: Floats, unit: str, reach: float) -> list[str]:
    if not len(measured) or measured.min() / reach <= value <= measured.max() * reach:
        return []
    return [
        f"{name} is {show(value, unit, 3)} here, outside the {show(measured.min(), '1', 3)} to "
        f"{show(measured.max(), unit, 3)} that were measured."
    ]


def _meant(fluids: list[Fluid], density: float | None) -> Fluid:
    """The one nearest in density. A day's file often has the water check too, which gives way."""
    misses = [abs(each.density / density - 1) if density and each.density else 0.0 for each in fluids]
    near = [each for each, miss in zip(fluids, misses, strict=True) if miss <= min(misses) + SAME_DENSITY]
    likely = [each for each in near if not each.is_water] or near
    if len(likely) != 1:
        held = "; ".join(each.words for each in fluids) or "no points"
        cure = "Choose one fluid's files." if density else "Give the density of the one to fit."
        raise InputError(f"A rheology is of one fluid, and these files hold: {held}. {cure}")
    return likely[0]


def set_of_files(paths: Sequence[Path], density: float | None) -> TubeSet:
    check_density(density)
    members = with_files([], paths, Fluid("", density))
    return gather(members, _meant(fluids_of(members), density))


def fit_rheology(paths: Sequence[Path], density: float | None) -> FittedRheology:
    found = set_of_files(paths, density)
    fluid, curve = found.fluid, found.curve()
    if (chosen := curve.best.chosen) is None:
        raise InputError(headline(curve))
    rates = chosen.rheology.shear_rate(
        curve.correction.stress if curve.correction else curve.points.stress[curve.fitted]
    )
    origin = (
        f"Fitted to {f'{fluid.words} in ' if fluid.name else ''}{', '.join(path.name for path in paths)}, "
        f"at shear rates from {show(rates.min(), '1', 3)} to {show(rates.max(), '1/s', 3)}."
    )
    doubts = list(curve.warnings)
    if density and abs(curve.density / density - 1) > 0.02:
        doubts.append(f"Those tests are of {show(curve.density, 'kg/m^3')}. Is it the same slurry?")
    values = {name: float(getattr(chosen.rheology, name)) for name in PARAMETERS}
    values["density"] = density or curve.density
    return FittedRheology(values, [origin, headline(curve), *doubts], bool(doubts), curve)
