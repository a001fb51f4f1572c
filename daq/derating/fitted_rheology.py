"""A slurry's rheology from its pipe or BBTV tests, as a study or the calculator takes it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from daq.errors import InputError
from daq.units import show


class FittedRheology(NamedTuple):
    values: dict[str, float]  # density, yield_stress, consistency and flow_index
    statements: list[str]
    provisional: bool


def fit_rheology(paths: Sequence[Path], density: float | None) -> FittedRheology:
    from analysis.tube import analyse_set
    from daq.tables import read_table
    from daq.tube_tables import tube_points

    curve = analyse_set([p for path in paths for p in tube_points(read_table(path))], density or 0)
    if curve.chosen is None:
        raise InputError(curve.statement)
    rates = curve.chosen.rheology.shear_rate(curve.points.stress[curve.fitted])
    origin = (
        f"Fitted to {', '.join(path.name for path in paths)}, at shear rates "
        f"from {show(rates.min(), '1', 3)} to {show(rates.max(), '1/s', 3)}."
    )
    values = {"density": curve.density} | vars(curve.chosen.rheology)
    return FittedRheology(
        {name: float(value) for name, value in values.items()},
        [origin, *curve.warnings],
        bool(curve.warnings),
    )
