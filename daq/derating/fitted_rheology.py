"""A slurry's rheology from its pipe or BBTV tests, as a study or the calculator takes it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from daq.errors import InputError
from daq.tubes.sets import flow_curve
from daq.units import show


class FittedRheology(NamedTuple):
    values: dict[str, float]  # density, yield_stress, consistency and flow_index
    statements: list[str]
    provisional: bool


def fit_rheology(paths: Sequence[Path], density: float | None) -> FittedRheology:
    curve = flow_curve(paths, density)
    if curve.chosen is None:
        raise InputError(curve.statement)
    rates = curve.chosen.rheology.shear_rate(curve.points.stress[curve.fitted])
    origin = (
        f"Fitted to {', '.join(path.name for path in paths)}, at shear rates "
        f"from {show(rates.min(), '1', 3)} to {show(rates.max(), '1/s', 3)}."
    )
    doubts = list(curve.warnings)
    if density and abs(curve.density / density - 1) > 0.02:
        doubts.append(f"Those tests are of {show(curve.density, 'kg/m^3')}. Is it the same slurry?")
    values = {"density": density or curve.density} | vars(curve.chosen.rheology)
    return FittedRheology(
        {name: float(value) for name, value in values.items()}, [origin, *doubts], bool(doubts)
    )
