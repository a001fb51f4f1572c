"""A slurry's rheology from its pipe or BBTV tests, as a study or the calculator takes it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from daq.errors import InputError
from daq.kinds.tubes.sets import fluids_of, gather
from daq.model.fluids import SAME_DENSITY, Fluid, check_density
from daq.model.units import show
from desk.tables.tubes import with_files


class FittedRheology(NamedTuple):
    values: dict[str, float]  # density, yield_stress, consistency and flow_index
    statements: list[str]
    provisional: bool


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


def fit_rheology(paths: Sequence[Path], density: float | None) -> FittedRheology:
    check_density(density)
    members = with_files([], paths, Fluid("", density))
    fluid = _meant(fluids_of(members), density)
    curve = gather(members, fluid).curve()
    if curve.chosen is None:
        raise InputError(curve.statement)
    rates = curve.chosen.rheology.shear_rate(curve.points.stress[curve.fitted])
    origin = (
        f"Fitted to {f'{fluid.words} in ' if fluid.name else ''}{', '.join(path.name for path in paths)}, "
        f"at shear rates from {show(rates.min(), '1', 3)} to {show(rates.max(), '1/s', 3)}."
    )
    doubts = list(curve.warnings)
    if density and abs(curve.density / density - 1) > 0.02:
        doubts.append(f"Those tests are of {show(curve.density, 'kg/m^3')}. Is it the same slurry?")
    values = {"density": density or curve.density} | vars(curve.chosen.rheology)
    return FittedRheology(
        {name: float(value) for name, value in values.items()}, [origin, *doubts], bool(doubts)
    )
